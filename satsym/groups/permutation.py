"""Permutations, sparse and dense, and the orbits of a set of them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, ints


class Permutation(NamedTuple):
    """Sends ``support[i]`` to ``images[i]`` and fixes every other point."""

    support: Ints
    images: Ints

    @staticmethod
    def of(dense: Ints) -> "Permutation":
        support = moved(dense)
        return Permutation(support, dense[support])

    def dense(self, size: int) -> Ints:
        images = identity(size)
        images[self.support] = self.images
        return images

    def renamed(self, names: Ints) -> "Permutation":
        """The same permutation with point i called ``names[i]``. If `names` is a permutation, the conjugate."""
        return Permutation(names[self.support], names[self.images])

    def cycles(self) -> list[list[int]]:
        """The cycles, each from its least point.

        >>> Permutation(ints([4, 1, 2]), ints([1, 2, 4])).cycles()
        [[1, 2, 4]]
        """
        image = dict(zip(self.support.tolist(), self.images.tolist(), strict=True))
        cycles = []
        for point in sorted(image):
            cycle = []
            while point in image:
                cycle.append(point)
                point = image.pop(point)
            if cycle:
                cycles.append(cycle)
        return cycles


def identity(size: int) -> Ints:
    return np.arange(size, dtype=np.int32)


def moved(g: Ints) -> Ints:
    return ints(np.flatnonzero(g != identity(len(g))))


def inverse(g: Ints) -> Ints:
    result = np.empty_like(g)
    result[g] = identity(len(g))
    return result


def conjugate(g: Ints, by: Ints) -> Ints:
    result = np.empty_like(g)
    result[by] = by[g]
    return result


def involution_of(g: Ints) -> Ints | None:
    """g to half its order, or None if the order is odd."""
    lengths = np.unique(np.bincount(orbits(g[None])))
    order = math.lcm(*lengths[lengths > 0].tolist())
    if order % 2:
        return None
    result, exponent = identity(len(g)), order // 2
    while exponent:
        if exponent & 1:
            result = g[result]
        g, exponent = g[g], exponent >> 1
    return result


def commute(generators: Ints, g: Ints) -> Flags:
    """For each generator, whether it commutes with g. It is enough to look at the points that g moves."""
    support = moved(g)
    return np.asarray((generators[:, g[support]] == g[generators[:, support]]).all(axis=1))


def orbits(generators: Ints) -> Ints:
    """As `sparse_orbits`, for a matrix."""
    moving = generators != (points := identity(generators.shape[1]))
    edges = Permutation(np.broadcast_to(points, generators.shape)[moving], generators[moving])
    return sparse_orbits([edges], len(points))


def sparse_orbits(generators: Iterable[Permutation], size: int) -> Ints:
    """For each point, the least one of its orbit."""
    joined = _native.Orbits(size)
    for g in generators:
        joined.join(*g)
    return joined.least(identity(size))
