"""Linear constraints on integers. Each encoding here treats equal summands alike, so it hides no symmetry."""

import math
from collections.abc import Sequence

import numpy as np

from satsym.cpmpy.integers import ALWAYS, Clauses, Integer, Weighed
from satsym.cpmpy.terms import size_of

_MOST_CLAUSES = 10_000
"""For the order encoding of a sum of three."""
_MOST_UNARY = 1000
"""A sum with more literals than this takes its integers in binary."""


def post_at_least(out: Clauses, summands: Sequence[Integer], bound: int, unless: Sequence[int]) -> None:
    *others, largest = sorted(summands, key=lambda x: size_of(x.values))
    if not others:
        return out.add(*unless, largest.at_least(bound))
    is_short = len(summands) <= 3 and size_of(largest.values) > 2 and all(x.is_listed for x in summands)
    fits = sum(max(-x.values[0], x.values[-1]) for x in summands) + abs(bound) < 2**62
    if is_short and fits and math.prod(len(x.values) for x in others) <= _MOST_CLAUSES:
        return _by_order(out, others, largest, bound, unless)
    pairs, constant = weighed_sum(summands)
    out.at_least(pairs, bound - constant, unless)


def weighed_sum(summands: Sequence[Integer]) -> Weighed:
    in_binary = sum(len(x.values) - 1 for x in summands if x.is_listed) > max(_MOST_UNARY, 8 * len(summands))
    each = [x.weighed(in_binary=in_binary) for x in summands]
    return [pair for pairs, _ in each for pair in pairs], sum(constant for _, constant in each)


def _by_order(out: Clauses, others: Sequence[Integer], last: Integer, bound: int, unless: Sequence[int]) -> None:
    """If the others are at most so much, the last is at least the rest (Tamura, Taga, Kitagawa and Banbara).

    Only the clauses that no other implies are written. Those are the same whichever summand is the last.
    """
    totals = sum(np.ix_(*(np.array(x.values, np.int64) for x in others)))
    needed = np.searchsorted(np.array(last.values, np.int64), bound - totals)
    is_prime = needed > 0
    for axis in range(len(others)):
        is_prime &= np.diff(needed, axis=axis, append=-1) != 0
    exceeds = [np.array([x.at_least(value + 1) for value in x.values]) for x in others]
    reaches = np.array([*map(last.at_least, last.values), -ALWAYS])
    columns = [literals[at] for literals, at in zip(exceeds, is_prime.nonzero(), strict=True)]
    for clause in np.column_stack([*columns, reaches[needed[is_prime]]]).tolist():
        out.add(*unless, *clause)
