"""An elementary Abelian p-group as a vector space, inside its super-space (section 4 of the paper)."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from satsym.linear.field import Ints, packing
from satsym.linear.frame import Frame
from satsym.linear.orbit import Orbit
from satsym.linear.permutations import Permutation, image_row, image_rows, infer_prime, reject
from satsym.linear.system import Equation, System

__all__ = ["Orbit", "VectorSpace"]


class VectorSpace:
    """The group G that the generators span. Build it once for many constraints.

    Generators are image lists, lists of disjoint cycles or sympy permutations, and may be linearly dependent.
    `n` is the number of points, for when cycles do not show it. `basis` holds the indices of the generators
    that do not depend on earlier ones; an element's *coefficients* refer to these.

    >>> space = VectorSpace([[(0, 1, 2)], [(0, 2, 1)], [(3, 4, 5)]])
    >>> space.p, space.dimension, space.basis
    (3, 2, [0, 2])
    >>> space.element([1, 2]).tolist()
    [1, 2, 0, 5, 3, 4]
    """

    def __init__(self, generators: Iterable[Permutation], n: int | None = None) -> None:
        rows = image_rows(generators, n)
        if n is None and isinstance(generators, np.ndarray) and generators.ndim == 2:
            n = generators.shape[1]  # An array shows it even if it has no rows.
        self.n = len(rows[0]) if rows else n or 0
        self.p = infer_prime(rows)
        self._frame = Frame(rows, self.n, self.p)
        self.super_dimension = int(self._frame.dimensions.sum())
        matrix = np.empty((len(rows), self.super_dimension), np.min_scalar_type(-self.p))
        for i, g in enumerate(rows):
            # Translations of the orbits are permutations, commute and have order p: one test shows all three.
            coordinates = self._frame.coordinates(g)
            matrix[i] = reject(rows) if coordinates is None else coordinates
        self.basis = self._eliminate(matrix)[1]
        self.dimension = len(self.basis)
        self._matrix = matrix[self.basis]
        self._orbits: dict[int, Orbit] = {}

    def __repr__(self) -> str:
        return f"<VectorSpace of dimension {self.dimension} over F_{self.p}, on {self.n} points>"

    def __contains__(self, permutation: Permutation) -> bool:
        return self.coefficients(permutation) is not None

    @property
    def orbits(self) -> list[Orbit]:
        """The orbit partition: larger orbits first, then by least point."""
        return [self.orbit_of(origin) for origin in self._frame.points[self._frame.starts].tolist()]

    def orbit_of(self, point: int) -> Orbit:
        """The point's orbit; always the same object."""
        if not 0 <= point < self.n:
            raise ValueError(f"the group acts on range({self.n}), which lacks the point {point}")
        index = self._orbit_indices[point]
        if index not in self._orbits:
            frame = self._frame
            start, first = frame.starts.item(index), frame.first_coordinates.item(index)
            points = frame.points[start : start + frame.sizes.item(index)].tolist()
            forms = self._forms[first : first + frame.dimensions.item(index)]
            self._orbits[index] = Orbit(points, forms, packing(self.p, self.dimension + 1))
        return self._orbits[index]

    def system(self) -> System:
        """An empty system whose unknowns are the coefficients."""
        return System(self.p, self.dimension)

    def element(self, coefficients: Sequence[int]) -> Ints:
        """The images under the element with these coefficients."""
        factors = np.asarray(coefficients)
        if factors.shape != (self.dimension,):
            raise ValueError(f"expected {self.dimension} coefficients, not {coefficients!r}")
        if self.dimension and factors.dtype.kind not in "biu":
            raise TypeError(f"coefficients must be integers, not {coefficients!r}")
        return self._frame.permutation(factors.astype(np.int64) % self.p @ self._matrix % self.p)

    def coefficients(self, permutation: Permutation) -> list[int] | None:
        """The inverse of `element`; None for a permutation outside the group."""
        coordinates = self._frame.coordinates(image_row(permutation, self.n))
        if coordinates is None:
            return None
        system = self.system()
        consistent = all(
            system.add(form | x) for form, x in zip(self._forms, coordinates.tolist(), strict=True)
        )
        return system.solution() if consistent else None

    def super_basis(self) -> list[list[int]]:
        """The basis f of the super-space F: those of the transitive constituents, in the order of `orbits`."""
        return [
            self._frame.permutation(unit).tolist() for unit in np.eye(self.super_dimension, dtype=np.int8)
        ]

    def coordinates(self, permutation: Permutation) -> list[int]:
        """The coordinates in `super_basis` of an element of F."""
        coordinates = self._frame.coordinates(image_row(permutation, self.n))
        if coordinates is None:
            raise ValueError("the permutation is not in the super-space")
        return list(coordinates.tolist())

    def variety_matrix(self, subspace: Iterable[Permutation] | None = None) -> Ints:
        """M_H without its zero rows: u is in v + H when it maps their coordinates to the same column, mod p.

        H is given by generators in F, and is G by default.
        """
        spanning = self._matrix if subspace is None else [self.coordinates(h) for h in subspace]
        d = self.super_dimension
        kernel = self._eliminate(np.array(spanning, np.int64).reshape(len(spanning), d))[0].kernel()
        return np.array(kernel, np.int64).reshape(len(kernel), d)

    @cached_property
    def _orbit_indices(self) -> list[int]:
        sizes = self._frame.sizes
        return list(np.repeat(np.arange(len(sizes)), sizes)[self._frame.positions].tolist())

    @cached_property
    def _forms(self) -> list[Equation]:
        return self._homogeneous(self._matrix.T)

    def _homogeneous(self, matrix: Ints) -> list[Equation]:
        rows = packing(self.p, matrix.shape[1] + 1)
        return [row << rows.width for row in rows.pack_rows(matrix)]

    def _eliminate(self, matrix: Ints) -> tuple[System, list[int]]:
        """The system "matrix times unknowns is zero", and the rows that raised its rank."""
        system = System(self.p, self.super_dimension)
        independent: list[int] = []
        for i, equation in enumerate(self._homogeneous(matrix)):
            system.add(equation)
            if system.rank > len(independent):
                independent.append(i)
        return system, independent
