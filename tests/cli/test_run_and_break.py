"""`satsym run` and `satsym break` as a user meets them."""

import os
import pty
import signal
import subprocess
import termios

import pytest
from depth import paired
from planted import dimacs, pigeonhole
from pysat.formula import CNF
from watching import started, until

import satsym


def model_in(output):
    literals = [int(x) for line in output.splitlines() if line.startswith("v ") for x in line.split()[1:]]
    assert literals.pop() == 0
    return literals


def test_competition_output(command):
    clauses = satsym.generate("ramsey", 3, 4, 8).clauses
    done = command("run", "-", input=dimacs(clauses, 200_000))
    model = model_in(done.stdout)
    assert done.returncode == 10
    assert {line[:2] for line in done.stdout.splitlines()} == {"c ", "s ", "v "}
    assert "c group order 40320\n" in done.stdout and "s SATISFIABLE\n" in done.stdout
    assert list(map(abs, model)) == list(range(1, 200_001))
    assert all(set(clause) & set(model[:28]) for clause in clauses)


@pytest.mark.parametrize("strategy", ["auto", "linear", "none"])
@pytest.mark.parametrize(
    ("text", "code", "output"),
    [
        ("p cnf 0 0\n", 10, "s SATISFIABLE\nv 0\n"),
        ("p cnf 0 1\n0\n", 20, "s UNSATISFIABLE\n"),
        ("p cnf 1 2\n1 0\n1 -1 0\n", 10, "s SATISFIABLE\nv 1\nv 0\n"),
        (dimacs(pigeonhole(5, 4)), 20, "s UNSATISFIABLE\n"),
    ],
)
def test_quiet_answers(strategy, text, code, output, command):
    done = command("run", "-q", "--strategy", strategy, "-", input=text)
    assert (done.returncode, done.stdout, done.stderr) == (code, output, "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "missing.cnf"], "missing.cnf: No such file"),
        (["run", "."], "Is a directory"),
        (["run", "-", "--solver", "nonesuch"], "unknown solver 'nonesuch'"),
        (["run", "-", "--time-limit", "nan"], "expected a positive number"),
        (["run", "-", "--jobs", "2", "--proof", "p"], "cannot be combined"),
        (["run", "-", "--scheduler", "127.0.0.1:1"], "needs --cubes"),
        (["run", "-", "--freeze", "9999999999"], "past the limit"),
        (["run", "-"], "<stdin>:2: bad token 'b'"),
        (["break", "-", "-o", "no/such/folder.cnf"], "no/such/folder.cnf: No such file"),
        ([], "COMMAND"),
    ],
)
def test_errors_exit_with_1_and_name_the_cause(arguments, message, command):
    done = command(*arguments, input="p cnf 1 1\n1 b 0\n")
    assert done.returncode == 1 and message in done.stderr and "\ns " not in done.stdout


def test_warnings_reach_the_user_from_the_worker(command):
    done = command("run", "-q", "-", input="1 2 0\n")
    assert done.returncode == 10 and done.stderr.startswith("satsym: warning: <stdin>: no 'p cnf' header")


def test_break_writes_the_input_and_then_the_pruning(command, tmp_path):
    formula = satsym.generate("ramsey", 3, 4, 8)
    piped = command("break", "-", input=dimacs(formula.clauses))
    assert (
        command("break", "-q", "-", "-o", "out.cnf", input=dimacs(formula.clauses)).returncode == piped.returncode == 0
    )
    assert (tmp_path / "out.cnf").read_text() == piped.stdout
    result = satsym.break_symmetries(formula)
    assert piped.stdout.startswith(f"p cnf {result.nv} {len(result.clauses)}\n")
    assert CNF(from_string=piped.stdout).clauses == result.clauses == formula.clauses + result.added


def test_a_failed_break_keeps_the_old_output(process, tmp_path):
    (tmp_path / "out.cnf").write_text("old")
    assert process("break", "-", "-o", "out.cnf", input="p cnf 1 1\nx\n").returncode == 1
    assert process("break", "-", "-o", "out.cnf", input=dimacs(pigeonhole(9, 9)), file_size_limit=99).returncode == 1
    assert [(f.name, f.read_text()) for f in tmp_path.iterdir()] == [("out.cnf", "old")]


def test_break_writes_through_links_and_to_devices(command, tmp_path):
    (tmp_path / "link").symlink_to("real")
    for output in ("link", os.devnull):
        assert command("break", "-", "-o", output, input="p cnf 1 1\n1 0\n").returncode == 0
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").read_text() == "p cnf 1 1\n1 0\n"


@pytest.mark.parametrize(
    ("ending", "family"),
    paired(
        ["time limit", "ctrl-c", "terminate", "kill"], [(["--cubes", 8, "--jobs", 2], 4), (["--jobs", 3], 4), ([], 2)]
    ),
)
def test_no_process_or_file_is_left(ending, family, hard, monkeypatch):
    (scratch := hard.parent / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    flags, descendants = family
    limit = ["--time-limit", 1.5] * (ending == "time limit")
    with started("run", hard, "--strategy", "none", *flags, *limit, descendants=descendants) as (running, _):
        if ending == "ctrl-c":
            os.killpg(running.pid, signal.SIGINT)
        elif ending != "time limit":
            getattr(running, ending)()
        output, errors = running.communicate(timeout=30)
    assert not list(scratch.iterdir())
    if ending != "kill":
        assert (running.returncode, output.splitlines()[-1], errors) == (0, "s UNKNOWN", "")


def test_a_crash_is_an_error(hard):
    with started("run", hard, "--strategy", "none", descendants=1) as (running, family):
        family[0].kill()
        assert "ended without an answer" in running.communicate(timeout=30)[1]
    assert running.returncode == 1


@pytest.mark.parametrize(("columns", "line"), [(0, b"satsym: solve ..."), (12, b"satsym: sol\r")])
def test_a_terminal_shows_progress_within_its_width(hard, columns, line):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, columns))
    seen = bytearray()
    with started("run", hard, "--strategy", "none", stderr=terminal, stdout=subprocess.DEVNULL) as (running, _):
        until(lambda: seen.extend(os.read(screen, 999)) or line in seen)
        running.terminate()
    os.close(screen), os.close(terminal)
