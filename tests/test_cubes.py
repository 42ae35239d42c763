"""Cube and conquer, here and on a real cluster on the loopback address."""

import json
import math
import subprocess
import sys

import numpy as np
import psutil
import pytest
from oracles import projections, satisfiable
from planted import dimacs, pigeonhole, planted
from processes import is_gone, started, until

import satsym
from satsym.arrays import ints
from satsym.experiments.results import read_results
from satsym.formats.load import load
from satsym.formula.formula import to_dimacs
from satsym.mmc import minimality
from satsym.options import Options
from satsym.pipeline import preprocess
from satsym.prune.residual import Residual
from satsym.solve.cubes import CubeAndConquer, minimality_tests, split, splitting_order
from satsym.solve.supervise import solve
from satsym.solve.task import Task
from satsym.statistics import Stopwatch


@pytest.mark.parametrize("without", [(), ("lex", "cut")])
def test_the_open_cubes_keep_every_assignment_of_the_frozen_variables(without):
    discarded = 0
    for seed in range(120):
        clauses, frozen = planted(seed)
        problem = load(clauses).freezing(ints(frozen))
        pruning = preprocess(problem, Options(without=frozenset(without)), Stopwatch())
        # With the static clauses left out, all that is discarded is discarded by MMC.
        formula = problem.hard + pruning.added.select(pruning.added.sizes <= (1 if without else 99))
        residual = Residual(formula.normalised(), np.zeros(formula.points, bool))
        found = split(
            residual, splitting_order(residual, pruning), minimality_tests(pruning), [3, 20, math.inf][seed % 3]
        )
        pruned = list(formula.lists())
        kept = set().union(*(projections(pruned + to_dimacs(ints(c))[:, None].tolist(), frozen) for c in found.cubes))
        assert kept == projections(clauses, frozen), f"seed {seed}"
        discarded += found.discarded
    assert discarded > 100 or not without


def test_no_cube_is_dropped_on_the_engines_word(monkeypatch):
    """This engine claims that the assignment has a smaller image under the first generator, whatever it is."""
    problem = load(satsym.generate("ramsey", 3, 4, 8))
    pruning = preprocess(problem, Options(without=frozenset({"lex", "cut"})), Stopwatch())
    tests = minimality_tests(pruning)
    g = pruning.leaders[0][1].generators[0]
    point = next(x for x in tests[0][1].order.tolist() if g[x] != x)
    monkeypatch.setattr(minimality._SubgroupTest, "smaller", lambda *_: (g, point))
    residual = Residual(problem.hard.normalised(), np.zeros(problem.hard.points, bool))
    found = split(residual, splitting_order(residual, pruning), tests, 50)
    assert any(satisfiable([*problem.hard.lists(), *to_dimacs(ints(c))[:, None].tolist()]) for c in found.cubes)


@pytest.mark.parametrize("solver", ["kissat404", "cadical195"])
def test_local_cubes(solver):
    for clauses in ([], [[]], pigeonhole(6, 5), *(planted(seed)[0] for seed in range(20))):
        task = Task(lambda clauses=clauses: load(clauses), Options("linear"), [solver], conquer=CubeAndConquer(8, 2))
        assert solve(task).satisfiable == satisfiable(clauses)


@pytest.fixture
def cluster(tmp_path_factory, request):
    """A scheduler and two workers, each in a directory of its own."""
    folder, running = tmp_path_factory.mktemp("cluster"), []
    workers = getattr(request, "param", 2)

    def start(module, *arguments):
        (home := folder / str(len(running))).mkdir()
        command = [sys.executable, "-m", f"distributed.cli.{module}", "--host", "127.0.0.1", *map(str, arguments)]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        running.append(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))
        return psutil.Process(running[-1].pid)

    try:
        scheduler = start("dask_scheduler", "--port", 0, "--scheduler-file", contact := folder / "scheduler.json")
        until(lambda: contact.exists() and contact.read_text().strip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        yield address, [start("dask_worker", address, "--nthreads", 1, "--no-nanny") for _ in range(workers)], scheduler
    finally:
        for process in running:
            process.kill()
            process.wait()


def kill_a_busy_worker(workers):
    busy = until(lambda: next((worker for worker in workers if worker.children()), None))
    children = busy.children(recursive=True)
    busy.kill()
    until(lambda: all(map(is_gone, children)))


def test_a_benchmark_survives_a_killed_worker(cluster, tmp_path):
    address, workers, _ = cluster
    with started(
        "bench", "--family", "pigeonhole 14-16", "--time-limit", 1, "-o", tmp_path, "--scheduler", address
    ) as (running, _):
        kill_a_busy_worker(workers)
    rows = read_results(tmp_path / "results.csv")
    assert running.returncode == 0
    assert sorted((row.size, row.result) for row in rows) == [
        (n, r) for n in (14, 15, 16) for r in ("TIMEOUT", "UNSAT")
    ]


def test_cubes_survive_a_killed_worker_and_stop_when_they_are_not_wanted(cluster, command, tmp_path):
    address, workers, _ = cluster
    flags = ["--cubes", 12, "--scheduler", address]
    assert command("run", "-", *flags, input=dimacs(satsym.generate("ramsey", 4, 4, 14).clauses)).returncode == 10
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
