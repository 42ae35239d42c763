"""``satsym symmetries``: describe a formula's group."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from satsym.cli.arguments import Commands, add_input, read_input
from satsym.cli.progress import Progress

if TYPE_CHECKING:
    from satsym.symmetries import Cycles, Symmetries


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "symmetries",
        help="describe the formula's symmetry group",
        description="Print the group's order, structure, subgroups, orbits and generators.",
    )
    add_input(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    import json

    from satsym.arrays import ints
    from satsym.symmetries import describe

    progress = Progress(quiet=False)
    with progress.ticking():
        progress.stage("read")
        formula = read_input(arguments)
        progress.stage("detect")
        group = describe(formula, ints([]), arguments.effort)
    print(json.dumps(group.to_json()) if arguments.json else "\n".join(_lines(group)))
    return 0


def _lines(group: "Symmetries") -> Iterator[str]:
    from satsym.statistics import order_in_words

    hint = "" if group.complete else " (the search was cut short; a higher --effort may find more)"
    yield f"order: {order_in_words(group.order, group.complete)}{hint}"
    for structure in group.structures:
        yield f"structure: {structure}"
    yield f"elementary Abelian 2-subgroups: {len(group.subgroups)}"
    for subgroup in group.subgroups:
        yield f"  dimension {subgroup.dimension} ({subgroup.kind})"
    yield f"orbits: {len(group.orbits)}"
    for orbit in group.orbits:
        yield f"  {{{' '.join(map(str, orbit))}}}"
    yield f"generators: {len(group.generators)}"
    for cycles in group.generators:
        yield f"  {_cycle_notation(cycles)}"


def _cycle_notation(cycles: "Cycles") -> str:
    """A cycle implies its negation, which is left out."""
    return "".join(f"({' '.join(map(str, cycle))})" for cycle in cycles if cycle[0] > 0)
