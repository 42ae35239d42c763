"""A formula with one variable for each orbit of a group. Its models are those of the formula that the group fixes."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satsym import _native
from satsym.arrays import Flags, Ints, ints
from satsym.budget import count
from satsym.formula.formula import Formula

_FINGERPRINTS, _ROUNDS = 6, 3


class Quotient(NamedTuple):
    formula: Formula
    """Normalised, without units, and numbered without gaps."""
    names: Ints
    """Its literal for each literal of the whole formula. 0 and 1 stand for true and false."""

    @staticmethod
    def of(formula: Formula, orbits: Ints) -> "Quotient | None":
        """`orbits` has the least literal of each one's orbit. None if propagation refutes it."""
        count(calls=10, entries=4 * len(formula.literals))
        if (orbits[0::2] == orbits[1::2]).any():
            return None
        return Quotient(formula.renamed(formula.variables, orbits).normalised(), orbits).given(ints([]))

    def given(self, literals: Ints) -> "Quotient | None":
        """With these literals of the whole formula true. None if propagation refutes that."""
        trail, own = _native.Propagator(self.formula), self.names[literals]
        if trail.conflict or (own == 1).any() or not all(map(trail.assign, own[own > 1].tolist())):
            return None
        count(calls=30, entries=10 * self.formula.points + 8 * len(self.formula.literals))
        rest = self.formula.normalised(trail.values) if trail.size else self.formula
        used = rest.used
        # A variable that is left in no constraint is false, unless propagation has set it.
        dense = ints(np.where(trail.values == 0, np.arange(rest.points) & 1 ^ 1, trail.values < 0))
        dense[:2], dense[used.repeat(2)] = (0, 1), np.arange(2, 2 * int(used.sum()) + 2)
        return Quotient(rest.renamed(int(used.sum()), dense), dense[self.names])

    def lifted(self, true: Flags) -> Flags:
        """A model of the whole formula, from one of this."""
        return np.concatenate(([True, False], true[2:]))[self.names]

    def projected(self, true: Flags) -> Flags:
        """From an assignment of the whole formula that the group fixes."""
        own = np.zeros(self.formula.points, np.bool_)
        own[self.names] = true
        return own

    def fingerprints(self) -> Iterable[int]:
        """Hashes that do not depend on its numbering. One that is isomorphic very likely has the first among its own.

        Refinement alone cannot tell regular formulas apart, so each singles out one literal of the rarest kind.
        """
        colours = self._refined(np.zeros(self.formula.points, np.uint64))
        kinds, sizes = np.unique(colours[2:], return_counts=True)
        if sizes.max(initial=0) < 2:
            yield int(colours.sum())
            return
        rarest = kinds[np.argmin(np.where(sizes > 1, sizes, len(colours)))]
        for literal in np.flatnonzero(colours == rarest)[:_FINGERPRINTS].tolist():
            (marked := colours.copy())[literal] = 0
            yield int(self._refined(marked).sum())

    def _refined(self, colours: NDArray[np.uint64]) -> NDArray[np.uint64]:
        count(calls=10)
        for _ in range(_ROUNDS):
            colours = _native.rehash(self.formula, colours)
        return colours
