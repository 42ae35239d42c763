"""Symmetric groups inside a group, each as a path of adjacent swaps.

Involutions s1, ..., s(n-1) in which neighbours have a product of order 3 and all others commute are the swaps
(1 2), ..., (n-1 n) of some n objects: rows, colours, vertices, axes. These relations (Moore's presentation) say
nothing of how the literals hang on the objects, so signs and dependent variables come along by themselves.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from satsym.arrays import Ints, ints
from satsym.budget import CALL, Budget
from satsym.groups.permutation import conjugate, identity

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

    def rows(self) -> Ints:
        """A matrix of literals with one row for each object: the swaps exchange its rows."""
        points = identity(self.swaps.shape[1])
        first = self.swaps[0] >> 1 != points >> 1
        rows = [ints(np.flatnonzero(first & (self.swaps[1:] == points).all(axis=0)))]
        for swap in self.swaps:
            rows.append(swap[rows[-1]])
        return np.array(rows)


def find_symmetric_groups(generators: Ints, budget: Budget) -> tuple[list[SymmetricGroup], Ints]:
    """Symmetric groups, largest first, and the generators that are not needed for them."""
    pool, found = [_Element.of(g) for g in generators], []
    budget.spend(generators.size // 2 + 8 * CALL * len(generators))
    while budget and (involutions := [g for g in pool if g.is_involution]):
        # The swaps of one group are conjugate, so they move equally many points. Many such come first.
        alike = Counter(len(g.support) for g in involutions)
        first = min(involutions, key=lambda g: (-(alike[len(g.support)] // 8), len(g.support)))
        budget.spend(2 * CALL + 100 * len(pool))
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
        moving = g != identity(len(g))
        support, mask = ints(np.flatnonzero(moving)), int.from_bytes(np.packbits(moving).tobytes())
        return _Element(g, support, mask, mask > 0 and np.array_equal(g[g[support]], support))


class _Path:
    def __init__(self, swap: _Element, budget: Budget) -> None:
        self.swaps, self._mask, self._budget = [swap], swap.mask, budget

    def _clashes(self, elements: list[_Element], c: _Element) -> list[int]:
        """Which of the elements do not commute with c."""
        near = [i for i, g in enumerate(elements) if g.mask & c.mask]
        self._budget.spend(CALL + 20 * len(elements) + len(near) * (CALL + len(c.support)))
        after = c.images.take(c.support)
        return [
            i
            for i in near
            if elements[i].images.take(after).tobytes() != c.images.take(elements[i].images.take(c.support)).tobytes()
        ]

    def _conjugate(self, g: _Element, by: _Element) -> _Element:
        self._budget.spend(4 * CALL + len(g.images))
        return _Element.of(conjugate(g.images, by.images))

    def absorb(self, c: _Element) -> bool:
        """Lengthen the path if c swaps one of its objects with a new one."""
        alike = c.is_involution and len(c.support) == len(self.swaps[0].support)
        if not (alike and c.mask & self._mask and self._budget):
            return False
        swaps, clashes = self.swaps, self._clashes(self.swaps, c)
        if clashes in ([0], [len(swaps) - 1]):
            at = len(swaps) if clashes == [len(swaps) - 1] else 0
            longer, new = [*swaps[:at], c, *swaps[at:]], [at]
        elif len(clashes) == 2 and clashes[1] == clashes[0] + 1:
            # c = (j new) goes between j and j + 1, and (j j+1) becomes (new j+1).
            at = clashes[1]
            longer, new = [*swaps[:at], c, self._conjugate(swaps[at], c), *swaps[at + 1 :]], [at, at + 1]
            if self._clashes(longer, longer[at + 1]) != [j for j in (at, at + 2) if j < len(longer)]:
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
                for i in self._clashes(generators, swap) if self._budget else ():
                    grown |= self.absorb(self._conjugate(swap, generators[i]))

    def divided_out_of(self, generators: list[_Element]) -> list[_Element]:
        """Each generator that only permutes the objects, without that permutation. Often nothing is left of it."""
        swaps = self.swaps
        if not 1 < len(swaps) < _LARGEST_SIFTED or not self._budget:
            return generators
        clashing = {i for swap in swaps for i in self._clashes(generators, swap)}
        objects = {}
        for a, swap in enumerate(swaps if clashing else ()):
            for b in range(a + 1, len(swaps) + 1):
                objects[swap.images.tobytes()] = {a, b}
                swap = self._conjugate(swap, swaps[min(b, len(swaps) - 1)])
        rest = generators.copy()
        for i in clashing if self._budget else ():
            g = rest[i].images
            pairs = [objects.get(self._conjugate(swap, rest[i]).images.tobytes(), set()) for swap in swaps]
            if all(pairs):
                inner = [min(p & q) for p, q in pairwise(pairs)]
                image = [min(pairs[0] - {inner[0]}), *inner, min(pairs[-1] - {inner[-1]})]
                for end in range(len(swaps), 0, -1):
                    for k in range(end):
                        if image[k] > image[k + 1]:
                            image[k], image[k + 1], g = image[k + 1], image[k], g[swaps[k].images]
                self._budget.spend(len(swaps) ** 2 * (CALL + len(g)) // 4)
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
