"""``satsym run``: solve a formula, with the output that the competition for its format asks for."""

import argparse
import os
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from satsym.backends.solvers import CP_SAT, DEFAULT, DEFAULT_WITH_PROOF
from satsym.cli.arguments import Commands, add_input, add_pruning, count, options_of, positive, read_input
from satsym.cli.progress import Progress
from satsym.cli.signals import finishing, reason_and_code, uninterrupted
from satsym.cli.streams import print_in_utf8
from satsym.errors import UnsupportedError, UsageError
from satsym.numeric import in_digits

if TYPE_CHECKING:
    from satsym.arrays import Flags
    from satsym.solve.answer import Answer

_PER_LINE = 10
_ADVICE = f"c --solver {CP_SAT} is often better at weights and counting; it needs the extra [ortools]"
_NO_PROOF = ["c no proof written: there is no refutation"]


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "run",
        help="solve a formula",
        description="Prune a formula's symmetries and solve it.",
        epilog="Exit codes: 10 satisfiable, 20 unsatisfiable, 30 optimum found, 0 unknown, 1 error.",
    )
    add_input(parser)
    add_pruning(parser, "write a DSR proof if the formula is unsatisfiable")
    parser.add_argument(
        "--solver", action="append", default=[], metavar="NAME",
        help=f"{CP_SAT} or a PySAT solver (default {DEFAULT}; with --proof {DEFAULT_WITH_PROOF}); several are raced",
    )  # fmt: skip
    parser.add_argument(
        "-j", "--jobs", type=count, metavar="N",
        help="race N configurations, pruned and plain; with --cubes, how many to solve at once (default: all cores)",
    )  # fmt: skip
    parser.add_argument("--cubes", type=count, metavar="N", help="cube and conquer, with up to N cubes")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="solve the cubes on the Dask cluster of this scheduler")
    parser.add_argument("--time-limit", type=positive, metavar="S", help="give up after S seconds of wall time")
    parser.set_defaults(execute=execute)


class _SoFar:
    """The best model of a weighted formula, and the bound that is proved."""

    def __init__(self, quiet: bool) -> None:
        self.best: Answer | None = None
        self.bound: Any = None
        self.tried, self._quiet = "", quiet

    def improve(self, best: "Answer") -> None:
        # The last `o` line must be that of the model that is printed, whenever a signal comes.
        with uninterrupted():
            self.best = best
            if not self._quiet:
                print(f"o {in_digits(best.cost)}", flush=True)

    def print_cost_if_quiet(self) -> None:
        if self.best and self._quiet:
            print(f"o {in_digits(self.best.cost)}")

    def __str__(self) -> str:
        return (f"solve, best so far {self.best.cost}, bound {self.bound}" if self.best else "solve") + self.tried


def execute(arguments: argparse.Namespace) -> int:
    so_far = _SoFar(arguments.quiet)
    try:
        answer = _solve(arguments, so_far)
        finishing()
    except KeyboardInterrupt as stop:
        return _unfinished(reason_and_code(stop)[0], so_far, arguments)
    except UnsupportedError:
        print("s UNSUPPORTED")
        raise
    if answer.reason:
        return _unfinished(answer.reason, so_far, arguments)
    if answer.values is None:
        print("s UNSATISFIABLE")
        return 20
    _comment(_NO_PROOF * (arguments.proof is not None), arguments)
    _comment(_subgroup(answer), arguments)
    so_far.print_cost_if_quiet()
    print("s SATISFIABLE" if answer.cost is None else "s OPTIMUM FOUND")
    _print_values(answer)
    return 10 if answer.cost is None else 30


def _subgroup(answer: "Answer") -> Iterator[str]:
    if answer.subgroup:
        yield f"c the model is fixed by a subgroup of order {answer.subgroup_order}"
        for cycles in answer.subgroup:
            yield "c generator " + "".join(f"({' '.join(map(str, cycle))})" for cycle in cycles)


def _print_values(answer: "Answer") -> None:
    assert answer.values is not None
    if answer._for_opb:
        _print_named_model(answer.values, answer.names or {})
    elif answer.cost is None:
        _print_model(answer.values)
    else:
        print(f"v {(answer.values.view('u1') + ord('0')).tobytes().decode()}")


def _comment(lines: Iterable[str], arguments: argparse.Namespace) -> None:
    for line in () if arguments.quiet else lines:
        print(line, flush=True)


def _unfinished(reason: str, so_far: _SoFar, arguments: argparse.Namespace) -> int:
    _comment([f"c {reason}", *_NO_PROOF * (arguments.proof is not None)], arguments)
    if so_far.bound is not None:
        _comment([f"c no model is better than {in_digits(so_far.bound)}"], arguments)
        _comment([_ADVICE] * (CP_SAT not in map(str.lower, arguments.solver)), arguments)
    if not so_far.best:
        print("s UNKNOWN")
        return 0
    _comment(_subgroup(so_far.best), arguments)
    so_far.print_cost_if_quiet()
    print("s SATISFIABLE")
    _print_values(so_far.best)
    return 10


def _solve(arguments: argparse.Namespace, so_far: _SoFar) -> "Answer":
    """Solve, and print a comment on each stage."""
    from satsym.cli import comments
    from satsym.portfolio import events
    from satsym.solve.answer import Answer
    from satsym.solve.run import BestPossible, News
    from satsym.solve.supervise import solve
    from satsym.solve.task import Task
    from satsym.statistics import Statistics, counted

    options, progress = options_of(arguments), Progress(arguments.quiet)
    jobs, conquer = arguments.jobs, None
    if arguments.cubes:
        from satsym.solve.cubes import CubeAndConquer

        jobs, conquer = None, CubeAndConquer(arguments.cubes, jobs or os.cpu_count() or 1, arguments.scheduler)
    elif arguments.scheduler:
        raise UsageError("--scheduler needs --cubes")
    task = Task(lambda: read_input(arguments), options, arguments.solver, jobs, conquer)
    printed: set[str] = set()

    def listen(news: News | None) -> None:
        match news:
            case events.Progress(stage):
                progress.stage(stage)
            case events.Tried():
                so_far.tried = f", {counted(news.quotients, 'quotient')} tried, {news.open} open"
                progress.stage(str(so_far))
            case Answer():
                progress.clear()
                so_far.improve(news)
                progress.stage(str(so_far))
            case BestPossible(value):
                so_far.bound = value
                progress.stage(str(so_far))
            case Statistics():
                progress.clear()
                _comment(comments.preprocessing(news, is_repeated=bool(printed)), arguments)
                printed.update(news.seconds)
        progress.draw()

    _comment(comments.opening(options, is_invariant=bool(arguments.invariant)), arguments)
    try:
        answer = solve(task, arguments.time_limit, arguments.proof, listen)
    finally:
        progress.clear()
    _comment(comments.stages(answer.statistics, printed), arguments)
    _comment(() if printed else comments.cut_off(answer.statistics), arguments)
    return answer


def _print_named_model(values: "Flags", names: dict[int, str]) -> None:
    print_in_utf8()
    for first in range(0, max(len(values), 1), _PER_LINE):
        line = enumerate(values[first : first + _PER_LINE].tolist(), first + 1)
        print(" ".join(["v", *("-" * (not true) + (names.get(v) or f"x{v}") for v, true in line)]))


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
