"""A formula with its sums recovered and its group found, but not pruned; and the way back to the input."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from satsym.arrays import Flags, Ints, ints
from satsym.backends.one_call import assignment
from satsym.backends.session import Session
from satsym.budget import budget_for
from satsym.detect.group import Part, as_part
from satsym.encode.cnf import encode_cardinalities
from satsym.formula.formula import Formula, from_dimacs, to_dimacs
from satsym.formula.numbering import Numbering
from satsym.groups.permutation import Permutation, identity, without_repeats
from satsym.groups.stabiliser import order_of

Cycles = list[list[int]]

_EXTENDER, _CONFLICTS = "cadical195", 100_000


class FixedBy(NamedTuple):
    """A subgroup that fixes a model, in the input's DIMACS literals."""

    order: int
    generators: list[Cycles]


@dataclass(frozen=True, eq=False)
class SymmetricFormula:
    formula: Formula
    names: Ints
    """The input's literal for each of its own."""
    parts: list[Part]

    @staticmethod
    def of(formula: Formula, names: Ints, parts: list[Part]) -> "SymmetricFormula | None":
        """None unless the group moves most variables: else a quotient would be nearly as large as the formula."""
        is_mostly_moved = sum(len(part.literals) for part in parts) > formula.used.sum()
        return SymmetricFormula(formula, names, parts) if is_mostly_moved else None

    def moved_first(self) -> tuple["SymmetricFormula", Ints]:
        """Renumbered without gaps, and its generators as a matrix. They act on the first literals, and fix the rest."""
        whole = as_part(
            identity(self.formula.points), [g.renamed(part.literals) for part in self.parts for g in part.generators]
        )
        others = np.setdiff1d(np.flatnonzero(self.formula.used.repeat(2)), whole.literals)
        old, new = ints(np.concatenate(([0, 1], whole.literals, others))), identity(self.formula.points)
        new[old] = identity(len(old))
        dense = whole.dense()
        generators = ints(np.column_stack((np.tile([0, 1], (len(dense), 1)), dense + 2)))
        formula = self.formula.renamed(len(old) // 2 - 1, new).normalised()
        return SymmetricFormula(formula, self.names[old], []), generators

    def own(self, literals: Ints) -> Ints:
        """Those of these literals of the input that it has."""
        return ints(np.flatnonzero(np.isin(self.names, literals)))

    def extended(self, true: Flags, hard: Formula) -> Flags | None:
        """A model of the input's `hard` constraints that agrees with one of this formula."""
        given = self.names[true[: self.formula.points] & self.formula.used.repeat(2)]
        return extension(hard, given, {"conf_budget": _CONFLICTS})

    def described(self, generators: Ints, order: int, variables: int) -> FixedBy | None:
        """A subgroup on the input's first so many variables. None if it moves none, or mixes them with others."""
        is_own = self.names[: generators.shape[1]] >> 1 <= variables
        on_own = ints(np.where(is_own, generators, identity(len(is_own))))
        if (is_own[generators] != is_own).any() or not len(on_own := without_repeats(on_own)):
            return None
        order = order if is_own.all() else order_of(on_own, budget_for(0, 1))[0]
        return FixedBy(order, list(map(self._in_cycles, on_own)))

    def _in_cycles(self, g: Ints) -> Cycles:
        """A cycle implies its negation, so only one of the two is listed."""
        cycles = (_from_its_least(to_dimacs(self.names[cycle]).tolist()) for cycle in Permutation.of(g).cycles())
        return sorted(cycle for cycle in cycles if cycle[0] > 0)


def extension(hard: Formula, given: Ints, budgets: dict[str, int] | None = None) -> Flags | None:
    """A model with these literals true.

    What is missing was set by propagation, or belongs to an encoding. So a solver finds it with little search.
    """
    values = np.zeros(hard.points, np.int8)
    values[given], values[given ^ 1] = 1, -1
    rest = Numbering(hard.normalised(values))
    cnf, session = encode_cardinalities(rest.formula), Session(_EXTENDER, {})
    try:
        if not (session.add_formula(cnf, cnf.variables) and session.solve([], budgets)):
            return None
        found = rest.names[from_dimacs(session.model(rest.formula.variables))]
    finally:
        session.close()
    return assignment(hard.points, np.concatenate((given, found)))


def _from_its_least(cycle: list[int]) -> list[int]:
    first = cycle.index(min(cycle, key=lambda x: (abs(x), -x)))
    return cycle[first:] + cycle[:first]
