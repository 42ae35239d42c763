"""Schreier cuts: the clauses "b or not w", for a base point b and other literals w of its orbit.

A model in which w is true has an image in which b is true, and that image satisfies all of these clauses.
"""

from collections.abc import Callable, Iterator

import numpy as np

from satsym.arrays import Ints, ints
from satsym.groups.permutation import Permutation, moved_in_order
from satsym.groups.stabiliser import Transversal
from satsym.proof.step import Step, Witness, units
from satsym.prune.leaders import Leaders
from satsym.prune.orbit import Orbit
from satsym.prune.protocol import Context, Offer
from satsym.prune.rules.negation import fix_base


def orbit(context: Context, given: Orbit) -> Iterator[Offer]:
    """Cuts that are units: if b excludes w, and by the cut w implies b, then w is false."""
    residual = context.residual
    implied = residual.implied(given.literal)
    if implied is None or given.labels[given.literal ^ 1] == given.base:
        return
    excluded = given.members(implied ^ 1)
    if not len(excluded):
        return
    with residual.probe() as probe:
        residual.assign(excluded ^ 1)
        residual.set_pure_literals()
        gain, decided = probe.gain, residual.trail.conflict or residual.values[given.literal]

    def steps() -> Iterator[Step]:
        yield cuts_as_lemmas(given, excluded)
        yield Step("cut", units(excluded ^ 1))

    # The units end every symmetry that moves b. If b is still unset after them, they have cut off few assignments for
    # that price, and lex-leader clauses on the same symmetries would cut off more.
    if decided or not context.is_sparing:
        yield Offer(steps(), gain)


def leaders(context: Context, given: Leaders) -> Iterator[Offer]:
    """A lex-leader makes its first literal false if any literal of that one's orbit is false.

    The same then holds for the next literal, under the symmetries that fix the first, and so on down the order.
    """
    if given.lex_suffices and "lex" in context.rules:
        return
    generators, order, budget = given.generators, given.order, context.budget.share(0.3)
    while len(generators) and budget:
        base = int(moved_in_order(generators, order)[0]) ^ 1
        transversal = Transversal(generators, base, context.random)
        if base ^ 1 in transversal.orbit:
            yield Offer([fix_base("cut", given.literals, transversal)])
        else:
            yield Offer([cuts(given.literals, base, transversal.orbit[1:], transversal.to)])
        generators = transversal.stabiliser()


def cuts(literals: Ints, base: int, points: Ints, element: Callable[[int], Ints], *, lemma: bool = False) -> Step:
    """A cut of the base point against each of the points. ``element(w)`` must be a symmetry that takes it to w."""
    clauses = np.column_stack((np.full(len(points), literals[base]), literals[points] ^ 1))
    return Step("cut", ints(clauses), lambda i: Witness(Permutation.of(element(points[i])).renamed(literals)), lemma)


def cuts_as_lemmas(given: Orbit, against: Ints) -> Step:
    """Cuts against these literals of the orbit, for a proof only: the units that follow from them satisfy them."""
    points = ints(given.literals.searchsorted(against))
    return cuts(given.literals, given.base, points, given.transversal.to, lemma=True)
