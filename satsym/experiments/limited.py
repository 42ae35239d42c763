"""Runs one command under limits and prints what it used: ``limited.py CPU_SECONDS BYTES LOG COMMAND...``.

This is a small process of its own, because on Linux a child's peak memory starts at its parent's. When its standard
input closes, as it does if the benchmark is killed, it kills the command and all that the command started.
"""

import math
import os
import resource
import select
import signal
import sys
import time


def _lower(kind: int, soft: int, hard: int) -> None:
    """A stricter limit of the shell's stays, as it cannot be raised."""
    if (most := resource.getrlimit(kind)[1]) == resource.RLIM_INFINITY:
        most = sys.maxsize
    resource.setrlimit(kind, (min(soft, most), min(hard, most)))


def _execute(seconds: float, memory: int, log: str, command: list[str]) -> None:
    os.setpgid(0, 0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream, suffix in ((1, ".out"), (2, ".err")):
        os.dup2(os.open(log + suffix, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), stream)
    for number in (signal.SIGINT, signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    _lower(resource.RLIMIT_CORE, 0, 0)
    _lower(resource.RLIMIT_AS, memory, memory)
    # The timer is exact but binds only this process; the limit also binds its children.
    _lower(resource.RLIMIT_CPU, math.ceil(seconds), math.ceil(seconds) + 1)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        os.execvp(command[0], command)
    except OSError as error:
        os.write(2, os.fsencode(f"{command[0]}: {error.strerror}\n"))


def main(seconds: float, memory: int, log: str, command: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    ended, ending = os.pipe()
    os.set_blocking(ending, False)
    signal.set_wakeup_fd(ending)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    if not (child := os.fork()):
        try:
            _execute(seconds, memory, log, command)
        finally:
            os._exit(127)
    # A command that sleeps uses no CPU time, so there is a generous limit on wall time too.
    deadline = time.monotonic() + 3 * seconds + 2
    late = False
    while not ((outcome := os.wait4(child, os.WNOHANG))[0] or late):
        ready = select.select([0, ended], [], [], max(deadline - time.monotonic(), 0))[0]
        late = ended not in ready or not os.read(ended, 99)
    # The number of a process group stays taken for as long as the group has members.
    for kill in (os.killpg,) if outcome[0] else (os.killpg, os.kill):
        try:  # noqa: SIM105 - importing contextlib would raise the floor of every memory figure
            kill(child, signal.SIGKILL)
        except OSError:
            pass
    _, status, usage = outcome if outcome[0] else os.wait4(child, 0)
    kilobytes = usage.ru_maxrss // (1024 if sys.platform == "darwin" else 1)
    # If the benchmark has gone, this ends the process quietly.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    print(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, kilobytes, int(late))


if __name__ == "__main__":
    main(float(sys.argv[1]), int(sys.argv[2]), sys.argv[3], sys.argv[4:])
