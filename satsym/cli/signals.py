"""Signals and limits that end a command. They end it as Ctrl-C does, so that workers and files are cleaned up."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

from satsym.errors import LIMIT_SIGNALS
from satsym.interrupts import silent_cpu_limit

_INTERRUPTS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_GRACE = 1.0
"""For this many seconds further signals are ignored. `timeout` sends each twice, and SIGXCPU repeats."""
_BEFORE_THE_KILL = 0.1
"""The CPU seconds that are kept back for cleaning up."""


class Stop(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


def reason_and_code(stop: KeyboardInterrupt) -> tuple[str, int]:
    """Why the command ends, and the exit code that a shell would show for that."""
    number = stop.number if isinstance(stop, Stop) and stop.number in LIMIT_SIGNALS else signal.SIGINT
    return LIMIT_SIGNALS.get(number, "interrupted"), 128 + number


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Within this block the signals raise `Stop`, except those that the caller has chosen to ignore."""
    quiet_until = 0.0

    def stop(number: int, _: object) -> None:
        nonlocal quiet_until
        if time.monotonic() >= quiet_until:
            quiet_until = time.monotonic() + _GRACE
            raise Stop(signal.SIGXCPU if number == signal.SIGPROF else number)

    for number in (*_INTERRUPTS, *LIMIT_SIGNALS):
        if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
            signal.signal(number, stop)
    # While SIGCHLD is ignored, the system does not say how a child ended.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # A plain `ulimit -t` kills without a warning, so a timer has to give one.
    hard = None if signal.getitimer(signal.ITIMER_PROF)[0] else silent_cpu_limit()
    if hard:
        signal.signal(signal.SIGPROF, stop)
        signal.setitimer(signal.ITIMER_PROF, max(hard - time.process_time() - _BEFORE_THE_KILL, 0.001))
    try:
        yield
    finally:
        quiet_until = float("inf")
        if hard:
            signal.setitimer(signal.ITIMER_PROF, 0)
