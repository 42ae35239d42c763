"""How much work recovery gets.

Most formulas hide nothing. So there is only a short trial at first, and more time for each encoding that is found.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Hashes
from satsym.budget import budget_for
from satsym.formula.formula import Formula
from satsym.recover.congruence import representatives

_SMALL = 60_000
"""A formula of at most this many literals is simplified even if it has no encodings."""
_LARGE = 1_000_000
"""Beyond this many literals each guess misses the cache, and only a regular formula gets a longer trial."""
_KINDS, _LONERS = 0.09, 0.02
"""Variables are alike if two rounds of refinement cannot tell them apart. A formula is regular if it has fewer such
classes than this for each variable, or fewer variables that are like no other."""


class Effort(NamedTuple):
    trial: float
    """The ticks for finding a first encoding."""
    reward: float
    """What each encoding fills the budget up to."""
    simplifying: float
    always_simplifies: bool
    factor: float
    """The user's `--effort`, for the checks that have a budget of their own."""
    is_patient: bool = False
    on_encodings: Callable[[], object] = tuple
    """Called once several encodings have been found."""

    @staticmethod
    def for_pruning(formula: Formula, effort: float) -> "Effort":
        size, colours = len(formula.literals), _native.rehash(formula, np.zeros(formula.points, np.uint64))
        is_regular = _is_regular(formula, _native.rehash(formula, colours))
        trial = 2e6 + 20 * (size if is_regular else min(size, _LARGE))
        # A small formula that is hard is likely to be combinatorial.
        trial += 80e6 / (1 + (size / 12_000) ** 4)
        trial += (4e6 + 70 * min(size, 300_000)) * is_regular
        simplifies = size <= effort * _SMALL or (_is_regular(formula, colours) and _is_regular_when_merged(formula))
        return Effort(effort * trial, effort * (50e6 + 100 * size), effort * (12e6 + 60 * size), simplifies, effort)

    @staticmethod
    def patient(formula: Formula, effort: float) -> "Effort":
        """For when the group is the goal."""
        ticks = budget_for(len(formula.literals), 2 * effort).left
        return Effort(ticks, ticks, ticks / 2, True, effort, True)


def _is_regular_when_merged(formula: Formula) -> bool:
    """Whether the formula has equal gates or literals, and is regular without them. A circuit only has the first."""
    merged, size = formula, math.inf
    # Copies that hide a pattern are a large part of the formula, so a round that finds few is the last.
    while merged.used.sum() <= 0.8 * size:
        if (names := representatives(merged, np.zeros(formula.points, np.bool_))) is None:
            break
        merged, size = merged.renamed(formula.variables, names).normalised(), merged.used.sum()
    if merged is formula:
        return False
    return _is_regular(merged, _native.rehash(merged, _native.rehash(merged, np.zeros(merged.points, np.uint64))))


def _is_regular(formula: Formula, colours: Hashes) -> bool:
    """A model has many constraints of each kind, so most variables look like others nearby. Most circuits do not."""
    sizes = np.bincount(_native.first_equal(np.minimum(colours[0::2], colours[1::2])[formula.used]))
    return bool(np.count_nonzero(sizes) < _KINDS * sizes.sum() or np.count_nonzero(sizes == 1) < _LONERS * sizes.sum())
