"""An origin and a basis for every orbit at once (sections 4.3 and 4.4 of the paper)."""

from typing import TypeVar

import numpy as np

from satsym.linear.field import Ints
from satsym.linear.permutations import cycle_minima, reject

_Vectors = TypeVar("_Vectors", int, Ints)


def add_vectors(u: _Vectors, v: _Vectors, p: int, dimension: int, sign: int = 1) -> _Vectors:
    """u + sign * v, digit by digit in base p, where v has at most `dimension` digits."""
    if p == 2:
        return u ^ v
    for place in (p**j for j in range(dimension)):
        digit = u // place % p
        u = u + ((digit + sign * (v // place)) % p - digit) * place
    return u


class Frame:
    """The points in one row: orbit after orbit, each in the order of its coordinates.

    Larger orbits come first, so each starts at a multiple of its size. The low digits of a point's position
    are then its coordinates, and an element of the super-space acts by adding to positions.
    """

    def __init__(self, generators: list[Ints], n: int, p: int) -> None:
        self.p = p
        origins, in_basis = _choose_bases(generators, n, p)
        dimensions = in_basis.sum(axis=0)
        if dimensions.max(initial=0) > n.bit_length() or (float(p) ** dimensions).sum() != n:
            reject(generators)
        order = np.argsort(-dimensions, kind="stable")
        self.dimensions: Ints = dimensions[order]
        self.sizes: Ints = p**self.dimensions
        self.starts: Ints = np.cumsum(self.sizes) - self.sizes
        self.points = self._span(generators, origins[order], in_basis[:, order])
        self.positions: Ints = np.full(n, -1, np.intp)
        self.positions[self.points] = np.arange(n)
        if (self.positions < 0).any():
            reject(generators)
        # Coordinate j of the super-space is the digit of weight `_places[j]` in orbit `_owners[j]`.
        self.first_coordinates: Ints = np.cumsum(self.dimensions) - self.dimensions
        self._owners = np.repeat(np.arange(len(order)), self.dimensions)
        self._places = p ** _ranges(self.dimensions)

    def _span(self, generators: list[Ints], origins: Ints, in_basis: Ints) -> Ints:
        points = np.empty(self.sizes.sum(), np.intp)
        points[self.starts] = origins
        filled = np.ones_like(self.sizes)
        for g, chosen in zip(generators, in_basis, strict=True):
            if len(orbits := np.flatnonzero(chosen)):
                counts = filled[orbits]
                known, step = (
                    np.repeat(self.starts[orbits], counts) + _ranges(counts),
                    np.repeat(counts, counts),
                )
                for _ in range(self.p - 1):
                    points[known + step] = g[points[known]]
                    known += step
                filled[orbits] *= self.p
        return points

    def coordinates(self, g: Ints) -> Ints | None:
        """The coordinates of g in the super-space, or None if it is not there."""
        images = self.positions.take(g.take(self.points))
        vectors = images[self.starts] - self.starts
        if ((vectors < 0) | (vectors >= self.sizes)).any() or (images != self._translated(vectors)).any():
            return None
        digits: Ints = vectors[self._owners] // self._places % self.p
        return digits

    def permutation(self, coordinates: Ints) -> Ints:
        vectors = np.zeros_like(self.sizes)
        np.add.at(vectors, self._owners, coordinates * self._places)
        return self.points[self._translated(vectors)][self.positions]

    def _translated(self, vectors: Ints) -> Ints:
        """Where each position goes when each orbit moves by its vector."""
        positions: Ints = np.arange(len(self.points))
        return add_vectors(
            positions, np.repeat(vectors, self.sizes), self.p, int(self.dimensions.max(initial=0))
        )


def _choose_bases(generators: list[Ints], n: int, p: int) -> tuple[Ints, Ints]:
    """The least point of each orbit, and a generator-by-orbit table of which generator is in which basis.

    This is the paper's function B: a generator joins a basis when it takes the origin out of its class.
    """
    origins: Ints = np.arange(n)
    classes = origins
    leaving = []
    for g in generators:
        on_classes = classes[g[origins]]
        moved = on_classes != np.arange(len(origins))
        if not moved.any():
            leaving.append(origins[:0])
            continue
        least = cycle_minima(on_classes, p)
        kept = least == np.arange(len(origins))
        leaving.append(origins[moved & kept].astype(np.int32))
        origins, classes = origins[kept], (np.cumsum(kept) - 1)[least][classes]
    in_basis = np.zeros((len(generators), len(origins)), np.int8)
    is_origin = np.zeros(n, bool)
    is_origin[origins] = True
    for row, points in zip(in_basis, leaving, strict=True):
        row[classes[points[is_origin[points]]]] = 1
    return origins, in_basis


def _ranges(counts: Ints) -> Ints:
    """range(c) for each count c, concatenated."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
