"""Clausal fixing, negation fixing, and the cuts that propagation turns into units.

Each makes a base point stand for its orbit, and goes on in the base point's stabiliser. See Anders, Codel and
Heule, "Orbitopal Fixing in SAT".
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from satsym.arrays import Ints, ints
from satsym.budget import CALL, Budget
from satsym.groups.permutation import orbits
from satsym.groups.stabiliser import Transversal
from satsym.prune.cut import cuts, negation
from satsym.prune.residual import Residual
from satsym.prune.step import Step, units

_CANDIDATES = 64


class _Choice(NamedTuple):
    gain: int
    rule: str
    base: int
    against: Ints
    """The literals of the base point's orbit that it is cut against."""
    fixed: Ints


def fix_orbits(
    residual: Residual,
    literals: Ints,
    generators: Ints,
    rules: frozenset[str],
    least_gain: int,
    random: Random,
    budget: Budget,
) -> Iterator[Step]:
    """Fix while some orbit sets at least `least_gain` variables. The caller applies each step as it comes."""
    while not residual.trail.conflict and residual.charge(budget):
        generators = residual.surviving(literals, generators)
        budget.spend(30 * CALL + 2 * generators.size + residual.formula.points // 8)
        choices = _choices(residual, literals, generators, rules, budget)
        choice = max(choices, key=lambda choice: choice.gain, default=None)
        if choice is None or choice.gain < least_gain:
            return
        transversal = Transversal(generators, choice.base, random, budget)
        if choice.rule == "negation":
            yield negation(literals, transversal)
        else:
            yield cuts(literals, choice.base, ints(literals.searchsorted(choice.against)), transversal.to, lemma=True)
            yield Step(choice.rule, units(choice.fixed))
        yield residual.pure_literals()
        generators = transversal.stabiliser()


def _choices(
    residual: Residual, literals: Ints, generators: Ints, rules: frozenset[str], budget: Budget
) -> Iterator[_Choice]:
    orbit = orbits(generators)
    sizes = np.bincount(orbit, minlength=len(orbit))
    label = np.full(residual.formula.points, -1, np.int32)
    label[literals] = orbit
    bases = np.flatnonzero(sizes > 1)
    # A literal whose negation is under pressure propagates far.
    bases = bases[np.argsort(-residual.pressure[literals[bases] ^ 1], kind="stable")[:_CANDIDATES]]
    for base in bases.tolist():
        if not (budget.spend(12 * CALL) and residual.charge(budget)):
            return
        literal = int(literals[base])
        itself, implied = literals[base : base + 1], residual.implied(literal)
        gain = len(label) if implied is None else len(implied)
        if orbit[base ^ 1] == base:
            if "negation" in rules:
                yield _Choice(gain, "negation", base, itself ^ 1, itself)
        elif "clausal" in rules and (c := residual.trail.clause_within(literal, label)) >= 0:
            clause = residual.formula[c]
            yield _Choice(gain, "clausal", base, clause[(label[clause] == base) & (clause != literal)], itself)
        elif "cut" in rules and implied is not None:
            # w implies the base point by the cut, and the base point excludes w.
            excluded = implied[label[implied ^ 1] == base]
            if len(excluded) and (gain := _gain_of_cut(residual, literal, excluded, "lex" in rules)):
                yield _Choice(gain, "cut", base, excluded ^ 1, excluded)


def _gain_of_cut(residual: Residual, base: int, excluded: Ints, must_decide: bool) -> int:
    """A base point that stays open uses up its symmetry for little, where lex-leader clauses would keep more."""
    trail, mark = residual.trail, residual.trail.size
    residual.assign(excluded)
    residual.pure_literals()
    decided = trail.conflict or residual.values[base]
    gain = residual.formula.points if trail.conflict else trail.size - mark
    trail.undo(mark)
    return gain if decided or not must_decide else 0
