"""Local search for any model. It flips one variable at a time, and reads sums as they are, without an encoding."""

from random import Random

import numpy as np

from satsym import _native
from satsym.arrays import Flags
from satsym.formula.formula import ODD, Formula, literal_flags
from satsym.formula.numbering import Numbering
from satsym.quotient.view import SymmetricFormula

SAMPLE = 50
"""So many literals of a violated constraint are weighed against each other."""
TENURE = 5
"""A variable rests for up to so many steps after a flip."""


def can_walk(formula: Formula) -> bool:
    """Of a normalised formula."""
    return bool(formula.sizes.all() and (formula.bounds != ODD).all())


class Walker:
    def __init__(self, formula: Formula, random: Random, start: Flags | None = None) -> None:
        """Without a `start`, each variable begins with the value that it has in more constraints."""
        start = literal_flags(formula.occurrences[0::2] > formula.occurrences[1::2]) if start is None else start
        self._kernel = _native.Walker(formula, 0, start, SAMPLE, TENURE, random.getrandbits(32))

    @property
    def least(self) -> float:
        return self._kernel.least

    def walk(self, ticks: float) -> Flags | None:
        return literal_flags(self._kernel.model().view(np.bool_)) if self._kernel.walk(int(ticks)) else None


class InputWalker:
    """On the input, or if preprocessing has it, on the formula with its sums recovered."""

    def __init__(self, hard: Formula, view: SymmetricFormula | None, seed: int) -> None:
        if view is None:
            numbering = Numbering(hard)
            view = SymmetricFormula(numbering.formula.normalised(), numbering.names, [])
        self._hard, self._view = hard, view
        self._walker = Walker(view.formula, Random(seed)) if can_walk(view.formula) else None

    @property
    def is_over(self) -> bool:
        return self._walker is None

    def walk(self, ticks: float) -> Flags | None:
        if self._walker is None or (true := self._walker.walk(ticks)) is None:
            return None
        self._walker = None
        return self._view.extended(true, self._hard)
