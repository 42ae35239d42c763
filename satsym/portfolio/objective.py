"""What is to be minimised, in the one form that all searches take."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satsym.arrays import Flags, ints
from satsym.formula.digits import at_least_in_digits
from satsym.formula.formula import MAX_WEIGHT, Formula, literal_flags
from satsym.formula.numbering import Numbering
from satsym.formula.problem import Soft
from satsym.formula.tags import relaxed
from satsym.portfolio.events import Model


class Linear(NamedTuple):
    """The constant plus the weights of the true literals. Each is positive, and no variable stands there twice."""

    literals: list[int]
    weights: list[int]
    constant: int

    @staticmethod
    def of(terms: Sequence[tuple[int, int]], constant: int) -> "Linear":
        """From any pairs of a literal and its weight.

        >>> Linear.of([(2, 3), (3, 5), (4, -1)], 0)
        Linear(literals=[3, 5], weights=[2, 1], constant=2)
        """
        net: dict[int, int] = {}
        for x, weight in terms:
            net[x & ~1] = net.get(x & ~1, 0) + (-weight if x & 1 else weight)
            constant += weight * (x & 1)
        constant += sum(weight for weight in net.values() if weight < 0)
        return Linear([x ^ (w < 0) for x, w in net.items() if w], [abs(w) for w in net.values() if w], constant)


@dataclass(frozen=True)
class Objective:
    """The largest of some linear forms, over the models of a formula. Soft clauses make a single form."""

    hard: Formula
    forms: list[Linear]
    selected: Formula = field(default_factory=lambda: Formula.of_lists(0, []))
    """The soft clauses that are no units. The last variables of `hard` are their selectors."""
    gains: Flags = field(default_factory=lambda: np.zeros(0, np.bool_))
    """Which of those cost where they are satisfied."""

    @staticmethod
    def of_soft(hard: Formula, soft: Soft) -> "Objective":
        terms, constant, long = soft.as_linear(hard.variables)
        selected = Formula.of_lists(hard.variables, list(map(list, long)))
        gains = np.array([weight < 0 for weight in long.values()], np.bool_)
        return Objective(hard + relaxed(long, hard.variables), [Linear.of(terms, constant)], selected, gains)

    @property
    def least(self) -> int:
        """No model can cost less."""
        return max(form.constant for form in self.forms)

    def completed(self, true: Flags) -> Flags:
        """The model with only those selectors true that must be. It need not have any, or may have more variables."""
        pays = (self.selected.totals(true) > 0) == self.gains
        own = true[: self.hard.points - 2 * len(pays)]
        return np.concatenate((own, literal_flags(pays)))

    def cost(self, true: Flags) -> int:
        paid = np.concatenate(([0], np.cumsum(self._weights * true[self.supports.literals])))
        totals: list[int] = np.diff(paid[self.supports.starts]).tolist()
        return max(form.constant + total for form, total in zip(self.forms, totals, strict=True))

    def model(self, true: Flags) -> Model:
        return Model(true := self.completed(true), self.cost(true))

    def at_most(self, cost: int, variables: int) -> Formula:
        """The constraints that say so: one for each form. If they need new variables, those follow `variables`."""
        parts = [Formula.of_lists(variables, [])]
        for literals, weights, constant in self.forms:
            if constant + sum(weights) > cost:
                parts.append(at_least_in_digits(parts[-1].variables, literals, [-w for w in weights], constant - cost))
        return Formula.joined(parts)

    def with_pruning(self, added: Formula) -> "Objective":
        """Clauses for the problem, whose new variables must make way for the selectors."""
        first = self.hard.points - (shift := 2 * len(self.gains))
        literals = ints(added.literals + shift * (added.literals >= first))
        return Objective(
            self.hard + replace(added, variables=added.variables + shift // 2, literals=literals), self.forms
        )

    def compact(self) -> tuple["Objective", Numbering]:
        """For a search whose memory follows the largest variable. Its selectors are variables like any other."""
        numbering = Numbering(self.hard + self.supports)
        forms = [f._replace(literals=numbering.names.searchsorted(ints(f.literals)).tolist()) for f in self.forms]
        hard = numbering.formula.take(np.arange(len(self.hard)))
        return Objective(replace(hard, variables=numbering.formula.variables), forms), numbering

    @cached_property
    def supports(self) -> Formula:
        """The literals of each form, as a clause."""
        return Formula.of_lists(self.hard.variables, [form.literals for form in self.forms])

    @cached_property
    def _weights(self) -> NDArray[Any]:
        weights = [weight for form in self.forms for weight in form.weights]
        return np.array(weights, np.int64 if sum(weights) < MAX_WEIGHT else object)
