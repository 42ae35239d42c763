"""satsym among threads, signals, limits and closed streams."""

import fcntl
import gzip
import os
import shlex
import signal
import subprocess
import sys
import termios
import textwrap

import pytest
from conftest import SATSYM
from planted import pigeonhole
from processes import started, until
from test_reader import CLEAN

import satsym
from satsym.options import Options
from satsym.solve import run as runner
from satsym.solve.task import Task


def python(program, *arguments):
    """The words that a program prints in a fresh interpreter."""
    command = [sys.executable, "-c", textwrap.dedent(program), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def shell(line, folder):
    line = line.replace("satsym", shlex.join(SATSYM))
    done = subprocess.run(["bash", "-c", line], cwd=folder, capture_output=True, text=True, timeout=100)
    assert "Traceback" not in done.stderr and "Exception ignored" not in done.stderr
    return done


def test_threads_of_a_fresh_process():
    program = """
        from concurrent.futures import ThreadPoolExecutor
        from satsym import break_symmetries, generate, run
        easy, ramsey = [[1, 2], [-1, 3], [-2, 3]], generate("ramsey", 3, 4, 9).clauses
        with ThreadPoolExecutor(6) as pool:
            calls = [pool.submit(run, easy, solver="cadical195"), pool.submit(run, easy)]
            for _ in range(10):
                pool.submit(break_symmetries, ramsey)
                calls.append(pool.submit(run, ramsey))
            print(*(call.result().satisfiable for call in calls))
    """
    assert python(program) == ["True"] * 2 + ["False"] * 10


def test_a_job_beside_threads_imports_nothing(tmp_path):
    """Another thread could hold the lock of any module that it imported."""
    for number, data in enumerate(CLEAN.values()):
        (tmp_path / str(number)).write_bytes(data.encode() if isinstance(data, str) else data)
    (tmp_path / "soft").write_text("h 1 2 3 0\n1 -1 0\n2 -2 0\n1 -3 0\n")
    (tmp_path / "knf").write_text(f"p knf 200 2\nk 100 {' '.join(map(str, range(1, 201)))} 0\nx 1 2 3 0\n")
    (tmp_path / "opb").write_text("min: +1 x1 -2 x2;\n+3 x1 +2 x2 +2 x3 +1 x4 >= 4;\n")
    program = """
        import os, pathlib, sys, threading, satsym
        class Spy:
            def find_spec(self, name, *_):
                if os.getpid() != parent:
                    os.write(1, f"{name} ".encode())
        parent = os.getpid()
        sys.meta_path.insert(0, Spy())
        threading.Thread(target=threading.Event().wait, daemon=True).start()
        for path in pathlib.Path(sys.argv[1]).iterdir():
            assert satsym.run(path)
        for family in [("ramsey", 3, 4, 8), ("hypercube-cover", 4, 4), ("hypercube-tseitin", 4), ("pigeonhole", 24)]:
            formula = satsym.generate(*family)
            satsym.run(formula, jobs=2), satsym.run(formula, strategy="linear"), satsym.run(formula, proof=os.devnull)
    """
    assert python(program, tmp_path) == []


def test_a_job_is_not_held_up_by_a_property_that_another_thread_computes():
    program = """
        import threading, satsym
        from satsym.formula.formula import Formula
        satsym.run
        if lock := getattr(Formula.occurrences, "lock", None):
            held = threading.Event()
            threading.Thread(target=lambda: (lock.acquire(), held.set(), threading.Event().wait()), daemon=True).start()
            held.wait()
        print(satsym.run([[1, 2], [-1, -2]], time_limit=30).satisfiable)
    """
    assert python(program) == ["True"]


def test_a_job_does_not_hold_another_threads_pipe_open(hard):
    program = """
        import os, sys, threading, time, psutil, satsym
        reading, writing = os.pipe()
        threading.Thread(target=lambda: satsym.run(sys.argv[1], strategy="none"), daemon=True).start()
        while not psutil.Process().children():
            time.sleep(0.02)
        os.close(writing)
        print(os.read(reading, 1))
    """
    assert python(program, hard) == ["b''"]


def test_pools_and_an_ignored_sigchld(hard):
    program = """
        import multiprocessing, os, signal, sys, satsym
        from satsym.solve import run
        with multiprocessing.Pool(2) as pool:
            print(*(answer.satisfiable for answer in pool.map(satsym.run, [[[1]], [[1], [-1]]])))
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        print(satsym.run([[1, 2]], jobs=3).satisfiable, satsym.run(sys.argv[1], strategy="none", time_limit=0.2).reason)
        run.find_model = lambda *_: os._exit(3)
        try:
            satsym.run([[1, 2]], strategy="none")
        except satsym.SolverError:
            print("crashed")
    """
    assert python(program, hard) == ["True", "False", "True", "time", "limit", "reached", "crashed"]


@pytest.mark.parametrize("limit", ["-S -t 1", "-t 1"])
@pytest.mark.parametrize("flags", ["--proof p", "--jobs 2", "--cubes 4"])
def test_a_cpu_limit_gives_unknown(limit, flags, hard):
    done = shell(f"ulimit -c 0; ulimit {limit}; satsym run hard.cnf --strategy none {flags}", hard.parent)
    assert (done.returncode, done.stderr, done.stdout.splitlines()[-1]) == (0, "", "s UNKNOWN")
    assert "c CPU time limit reached" in done.stdout and os.listdir(hard.parent) == [hard.name]


@pytest.mark.parametrize("limit", ["-S -t 1", "-t 1"])
@pytest.mark.parametrize(
    "line", ["satsym gen pigeonhole 400 -o f.cnf", "satsym gen ramsey 3 12 12 | satsym enumerate -"]
)
def test_a_cpu_limit_ends_other_commands_with_its_name(limit, line, tmp_path):
    source, pipe, last = line.rpartition("|")
    done = shell(f"{source}{pipe} (ulimit -c 0; ulimit {limit}; {last})", tmp_path)
    assert (done.returncode, done.stderr) == (128 + signal.SIGXCPU, "satsym: CPU time limit reached\n")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
def test_sigalrm_gives_unknown(kill, hard):
    with started("run", hard, "--strategy", "none", "--proof", hard.parent / "p", descendants=1) as (running, _):
        kill(running.pid, signal.SIGALRM)
        output, errors = running.communicate(timeout=30)
    assert (running.returncode, errors, output.splitlines()[-1]) == (0, "", "s UNKNOWN")
    assert "SIGALRM" in output and os.listdir(hard.parent) == [hard.name]


@pytest.mark.parametrize("flags", [["--time-limit", 1], []])
def test_a_proof_that_nobody_reads_holds_up_neither_the_time_limit_nor_a_signal(flags, hard):
    os.mkfifo(pipe := hard.parent / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    with started("run", hard, "--strategy", "none", "--proof", pipe, *flags) as (running, _):
        if not flags:
            until(lambda: int.from_bytes(fcntl.ioctl(reader, termios.FIONREAD, bytes(4)), sys.byteorder) > 40_000)
            running.terminate()
        assert running.communicate(timeout=30)[0].endswith("s UNKNOWN\n")
    os.close(reader)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has nameless files")
def test_not_even_sigkill_leaves_part_of_a_file(hard):
    with started("run", hard, "--strategy", "none", "--proof", hard.parent / "p", descendants=1) as (running, _):
        running.kill()
    assert os.listdir(hard.parent) == [hard.name]


def exhaust(*_):
    bytearray(1 << 62)


@pytest.mark.parametrize("failure", [exhaust, lambda *_: os.kill(os.getpid(), signal.SIGKILL)])
def test_preprocessing_without_memory_leaves_the_formula_to_the_solver(failure, monkeypatch):
    monkeypatch.setattr(runner, "preprocess", failure)
    with pytest.warns(RuntimeWarning, match="solving unpruned.*out of memory"):
        answer = satsym.run(iter(pigeonhole(6, 5)))
    assert (answer.satisfiable, answer.pruned) == (False, False)


def test_a_proof_that_stopped_halfway_is_not_continued(monkeypatch, tmp_path):
    """By then it has deleted the encodings."""
    monkeypatch.setattr("satsym.prune.ledger.Ledger.finish", exhaust)
    with pytest.raises(MemoryError):
        satsym.run(satsym.generate("pigeonhole", 4, encoding="seqcounter"), proof=tmp_path / "p", without="orbitopal")
    assert not list(tmp_path.iterdir())


def test_a_solver_without_memory_is_not_started_again(monkeypatch):
    monkeypatch.setattr(runner, "find_model", exhaust)
    with pytest.raises(MemoryError):
        satsym.run(pigeonhole(4, 4))


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("satsym run - <&-", 1, "<stdin>: Bad file descriptor"),
        ("satsym run f.cnf >&-", 1, "standard output: Bad file descriptor"),
        ("satsym break f.cnf -o /dev/stdout >&-", 1, "/dev/stdout: Bad file descriptor"),
        ("satsym symmetries f.cnf >/dev/full", 1, "No space left"),
        ("satsym run f.cnf 2>&-", 10, ""),
        ("satsym run nothing 2>&-", 1, ""),
        ("satsym break f.cnf 2>/dev/full", 0, ""),
        ("satsym break f.cnf -o out <&- >&- 2>&- && grep -q 'p cnf' out && ! grep -q satsy out", 0, ""),
    ],
)
def test_closed_and_full_streams(line, code, message, tmp_path):
    (tmp_path / "f.cnf").write_bytes(gzip.compress(b"p cnf 2 1\n1 2 0\n"))
    done = shell(line, tmp_path)
    assert done.returncode == code and message in done.stderr and "satsym:" not in done.stdout


@pytest.mark.parametrize(
    "call",
    [
        "satsym.break_symmetries(formula, strategy='none').clauses",
        "satsym.generate('hypercube-cover', 12, 700, encoding='seqcounter')",
    ],
)
def test_ctrl_c_while_pysat_encodes(call):
    program = f"""
        import os, signal, subprocess, pycard, satsym
        from pysat.formula import CNFPlus
        def interrupted(*arguments, encode=pycard.encode_atmost):
            subprocess.Popen(["sh", "-c", f"sleep 0.1; kill -INT {{os.getpid()}}"])
            return encode(list(range(1, 200_000)), 199_990, 200_000, 1, 1)
        pycard.encode_atmost = pycard.encode_atleast = interrupted
        formula = CNFPlus()
        formula.append([list(range(1, 201)), 100], is_atmost=True)
        for _ in range(2):
            try:
                {call}
            except KeyboardInterrupt:
                print("interrupted")
    """
    assert python(program) == ["interrupted"] * 2


@pytest.mark.parametrize(
    ("jobs", "plain", "pruned"),
    [
        (None, [], ["cadical195", "glucose42", "minisat22"]),
        (3, ["minisat22"], ["cadical195", "glucose42"]),
        (8, ["cadical195", "glucose42", "minisat22"], ["cadical195", "glucose42", "minisat22"]),
    ],
)
def test_every_named_solver_runs(jobs, plain, pruned):
    line_up = Task(None, Options(), ["cadical", "Glucose", "minisat"], jobs).line_up(maxsat=False)
    assert (line_up.plain, line_up.pruned) == (plain, pruned)


def test_a_second_solver_is_raced_or_named_in_a_warning(hard, command):
    flags = ["--solver", "cadical", "--solver", "minisat"]
    with started("run", hard, "--strategy", "none", *flags, descendants=3) as (running, _):
        until(lambda: running.terminate() or running.poll() is not None)
    for others in (["--jobs", 1], ["--cubes", 2]):
        assert "minisat22 will not run" in command("run", hard, *flags, *others).stderr


def test_a_worker_that_is_told_to_end_was_interrupted(monkeypatch, hard):
    monkeypatch.setattr(runner, "preprocess", lambda *_: os.kill(os.getpid(), signal.SIGTERM))
    answer = satsym.run(hard)
    assert (answer.satisfiable, answer.reason) == (None, "interrupted")
    with started("enumerate", hard, "--freeze", "1-420", descendants=1) as (running, family):
        family[0].terminate()
        assert (running.communicate(timeout=30)[1], running.returncode) == ("satsym: interrupted\n", 130)


def test_long_sums_in_a_thread_with_a_small_stack():
    """pindakaas and the decision diagrams of recovery both recurse once for each term."""
    program = """
        import threading, satsym
        from pysat.formula import CNFPlus
        def work():
            formula = CNFPlus()
            formula.append([list(range(1, 5001)), 4, [1 + i % 3 for i in range(5000)]], is_atmost=True)
            with satsym.Solver("cadical195", formula) as solver:
                print(solver.solve([1, 3]), solver.solve([2, 3]))
            print(satsym.run(formula).satisfiable, threading.stack_size())
        threading.stack_size(256 << 10)
        (thread := threading.Thread(target=work)).start()
        thread.join()
    """
    assert python(program) == ["True", "False", "True", str(256 << 10)]
