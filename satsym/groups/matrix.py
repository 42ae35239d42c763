"""Interchangeable rows as a matrix of points, for parts whose generators are too large to hold as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from satsym.arrays import Ints, ints
from satsym.budget import count
from satsym.groups.permutation import Permutation


@dataclass(frozen=True)
class MatrixGroup:
    """All permutations of the rows, which move no other point. See `SymmetricGroup` for its methods."""

    matrix: Ints
    points: int

    @property
    def degree(self) -> int:
        return len(self.matrix)

    def rows(self) -> Ints:
        return self.matrix

    def sparse_swaps(self) -> list[Permutation]:
        return [self._swap(i, i + 1) for i in range(self.degree - 1)]

    def exchange(self, i: int, j: int) -> Ints:
        return self._swap(i, j).dense(self.points)

    def swapped(self, points: Ints, first: int) -> Ints:
        is_given = np.zeros(self.points, np.bool_)
        is_given[points] = True
        rest = self.matrix[first:]
        count(calls=6, entries=self.points + 4 * rest.size)
        given = is_given[rest]
        return ints(np.concatenate((rest[1:][given[:-1]], rest[:-1][given[1:]])))

    def _swap(self, i: int, j: int) -> Permutation:
        return Permutation(self.matrix[[i, j]].ravel(), self.matrix[[j, i]].ravel())


def find_matrices(generators: list[Permutation], points: int) -> Iterator[MatrixGroup]:
    """The runs of generators that each swap the next two rows of a matrix, as detection lists them."""
    start = 0
    while start + 1 < len(generators):
        rows = [ints(np.setdiff1d(generators[start].support, generators[start + 1].support))]
        is_taken = np.zeros(points, np.bool_)
        is_taken[rows[0]] = True
        for g in islice(generators, start, None):
            count(calls=15, entries=40 * len(g.support))
            if (row := _next_row(g, rows[-1])) is None or is_taken[row].any():
                break
            is_taken[row] = True
            rows.append(row)
        if len(rows) > 2:
            yield MatrixGroup(ints(rows), points)
        start += max(len(rows) - 1, 1)


def _next_row(g: Permutation, row: Ints) -> Ints | None:
    """The row's image, if g exchanges the two and moves nothing else."""
    if len(g.support) != 2 * len(row):
        return None
    order = np.argsort(g.support)

    def image(points: Ints) -> Ints | None:
        at = order[np.minimum(g.support.searchsorted(points, sorter=order), len(order) - 1)]
        return g.images[at] if np.array_equal(g.support[at], points) else None

    there = image(row)
    back = None if there is None else image(there)
    return there if back is not None and np.array_equal(back, row) else None
