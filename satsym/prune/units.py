"""The fixing rules on one part, in the order that gains most."""

from collections.abc import Iterator
from random import Random

from satsym.arrays import Ints
from satsym.budget import Budget
from satsym.groups.structure import Structure
from satsym.prune.fixing import fix_orbits
from satsym.prune.orbitopal import plan_orbitopal
from satsym.prune.residual import Residual
from satsym.prune.step import Step

_LEAST_GAIN = 4
"""A unit that propagates less than this costs more symmetry than it is worth, if lex-leader clauses follow."""


def fix_part(
    residual: Residual, literals: Ints, structure: Structure, rules: frozenset[str], random: Random, budget: Budget
) -> Iterator[Step]:
    """The caller applies each step as it comes."""
    least_gain = _LEAST_GAIN if "lex" in rules else 1
    # The group that gains most goes first, because its units can end the others' symmetry.
    plans = []
    for group in structure.symmetric if "orbitopal" in rules else ():
        if budget and (plan := plan_orbitopal(residual, literals, group, rules, budget.share(0.5))).gain >= least_gain:
            plans.append((plan, group))
            if plan.gain == residual.formula.points:
                break
    if not plans:
        yield from fix_orbits(residual, literals, structure.generators(), rules, least_gain, random, budget)
        return
    (best, _), *others = sorted(plans, key=lambda pair: -pair[0].gain)
    yield from best.steps
    for _, group in others:
        if budget and not residual.trail.conflict:
            plan = plan_orbitopal(residual, literals, group, rules, budget.share(0.5))
            yield from plan.steps if plan.gain >= least_gain else ()
