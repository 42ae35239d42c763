"""Variables that only repeat the guard of a weighted sum.

A modelling tool may write "100 * used" as an integer of its own, in binary. Each of its bits is then `used` or false,
but only arithmetic shows that. So both values of each guard are tried: what follows from both is a unit, and what
follows the guard is a copy. This is the probing of Savelsbergh, "Preprocessing and Probing Techniques for Mixed Integer
Programming Problems".
"""

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, distinct, ints
from satsym.budget import Budget, count
from satsym.formula.formula import ODD, Formula
from satsym.formula.probe import Probe
from satsym.recover.congruence import merged


def without_copies_of_guards(formula: Formula, protected: Flags, budget: Budget) -> Formula:
    """Of a normalised formula, which is returned itself if there are none. Protected variables stay."""
    if formula.weights is None:
        return formula
    sums = formula.select(~formula.is_cardinality & (formula.bounds != ODD))
    trail, units, pairs = _native.Propagator(sums), list[int](), list[list[int]]()
    for guard in distinct(sums.literals[sums.all_weights == sums.bounds.repeat(sums.sizes)] & ~1).tolist():
        # Stopping halfway would treat the first guards unlike their symmetric copies.
        if not budget:
            return formula
        if (true := _implied(trail, guard)) is not None and (false := _implied(trail, guard ^ 1)) is not None:
            units += true & false
            pairs += [[guard ^ sign ^ 1, x ^ sign] for x in true - {guard} if x ^ 1 in false for sign in (0, 1)]
    # If a literal and its negation are both implied, there is no model. That is left for the solver to see.
    if not (units or pairs) or not set(units).isdisjoint(x ^ 1 for x in units):
        return formula
    return merged(_under(formula + Formula.of_lists(0, pairs), ints(units), protected), protected, budget)


def _implied(trail: _native.Propagator, literal: int) -> set[int] | None:
    with Probe(trail) as probe:
        implied = set(probe.implied.tolist()) if trail.assign(literal) else None
    count(calls=4, items=len(implied or ()))
    return implied


def _under(formula: Formula, units: Ints, protected: Flags) -> Formula:
    values = np.zeros(formula.points, np.int8)
    values[gone := units[~protected[units]]] = 1
    values[gone ^ 1] = -1
    return formula.normalised(values)
