"""Long constraints as variables, so that refinement stays cheap on a large matrix of sums.

Refinement has no cells for constraints: one whose colour changes tells all its literals. In a matrix, to single out one
column changes every row, and so costs a pass over the whole matrix. A *hub* is a new variable that stands for a long
constraint, with a binary clause to each of its literals. Refinement sees that the hubs of all rows have changed alike,
and tells nobody. The formula with hubs is never solved. It only has the same symmetries.
"""

import numpy as np

from satsym.arrays import ints, longs
from satsym.budget import Budget
from satsym.formula.formula import Formula

_LONG = 32
_PASSES = 50
"""For each long constraint, detection goes over all of them about so many times. It is a rough measurement."""


def with_hubs(formula: Formula, budget: Budget) -> Formula:
    """Of a normalised formula, which is returned itself if the budget reaches without hubs."""
    is_long = (formula.sizes >= _LONG) & formula.is_cardinality
    long = formula.select(is_long)
    if _PASSES * len(long) * len(long.literals) <= budget.left:
        return formula
    variables = formula.variables + len(long)
    hubs = ints(np.arange(formula.points, 2 * variables + 2, 2))
    spokes = Formula.of_rows(variables, [np.column_stack((long.literals, hubs.repeat(long.sizes)))])
    # Bounds that no constraint has serve as colours, so that a hub goes only to one of the same bound.
    bounds = longs(long.bounds + formula.bounds.max())
    return formula.select(~is_long) + spokes + Formula(variables, hubs, np.arange(len(hubs) + 1), bounds)
