"""Flip fixing: the flips can negate each free variable by itself, so some image of any model has them all false."""

from collections.abc import Iterator

from satsym import _native
from satsym.arrays import ints
from satsym.detect.flips import Flips
from satsym.prune.protocol import Context, Offer
from satsym.prune.step import Step, Witness, units

_CHECKS = 3


def flips(context: Context, given: Flips) -> Iterator[Offer]:
    # The flips come from linear algebra, and a basis of them can have quadratic size. So random sums of the basis are
    # checked against the clauses, in place of each member.
    verifier = _native.Verifier(context.residual.formula)
    for _ in range(_CHECKS):
        chosen = ints([x for x in given.free.tolist() if context.random.random() < 0.5])
        if not verifier.accepts(*given.element(chosen)):
            raise AssertionError("a flip is no symmetry of the formula")
    false = 2 * given.variables[given.free] + 1
    yield Offer([Step("flips", units(false), lambda i: Witness(given.element(given.free[i : i + 1])))], len(false))
