"""Work on a real Dask cluster on the loopback address."""

import json
import multiprocessing
import os
from importlib import import_module

import psutil
import pytest
from halving import halves, leaves_of
from planted import dimacs, pigeonhole
from watching import is_gone, started, until

import satsym
from satsym.experiments.results import read_results
from satsym.processes.executor import executor


def serve(module, home, arguments):
    os.chdir(home)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    import_module(f"distributed.cli.{module}").main(arguments)


@pytest.fixture
def cluster(tmp_path_factory, request):
    """A scheduler and two workers, each in a directory of its own. They fork from a process that has imported Dask."""
    folder, running = tmp_path_factory.mktemp("cluster"), []
    workers, context = getattr(request, "param", 2), multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["distributed.cli.dask_scheduler", "distributed.cli.dask_worker", "satsym.api"])

    def start(module, *arguments):
        (home := folder / str(len(running))).mkdir()
        flags = ["--host", "127.0.0.1", *map(str, arguments), "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        running.append(context.Process(target=serve, args=(module, home, flags)))
        running[-1].start()
        return psutil.Process(running[-1].pid)

    try:
        scheduler = start("dask_scheduler", "--port", 0, "--scheduler-file", contact := folder / "scheduler.json")
        until(lambda: contact.exists() and contact.read_text().strip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        yield address, [start("dask_worker", address, "--nthreads", 1, "--no-nanny") for _ in range(workers)], scheduler
    finally:
        for process in running:
            process.kill()
            process.join()


def kill_a_busy_worker(workers):
    busy = until(lambda: next((worker for worker in workers if worker.children()), None))
    children = busy.children(recursive=True)
    busy.kill()
    until(lambda: all(map(is_gone, children)))


def test_a_benchmark_survives_a_killed_worker(cluster, tmp_path):
    address, workers, _ = cluster
    with started(
        "bench", "--family", "pigeonhole 14-14", "--time-limit", 1, "-o", tmp_path, "--scheduler", address
    ) as (running, _):
        kill_a_busy_worker(workers)
    rows = read_results(tmp_path / "results.csv")
    assert running.returncode == 0
    assert sorted((row.size, row.result) for row in rows) == [(14, "TIMEOUT"), (14, "UNSAT")]


def test_cubes_survive_a_killed_worker_and_stop_when_they_are_not_wanted(cluster, command, tmp_path):
    address, workers, _ = cluster
    with executor(halves, 1, address) as pool:
        assert leaves_of(pool, range(5)) == list(range(5))
    flags = ["--cubes", 6, "--scheduler", address]
    assert command("run", "-", *flags, input=dimacs(satsym.generate("ramsey", 3, 4, 8).clauses)).returncode == 10
    text = dimacs(satsym.generate("ramsey", 3, 4, 6).clauses)
    here, there = (command("enumerate", "-", "--sizes", *where, input=text).stdout for where in ([], flags[2:]))
    assert sorted(here.splitlines()) == sorted(there.splitlines()) and "c 15 orbits" in there
    satsym.generate("hypercube-cover", 6, 11).to_file(tmp_path / "f.cnf")
    with started("run", tmp_path / "f.cnf", *flags) as (running, _):
        kill_a_busy_worker(workers)
    assert running.returncode == 20
    (tmp_path / "f.cnf").write_text(dimacs(pigeonhole(21, 20)))
    survivor = next(worker for worker in workers if not is_gone(worker))
    with started("run", tmp_path / "f.cnf", *flags, "--strategy", "none") as (running, _):
        until(survivor.children)
        running.terminate()
    until(lambda: not survivor.children())


@pytest.mark.parametrize("cluster", [0], indirect=True)
@pytest.mark.parametrize("name", ["run", "bench"])
def test_missing_workers_and_a_lost_scheduler_take_one_line_each(cluster, name, tmp_path):
    address, _, scheduler = cluster
    (path := tmp_path / "f.cnf").write_text(dimacs(pigeonhole(9, 8)))
    flags = ["--cubes", 4] if name == "run" else ["-o", tmp_path / "out"]
    with started(name, path, "--strategy", "none", "--scheduler", address, *flags) as (running, _):
        assert "has no workers" in running.stderr.readline()
        scheduler.kill()
        assert running.stderr.read() == f"satsym: error: lost the connection to the scheduler at {address}\n"
    assert running.returncode == 1
