"""Sums spelled out: one clause for each least set of literals that cannot all be false.

These clauses need no new variable, have every symmetry of the sum, and propagate all that it does. But "at most k of n"
has one for each k + 1 of the n, so this is only for small sums.
"""

from functools import lru_cache

import numpy as np

from satsym.arrays import Ints, ints, longs, ranges
from satsym.formula.formula import ODD, Formula, Sum

_MOST_LITERALS = 200_000
"""In the clauses of one sum."""


def is_small(constraint: Sum) -> bool:
    """Whether the sum's clauses are few enough to be written."""
    return _least_sets(tuple(sorted(constraint.weights, reverse=True)), constraint.bound) is not None


def direct_clauses(formula: Formula, most_literals: float) -> Formula | None:
    """The formula as a normalised CNF on the same variables, unless its sums need more literals than this."""
    matrices = []
    for c in np.flatnonzero(formula.bounds != 1).tolist():
        literals, weights, bound = formula.sum(c)
        order = np.argsort(-longs(weights), kind="stable")
        sets = _least_sets(tuple(sorted(weights, reverse=True)), bound)
        if sets is None or (most_literals := most_literals - sum(matrix.size for matrix in sets)) < 0:
            return None
        matrices += [ints(literals)[order][matrix] for matrix in sets]
    return (formula.select(formula.bounds == 1) + Formula.of_rows(formula.variables, matrices)).normalised()


@lru_cache(maxsize=64)
def _least_sets(weights: tuple[int, ...], bound: int) -> list[Ints] | None:
    """For falling weights, the least sets of indices that weigh more than the sum can spare. One matrix for each size.

    Sets grow by ever lighter members, so the one that tips a set over is its lightest, and none can be left out.
    """
    if bound == ODD:
        return None
    weight, spare = longs(weights), sum(weights) - bound
    from_here = np.cumsum(weight[::-1])[::-1]
    sets, totals, first = np.empty((1, 0), np.int32), longs([0]), longs([0])
    if spare < 0:
        return [sets]
    found: list[Ints] = []
    while len(sets):
        # Only members are tried with which the set can still become heavy enough.
        choices = np.maximum(np.searchsorted(-from_here, totals - spare) - first, 0)
        if sum(matrix.size for matrix in found) + choices.sum() * (sets.shape[1] + 1) > _MOST_LITERALS:
            return None
        members = ranges(first, choices)
        sets, totals = ints(np.column_stack((sets.repeat(choices, axis=0), members))), totals.repeat(choices)
        is_light = (totals := totals + weight[members]) <= spare
        found.append(sets[~is_light])
        sets, totals, first = sets[is_light], totals[is_light], members[is_light] + 1
    return found
