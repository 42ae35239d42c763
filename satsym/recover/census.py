"""How the literals occur in short clauses. Guesses are made from this, without a look at single clauses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, Offsets
from satsym.formula.formula import Formula


@dataclass(frozen=True)
class Census:
    formula: Formula
    auxiliary: Flags
    """The literals that may belong to auxiliary variables."""
    pairs: Ints
    triples: Ints
    counts: Ints
    binary: Offsets

    @staticmethod
    def of(formula: Formula, auxiliary: Flags) -> "Census":
        sizes = np.where(formula.bounds == 1, formula.sizes, 0)

        def clauses(size: int) -> Ints:
            firsts = formula.starts[:-1][sizes == size]
            return np.column_stack([formula.literals[i:].take(firsts) for i in range(size)])

        pairs = clauses(2)
        binary = np.bincount(pairs.ravel(), minlength=formula.points)
        return Census(formula, auxiliary, pairs, clauses(3), formula.occurrences, binary)

    @cached_property
    def index(self) -> _native.Occurrences:
        return _native.Occurrences(self.formula)
