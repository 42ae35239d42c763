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
from satsym.groups.permutation import commute, conjugate, identity, is_involution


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
    size = generators.shape[1]
    supports = (generators != identity(size)).sum(axis=1)
    by_support: defaultdict[int, list[int]] = defaultdict(list)
    for i in np.argsort(supports, kind="stable").tolist():
        if is_involution(generators[i]):
            by_support[supports[i]].append(i)
    budget.spend(generators.size + 4 * CALL * len(generators))
    left = np.ones(len(generators), np.bool_)
    others = np.delete(generators, [i for same in by_support.values() for i in same], axis=0)
    found = []
    for candidates in sorted(by_support.values(), key=len, reverse=True):
        while candidates and budget:
            left[candidates[0]] = False
            path = _Path(generators[candidates.pop(0)], budget)
            while taken := [i for i in candidates if budget and path.absorb(generators[i])]:
                left[taken] = False
                candidates[:] = [i for i in candidates if left[i]]
            path.close_under(others)
            found.append(SymmetricGroup(path.swaps))
    return sorted(found, key=lambda group: -group.degree), generators[left]


class _Path:
    def __init__(self, swap: Ints, budget: Budget) -> None:
        self.swaps: Ints = swap[None]
        self._cost = int((swap != identity(len(swap))).sum())
        self._budget = budget

    def _clashes(self, swaps: Ints, g: Ints) -> list[int]:
        self._budget.spend(8 * CALL + len(g) // 4 + 2 * len(swaps) * self._cost)
        return [int(i) for i in np.flatnonzero(~commute(swaps, g))]

    def absorb(self, c: Ints) -> bool:
        """Lengthen the path if c swaps one of its objects with a new one."""
        swaps, clashes = self.swaps, self._clashes(self.swaps, c)
        if clashes == [len(swaps) - 1]:
            at, new = len(swaps), [c]
        elif clashes == [0]:
            at, new = 0, [c]
        elif len(clashes) == 2 and clashes[1] == clashes[0] + 1:
            # c = (j new) goes between j and j + 1, and (j j+1) becomes (new j+1).
            at, new = clashes[1], [c, conjugate(swaps[clashes[1]], c)]
        else:
            return False
        longer = np.concatenate((swaps[:at], new, swaps[at + len(new) - 1 :]))
        self._budget.spend(longer.size // 16)
        if not all(self._fits(longer, i) for i in range(at, at + len(new))):
            return False
        self.swaps = longer
        return True

    def _fits(self, swaps: Ints, i: int) -> bool:
        s, neighbours = swaps[i], [j for j in (i - 1, i + 1) if 0 <= j < len(swaps)]
        return (
            self._clashes(swaps, s) == neighbours
            and all(np.array_equal(conjugate(s, swaps[j]), conjugate(swaps[j], s)) for j in neighbours)
            # The relations also hold in the quotient S3 of S4.
            and not any(np.array_equal(s, swaps[j]) for j in (i - 2, i + 2) if 0 <= j < len(swaps))
        )

    def close_under(self, generators: Ints) -> None:
        """Absorb conjugates of the swaps: a long cycle and one swap then give all the others."""
        pending = [self.swaps[0], self.swaps[-1]] if len(self.swaps) > 1 else [self.swaps[0]]
        while pending and self._budget:
            end = pending.pop()
            for i in self._clashes(generators, end):
                swap = conjugate(end, generators[i])
                if self._budget and self.absorb(swap):
                    pending.append(swap)
