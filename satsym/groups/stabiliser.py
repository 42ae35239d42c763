"""Random elements, transversals and point stabilisers, for rules that go down one base point at a time.

A whole stabiliser chain is the kernel's `Chain`. That stores each transversal in full, which a large group forbids.

Every element here is a product of the given generators. Bad luck can make a stabiliser too small, which
weakens the pruning but cannot make it wrong.
"""

import math
from collections.abc import Iterator
from itertools import count, islice, permutations
from random import Random

import numpy as np

from satsym import _native
from satsym.arrays import Ints
from satsym.budget import Budget
from satsym.groups.permutation import compose, identity, images, inverse, without_repeats

_SLOTS = 14
_PAIRS = list(permutations(range(_SLOTS), 2))
_MIXING_STEPS = 40
_SHORTCUTS = 4
"""Random elements that join the generators as edges of a Schreier tree, to keep it shallow."""
_SAMPLES = 10
"""Random elements that stand for a stabiliser, beside the generators that lie in it."""
TICKS_FOR_A_CHAIN = 400_000_000
"""At most. Each entry that it stores costs a tick, so this bounds its memory."""


def random_elements(generators: Ints, random: Random) -> Iterator[Ints]:
    """Nearly uniform elements of the group, by product replacement (Celler et al.) with an accumulator."""
    size = generators.shape[1]
    # Each slot starts as the product of a random half of the generators. That lies outside any one proper subgroup
    # with probability 1/2 or more, so the slots very likely generate the group.
    slots = [identity(size) for _ in range(_SLOTS)]
    for g in generators:
        slots = [compose(g, slot) if random.getrandbits(1) else slot for slot in slots]
    product = identity(size)
    for step in count():
        i, j = random.choice(_PAIRS)
        slots[i] = compose(slots[i], slots[j]) if random.random() < 0.5 else compose(slots[j], slots[i])
        product = compose(slots[i], product)
        if step >= _MIXING_STEPS:
            yield product


class Transversal:
    """A Schreier tree: for each point of the base point's orbit, an element that takes the base point there."""

    def __init__(self, generators: Ints, base: int, random: Random) -> None:
        self.base = base
        self._generators = generators
        self._elements = random_elements(generators, random)
        # The generators come first because they move few points, which makes for short witnesses.
        self._edges = np.concatenate((generators, list(islice(self._elements, _SHORTCUTS))))
        self._edge = np.full(generators.shape[1], -1)
        self._parent = np.full(generators.shape[1], -1)
        self._parent[base] = base
        layers = [np.array([base], np.int32)]
        while len(frontier := layers[-1]):
            ends = images(self._edges, frontier).ravel()
            new = np.flatnonzero(self._parent[ends] < 0)
            reached, first = np.unique(ends[new], return_index=True)
            self._edge[reached], source = np.divmod(new[first], len(frontier))
            self._parent[reached] = frontier[source]
            layers.append(reached)
        self.orbit: Ints = np.concatenate(layers)
        """The base point first."""

    def to(self, point: int) -> Ints:
        """An element that takes the base point to `point`."""
        g = identity(len(self._parent))
        while point != self.base:
            g, point = compose(g, self._edges[self._edge[point]]), self._parent[point]
        return g

    def stabiliser(self) -> Ints:
        """Generators for the elements that fix the base point, most likely for all of them."""
        sifted = [compose(inverse(self.to(g[self.base])), g) for g in islice(self._elements, _SAMPLES)]
        fixing = self._generators[self._generators[:, self.base] == self.base]
        return without_repeats(np.concatenate((fixing, sifted)))


def order_of(generators: Ints, budget: Budget) -> tuple[int, bool]:
    """The group's order, and whether the budget reached for it. If not, or with bad luck, it is a lower bound."""
    chain = _native.Chain(np.ascontiguousarray(generators), math.inf, False, min(budget.left, TICKS_FOR_A_CHAIN))
    return math.prod(chain.factors), chain.complete
