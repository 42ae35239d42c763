"""``satsym run``: solve a formula, with the output of the SAT Competition."""

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from satsym.cli.arguments import Commands, add_input, add_pruning, options_of, positive, read_input
from satsym.cli.progress import Progress
from satsym.solve.solvers import DEFAULT, DEFAULT_WITH_PROOF, choose_solver

if TYPE_CHECKING:
    from satsym.arrays import Flags

_PER_LINE = 10


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "run",
        help="solve a formula",
        description="Prune a formula's symmetries and solve it.",
        epilog="Exit codes: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.",
    )
    add_input(parser)
    add_pruning(parser, "write a DSR proof if the formula is unsatisfiable")
    parser.add_argument(
        "--solver", metavar="NAME", help=f"a PySAT solver (default {DEFAULT}; with --proof {DEFAULT_WITH_PROOF})"
    )
    parser.add_argument("--time-limit", type=positive, metavar="S", help="give up after S seconds of wall time")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    from satsym.arrays import ints
    from satsym.cli import comments
    from satsym.solve.run import Task, run

    options, progress, printed = options_of(arguments), Progress(arguments.quiet), 0
    task = Task(lambda: read_input(arguments), ints([]), options, choose_solver(arguments.solver, proof=options.certified))

    def comment(lines: Iterable[str]) -> None:
        progress.clear()
        for line in () if arguments.quiet else lines:
            print(line, flush=True)

    def listen(news: Any) -> None:
        nonlocal printed
        if isinstance(news, str):
            progress.stage(news)
        elif news is not None:
            comment(comments.preprocessing(news))
            printed = len(news.seconds)
        progress.draw()

    comment(comments.opening(options))
    try:
        outcome, why = run(task, arguments.time_limit, arguments.proof, listen), "c time limit reached"
    except KeyboardInterrupt:
        outcome, why = None, "c interrupted"
    finally:
        progress.clear()
    comment(comments.stages(outcome.statistics, printed) if outcome else [why])
    if options.certified and (outcome is None or outcome.satisfiable):
        comment(["c no proof written: there is no refutation"])
    if outcome is None:
        print("s UNKNOWN")
        return 0
    print("s SATISFIABLE" if outcome.satisfiable else "s UNSATISFIABLE")
    if outcome.satisfiable:
        _print_model(outcome.values)
    return 10 if outcome.satisfiable else 20


def _print_model(values: "Flags") -> None:
    import numpy as np

    from satsym import _native
    from satsym.arrays import ints

    batch = _PER_LINE << 14
    for first in range(0, len(values), batch):
        false = ~values[first : first + batch]
        literals = ints(2 * (first + 1 + np.arange(len(false))) + false)
        text = _native.format_lines(literals, np.append(np.arange(0, len(false), _PER_LINE), len(false)))
        sys.stdout.write("v " + text[:-3].replace(b" 0\n", b"\nv ").decode() + "\n")
    print("v 0")
