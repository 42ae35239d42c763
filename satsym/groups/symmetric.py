"""Symmetric groups inside a group, each as a path of adjacent swaps.

Involutions s1, ..., s(n-1) in which neighbours have a product of order 3 and all others commute are the swaps
(1 2), ..., (n-1 n) of some n objects: rows, colours, vertices, axes. These relations (Moore's presentation) say
nothing of how the literals hang on the objects, so signs and dependent variables come along by themselves.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from satsym.arrays import Ints, ints
from satsym.budget import CALL, Budget
from satsym.groups.permutation import conjugate, identity


@dataclass(frozen=True)
class SymmetricGroup:
    swaps: Ints
    """``swaps[i]`` exchanges the objects i and i + 1."""

    @property
    def degree(self) -> int:
        return len(self.swaps) + 1

    def swap(self, i: int, j: int) -> Ints:
        """The element that exchanges the objects i < j."""
        g: Ints = self.swaps[i]
        for k in range(i + 1, j):
            g = conjugate(g, self.swaps[k])
        return g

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
    elements = [_Element.of(g) for g in generators]
    budget.spend(generators.size // 2 + 8 * CALL * len(generators))
    # The swaps of one symmetric group are conjugate, so they move equally many points.
    by_support: defaultdict[int, list[_Element]] = defaultdict(list)
    others: list[_Element] = []
    for g in sorted(elements, key=lambda g: len(g.support)):
        is_swap = np.array_equal(g.images[g.images[g.support]], g.support)
        (by_support[len(g.support)] if is_swap else others).append(g)
    found = []
    for candidates in sorted(by_support.values(), key=len, reverse=True):
        while candidates and budget:
            path, before = _Path(candidates.pop(0), budget), -1
            while before != len(candidates):
                before = len(candidates)
                candidates[:] = [c for c in candidates if not path.absorb(c)]
            path.close_under(others)
            found.append(SymmetricGroup(np.array([swap.images for swap in path.swaps])))
    unused = [g.images for group in (others, *by_support.values()) for g in group]
    return sorted(found, key=lambda group: -group.degree), ints(unused).reshape(-1, generators.shape[1])


@dataclass(frozen=True, eq=False)
class _Element:
    images: Ints
    support: Ints
    mask: int
    """The support as a bit set: most pairs are seen to commute by this alone."""

    @staticmethod
    def of(g: Ints) -> "_Element":
        moving = g != identity(len(g))
        return _Element(g, ints(np.flatnonzero(moving)), int.from_bytes(np.packbits(moving).tobytes()))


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
        if not (c.mask & self._mask and self._budget):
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
        pending = [self.swaps[0], self.swaps[-1]][: len(self.swaps)]
        while pending and self._budget:
            end = pending.pop()
            for i in self._clashes(generators, end):
                if self._budget and self.absorb(swap := self._conjugate(end, generators[i])):
                    pending.append(swap)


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
