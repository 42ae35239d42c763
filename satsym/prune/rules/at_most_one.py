"""At-most-one strengthening: if a clause's literals occur nowhere else, one true literal of it is enough.

Orbitopal fixing is the only rule that gains from this. It folds the strengthening into its witness, which makes
the surplus literal false, so the quadratically many at-most-one clauses never have to be written.
"""

from satsym.arrays import Ints
from satsym.prune.residual import Residual


def can_be_at_most_one(residual: Residual, column: Ints) -> bool:
    """Whether the column, all of one orbit, lies in a clause and its literals occur in no other."""
    clauses = residual.trail.open_clauses(column[0])
    if len(clauses) != 1 or residual.formula.bounds[clauses[0]] != 1:
        return False
    return set(column.tolist()) <= set(residual.formula[clauses[0]].tolist())
