"""Group constraints in elementary Abelian p-groups, solved by linear algebra.

After Boy de la Tour and Echenim, "Solving Linear Constraints in Elementary Abelian p-Groups of Symmetries".
This package knows nothing of SAT. Start with `group.py`, which has the public entries.
"""

from satsym.linear.constraint import Constraint, atomic
from satsym.linear.group import ElementaryAbelianGroup, solve_group_constraint
from satsym.linear.reductions import reduce_to_2_constraint, reduce_to_k_constraint
from satsym.linear.search import GaveUpError
from satsym.linear.space import Orbit
from satsym.linear.variety import LinearVariety

__all__ = [
    "Constraint",
    "ElementaryAbelianGroup",
    "GaveUpError",
    "LinearVariety",
    "Orbit",
    "atomic",
    "reduce_to_2_constraint",
    "reduce_to_k_constraint",
    "solve_group_constraint",
]
