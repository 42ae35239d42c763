"""The command under signals and limits, and with closed or full streams."""

import fcntl
import gzip
import os
import signal
import sys
import termios

import pytest
from commands import shell
from depth import paired
from watching import started, until

LIMITS = ["-S -t 1", "-t 1"]


@pytest.mark.parametrize(("limit", "flags"), paired(LIMITS, ["--proof p", "--jobs 2", "--cubes 4 --jobs 1"]))
def test_a_cpu_limit_gives_unknown(limit, flags, hard):
    done = shell(f"ulimit -c 0; ulimit {limit}; satsym run hard.cnf --strategy none {flags}", hard.parent)
    assert (done.returncode, done.stderr, done.stdout.splitlines()[-1]) == (0, "", "s UNKNOWN")
    assert "c CPU time limit reached" in done.stdout and os.listdir(hard.parent) == [hard.name]


@pytest.mark.parametrize(
    ("limit", "line"),
    paired(LIMITS, ["satsym gen pigeonhole 400 -o f.cnf", "satsym gen ramsey 3 12 12 | satsym enumerate -"]),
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
