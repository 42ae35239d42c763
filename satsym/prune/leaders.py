"""The clauses that come last: they keep each orbit's lex-leader under one order, and destroy the symmetry."""

from random import Random
import os
import numpy as np

from satsym import _native
from satsym.arrays import Ints
from satsym.budget import CALL, Budget
from satsym.groups.abelian import two_subgroups
from satsym.groups.structure import Structure
from satsym.prune.cut import cut_chain
from satsym.prune.ledger import Ledger, clauses_of
from satsym.prune.lex import lex_leader
from satsym.prune.mmc import walk_prefixes
from satsym.prune.order import structured_order
from satsym.prune.residual import Residual
from satsym.prune.step import Step

_LONGEST_CHAIN = int(os.environ.get("CHAIN", 50))
_MMC_TICKS = 0.15
"""The share of the budget that MMC may take."""


def keep_leaders(
    residual: Residual, literals: Ints, structure: Structure, rules: frozenset[str], ledger: Ledger, random: Random, budget: Budget
) -> None:
    generators = structure.generators()
    pressure = residual.pressure[literals]
    if os.environ.get("POL"): pressure = residual.pressure[literals^1]
    order = structured_order(generators, pressure, budget)
    steps: list[Step] = []

    def chain(g: Ints) -> None:
        budget.spend(60 * CALL + 2 * len(g))
        clauses, fresh = lex_leader(literals, g, order, _LONGEST_CHAIN, ledger.variables + 1)
        ledger.variables += fresh
        steps.extend(clauses)

    if "lex" in rules:
        for g in generators:
            chain(g)
    # The chain of a single involution already says all that there is to say.
    if len(generators) > 1 or structure.others.size or "lex" not in rules:
        if "cut" in rules:
            steps.extend(cut_chain(literals, generators, order, random, budget.share(0.3)))
        share = budget.share(_MMC_TICKS)
        if "mmc" in rules and share.left > 8 * len(residual.formula.literals):
            share.spend(4 * len(residual.formula.literals))
            subgroups = two_subgroups(structure, random, share.share(0.3))
            trail = _native.Propagator(residual.formula + clauses_of(steps, ledger.variables))
            clauses, useful = walk_prefixes(trail, literals, subgroups, order, share)
            steps.extend(clauses)
            for g in useful if "lex" in rules else ():
                chain(g)
    for step in steps:
        ledger.record(step)
