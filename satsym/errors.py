"""What satsym raises and warns of."""

import signal

LIMIT_SIGNALS: dict[int, str] = {
    signal.SIGXCPU: "CPU time limit reached",
    signal.SIGALRM: "time limit reached (SIGALRM)",
}
"""The signals by which a shell or a harness says that the time is up."""
INTERRUPTS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def reason_of(number: int) -> str:
    """What the signal says, in words for people."""
    return LIMIT_SIGNALS.get(number, "interrupted")


class InputError(ValueError):
    """The input is not a formula that satsym reads. The message names the place and the cause."""


class UnsupportedError(InputError):
    """The input is well formed, but past a limit or not fit for what was asked."""


class UsageError(ValueError):
    """The arguments ask for something that cannot be done."""


class InputWarning(UserWarning):
    """The input was read, but it bends its format."""


class SolverError(RuntimeError):
    """The solver is unusable or crashed, or its model failed the check."""


class CheckError(SolverError):
    """A model or a bound has turned out to be wrong, so nothing else of that run is trusted."""


class CrashError(SolverError):
    """A worker process ended without an answer."""


class LimitError(SolverError):
    """Work was stopped by a signal, or by a limit on time such as `ulimit -t`. The message says which."""

    def __init__(self, reason: str, number: int = 0) -> None:
        super().__init__(reason)
        self.number = number
        """The signal, if it was one."""


FAILURES = MemoryError, ImportError, CrashError
"""A job can fail so for lack of memory. A library that does not fit raises ImportError."""


def in_few_words(failure: Exception) -> str:
    return "ran out of memory" if isinstance(failure, MemoryError) else f"failed: {failure}"
