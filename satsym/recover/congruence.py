"""One variable for all that are equal: equivalent literals, and the outputs of equal gates.

A generator that names a gate for each ordered tuple writes the same gate several times. The copies have symmetries of
their own, and the one that the rest of the formula happens to use hides the problem's. Merging them is congruence
closure (Biere, Fazekas, Fleury and Froleyks, SAT 2024). Each round merges all that it can, so none loses symmetry.
"""

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, ints
from satsym.budget import Budget, count
from satsym.formula.formula import Formula
from satsym.groups.permutation import Permutation, identity, sparse_orbits


def merged(formula: Formula, protected: Flags, budget: Budget) -> Formula:
    """Of a normalised formula, which is returned itself if nothing is equal. Protected variables stay."""
    # Gates become equal once their inputs have, so there is a round for each layer.
    while budget and (names := representatives(formula, protected)) is not None:
        formula = formula.renamed(formula.variables, names).normalised()
    return formula


def representatives(formula: Formula, protected: Flags) -> Ints | None:
    """For each literal the one that stands for it, or None if that is always the literal itself."""
    a, b = _native.equal_literals(formula).reshape(-1, 2).T
    if not len(a):
        return None
    count(calls=20, entries=10 * formula.points)
    points = identity(formula.points)
    least = sparse_orbits([Permutation(ints(a), ints(b)), Permutation(a ^ 1, b ^ 1)], formula.points)
    # A protected variable cannot go, so it stands for its class.
    chosen = points.copy()
    chosen[least[protected]] = points[protected]
    # A literal that equals its negation refutes the formula. That is left for the solver to see.
    names = np.where(protected | (least == least[points ^ 1]), points, chosen[least])
    return ints(names) if (names != points).any() else None
