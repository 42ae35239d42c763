"""An input as it was stated: its constraints, and what else its format can say."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from satsym.arrays import Flags, Ints, distinct, ints
from satsym.formula.comments import Comments
from satsym.formula.encode import encode_xors
from satsym.formula.formula import Formula


def _nothing() -> Formula:
    return Formula.of_lists(0, [])


@dataclass(frozen=True)
class Soft:
    clauses: Formula
    weights: list[Any]
    """Integers from a file; PySAT's WCNF may also hold other numbers."""
    has_header: bool = False
    """Whether the file was in the old WCNF format."""


@dataclass(frozen=True)
class Problem:
    constraints: Formula
    """Clauses and cardinality constraints, over the declared variables."""
    xors: Formula = field(default_factory=_nothing)
    """An odd number of the literals of each is true."""
    soft: Soft | None = None
    frozen: Ints = field(default_factory=lambda: ints([]))
    comments: Comments = field(default_factory=Comments)

    @property
    def variables(self) -> int:
        return self.constraints.variables

    @property
    def is_cnf(self) -> bool:
        return self.soft is None and not len(self.xors) and bool((self.constraints.bounds == 1).all())

    @cached_property
    def hard(self) -> Formula:
        """The constraints, and the XORs as clauses. A long XOR takes new variables."""
        return self.constraints + encode_xors(self.xors, self.variables) if len(self.xors) else self.constraints

    def freezing(self, variables: Ints) -> "Problem":
        """With more frozen variables. They count as declared, so that no new variable takes their numbers."""
        declared = max(self.variables, int(variables.max(initial=0)))
        constraints = replace(self.constraints, variables=declared)
        return replace(self, constraints=constraints, frozen=distinct(np.concatenate((self.frozen, variables))))

    def is_satisfied_by(self, true: Flags) -> bool:
        return self.constraints.is_satisfied_by(true) and bool((self.xors.totals(true) % 2).all())

    def cost(self, true: Flags) -> Any:
        if self.soft is None:
            return None
        return sum(self.soft.weights[c] for c in np.flatnonzero(self.soft.clauses.totals(true) == 0).tolist())
