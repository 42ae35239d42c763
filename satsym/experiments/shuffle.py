"""The same formula under other names."""

import numpy as np

from satsym.arrays import ints
from satsym.formula.formula import Formula


def shuffled(formula: Formula, seed: int) -> Formula:
    """With variables, signs, clauses and the literals within each clause in a random order."""
    # The legacy generator, because numpy promises that its stream never changes.
    random = np.random.RandomState(seed % 2**32)
    positive = 2 * random.permutation(formula.variables) + 2 + random.randint(2, size=formula.variables)
    names = ints(np.concatenate(([0, 1], np.column_stack((positive, positive ^ 1)).ravel())))
    formula = formula.take(random.permutation(len(formula))).renamed(formula.variables, names)
    owners = np.repeat(np.arange(len(formula)), formula.sizes)
    order = np.argsort(owners << 31 | random.randint(2**31, size=len(owners)), kind="stable")
    return Formula(formula.variables, formula.literals[order], formula.starts, formula.bounds)
