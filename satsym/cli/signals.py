"""Signals and limits that end a command. They end it as Ctrl-C does, so that workers and files are cleaned up."""

import atexit
import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

from satsym.errors import INTERRUPTS, LIMIT_SIGNALS, LimitError, reason_of
from satsym.processes.interrupts import silent_cpu_limit

UNFINISHED = 2
"""The exit code of a listing or a description that its time limit has cut short."""
_GRACE = 1.0
"""For this many seconds further signals are ignored. `timeout` sends each twice, and SIGXCPU repeats."""
_BEFORE_THE_KILL = 0.1
"""The CPU seconds that are kept back for cleaning up."""

_quiet_until = 0.0
_waiting: list[int] | None = None


class Stop(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


def reason_and_code(stop: KeyboardInterrupt | LimitError) -> tuple[str, int]:
    """Why the command ends, and the exit code that a shell would show for that."""
    number = getattr(stop, "number", signal.SIGINT)
    if not number:
        return str(stop), 1
    return reason_of(number), 128 + (number if number in LIMIT_SIGNALS else signal.SIGINT)


def finishing(seconds: float = _GRACE) -> None:
    """The command is about to end by itself. For a moment, no signal may cut its last words short."""
    global _quiet_until
    _quiet_until = time.monotonic() + seconds


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal that comes within this block takes effect at its end."""
    global _waiting
    _waiting = waiting = list[int]()
    try:
        yield
    finally:
        _waiting = None
    for number in waiting:
        _stop(number, None)


def _stop(number: int, _: object) -> None:
    if _waiting is not None:
        _waiting.append(number)
    elif time.monotonic() >= _quiet_until:
        finishing()
        raise Stop(signal.SIGXCPU if number == signal.SIGPROF else number)


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Within this block the signals raise `Stop`, except those that the caller has chosen to ignore."""
    finishing(0)
    for number in (*INTERRUPTS, *LIMIT_SIGNALS):
        if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
            signal.signal(number, _stop)
            # Python puts the default back as it exits, and a late signal would then replace the exit code.
            atexit.register(signal.signal, number, signal.SIG_IGN)
    # While SIGCHLD is ignored, the system does not say how a child ended.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # A plain `ulimit -t` kills without a warning, so a timer has to give one.
    hard = None if signal.getitimer(signal.ITIMER_PROF)[0] else silent_cpu_limit()
    if hard:
        signal.signal(signal.SIGPROF, _stop)
        signal.setitimer(signal.ITIMER_PROF, max(hard - time.process_time() - _BEFORE_THE_KILL, 0.001))
    try:
        yield
    finally:
        finishing(math.inf)
        if hard:
            signal.setitimer(signal.ITIMER_PROF, 0)
