"""Linear constraints as people state them, with coefficients of any sign, in the form that a `Formula` holds."""

import math
from collections.abc import Sequence

import numpy as np

from satsym.arrays import Ints, Longs, Offsets, ints, offsets
from satsym.errors import InputError
from satsym.formula.formula import MAX_WEIGHT, Formula, Sum


def reduced(literals: Sequence[int], coefficients: Sequence[int], bound: int) -> Sum:
    """The coefficients of the true literals add up to at least the bound. The result may not fit a `Formula`."""
    # -c * x is c * (not x) - c.
    bound -= sum(c for c in coefficients if c < 0)
    if bound <= 0:
        return Sum([], [], 0)
    weights = [min(abs(c), bound) for c in coefficients if c]
    if sum(weights) < bound:
        return Sum([], [], 1)
    if sum(weights) >= MAX_WEIGHT:
        factor = math.gcd(*(weight for weight in weights if weight < bound)) or bound
        weights, bound = [-(-weight // factor) for weight in weights], -(-bound // factor)
    return Sum([x ^ (c < 0) for x, c in zip(literals, coefficients, strict=True) if c], weights, bound)


def fits(constraint: Sum) -> bool:
    return sum(constraint.weights) < MAX_WEIGHT


def at_least(literals: Sequence[int], coefficients: Sequence[int], bound: int) -> Sum:
    """As `reduced`, but the result must fit. `digits.py` takes those that do not.

    >>> at_least([2, 4, 6], [5, -2, 0], 1)
    Sum(literals=[2, 5], weights=[3, 2], bound=3)
    """
    if not fits(constraint := reduced(literals, coefficients, bound)):
        raise InputError("the numbers do not fit: the weights of a constraint must add up to less than 2^62")
    return constraint


def at_most(literals: Sequence[int], coefficients: Sequence[int], bound: int) -> Sum:
    return at_least(literals, [-c for c in coefficients], -bound)


def all_at_least(variables: int, literals: Ints, coefficients: Longs, starts: Offsets, bounds: Longs) -> Formula:
    """As `at_least`, for many constraints whose numbers are known to fit."""
    bounds = np.maximum(bounds - np.diff(offsets(np.minimum(coefficients, 0))[starts]), 0)
    weights = np.minimum(np.abs(coefficients), np.repeat(bounds, np.diff(starts)))
    kept = weights > 0
    literals, weights = ints(literals ^ (coefficients < 0))[kept], weights[kept]
    return Formula(variables, literals, offsets(kept)[starts], bounds, weights if (weights != 1).any() else None)
