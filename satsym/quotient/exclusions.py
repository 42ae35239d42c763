"""Which literals exclude one another. Two such in one orbit are false in every model that the group fixes."""

import numpy as np

from satsym import _native
from satsym.arrays import Ints, ints
from satsym.budget import count
from satsym.formula.formula import Formula
from satsym.formula.probe import Probe


class Exclusions:
    def __init__(self, formula: Formula) -> None:
        is_pair = (formula.sizes == 2) & (formula.bounds == 1)
        self._first, self._second = (formula.select(is_pair).literals ^ 1).reshape(-1, 2).T.copy()
        self._rest, self._trail = formula.select(~is_pair & (formula.bounds > 0)), _native.Propagator(formula)

    def of(self, literal: int) -> Ints:
        """The literals that propagation makes false if this one is true."""
        with Probe(self._trail) as probe:
            return probe.implied ^ 1 if self._trail.assign(literal) else ints([])

    def refute(self, orbits: Ints) -> bool:
        """Whether those that binary clauses show leave too little of some constraint. It is quicker than a quotient."""
        count(calls=10, entries=4 * len(self._first))
        lost = orbits.take(self._first[orbits.take(self._first) == orbits.take(self._second)])
        if not len(lost):
            return False
        count(entries=len(self._rest.literals) + 2 * len(orbits))
        is_possible = np.ones(len(orbits), np.bool_)
        is_possible[lost] = False
        return bool((self._rest.weight_of(is_possible[orbits]) < self._rest.bounds).any())
