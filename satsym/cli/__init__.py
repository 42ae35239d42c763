"""The command line: one file for each command. It parses and prints, and decides nothing.

`main`, below, turns errors into messages and exit codes. Start with `break_.py`, the shortest command.
"""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from satsym.cli.arguments import Parser
from satsym.cli.progress import say
from satsym.cli.signals import reason_and_code, stopping_on_signals
from satsym.cli.streams import abandon, open_closed_streams
from satsym.errors import InputError, InputWarning, LimitError, SolverError, UsageError

_COMMANDS = {
    "run": "run",
    "break": "break_",
    "symmetries": "symmetries",
    "enumerate": "enumerate_",
    "gen": "gen",
    "bench": "bench",
}


def main(argv: Sequence[str] | None = None) -> int:
    # Nothing here uses BLAS, and its idle threads cost more CPU time than a small formula does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Nearly all that is allocated lives to the end, so frequent collections, and the one at exit, find nothing.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    sys.set_int_max_str_digits(0)
    open_closed_streams()
    try:
        with stopping_on_signals():
            return _execute(sys.argv[1:] if argv is None else argv)
    except (KeyboardInterrupt, LimitError) as stop:
        reason, code = reason_and_code(stop)
        say(f"satsym: {reason}")
        return code
    except (InputError, SolverError, UsageError) as error:
        say(f"satsym: error: {error}")
    except MemoryError:
        say("satsym: error: out of memory")
    except ImportError as error:
        # Under a tight limit on memory, a library's code may be the first thing that does not fit.
        cause = str(error.__cause__ or error).strip().rpartition("\n")[2]
        say(f"satsym: error: a library could not be loaded: {cause}")
    except OSError as error:
        # A reader that has seen enough, as `head` has, needs no message.
        if not isinstance(error, BrokenPipeError):
            say(f"satsym: error: {error.filename or 'standard output'}: {error.strerror or error}")
        abandon(sys.stdout)
    return 1


def _execute(argv: Sequence[str]) -> int:
    from satsym import __version__

    parser = Parser(prog="satsym", description="A symmetry-pruning preprocessor for SAT solvers.")
    parser.add_argument("--version", action="version", version=f"satsym {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # Start-up time counts in a race, so a command that is named is the only one to be loaded.
    for name in [name for name in _COMMANDS if name in argv[:1]] or _COMMANDS:
        import_module(f"satsym.cli.{_COMMANDS[name]}").register(commands)
    try:
        arguments = parser.parse_args(argv)
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = lambda message, *_, **__: say(f"satsym: warning: {message}")
            code: int = arguments.execute(arguments)
        return code
    finally:
        sys.stdout.flush()
