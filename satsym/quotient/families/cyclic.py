"""Cyclic subgroups, from the powers of random elements.

The best have nearly all their orbits as long as their order. A short orbit keeps a variable of its own, and is seldom
free in a model. For a matrix, that asks for rows and columns with matching cycles.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from random import Random

import numpy as np

from satsym.arrays import Ints
from satsym.budget import Budget, count
from satsym.groups.permutation import Permutation, power, sparse_orbits
from satsym.groups.stabiliser import random_elements
from satsym.quotient.families.family import Outcome, Subgroup, level_of

CycleType = tuple[tuple[int, int], ...]
"""Pairs of a length and the number of points in cycles of that length."""

_LARGEST_ORDER = 256
_WORST_WASTE = 3
_EXAMPLES, _KINDS = 3, 100
_WEAR = {Outcome.NEW: 0.6, Outcome.REFUTED: 1, Outcome.REPEATED: 2}
"""For how many tries of its kind a subgroup counts."""
_TICKS_TO_SAMPLE = 2e5
"""For each subgroup that is drawn."""
_MOST_ENTRIES = 1 << 25
"""Of the examples and the cycle types that are kept. Beyond that they are forgotten, which bounds the memory."""


@dataclass
class _Kind:
    order: int
    waste: float
    """Its order over the mean length of its orbits."""
    examples: list[tuple[Ints, int]] = field(default_factory=list)
    """Each an element and the exponent that makes a generator of it."""
    tried: float = 0
    met: int = 0

    @property
    def cost(self) -> float:
        """A kind that is met often has more classes of conjugates, and so bears more tries."""
        return self.waste**4 * (1 + self.tried / math.sqrt(self.met))


class Cyclic:
    price, weight = 0.0, 1.0

    def __init__(self, generators: Ints, random: Random) -> None:
        self._elements, self._size = random_elements(generators, random), generators.shape[1]
        self._kinds = defaultdict[int, dict[CycleType, _Kind]](dict)
        self._powers: dict[CycleType, list[tuple[_Kind, int]]] = {}
        self._entries = 0
        self._sample(Budget(20 * _TICKS_TO_SAMPLE))

    def levels(self) -> Iterable[int]:
        return self._kinds

    def draw(self, level: int) -> Subgroup | None:
        self._sample(Budget(_TICKS_TO_SAMPLE))
        kinds = self._kinds[level].values()
        count(items=4 * len(kinds))
        if not (kind := min((kind for kind in kinds if kind.examples), key=lambda kind: kind.cost, default=None)):
            return None
        return Subgroup(power(*kind.examples.pop())[None], kind.order, kind)

    def note(self, subgroup: Subgroup, outcome: Outcome) -> None:
        if isinstance(subgroup.source, _Kind):
            subgroup.source.tried += _WEAR[outcome]

    def _sample(self, budget: Budget) -> None:
        while budget:
            if self._entries > _MOST_ENTRIES:
                self._forget()
            g = next(self._elements)
            if (cycles := cycle_type(g)) not in self._powers:
                self._powers[cycles] = self._useful_powers(cycles)
                self._entries += 100 * (len(cycles) + len(self._powers[cycles]))
            for kind, exponent in self._powers[cycles]:
                kind.met += 1
                if len(kind.examples) < _EXAMPLES:
                    kind.examples.append((g, exponent))
                    self._entries += len(g)

    def _forget(self) -> None:
        self._powers, self._entries = {}, 0
        for level, kinds in self._kinds.items():
            self._kinds[level] = dict(sorted(kinds.items(), key=lambda pair: pair[1].cost)[:_KINDS])
            for kind in self._kinds[level].values():
                kind.examples.clear()

    def _useful_powers(self, cycles: CycleType) -> list[tuple[_Kind, int]]:
        whole, found = math.lcm(*(length for length, _ in cycles)), []
        for order in (order for order in range(2, _LARGEST_ORDER + 1) if not whole % order):
            count(items=10 * len(cycles))
            lengths = Counter[int]()
            for length, points in cycles:
                lengths[length // math.gcd(length, whole // order)] += points
            mean = self._size / sum(points / length for length, points in lengths.items())
            if (level := level_of(mean)) and order / mean <= _WORST_WASTE:
                kind = self._kinds[level].setdefault(tuple(sorted(lengths.items())), _Kind(order, order / mean))
                found.append((kind, whole // order))
        return found


def cycle_type(g: Ints) -> CycleType:
    count(calls=10, entries=8 * len(g))
    cycles = np.bincount(np.bincount(sparse_orbits([Permutation(np.arange(len(g), dtype=np.int32), g)], len(g))))
    return tuple((length, length * int(cycles[length])) for length in (np.flatnonzero(cycles[1:]) + 1).tolist())
