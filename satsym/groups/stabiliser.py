"""Random elements, transversals and point stabilisers: the steps of random Schreier-Sims.

Every element here is a product of the given generators. Bad luck can make a stabiliser too small, which
weakens the pruning but cannot make it wrong.
"""

from collections.abc import Iterator
from itertools import islice
from random import Random

import numpy as np

from satsym.arrays import Ints
from satsym.budget import CALL, Budget
from satsym.groups.permutation import identity, inverse, moved

_SLOTS = 14
_SAMPLES = 10
"""Random elements that stand for a stabiliser, beside the generators that lie in it."""


def random_elements(generators: Ints, random: Random, budget: Budget) -> Iterator[Ints]:
    """Nearly uniform elements, by product replacement (Celler et al.) with an accumulator."""
    size = generators.shape[1]
    # A random subproduct lies outside any one proper subgroup with probability 1/2 or more.
    slots = [identity(size) for _ in range(_SLOTS)]
    for g in generators:
        slots = [g.take(slot) if random.getrandbits(1) else slot for slot in slots]
    budget.spend((_SLOTS // 2 * len(generators) + 100) * (CALL + size // 4))
    product = identity(size)
    for step in range(2**62):
        i, j = random.sample(range(len(slots)), 2)
        slots[i] = slots[i].take(slots[j]) if random.random() < 0.5 else slots[j].take(slots[i])
        product = slots[i].take(product)
        if step >= 40:
            budget.spend(4 * CALL + size // 2)
            yield product


class Transversal:
    """A Schreier tree: for each point of the base point's orbit, an element that takes the base point there."""

    def __init__(self, generators: Ints, base: int, random: Random, budget: Budget) -> None:
        self.base = base
        self._generators, self._budget = generators, budget
        self._elements = random_elements(generators, random, budget)
        # The generators come first because they are sparse; random elements keep the tree shallow.
        self._edges = np.concatenate((generators, list(islice(self._elements, 4))))
        self._edge = np.full(generators.shape[1], -1)
        self._parent = np.full(generators.shape[1], -1)
        self._parent[base] = base
        layers = [np.array([base], np.int32)]
        while len(frontier := layers[-1]):
            images = self._edges[:, frontier].ravel()
            new = np.flatnonzero(self._parent[images] < 0)
            reached, first = np.unique(images[new], return_index=True)
            self._edge[reached], source = np.divmod(new[first], len(frontier))
            self._parent[reached] = frontier[source]
            layers.append(reached)
            budget.spend(10 * CALL + len(images))
        self.orbit: Ints = np.concatenate(layers)

    def to(self, point: int) -> Ints:
        """An element that takes the base point to `point`."""
        g = identity(len(self._parent))
        while point != self.base:
            g, point = g.take(self._edges[self._edge[point]]), self._parent[point]
        return g

    def stabiliser(self) -> Ints:
        """Generators of the base point's stabiliser, most likely of all of it."""
        size = len(self._parent)
        self._budget.spend(_SAMPLES * (8 * CALL + 2 * size) + self._generators.size // 4)
        sifted = [inverse(self.to(g[self.base])).take(g) for g in islice(self._elements, _SAMPLES)]
        fixing = self._generators[self._generators[:, self.base] == self.base]
        return without_repeats(np.concatenate((fixing, sifted)))


def order_of(generators: Ints, random: Random, budget: Budget) -> int:
    """The group's order, or with bad luck or too little budget a lower bound."""
    order, generators = 1, without_repeats(generators)
    while len(generators) and budget:
        transversal = Transversal(generators, int(moved(generators[0])[0]), random, budget)
        order, generators = order * len(transversal.orbit), transversal.stabiliser()
    return order


def without_repeats(generators: Ints) -> Ints:
    """The distinct generators other than the identity, in their order."""
    first = {identity(generators.shape[1]).tobytes(): -1}
    for i, g in enumerate(generators):
        first.setdefault(g.tobytes(), i)
    return generators[list(first.values())[1:]]
