"""MMC for a whole group, and not only for its elementary Abelian subgroups. docs/exact-mmc.md explains the search."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satsym import _native
from satsym.arrays import Ints, ints
from satsym.budget import Budget
from satsym.groups.permutation import inverse
from satsym.groups.stabiliser import TICKS_FOR_A_CHAIN
from satsym.mmc.linear_step import linear_step
from satsym.mmc.minimality import Violation, clause_against

_MOST_ENTRIES = 50_000_000
"""Of all the stabiliser chains that one test keeps. Beyond that it is cut off."""


class OrderedGroup(NamedTuple):
    """A group on points 0, 1, ..., where x ^ 1 is the negation of x."""

    generators: Ints
    order: Ints
    """One literal of each variable, in the sequence in which assignments are compared."""
    flips: Ints
    """Generators of a normal subgroup that only negates variables. The more, the faster."""
    size: int | None = None
    """The number of elements, if it is known."""


class Verdict(NamedTuple):
    violation: Violation | None
    stabiliser: int
    """The order of a total assignment's stabiliser, if it is the least of its orbit. 0 if the test was cut off."""


class ExactMinimality:
    """Make one with `of`."""

    def __init__(self, order: Ints, kernel: _native.Minimality, size: int, pivots: Ints) -> None:
        self.order, self.kernel, self.size = order, kernel, size
        self.pivots = pivots
        """Literals that are false in every lex-leader. The test is cut off while one of them is unset."""

    @staticmethod
    def of(group: OrderedGroup, budget: Budget, *, verify: bool = True) -> "ExactMinimality | None":
        """None if the budget does not reach for a stabiliser chain.

        Without `verify` that may, rarely, lack a part of the group. Its witnesses are still right, but not its counts.
        """
        step = linear_step(group.generators, group.flips, group.order)
        log_order = math.log(group.size // step.images) if group.size else math.inf
        ticks = min(budget.left, TICKS_FOR_A_CHAIN)
        chain = _native.Chain(np.ascontiguousarray(step.stabiliser), log_order, verify, ticks)
        if not chain.complete:
            return None
        flipped = [ints(np.flatnonzero(flip[0::2] & 1)) for flip in step.flips]
        back = ints([inverse(element) for element in step.cosets])
        kernel = _native.Minimality(group.order, chain, step.pivots, flipped, back, _MOST_ENTRIES)
        return ExactMinimality(group.order, kernel, step.images * math.prod(chain.factors), step.pivots)

    def test(self, values: NDArray[np.int8], budget: Budget) -> Verdict:
        """`values` holds 1, -1 or 0 for each point. The comparison ends at the first unset literal of the order."""
        g, factors = self.kernel.test(values, budget.left)
        if g is None:
            return Verdict(None, math.prod(factors) if factors else 0)
        order = self.order
        smaller = np.flatnonzero((values[order] > 0) & (values[g[order]] < 0))
        return Verdict(clause_against(g, order[: smaller[0] + 1], values), 0)

    def violation(self, values: NDArray[np.int8], budget: Budget) -> Violation | None:
        return self.test(values, budget).violation
