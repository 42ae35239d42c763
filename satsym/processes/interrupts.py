"""Interruptions that Python does not see by itself: Ctrl-C inside PySAT's compiled code, and a hard CPU limit."""

import resource
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


def raise_if_interrupt(error: Exception) -> None:
    """Raise `KeyboardInterrupt` if this is the error that PySAT's solvers raise in its place."""
    if "keyboard interrupt" not in str(error):
        return
    # PySAT has jumped out of a signal handler of its own. That is still installed, and the signal is blocked.
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT) or signal.default_int_handler)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
    raise KeyboardInterrupt from None


def silent_cpu_limit() -> int | None:
    """The CPU seconds after which this process is killed without a SIGXCPU first, as under a plain `ulimit -t`."""
    soft, hard = resource.getrlimit(resource.RLIMIT_CPU)
    return hard if soft == hard != resource.RLIM_INFINITY and 0 < hard < 2**31 else None


@contextmanager
def deferring_ctrl_c() -> Iterator[None]:
    """For a short block that must not be left half done. Ctrl-C acts at its end."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    pressed: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            signal.raise_signal(signal.SIGINT)
