"""The command line: one file for each command. It parses and prints, and decides nothing."""

import atexit
import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from satsym.cli.arguments import Parser
from satsym.cli.progress import say
from satsym.errors import InputError, InputWarning, SolverError, UsageError

_COMMANDS = {
    "run": "run",
    "break": "break_",
    "symmetries": "symmetries",
    "enumerate": "enumerate_",
    "gen": "gen",
    "bench": "bench",
}
_INTERRUPTED = 128 + signal.SIGINT


def main(argv: Sequence[str] | None = None) -> int:
    from satsym import __version__

    # Nothing here uses BLAS, and its idle threads cost more CPU time than a small formula does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Nearly all that is allocated lives to the end, so frequent collections, and the one at exit, find nothing.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    parser = Parser(prog="satsym", description="A symmetry-pruning preprocessor for SAT solvers.")
    parser.add_argument("--version", action="version", version=f"satsym {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    argv = sys.argv[1:] if argv is None else argv
    # Start-up time counts in a race, so a command that is named is the only one to be loaded.
    for name in [name for name in _COMMANDS if name in argv[:1]] or _COMMANDS:
        import_module(f"satsym.cli.{_COMMANDS[name]}").register(commands)
    arguments = parser.parse_args(argv)
    sys.set_int_max_str_digits(0)
    # Ending like Ctrl-C lets workers and unfinished files be cleaned up.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = lambda message, *_, **__: say(f"satsym: warning: {message}")
            code: int = arguments.execute(arguments)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        say("satsym: interrupted")
        return _INTERRUPTED
    except (InputError, SolverError, UsageError) as error:
        say(f"satsym: error: {error}")
    except MemoryError:
        say("satsym: error: out of memory")
    except OSError as error:
        # A reader that has seen enough, as `head` has, needs no message.
        if not isinstance(error, BrokenPipeError):
            say(f"satsym: error: {error.filename or 'standard output'}: {error.strerror or error}")
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 1
