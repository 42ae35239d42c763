"""``satsym enumerate``: one model for each orbit."""

import argparse
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from satsym.cli.arguments import Commands, add_input, add_invariant, count, listed, positive, read_input, variables
from satsym.cli.progress import Progress, say
from satsym.cli.signals import UNFINISHED
from satsym.errors import InputError, UsageError
from satsym.options import INVARIANT, Options

if TYPE_CHECKING:
    from satsym.arrays import Ints
    from satsym.orbits.enumerate import Enumeration

_MOST_RANGES = 6


class _Found(NamedTuple):
    orbits: int
    models: int
    text: str = ""


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "enumerate",
        help="list the models up to symmetry",
        description="Print exactly one model for each orbit of the formula's group, as they are found.",
        epilog=f"Exit codes: 0 done, {UNFINISHED} stopped by the time limit, 1 error.",
    )
    # After a bare --project, the file is taken for its value at first.
    add_input(parser).required = False
    parser.add_argument(
        "--project", nargs="?", const=True, metavar="VARS",
        help="list only these variables, such as 1-64, and see through encodings; "
        "without VARS, those of the 'c ind' or 'c p show' lines",
    )  # fmt: skip
    add_invariant(parser)
    parser.add_argument("--count", action="store_true", help="print only the number of orbits")
    parser.add_argument("--limit", type=count, metavar="N", help="stop after N orbits")
    parser.add_argument("--sizes", action="store_true", help="also print each orbit's size, or with --count their sum")
    parser.add_argument("--time-limit", type=positive, metavar="S", help="stop after S seconds of wall time")
    parser.add_argument("-j", "--jobs", type=count, default=1, metavar="N", help="search in N processes (default 1)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="search on the Dask cluster of this scheduler")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    from satsym.processes.crew import supervised
    from satsym.processes.worker import Send
    from satsym.statistics import order_in_words

    _settle_projection(arguments)
    progress, orbits, models = Progress(quiet=False), 0, 0

    def search(send: Send) -> bool:
        enumeration = _enumeration(arguments)
        if arguments.invariant:
            send(f"c {INVARIANT}")
        if arguments.project is None and (inputs := enumeration.inputs_of_encodings()) is not None:
            send(_advice(inputs))
        for found in (_counted if arguments.count else _listed)(enumeration, arguments):
            send(found)
        return True

    def listen(news: Any) -> None:
        nonlocal orbits, models
        if isinstance(news, str):
            progress.clear()
            # With --count, standard output holds nothing but the numbers.
            (say if arguments.count else print)(news)
        elif news:
            orbits, models = orbits + news.orbits, models + news.models
            if news.text:
                progress.clear()
                print(news.text, end="", flush=True)
        progress.stage(f"{order_in_words(orbits, True)} orbits, {order_in_words(models, True)} models")
        progress.draw()

    try:
        finished = supervised(search, arguments.time_limit, listen)
    finally:
        progress.clear()
    if arguments.count and finished:
        print(f"{orbits} {models}" if arguments.sizes else orbits)
    else:
        why = " (the limit was reached)" * (orbits == arguments.limit) if finished else " (the time limit was reached)"
        print(f"c {'at least ' * (not finished)}{orbits} orbits, {models} models{why}")
    return 0 if finished else UNFINISHED


def _settle_projection(arguments: argparse.Namespace) -> None:
    """Leaves `project` as None, True or a list of ranges."""
    if arguments.file is None and isinstance(arguments.project, str):
        arguments.file, arguments.project = arguments.project, True
    if arguments.file is None:
        raise UsageError("enumerate needs a FILE")
    if isinstance(arguments.project, str):
        try:
            arguments.project = variables(arguments.project)
        except argparse.ArgumentTypeError as error:
            raise UsageError(f"--project: {error}") from None
        if not arguments.project:
            raise UsageError("--project: the list of variables is empty")


def _enumeration(arguments: argparse.Namespace) -> "Enumeration":
    from satsym.orbits.enumerate import Enumeration

    problem = read_input(arguments, projecting=arguments.project is not None)
    if arguments.project is not True:
        project = None if arguments.project is None else listed(arguments.project, "--project")
    elif (project := problem.comments.shown()) is None:
        raise InputError("--project needs variables, such as 1-64, or a 'c ind' or 'c p show' line in the file")
    return Enumeration(problem, Options(effort=arguments.effort), project, arguments.jobs, arguments.scheduler)


def _counted(enumeration: "Enumeration", arguments: argparse.Namespace) -> Iterator[_Found]:
    left = arguments.limit
    for copies, sizes in enumeration.counts():
        if left is not None and copies * len(sizes) >= left:
            whole, rest = divmod(left, copies)
            yield _Found(left, copies * sum(sizes[:whole]) + rest * sum(sizes[whole : whole + 1]))
            return
        left = left and left - copies * len(sizes)
        yield _Found(copies * len(sizes), copies * sum(sizes))


def _listed(enumeration: "Enumeration", arguments: argparse.Namespace) -> Iterator[_Found]:
    import numpy as np

    from satsym import _native
    from satsym.formula.formula import from_dimacs

    left = arguments.limit or sys.maxsize
    for rows, all_sizes in enumeration.models():
        sizes = all_sizes[:left]
        lines = _native.format_lines(from_dimacs(rows.ravel()), rows.shape[1] * np.arange(len(sizes) + 1)).decode()
        pairs = zip(sizes, lines.splitlines(), strict=True)
        text = "".join(f"c orbit size {size}\nv {line}\n" if arguments.sizes else f"v {line}\n" for size, line in pairs)
        yield _Found(len(sizes), sum(sizes), text)
        if not (left := left - len(sizes)):
            return


def _advice(inputs: "Ints") -> str:
    import numpy as np

    runs = np.split(inputs, np.flatnonzero(np.diff(inputs) > 1) + 1) if len(inputs) else []
    ranges = ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return (
        "c this formula has encoded constraints, whose auxiliary variables hide symmetry and multiply the models; "
        f"--project {ranges if 0 < len(runs) <= _MOST_RANGES else 'VARS'} leaves them out"
    )
