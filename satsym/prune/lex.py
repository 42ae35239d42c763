"""Lex-leader clauses (Crawford, Ginsberg, Luks and Roy), in the compact encoding of BreakID."""

import numpy as np

from satsym.arrays import Ints, ints
from satsym.groups.permutation import orbits
from satsym.prune.step import Step, units


def lex_leader(literals: Ints, g: Ints, order: Ints, longest: int, fresh: int) -> tuple[list[Step], int]:
    """Clauses for "the assignment is at most its image under g", on the first `longest` comparisons.

    New variables are numbered from `fresh`; the second result says how many there are.
    """
    left = _compared(g, order)[:longest]
    x, y = literals[left], literals[g[left]]
    if not len(x):
        return [], 0
    # equal[k]: the first k + 1 comparisons leave the two equal.
    equal = 2 * (fresh + np.arange(len(x) - 1))
    before = equal ^ 1
    clauses = [units(y[0]) if y[0] == x[0] ^ 1 else ints([[x[0] ^ 1, y[0]]])]
    if len(equal):
        clauses += [
            ints([[x[0] ^ 1, equal[0]], [y[0], equal[0]]]),
            ints(np.column_stack((before[:-1], x[1:-1] ^ 1, equal[1:]))),
            ints(np.column_stack((before[:-1], y[1:-1], equal[1:]))),
            ints(np.column_stack((before, x[1:] ^ 1, y[1:]))),
            # These two say when `equal` is false. Without them, one model of the input could extend in many ways.
            ints(np.column_stack((before[1:], equal[:-1]))),
            ints(np.column_stack((before, x[:-1], y[:-1] ^ 1))),
        ]
    return [Step("lex", rows) for rows in clauses], len(equal)


def sorted_twins(twins: Ints) -> Step:
    """The lex-leader clauses of literals that can be permuted in every way: the true ones come first."""
    return Step("lex", np.column_stack((twins[:-1], twins[1:] ^ 1)))


def _compared(g: Ints, order: Ints) -> Ints:
    """The moved points in order, without the comparisons that the earlier ones settle."""
    points = order[g[order] != order]
    cycle = orbits(g[None])
    backwards = np.minimum(cycle[points], cycle[points ^ 1])[::-1]
    last = len(points) - 1 - np.unique(backwards, return_index=True)[1]
    # The last variable of a cycle equals its image if the others do, unless the cycle negates; then it differs.
    negating = cycle[points[last]] == cycle[points[last] ^ 1]
    end = last[negating].min(initial=len(points)) + 1
    return ints(np.delete(points[:end], last[~negating & (last < end)]))
