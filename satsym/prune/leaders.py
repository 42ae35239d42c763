"""The clauses that come last. They keep each orbit's lex-leader under one order, and so use up the symmetry."""

from collections.abc import Sequence
from random import Random

from satsym import _native
from satsym.arrays import Ints
from satsym.budget import CALL, Budget
from satsym.groups.abelian import two_subgroups
from satsym.groups.structure import Structure
from satsym.prune.cut import cut_chain
from satsym.prune.ledger import Ledger, clauses_of
from satsym.prune.lex import lex_leader
from satsym.prune.mmc import Minimality, walk_prefixes
from satsym.prune.order import structured_order
from satsym.prune.residual import Residual
from satsym.prune.step import Step

_LONGEST_CHAIN = 50
_MMC_SHARE = 0.15
_MMC_TICKS_PER_GENERATOR = 3e6


class Leaders:
    """One part's order, and everything that refers to it."""

    def __init__(
        self, residual: Residual, literals: Ints, structure: Structure, random: Random, budget: Budget
    ) -> None:
        self._residual, self._structure, self._random = residual, structure, random
        self._generators = structure.generators()
        self.literals = literals
        self.order = structured_order(self._generators, residual.pressure[literals], budget)

    def minimality(self, budget: Budget) -> Minimality:
        return Minimality(two_subgroups(self._structure, self._random, budget.share(0.3)), self.order, budget)

    def prune(self, rules: frozenset[str], ledger: Ledger, budget: Budget) -> None:
        steps = self._chains(list(self._generators), ledger, budget) if "lex" in rules else []
        # The chain of a single involution already says all that there is to say.
        if len(self._generators) > 1 or len(self._structure.others) or "lex" not in rules:
            if "cut" in rules:
                steps += cut_chain(self.literals, self._generators, self.order, self._random, budget.share(0.3))
            formula = self._residual.formula
            # A part that is a small corner of the formula gets little.
            weight = min(1, len(self.literals) / (1 + self._residual.used))
            share = budget.share(_MMC_SHARE, weight * _MMC_TICKS_PER_GENERATOR * len(self._generators))
            if "mmc" in rules and share.left > 20 * len(formula.literals):
                share.spend(4 * len(formula.literals))
                trail = _native.Propagator(formula + clauses_of(steps, ledger.variables))
                clauses, useful = walk_prefixes(trail, self.literals, self.minimality(share), share)
                useful = [g for g in useful if not (self._generators == g).all(axis=1).any()]
                steps += clauses + (self._chains(useful, ledger, budget) if "lex" in rules else [])
        for step in steps:
            ledger.record(step)

    def _chains(self, elements: Sequence[Ints], ledger: Ledger, budget: Budget) -> list[Step]:
        steps = []
        for g in elements:
            budget.spend(60 * CALL + 2 * len(g))
            clauses, fresh = lex_leader(self.literals, g, self.order, _LONGEST_CHAIN, ledger.variables + 1)
            ledger.variables += fresh
            steps += clauses
        return steps
