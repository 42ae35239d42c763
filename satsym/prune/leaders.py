"""What the rules of the phase `leaders` are given.

Read an assignment as a word of truth values, along one fixed order of literals, with false before true. Of the
assignments that the group maps to one another, the first in a dictionary is the lex-leader. Clauses that every
lex-leader satisfies can all be added together, but only if they all go by the same order. They leave no symmetry for
other rules, so they come last.
"""

from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from satsym.arrays import Flags, Ints, ints
from satsym.budget import Budget
from satsym.groups.permutation import Permutation
from satsym.groups.structure import ArrangedPart, Structure
from satsym.groups.symmetric import SymmetricGroup
from satsym.proof.step import Step
from satsym.prune.order import Preference, structured_order
from satsym.prune.residual import Residual

if TYPE_CHECKING:
    from satsym.mmc.exact import ExactMinimality
    from satsym.mmc.minimality import Minimality

_MINOR = 0.05


class Leaders:
    """One part's group, and the one order of its points."""

    def __init__(
        self, part: ArrangedPart, residual: Residual, preference: Preference, first: Flags | None = None
    ) -> None:
        """The literals that `first` flags come before all others."""
        self.literals, self.structure = part
        self.generators = self.structure.generators()
        self.weight = min(1, len(self.literals) / (1 + residual.used))
        """The part's share of the formula's literals."""
        order = structured_order(self.generators, self.literals, residual, by_conflicts=self.weight >= _MINOR)
        self.order = preference.applied(order, self.literals)
        if first is not None:
            self.order = self.order[np.argsort(~first[self.literals[self.order]], kind="stable")]
        self.steps: list[Step] = []
        """The steps that have been taken under this order so far."""
        self.compared: list[Ints] = []
        """The elements that have lex-leader clauses among those steps."""

    @property
    def lex_suffices(self) -> bool:
        """Whether the generators' lex-leader clauses are all that is worth having.

        For a single involution they say all that there is to say. For a small corner of the formula, more hardly helps.
        """
        return self.weight < _MINOR or (len(self.generators) == 1 and not len(self.structure.others))


class LexOrder(NamedTuple):
    """What outlasts preprocessing of a part's `Leaders`. Its generators are sparse, so that it can travel."""

    literals: Ints
    """The input's literal of each point."""
    order: Ints
    swaps: list[list[Permutation]]
    """Those of each symmetric group."""
    others: list[Permutation]

    @staticmethod
    def of(leaders: Leaders, names: Ints) -> "LexOrder":
        swaps = [list(map(Permutation.of, group.swaps)) for group in leaders.structure.symmetric]
        others = list(map(Permutation.of, leaders.structure.others))
        return LexOrder(names[leaders.literals], leaders.order, swaps, others)

    def structure(self) -> Structure:
        def dense(generators: list[Permutation]) -> Ints:
            return ints([g.dense(len(self.literals)) for g in generators]).reshape(-1, len(self.literals))

        return Structure([SymmetricGroup(dense(swaps)) for swaps in self.swaps], dense(self.others))

    def test(self, budget: Budget) -> "ExactMinimality | Minimality":
        """MMC for the whole group, or for some subgroups where that is too large."""
        exact = exact_minimality((structure := self.structure()).generators(), self.order, budget.share(0.5))
        return exact or minimality(structure, self.order, Random(0), budget)


def exact_minimality(generators: Ints, order: Ints, budget: Budget) -> "ExactMinimality | None":
    """The MMC test for the whole group, unless that is too large."""
    from satsym.mmc.exact import ExactMinimality, OrderedGroup

    return ExactMinimality.of(OrderedGroup(generators, order, generators[:0]), budget, verify=False)


def minimality(structure: Structure, order: Ints, random: Random, budget: Budget) -> "Minimality":
    """The MMC test for some elementary Abelian subgroups."""
    # The linear engine is a tenth of the start-up time, and many formulas never need it.
    from satsym.groups.abelian import two_subgroups
    from satsym.mmc.minimality import Minimality

    return Minimality(two_subgroups(structure, random, budget.share(0.3)), order, budget)
