"""Which of a group's independent parts are worth the work of pruning.

Industrial formulas have hundreds of parts that each move a few literals, and pruning those hardly helps the solver. So
only a few such minor parts are used, and they get no fixing, whose units would call for another round.
"""

import math
from collections.abc import Sequence

from satsym.budget import Budget, price
from satsym.detect.group import Part
from satsym.groups.matrix import find_matrices
from satsym.groups.structure import ArrangedPart, Structure
from satsym.prune.protocol import Rows

_MINOR = 0.01
"""A part is minor if it moves less than this share of the literals, unless the whole group moves most of them."""
_MINOR_PARTS = 8
_PASSES = 100
"""Arranging a matrix costs about as much as so many passes over its generators."""


def arrange(parts: list[Part], used: int, effort: float, budget: Budget) -> tuple[ArrangedPart, ...]:
    """The major parts and the largest minor ones, largest first, each with its symmetric groups found.

    `used` is the number of literals that occur in the formula.
    """
    parts = sorted(parts, key=lambda part: -len(part.literals))
    chosen = parts[: _count_major(parts, used) + math.ceil(_MINOR_PARTS * effort)]
    return tuple(ArrangedPart(p.literals, Structure.of(p.dense(), budget.share(0.7))) for p in chosen if budget)


def large_matrices(parts: list[Part], budget: Budget) -> list[Rows]:
    """Fixing can begin on these at once, and may well leave little to arrange."""
    large = (part for part in parts if price(entries=_PASSES * part.entries) > budget.left)
    return [
        Rows(part.literals, group) for part in large for group in find_matrices(part.generators, len(part.literals))
    ]


def major(parts: tuple[ArrangedPart, ...], used: int) -> tuple[ArrangedPart, ...]:
    """Those of the arranged parts that are worth fixing."""
    return parts[: _count_major(parts, used)]


def _count_major(parts: Sequence[Part | ArrangedPart], used: int) -> int:
    shares = [len(part.literals) / used for part in parts]
    return len(parts) if sum(shares) > 0.5 else sum(share >= _MINOR for share in shares)
