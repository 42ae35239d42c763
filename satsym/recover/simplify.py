"""Simplification that treats symmetric variables alike, and so can only reveal symmetry.

Copies of a literal, subsumed clauses and gates that nothing uses make one part of a formula look unlike the others. See
Anders, "SAT Preprocessors and Symmetry". Each step keeps the models on the variables that remain.
"""

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, ints
from satsym.budget import Budget, count
from satsym.formula.formula import ODD, Formula, Sum
from satsym.groups.permutation import identity
from satsym.processes.stack import with_stack_for
from satsym.recover.chains import join_chains
from satsym.recover.congruence import merged
from satsym.recover.probing import without_copies_of_guards
from satsym.recover.simple import KnownWeights, as_constraints

_ROUNDS = 4
_TICKS_PER_SUM = 3_000_000


def simplified(formula: Formula, protected: Flags, inputs: Flags, budget: Budget) -> Formula:
    """Of a normalised formula. The formula itself is returned if there is nothing to do.

    The `inputs` of encodings are never taken for unused gates, though the last value of an integer looks like one.
    """
    formula = without_copies_of_guards(formula, protected, budget.share(0.25))
    formula = _with_canonical_weights(formula, budget.share(0.5))
    for _ in range(_ROUNDS):
        before = formula
        formula = join_chains(_without_copies(formula, protected, budget), protected)
        # Stopping halfway would treat the first clauses unlike their symmetric copies, so it is all or nothing.
        if (dropped := _native.redundant(formula, protected | inputs, budget.left)) is not None:
            formula = formula.select(dropped == 0)
        if formula is before or not budget:
            break
    return formula


def _without_copies(formula: Formula, protected: Flags, budget: Budget) -> Formula:
    """With one literal in the place of all that only repeat it."""
    formula = merged(formula, protected, budget)
    if ((names := _copies(formula, protected)) != identity(len(names))).any():
        formula = formula.renamed(formula.variables, names).normalised()
    return formula


def _with_canonical_weights(formula: Formula, budget: Budget) -> Formula:
    """With each sum's weights replaced by the simplest ones that give the same function.

    Items of different sizes may still be interchangeable, as those of 34 to 50 are in a bin of 100.
    """
    weighted = ~formula.is_cardinality & (formula.bounds != ODD)
    known, shapes = KnownWeights(), dict[tuple[int, ...], list[Sum] | None]()
    stated, canonical = [formula.sum(c) for c in np.flatnonzero(weighted).tolist()], list[Sum]()
    for literals, weights, bound in stated:
        count(calls=4, items=6 * len(literals))
        terms = sorted(zip(weights, literals, strict=True))
        if (shape := (*sorted(weights), bound)) not in shapes and budget:
            shapes[shape] = _canonical(sorted(weights), bound, known, budget)
        if (found := shapes.get(shape)) is None:
            canonical.append(Sum(literals, weights, bound))
        else:
            canonical += [c._replace(literals=[terms[x >> 1][1] ^ (x & 1) for x in c.literals]) for c in found]
    # Weights that are no simpler are better left as the modeller wrote them.
    if sum(len(set(c.weights)) - 1 for c in canonical) >= sum(len(set(c.weights)) - 1 for c in stated):
        return formula
    return (formula.select(~weighted) + Formula.of_sums(formula.variables, canonical)).normalised()


def _canonical(weights: list[int], bound: int, known: KnownWeights, budget: Budget) -> list[Sum] | None:
    try:
        on = _native.Functions(len(weights), min(budget.left, _TICKS_PER_SUM))
        literals = list(range(0, 2 * len(weights), 2))
        return with_stack_for(len(weights), lambda: as_constraints(on, on.at_least(literals, weights, bound), known))
    except OverflowError:
        return None


def _pairs(formula: Formula) -> Ints:
    return formula.select((formula.sizes == 2) & (formula.bounds == 1)).literals.reshape(-1, 2)


def _copies(formula: Formula, protected: Flags) -> Ints:
    """If x occurs only in "x or not y", it can be false whenever y is, and so y can stand for it."""
    pairs = _pairs(formula)
    pairs = pairs[~protected[pairs].any(axis=1)]
    count(calls=20, entries=8 * len(pairs) + 8 * formula.points)
    rows, sides = np.nonzero(formula.occurrences[pairs] == 1)
    # A variable gets one source, even if both its literals qualify, and of two that copy each other one stays.
    rows, first = np.unique(rows, return_index=True)
    copies, sources = pairs[rows, sides[first]], pairs[rows, 1 - sides[first]] ^ 1
    chosen = np.unique(copies >> 1, return_index=True)[1]
    names = (points := identity(formula.points)).copy()
    names[copies[chosen]], names[copies[chosen] ^ 1] = sources[chosen], sources[chosen] ^ 1
    is_source = names == points
    for _ in range(len(chosen).bit_length()):
        names = names[names]
    # Copies in a circle have no source.
    return ints(np.where(is_source[names], names, points))
