"""Clausal fixing: if all literals of a clause lie in one orbit, then any one of them may be the true one."""

import math
from collections.abc import Iterator

from satsym.proof.step import Step, units
from satsym.prune.orbit import Orbit
from satsym.prune.protocol import Context, Offer
from satsym.prune.rules.cut import cuts_as_lemmas


def orbit(context: Context, given: Orbit) -> Iterator[Offer]:
    residual, literal = context.residual, given.literal

    def steps(number: int) -> Iterator[Step]:
        # Each other literal of the clause implies the base point by a cut, and one of them is true.
        clause = residual.formula[number]
        yield cuts_as_lemmas(given, given.members(clause[clause != literal]))
        yield Step("clausal", units(literal))

    if (number := residual.trail.clause_within(literal, given.labels)) < 0:
        return
    gain = residual.gain_of(literal)
    # One of the several literals that a sum needs decides little, and lex-leader clauses place them all.
    if residual.formula.bounds[number] == 1 or gain == math.inf or not context.is_sparing:
        yield Offer(steps(number), gain, given.members(residual.formula[number]))
