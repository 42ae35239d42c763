"""Permutations, sparse and dense, and the orbits of a set of them.

These primitives put their own work on the clock of `satsym.budget`, so the algorithms that are built from them need
not.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satsym import _native
from satsym.arrays import Flags, Ints, distinct, ints
from satsym.budget import count


class Permutation(NamedTuple):
    """Sends ``support[i]`` to ``images[i]`` and fixes every other point."""

    support: Ints
    images: Ints

    @staticmethod
    def of(dense: Ints) -> "Permutation":
        support = moved(dense)
        return Permutation(support, dense[support])

    def dense(self, size: int) -> Ints:
        count(calls=2, entries=size)
        result = identity(size)
        result[self.support] = self.images
        return result

    def renamed(self, names: Ints) -> "Permutation":
        """The same permutation with point i called ``names[i]``. If `names` is a permutation, the conjugate."""
        count(calls=2, entries=4 * len(self.support))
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


def moving(generators: Ints) -> Flags:
    """For one permutation or a matrix of them, which entries are not fixed."""
    count(calls=2, entries=generators.size)
    return np.asarray(generators != identity(generators.shape[-1]))


def moved(g: Ints) -> Ints:
    """The points that g does not fix."""
    return ints(np.flatnonzero(moving(g)))


def moved_in_order(generators: Ints, order: Ints) -> Ints:
    """The points of the order that one of the generators moves."""
    return ints(order[np.asarray(moving(generators).any(axis=0))[order]])


def images(generators: Ints, points: NDArray[Any]) -> Ints:
    """The images of the points under one permutation, or a row of them for each permutation of a matrix."""
    result = generators.take(points, axis=-1)
    count(entries=result.size)
    return result


def compose(g: Ints, h: Ints) -> Ints:
    """First h, then g."""
    count(entries=len(h))
    return g.take(h)


def inverse(g: Ints) -> Ints:
    count(calls=2, entries=2 * len(g))
    result = np.empty_like(g)
    result[g] = identity(len(g))
    return result


def conjugate(g: Ints, by: Ints) -> Ints:
    """What g becomes when each point p is renamed ``by[p]``."""
    count(calls=2, entries=2 * len(g))
    result = np.empty_like(g)
    result[by] = by[g]
    return result


def without_repeats(generators: Ints) -> Ints:
    """The distinct generators other than the identity, in their order."""
    count(calls=len(generators), entries=generators.size)
    first = {identity(generators.shape[1]).tobytes(): -1}
    for i, g in enumerate(generators):
        first.setdefault(g.tobytes(), i)
    return generators[list(first.values())[1:]]


def power(g: Ints, exponent: int) -> Ints:
    result = identity(len(g))
    while exponent:
        if exponent & 1:
            result = compose(g, result)
        g, exponent = compose(g, g), exponent >> 1
    return result


def power_of_order(g: Ints, wanted: int) -> Ints | None:
    """None if that does not divide the order of g."""
    lengths = distinct(np.bincount(orbits(g[None])))
    order = math.lcm(*lengths[lengths > 0].tolist())
    return None if order % wanted else power(g, order // wanted)


def involution_of(g: Ints) -> Ints | None:
    return power_of_order(g, 2)


def commute(generators: Ints, g: Ints) -> Flags:
    """For each generator, whether it commutes with g. It is enough to look at the points that g moves."""
    support = moved(g)
    return np.asarray((images(generators, g[support]) == images(g, images(generators, support))).all(axis=1))


def orbits(generators: Ints) -> Ints:
    """For each point, the least one of its orbit under a matrix of generators."""
    entries = np.flatnonzero(moving(generators))
    edges = Permutation(ints(entries % max(generators.shape[1], 1)), images(generators.ravel(), entries))
    return sparse_orbits([edges], generators.shape[1])


def sparse_orbits(generators: Iterable[Permutation], size: int) -> Ints:
    """For each point, the least one of its orbit."""
    count(calls=8, entries=2 * size)
    joined = _native.Orbits(size)
    for g in generators:
        joined.join(*g)
    return joined.least(identity(size))
