"""The formula as it stands: a normalised clause set and the literals that have been fixed on it."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from satsym import _native
from satsym.arrays import Flags, Ints, ints
from satsym.formula.formula import Formula
from satsym.formula.probe import Probe
from satsym.groups.permutation import identity, without_repeats
from satsym.proof.step import Step, Witness, units

_SUM_OVER_CLAUSE = 1000


class Residual:
    def __init__(self, formula: Formula, frozen: Flags) -> None:
        self.formula, self.frozen = formula, frozen
        self._movable = ~frozen

    @cached_property
    def trail(self) -> _native.Propagator:
        return _native.Propagator(self.formula)

    @cached_property
    def values(self) -> NDArray[np.int8]:
        return self.trail.values

    @cached_property
    def used(self) -> int:
        """How many literals occur."""
        return int(np.count_nonzero(self.formula.occurrences))

    def probe(self) -> Probe:
        return Probe(self.trail)

    def assign(self, literals: Ints) -> bool:
        return all(map(self.trail.assign, literals.tolist()))

    def apply(self, step: Step) -> None:
        if step.clauses.shape[1] == 1:
            self.assign(step.clauses[:, 0])

    def implied(self, literal: int) -> Ints | None:
        """What propagation makes of the literal, or None if that is a conflict."""
        with self.probe() as probe:
            return probe.implied if self.trail.assign(literal) else None

    def gain_of(self, literal: int) -> float:
        """How many variables the literal would set; infinite if it leads to a conflict."""
        with self.probe() as probe:
            self.trail.assign(literal)
            return probe.gain

    def set_pure_literals(self) -> Step:
        """Set the unfrozen literals whose negation occurs in no open clause. This keeps every symmetry."""
        return Step("pure", units(self.trail.pure(self._movable)), lambda _: Witness())

    def reduced(self) -> Formula:
        return self.formula.normalised(self.values) if self.trail.size else self.formula

    def surviving(self, literals: Ints, generators: Ints) -> Ints:
        """The generators that map the fixed literals onto themselves, cut down to the unset ones."""
        values = self.values[literals]
        kept = generators[(values[generators] == values).all(axis=1)]
        return without_repeats(np.where(values == 0, kept, identity(len(literals))))

    @cached_property
    def pressure(self) -> NDArray[np.float64]:
        """How strongly the constraints ask for each literal: the score of Jeroslow and Wang.

        A sum that needs a third of its weight counts like a clause of three literals, and most for its heavy ones.
        """
        formula = self.formula
        lengths = formula.total_weights / np.abs(formula.bounds)
        scores = np.repeat(np.exp2(-np.minimum(lengths, 30)), formula.sizes)
        if formula.weights is not None:
            scores *= formula.weights * np.repeat(formula.sizes / np.maximum(formula.total_weights, 1), formula.sizes)
        return _added_up(formula, scores)

    def busiest(self) -> Ints:
        """The positive literals of the variables that occur, with the best to branch on first."""
        pressure = self.pressure
        ranked = 2 * np.argsort(-pressure[0::2] * pressure[1::2], kind="stable")
        return ints(ranked[self.formula.used[ranked >> 1]])

    @cached_property
    def commonness(self) -> NDArray[np.float64]:
        """How likely each literal is to be true in a model, as a rank.

        A hard sum is met only just. So if it needs most of its weight, its literals are mostly true, and otherwise
        mostly false. That says more than any number of clauses.
        """
        sums = self.formula.select(self.formula.bounds > 1)
        needed = np.repeat(sums.bounds / np.maximum(sums.total_weights, 1), sums.sizes)
        votes = _added_up(replace(sums, literals=sums.literals ^ (needed < 0.5)), np.abs(needed - 0.5))
        return self.pressure + _SUM_OVER_CLAUSE * votes


def _added_up(formula: Formula, scores: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each literal, over its occurrences. Rounding keeps the order of the additions out of the comparisons."""
    return np.bincount(formula.literals, scores, formula.points).astype(np.float32).astype(np.float64)
