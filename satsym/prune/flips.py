"""Flip fixing: each model has exactly one image under the flips in which all free variables are false."""

from random import Random

from satsym import _native
from satsym.arrays import ints
from satsym.detect.flips import Flips
from satsym.formula.formula import Formula
from satsym.prune.step import Step, Witness, units

_CHECKS = 3


def is_large(flips: Flips) -> bool:
    """A few flips of many variables, as in a binary encoding, are better broken with the other symmetries."""
    return len(flips.free) ** 2 >= len(flips.variables)


def fix_flips(formula: Formula, flips: Flips, random: Random) -> Step:
    # A basis can have quadratic size, so random sums of it are checked instead. They guard the algebra.
    verifier = _native.Verifier(formula)
    for _ in range(_CHECKS):
        chosen = ints([x for x in flips.free.tolist() if random.random() < 0.5])
        if not verifier.accepts(*flips.element(chosen)):
            raise AssertionError("a flip is no symmetry of the formula")
    false = 2 * flips.variables[flips.free] + 1
    return Step("flips", units(false), lambda i: Witness(flips.element(flips.free[i : i + 1])))
