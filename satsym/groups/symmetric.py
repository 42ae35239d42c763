"""Symmetric groups inside a group, each as a path of adjacent swaps.

Involutions s1, ..., s(n-1) in which neighbours have a product of order 3 and all others commute are the swaps
(1 2), ..., (n-1 n) of some n objects: rows, colours, vertices, axes. These relations (Moore's presentation) say
nothing of how the literals hang on the objects, so signs and dependent variables come along by themselves.
"""

from collections import Counter
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, pairwise

import numpy as np

from satsym.arrays import Ints, ints
from satsym.budget import Budget, count
from satsym.groups.permutation import Permutation, compose, conjugate, identity, images, moving

_LARGEST_SIFTED = 32
"""Dividing out takes all swaps, not only adjacent ones. Detection gives larger groups sparse generators anyway."""


@dataclass(frozen=True)
class SymmetricGroup:
    swaps: Ints
    """``swaps[i]`` exchanges the objects i and i + 1."""

    @property
    def degree(self) -> int:
        return len(self.swaps) + 1

    def exchanges(self, i: int) -> list[Ints]:
        """The elements that exchange object i with each later one."""
        return list(accumulate(self.swaps[i:], conjugate))

    def exchange(self, i: int, j: int) -> Ints:
        """The element that exchanges object i with the later object j."""
        return reduce(conjugate, self.swaps[i:j])

    def sparse_swaps(self) -> list[Permutation]:
        return list(map(Permutation.of, self.swaps))

    def swapped(self, points: Ints, first: int) -> Ints:
        """The points' images under the swaps from `first` on. Those that equal their point may be left out."""
        return images(self.swaps[first:], points)

    def rows(self) -> Ints:
        """A matrix of literals with one row for each object: the swaps exchange its rows."""
        points = identity(self.swaps.shape[1])
        first = self.swaps[0] >> 1 != points >> 1
        rows = [ints(np.flatnonzero(first & ~moving(self.swaps[1:]).any(axis=0)))]
        for swap in self.swaps:
            rows.append(swap[rows[-1]])
        return np.array(rows)


def find_symmetric_groups(generators: Ints, budget: Budget) -> tuple[list[SymmetricGroup], Ints]:
    """Symmetric groups, largest first, and the generators that are not needed for them."""
    pool, found = [_Element.of(g) for g in generators], []
    while budget and (involutions := [g for g in pool if g.is_involution]):
        # The swaps of one group are conjugate, so they move equally many points. Many such come first.
        alike = Counter(len(g.support) for g in involutions)
        first = min(involutions, key=lambda g: (-(alike[len(g.support)] // 8), len(g.support)))
        pool.remove(first)
        path, before = _Path(first, budget), -1
        while before != len(pool):
            before = len(pool)
            # Forwards and then backwards, since a path that starts in the middle of a run grows both ways.
            for _ in range(2):
                pool = [c for c in pool if not path.absorb(c)][::-1]
        path.close_under(pool)
        pool = path.divided_out_of(pool)
        found.append(SymmetricGroup(np.array([swap.images for swap in path.swaps])))
    unused = ints([g.images for g in pool]).reshape(-1, generators.shape[1])
    return sorted(found, key=lambda group: -group.degree), unused


@dataclass(frozen=True, eq=False)
class _Element:
    images: Ints
    support: Ints
    mask: int
    """The support as a bit set: most pairs are seen to commute by this alone."""
    is_involution: bool

    @staticmethod
    def of(g: Ints) -> "_Element":
        flags = moving(g)
        support, mask = ints(np.flatnonzero(flags)), int.from_bytes(np.packbits(flags).tobytes())
        return _Element(g, support, mask, mask > 0 and np.array_equal(images(g, images(g, support)), support))

    def conjugate(self, by: "_Element") -> "_Element":
        return _Element.of(conjugate(self.images, by.images))

    def clashes(self, others: list["_Element"]) -> list[int]:
        """Which of the others do not commute with this element."""
        near = [i for i, g in enumerate(others) if g.mask & self.mask]
        count(calls=1 + len(near), entries=3 * len(near) * len(self.support), items=len(others))
        mine, support = self.images, self.support
        after = mine.take(support)
        return [
            i
            for i in near
            if others[i].images.take(after).tobytes() != mine.take(others[i].images.take(support)).tobytes()
        ]


class _Path:
    """Adjacent swaps (1 2), (2 3), ... that grow from one involution, by taking in others that fit."""

    def __init__(self, swap: _Element, budget: Budget) -> None:
        self.swaps, self._mask, self._budget = [swap], swap.mask, budget

    def absorb(self, c: _Element) -> bool:
        """Lengthen the path if c swaps one of its objects with a new one."""
        alike = c.is_involution and len(c.support) == len(self.swaps[0].support)
        if not (alike and c.mask & self._mask and self._budget):
            return False
        swaps, clashes = self.swaps, c.clashes(self.swaps)
        if clashes in ([0], [len(swaps) - 1]):
            at = len(swaps) if clashes == [len(swaps) - 1] else 0
            longer, new = [*swaps[:at], c, *swaps[at:]], [at]
        elif len(clashes) == 2 and clashes[1] == clashes[0] + 1:
            # c = (j new) goes between j and j + 1, and (j j+1) becomes (new j+1).
            at = clashes[1]
            longer, new = [*swaps[:at], c, swaps[at].conjugate(c), *swaps[at + 1 :]], [at, at + 1]
            if longer[at + 1].clashes(longer) != [j for j in (at, at + 2) if j < len(longer)]:
                return False
        else:
            return False
        if not all(_fits(longer, i) for i in new):
            return False
        self.swaps, self._mask = longer, self._mask | c.mask
        return True

    def close_under(self, generators: list[_Element]) -> None:
        """Absorb conjugates of the swaps: a long cycle and one swap then give all the others."""
        grown = True
        while grown:
            grown = False
            for swap in self.swaps if len(self.swaps) <= 6 else self.swaps[:3] + self.swaps[-3:]:
                for i in swap.clashes(generators) if self._budget else ():
                    grown |= self.absorb(swap.conjugate(generators[i]))

    def divided_out_of(self, generators: list[_Element]) -> list[_Element]:
        """The generators, less what the swaps already do. Those of which nothing is left are dropped.

        If a generator maps swaps to swaps, it permutes the objects. Sorting them back by swaps leaves an element that
        fixes every object.
        """
        swaps = self.swaps
        if not 1 < len(swaps) < _LARGEST_SIFTED or not self._budget:
            return generators
        clashing = {i for swap in swaps for i in swap.clashes(generators)}
        objects = {}
        for a, swap in enumerate(swaps if clashing else ()):
            for b in range(a + 1, len(swaps) + 1):
                objects[swap.images.tobytes()] = {a, b}
                swap = swap.conjugate(swaps[min(b, len(swaps) - 1)])
        rest = generators.copy()
        for i in clashing if self._budget else ():
            g = rest[i].images
            pairs = [objects.get(swap.conjugate(rest[i]).images.tobytes(), set()) for swap in swaps]
            if all(pairs):
                inner = [min(p & q) for p, q in pairwise(pairs)]
                image = [min(pairs[0] - {inner[0]}), *inner, min(pairs[-1] - {inner[-1]})]
                for end in range(len(swaps), 0, -1):
                    for k in range(end):
                        if image[k] > image[k + 1]:
                            image[k], image[k + 1], g = image[k + 1], image[k], compose(g, swaps[k].images)
                rest[i] = _Element.of(g)
        return [g for g in rest if g.mask]


def _fits(swaps: list[_Element], i: int) -> bool:
    """Whether swap i has a product of order 3 with its neighbours."""
    s = swaps[i].images
    for j in (i - 1, i + 1):
        if 0 <= j < len(swaps):
            t, points = swaps[j].images, np.concatenate((swaps[i].support, swaps[j].support))
            if not np.array_equal(s[t[s[points]]], t[s[t[points]]]):
                return False
    # The relations also hold in the quotient S3 of S4.
    return not any(np.array_equal(s, swaps[j].images) for j in (i - 2, i + 2) if 0 <= j < len(swaps))
