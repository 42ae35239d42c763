"""``satsym symmetries``: describe a formula's group."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from satsym.cli.arguments import Commands, add_input, add_order, given_order, positive, read_input
from satsym.cli.progress import Progress, say
from satsym.cli.signals import UNFINISHED, finishing
from satsym.cli.streams import print_in_utf8
from satsym.errors import LimitError, UsageError

if TYPE_CHECKING:
    from satsym.constraints import Cardinality
    from satsym.symmetries import Cycles, Symmetries


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "symmetries",
        help="describe the formula's symmetry group",
        description="Print the group's order, structure, subgroups, orbits and generators; the constraints that are "
        "stated or encoded, and the group behind the encodings; and any few constraints that spoil a larger group.",
    )
    add_input(parser)
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print one JSON object")
    form.add_argument(
        "--show-order", action="store_true", help="print only the order that break would use, as --order reads it"
    )
    add_order(parser)
    parser.add_argument(
        "--time-limit", type=positive, metavar="S", help="after S seconds of wall time, print what has been found"
    )
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    import json

    from satsym.numeric import seconds_of
    from satsym.symmetries import UNKNOWN, describe_apart

    if arguments.show_order:
        return _show_order(arguments)
    if arguments.order:
        raise UsageError("--order changes only what --show-order prints")

    def show() -> None:
        progress.clear()
        print_in_utf8()
        print(json.dumps(so_far[-1].to_json()) if arguments.json else "\n".join(_lines(so_far[-1])))

    progress, so_far, seconds = Progress(quiet=False), [UNKNOWN], seconds_of(arguments.time_limit)
    progress.stage("detect")
    try:
        describe_apart(lambda: read_input(arguments), arguments.effort, seconds, so_far, progress.draw)
        finishing()
    except (KeyboardInterrupt, LimitError):
        finishing()
        show()
        raise
    show()
    return 0 if so_far[-1].finished else UNFINISHED


def _show_order(arguments: argparse.Namespace) -> int:
    from satsym.numeric import seconds_of
    from satsym.options import Options
    from satsym.pipeline.output import preprocess_for_output
    from satsym.processes.crew import supervised
    from satsym.statistics import Stopwatch

    def work(_: object) -> list[int]:
        watch = Stopwatch()
        problem = watch.read(lambda: read_input(arguments))
        return preprocess_for_output(problem, options, watch, None, prune_anyway=True).order(problem.own_variables)

    options = Options(effort=arguments.effort, order=given_order(arguments))
    order = supervised(work, seconds_of(arguments.time_limit))
    finishing()
    if order:
        print(",".join(_ranges(order)))
    else:
        say("stopped early" if order is None else "no order is used: fixing leaves no symmetry, or there is none")
    return UNFINISHED if order is None else 0


def _ranges(literals: list[int]) -> Iterator[str]:
    first = 0
    for i, x in enumerate(literals):
        if literals[i + 1 : i + 2] != [x + (1 if x > 0 else -1)]:
            yield f"{literals[first]}-{abs(x)}" if i > first else str(x)
            first = i + 1


def _lines(group: "Symmetries") -> Iterator[str]:
    from satsym.constraints import as_set, in_words
    from satsym.statistics import counted, order_in_words

    if not group.finished:
        yield "stopped early: this is what had been found"
    hint = "" if group.complete or not group.finished else " (there may be more; a higher --effort may find it)"
    yield f"order: {order_in_words(group.order, group.complete)}{hint}"
    if group.hidden:
        yield f"order of the hidden group: {order_in_words(group.hidden.order, group.hidden.complete)}"
        yield from (f"structure of the hidden group: {structure}" for structure in group.hidden.structures)
        if group.hidden.order < group.order:
            yield "  (the first order also counts the symmetries of variables that the hidden group leaves out)"
    if group.order_without_obstacles:
        larger = order_in_words(group.order_without_obstacles, complete=False)
        yield f"near miss: without {counted(len(group.obstacles), 'constraint')} the order would be {larger}"
        yield from (f"  {in_words(constraint)}" for constraint in group.obstacles)
    if group.names:
        yield f"names: {', '.join(f'{v} is {name}' for v, name in group.names.items())}"
    for structure in group.structures:
        yield f"structure: {structure}"
    yield f"elementary Abelian 2-subgroups: {len(group.subgroups)}"
    for subgroup in group.subgroups:
        yield f"  dimension {subgroup.dimension} ({subgroup.kind})"
    yield f"orbits: {len(group.orbits)}"
    for orbit in group.orbits:
        yield f"  {as_set(orbit)}"
    yield f"generators: {len(group.generators)}"
    for cycles in group.generators:
        yield f"  {_cycle_notation(cycles)}"
    if group.constraints:
        yield f"cardinality constraints: {len(group.constraints)}"
    for constraint in group.constraints:
        yield f"  {_bounds(constraint)} of {as_set(constraint.literals)} ({constraint.encoding})"
    if group.other_constraints:
        yield f"other constraints: {len(group.other_constraints)}"
    for other in group.other_constraints:
        yield f"  {in_words(other)} ({other.encoding})"
    if group.hidden:
        yield "hidden group, of the simplified formula with constraints in place of encodings:"
        yield from (f"  {line}" for line in _lines(group.hidden))


def _bounds(constraint: "Cardinality") -> str:
    if constraint.at_least == constraint.at_most:
        return f"exactly {constraint.at_most}"
    if constraint.at_most == len(constraint.literals):
        return f"at least {constraint.at_least}"
    return f"{constraint.at_least} to {constraint.at_most}" if constraint.at_least else f"at most {constraint.at_most}"


def _cycle_notation(cycles: "Cycles") -> str:
    """A cycle implies its negation, which is left out."""
    return "".join(f"({' '.join(map(str, cycle))})" for cycle in cycles if cycle[0] > 0)
