"""Flip fixing: the flips can negate each free variable by itself, so some image of any model has them all false."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from satsym import _native
from satsym.arrays import Ints, ints, offsets
from satsym.detect.flips import Flips
from satsym.formula.formula import Formula
from satsym.proof.lines import Lines
from satsym.proof.step import Step, units
from satsym.prune.protocol import Context, Offer

_CHECKS = 3
_BATCH = 1 << 16


def flips(context: Context, given: Flips) -> Iterator[Offer]:
    # The flips come from linear algebra, and a basis of them can have quadratic size. So random sums of the basis are
    # checked against the clauses, in place of each member.
    verifier = _native.Verifier(context.residual.formula)
    for _ in range(_CHECKS):
        chosen = ints([x for x in given.free.tolist() if context.random.random() < 0.5])
        if not verifier.accepts(*given.element(chosen)):
            raise AssertionError("a flip is no symmetry of the formula")
    false = 2 * given.variables[given.free] + 1
    yield Offer([Step("flips", units(false), derivation=partial(_derivation, given, false))], len(false))


def _derivation(given: Flips, false: Ints) -> Iterator[Lines]:
    """For each unit l the line ``l l l x -x y -y ...``, where its flip also negates x, y, ...

    There can be millions of them, so they are made in batches and not from one `Witness` each.
    """
    done = 0
    while done < len(false):
        others, starts = given.system.dependents(given.free[done:], _BATCH)
        pivots, sizes = false[done : done + len(starts) - 1], np.diff(starts)
        pairs = (2 * given.variables[others]).repeat(2)
        pairs[1::2] += 1
        copies = 2 + (sizes > 0)
        literals = np.insert(pairs, np.repeat(2 * starts[:-1], copies), np.repeat(pivots, copies))
        yield Lines.adding(Formula.of_clauses(0, literals, offsets(2 * sizes + copies)))
        done += len(pivots)
