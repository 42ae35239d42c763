"""The problem GC: find an element of the group that satisfies a constraint."""

from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from satsym.linear.constraint import Allowed, Atom, Conjunction, Constraint, Vectors, disjuncts, split
from satsym.linear.permutations import Permutation, as_matrix, integers
from satsym.linear.search import Branches, linear_part, solve
from satsym.linear.space import Orbit, VectorSpace
from satsym.linear.variety import LinearVariety, coordinates_of


def solve_group_constraint(
    generators: Iterable[Permutation], allowed: Allowed, *, budget: int | None = None
) -> list[int] | None:
    """An element of the group that sends each point to a permitted image, or None if there is none.

    The generators are image lists on ``range(n)``, cycles or sympy permutations. They must commute and have
    one prime order. A constraint that is not linear is solved by branching, and `GaveUpError` is raised if
    that takes more than `budget` branches.

    >>> solve_group_constraint([[1, 0, 2, 3], [0, 1, 3, 2]], {0: [1], 2: [2]})
    [1, 0, 2, 3]
    """
    named = Conjunction.of_everything_in(allowed)
    return solve_in(VectorSpace(as_matrix(generators, at_least=named.degree)), allowed, named, Branches.of(budget))


def solve_in(space: VectorSpace, allowed: Allowed, named: Conjunction, branches: Branches) -> list[int] | None:
    named.check(space.degree)
    if isinstance(allowed, Constraint):
        solution = _solve_disjuncts(space, allowed, branches)
    else:
        solution = solve(space, named.vectors(space), branches)
    return None if solution is None else list(space.element(solution).tolist())


def _solve_disjuncts(space: VectorSpace, constraint: Constraint, branches: Branches) -> list[int] | None:
    visits = count()

    def vectors_of(atoms: list[Atom]) -> Vectors:
        if next(visits):
            branches.take()
        return Conjunction.of_atoms(space, atoms).vectors(space)

    for atoms in disjuncts(constraint, lambda atoms: linear_part(space, vectors_of(atoms))[0] is not None):
        if (solution := solve(space, vectors_of(atoms), branches)) is not None:
            return solution
    return None


class ElementaryAbelianGroup:
    """A group prepared once for many constraints. The arguments are those of `solve_group_constraint`.

    `degree` is the number of points, where cycles leave it open.
    """

    def __init__(self, generators: Iterable[Permutation], degree: int | None = None) -> None:
        self._space = space = VectorSpace(as_matrix(generators, degree))
        self.p, self.degree, self.dimension = space.p, space.degree, space.dimension
        self.super_dimension = int(space.dimensions.sum())
        """d, the dimension of the super-space F: the direct sum of the transitive constituents."""

    def __repr__(self) -> str:
        return f"<ElementaryAbelianGroup of order {self.p}^{self.dimension} on {self.degree} points>"

    @property
    def orbits(self) -> list[Orbit]:
        """The orbit partition, by least point."""
        return [self._space.orbit(index) for index in range(len(self._space.origins))]

    def super_basis(self) -> list[list[int]]:
        """The basis f of the super-space: the bases of the orbits, one after another."""
        return [self.permutation(row) for row in np.eye(self.super_dimension, dtype=np.int8).tolist()]

    def coordinates(self, permutation: Permutation) -> list[int]:
        """The coordinates in f of a permutation of the super-space."""
        if (coordinates := coordinates_of(self._space, permutation)) is None:
            raise ValueError("the permutation is not in the super-space")
        return list(coordinates.tolist())

    def permutation(self, coordinates: Sequence[int]) -> list[int]:
        """The inverse of `coordinates`."""
        if len(coordinates) != self.super_dimension:
            raise ValueError(f"the super-space has {self.super_dimension} coordinates, not {len(coordinates)}")
        return list(self._space.from_coordinates(integers(coordinates, "coordinates")).tolist())

    def _conjunction(self, allowed: Allowed) -> Conjunction:
        (named := Conjunction.of_everything_in(allowed)).check(self.degree)
        if not isinstance(allowed, Constraint):
            return named
        atoms, disjunctions = split([allowed])
        if disjunctions:
            raise ValueError("this needs a conjunction of atomic constraints; only solve takes disjunctions")
        return Conjunction.of_atoms(self._space, atoms)

    def _vectors(self, allowed: Allowed) -> Vectors:
        return self._conjunction(allowed).vectors(self._space)

    def normal_form(self, allowed: Allowed) -> list[set[int]]:
        """C(a) for each point a: its permitted images within its orbit."""
        conjunction = self._conjunction(allowed)
        normal = [set(self._space.orbit_of(point).points) for point in range(self.degree)]
        sets = np.split(conjunction.images, np.cumsum(conjunction.sizes))
        for point, images in zip(conjunction.points.tolist(), sets, strict=False):
            normal[point].intersection_update(images.tolist())
        return normal

    def vectors(self, allowed: Allowed) -> list[set[tuple[int, ...]]]:
        """V_O for each of the `orbits`, as coordinates in its basis."""
        found = self._vectors(allowed)
        return [
            {orbit.coordinates(orbit.points[v]) for v in found.get(index, range(len(orbit.points)))}
            for index, orbit in enumerate(self.orbits)
        ]

    def is_linear(self, allowed: Allowed) -> bool:
        """Whether the sum of the V_O is empty or a linear variety. For p = 2, every 2-constraint is."""
        return not linear_part(self._space, self._vectors(allowed))[1]

    def solutions(self, allowed: Allowed = ()) -> LinearVariety:
        """All the solutions of a linear constraint. Without one, the group itself."""
        system, non_linear = linear_part(self._space, self._vectors(allowed))
        if non_linear:
            orbit = self._space.orbit(min(non_linear))
            raise ValueError(f"the constraint is not linear on the orbit of {orbit.origin}; solve takes any constraint")
        return LinearVariety(self._space, system)

    def solve(self, allowed: Allowed, *, budget: int | None = None) -> list[int] | None:
        """As `solve_group_constraint`."""
        return solve_in(self._space, allowed, Conjunction.of_everything_in(allowed), Branches.of(budget))
