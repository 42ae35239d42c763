"""Schreier cuts: if some literal of an orbit is true, a symmetry makes it the base point."""

from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from satsym.arrays import Ints, ints
from satsym.budget import CALL, Budget
from satsym.groups.permutation import Permutation, identity
from satsym.groups.stabiliser import Transversal
from satsym.prune.step import Step, Witness, units


def cuts(literals: Ints, base: int, points: Ints, element: Callable[[int], Ints], *, lemma: bool = False) -> Step:
    """The clauses "base or not w". ``element(w)`` is a symmetry that takes the base point to w."""
    clauses = np.column_stack((np.full(len(points), literals[base]), literals[points] ^ 1))
    return Step("cut", ints(clauses), lambda i: Witness(Permutation.of(element(points[i])).renamed(literals)), lemma)


def negation(literals: Ints, transversal: Transversal) -> Step:
    """Negation fixing: the cut of a literal against its own negation is a unit."""
    base = transversal.base
    return Step(
        "negation", units(literals[base]), lambda _: Witness(Permutation.of(transversal.to(base ^ 1)).renamed(literals))
    )


def cut_chain(literals: Ints, generators: Ints, order: Ints, random: Random, budget: Budget) -> Iterator[Step]:
    """Cuts down a stabiliser chain whose base follows the order. Every lex-leader satisfies them."""
    while len(generators) and budget.spend(10 * CALL + generators.size // 8):
        moving = (generators != identity(len(literals))).any(axis=0)
        base = int(order[np.argmax(moving[order])]) ^ 1
        transversal = Transversal(generators, base, random, budget)
        if base ^ 1 in transversal.orbit:
            yield negation(literals, transversal)._replace(rule="cut")
        else:
            yield cuts(literals, base, transversal.orbit[1:], transversal.to)
        generators = transversal.stabiliser()
