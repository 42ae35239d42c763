"""``satsym symmetries``: describe a formula's group."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from satsym.cli.arguments import Commands, add_input, read_input
from satsym.cli.progress import Progress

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
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    import json

    from satsym.symmetries import describe

    progress = Progress(quiet=False)
    with progress.ticking():
        progress.stage("read")
        problem = read_input(arguments)
        progress.stage("detect")
        group = describe(problem, arguments.effort)
    print(json.dumps(group.to_json()) if arguments.json else "\n".join(_lines(group)))
    return 0


def _lines(group: "Symmetries") -> Iterator[str]:
    from satsym.constraints import as_set, in_words
    from satsym.statistics import counted, order_in_words

    hint = "" if group.complete else " (there may be more; a higher --effort may find it)"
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
        yield "hidden group, with the encodings replaced by their constraints:"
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
