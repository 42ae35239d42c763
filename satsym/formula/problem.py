"""An input as it was stated: its constraints, and what else its format can say."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from satsym.arrays import Flags, Ints, distinct, ints
from satsym.errors import InputError
from satsym.formula.comments import Comments
from satsym.formula.formula import Formula
from satsym.formula.known import Generator, Known
from satsym.formula.parities import with_short_parities_as_clauses
from satsym.formula.stated import Stated
from satsym.numeric import Scale

_NOTHING_KNOWN, _WHOLE = Known(), Scale()


def _nothing() -> Formula:
    return Formula.of_lists(0, [])


@dataclass(frozen=True)
class Soft:
    clauses: Formula
    weights: list[int]
    """What violating each costs, of any sign."""
    has_header: bool = False
    """Whether the file was in the old WCNF format."""
    offset: int = 0
    """What every model costs beside that."""
    maximise: bool = False
    """Whether the input's objective is the negated cost."""
    scale: Scale = _WHOLE
    """The way back to the input's weights, if those were no integers."""
    given: list[Any] | None = None
    """The weights as a Python caller gave them."""

    def cost(self, true: Flags) -> int:
        """The less, the better, also where the input maximises."""
        return self.offset + sum(self.weights[c] for c in np.flatnonzero(self.clauses.totals(true) == 0).tolist())

    def merged(self) -> tuple[dict[frozenset[int], int], int]:
        """The same costs: the weight of each clause that can go either way, and what every model pays beside those.

        Each clause stands there once, and no unit has a negative weight.
        """
        weights, constant = defaultdict[frozenset[int], int](int), self.offset
        for c, weight in enumerate(self.weights):
            if not (clause := frozenset(self.clauses[c].tolist())):
                constant += weight
            elif not any(x ^ 1 in clause for x in clause):
                weights[clause] += weight
        for clause in [clause for clause, weight in weights.items() if weight < 0 and len(clause) == 1]:
            gain = min(weights[clause], 0)
            weights[clause] -= gain
            weights[frozenset(x ^ 1 for x in clause)] -= gain
            constant += gain
        return {clause: weight for clause, weight in weights.items() if weight}, constant

    def as_linear(self, variables: int) -> tuple[list[tuple[int, int]], int, dict[frozenset[int], int]]:
        """The cost as pairs of a literal and its weight, and a constant. Then the clauses that need a selector for
        that.

        The selectors follow `variables`, in order.
        """
        weights, constant = self.merged()
        long = {clause: weight for clause, weight in weights.items() if len(clause) > 1}
        terms = [(min(clause) ^ 1, weight) for clause, weight in weights.items() if len(clause) == 1]
        terms += [(2 * v, abs(weight)) for v, weight in enumerate(long.values(), variables + 1)]
        return terms, constant + sum(weight for weight in long.values() if weight < 0), long

    def objective(self, cost: int) -> Any:
        """A cost in the input's terms."""
        return self.scale.restored(-cost if self.maximise else cost)


@dataclass(frozen=True)
class Problem:
    constraints: Formula
    """Clauses, cardinality and weighted constraints, over the declared variables."""
    xors: Formula = field(default_factory=_nothing)
    """An odd number of the literals of each is true."""
    soft: Soft | None = None
    frozen: Ints = field(default_factory=lambda: ints([]))
    comments: Comments = field(default_factory=Comments)
    is_opb: bool = False
    known: Known = _NOTHING_KNOWN
    stated: Stated | None = None
    """If it was read from OPB."""
    invariant: tuple[Generator, ...] = ()
    """If there are any, only the assignments that these permutations fix are wanted."""

    @property
    def variables(self) -> int:
        return self.constraints.variables

    @property
    def own_variables(self) -> int:
        """How many of the variables are the input's. The others were made in reading it."""
        return self.stated.variables if self.stated else self.variables

    @property
    def names(self) -> dict[int, str]:
        """Of the variables that the input calls neither by their number nor x1, x2, ..."""
        padded, names = (self.stated.padded, self.stated.names) if self.stated else ((), ())
        return dict(padded) | dict(enumerate(names, self.own_variables - len(names) + 1))

    @property
    def is_cnf(self) -> bool:
        return not (self.soft or self.is_opb or len(self.xors)) and bool((self.constraints.bounds == 1).all())

    @cached_property
    def hard(self) -> Formula:
        """The constraints and the XORs, of which the short ones are clauses. It has no new variable."""
        if not len(self.xors):
            return self.constraints
        return with_short_parities_as_clauses(self.constraints + self.xors.as_parities())

    def freezing(self, variables: Ints) -> "Problem":
        """With more frozen variables. They count as declared, so that no new variable takes their numbers."""
        problem, last = self, int(variables.max(initial=0))
        if last > self.own_variables:
            if (self.stated and self.stated.names) or self.own_variables < self.variables:
                raise InputError(f"cannot freeze variable {last}: the formula has {self.own_variables}")
            stated = self.stated and replace(self.stated, variables=last)
            problem = replace(self, constraints=replace(self.constraints, variables=last), stated=stated)
        return replace(problem, frozen=distinct(np.concatenate((self.frozen, variables))))

    def for_projection(self) -> "Problem":
        """Of an input as it was read. Its 'c ind' and 'c p show' lines then freeze nothing: they say what to list."""
        return replace(self, frozen=distinct(self.comments.assumed()))

    def is_satisfied_by(self, true: Flags) -> bool:
        return self.constraints.is_satisfied_by(true) and bool((self.xors.totals(true) % 2).all())
