"""The solutions of a linear constraint: a linear variety v + H of the super-space (section 4.5)."""

import random as _random
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satsym.linear.permutations import Permutation, as_matrix
from satsym.linear.space import VectorSpace
from satsym.linear.system import System, span


def coordinates_of(space: VectorSpace, permutation: Permutation) -> NDArray[Any] | None:
    """In the basis of the super-space; None if the permutation is not in it."""
    g = as_matrix([permutation], space.degree)[0]
    if (space.orbit_index[g] != space.orbit_index).any():
        return None
    shift = space.packed[g[space.origins]]
    return space.unpack(shift) if np.array_equal(g, space.translation(shift)) else None


class LinearVariety:
    """A set of permutations, as image lists: empty, or a coset of a subspace.

    It has `count`, ``in``, iteration and `sample`, and is true unless it is empty.
    """

    def __init__(self, space: VectorSpace, system: System | None) -> None:
        self._space, self._system = space, system
        self.dimension = None if system is None else space.dimension - system.rank
        """That of H, or None for the empty set."""
        self.count: int = 0 if self.dimension is None else space.p**self.dimension

    def __repr__(self) -> str:
        return f"<LinearVariety of dimension {self.dimension}>" if self else "<LinearVariety, empty>"

    def __bool__(self) -> bool:
        return self.count > 0

    @cached_property
    def _vectors(self) -> NDArray[Any]:
        """The coordinates of v, then those of a basis of H."""
        if self._system is None:
            raise ValueError("the constraint has no solution")
        return np.array([self._space.to_coordinates(x) for x in (self._system.solution(), *self._system.kernel())])

    def _element(self, factors: Sequence[int]) -> list[int]:
        terms = np.array([1, *factors])[:, None] * self._vectors % self._space.p
        images: list[int] = self._space.from_coordinates(terms.sum(axis=0)).tolist()
        return images

    def __iter__(self) -> Iterator[list[int]]:
        return map(self._element, product(range(self._space.p), repeat=self.dimension or 0) if self else ())

    def sample(self, random: _random.Random | None = None) -> list[int]:
        """A uniformly random member."""
        return self._element([(random or _random).randrange(self._space.p) for _ in self._vectors[1:]])

    @cached_property
    def _directions(self) -> System:
        return span(self._space.p, self._vectors.shape[1], self._vectors[1:].tolist())

    def __contains__(self, permutation: Permutation) -> bool:
        try:
            coordinates = coordinates_of(self._space, permutation)
        except ValueError:
            return False
        if coordinates is None or not self:
            return False
        directions, rank = self._directions, self._directions.rank
        directions.add((directions.form(((coordinates - self._vectors[0]) % self._space.p).tolist()), 0))
        inside = directions.rank == rank
        directions.undo(rank)
        return inside

    def equations(self) -> tuple[list[list[int]], list[int]]:
        """The matrix M_H, without its zero rows, and M_H v: u is a member exactly when M_H u = M_H v."""
        if not self:
            return [[0] * int(self._space.dimensions.sum())], [1]
        rows, p = self._directions.kernel(), self._space.p
        return rows, [int((row * self._vectors[0] % p).sum() % p) for row in rows]
