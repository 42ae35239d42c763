"""Orbits as affine spaces (sections 4.2 and 5 of the paper)."""

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property, lru_cache, partial
from operator import xor

from satsym.linear.field import Packing, packing
from satsym.linear.frame import add_vectors
from satsym.linear.system import Equation, System

Allowed = Mapping[int, Collection[int]]
"""The permitted images of some points. The other points may go anywhere."""

_SHORT = 8
"""Searching a list this short is faster than making a set of it."""


class Orbit:
    """An orbit O, an affine space over the transitive constituent G|O. Get one from a `VectorSpace`.

    A vector of G|O is an int whose digits in base p are its coordinates; `points[u]` is the origin plus u.
    """

    def __init__(self, points: list[int], forms: list[Equation], rows: Packing) -> None:
        self.points = points
        self.dimension = len(forms)
        self._forms = forms  # Each coordinate on this orbit, as a linear form in the group's coefficients.
        self._rows = rows
        self._add = xor if rows.p == 2 else partial(add_vectors, p=rows.p, dimension=self.dimension)

    def __repr__(self) -> str:
        return f"<Orbit of {self.points[0]}, dimension {self.dimension}>"

    @cached_property
    def _coordinates(self) -> dict[int, int]:
        return dict(zip(self.points, range(len(self.points)), strict=True))

    def coordinates(self, point: int) -> int:
        """The vector from the origin to the point."""
        try:
            return self._coordinates[point]
        except KeyError:
            raise ValueError(f"{point!r} is not in the orbit of {self.points[0]}") from None

    def translate(self, point: int, vector: int) -> int:
        """The external sum a + u."""
        self._check(vector)
        return self.points[self._add(self.coordinates(point), vector)]

    def difference(self, b: int, a: int) -> int:
        """The vector b - a."""
        return add_vectors(self.coordinates(b), self.coordinates(a), self._rows.p, self.dimension, -1)

    def vectors(self, allowed: Allowed) -> list[int]:
        """V_O, sorted: the vectors that send each point of the orbit to a permitted image."""
        points, add, inside = self.points, self._add, self._coordinates
        if len(allowed) < len(points):
            atoms = [(inside[a], images) for a, images in allowed.items() if a in inside]
        else:
            atoms = [(k, allowed[a]) for k, a in enumerate(points) if a in allowed]
        if not atoms:
            return list(range(len(points)))
        k, images = atoms.pop()
        vectors = sorted({self.difference(b, points[k]) for b in images if b in inside})
        for k, images in atoms:
            if len(images) > _SHORT:
                images = set(images)
            for u in vectors:  # Most atoms remove nothing, so look before building a new list.
                if points[add(k, u)] not in images:
                    vectors = [u for u in vectors if points[add(k, u)] in images]
                    break
            if not vectors:
                break
        return vectors

    def equations(self, vectors: Iterable[int]) -> list[Equation] | None:
        """Equations on the group's coefficients that say "g|O is one of these vectors".

        None if the vectors are not a linear variety. The empty set gets the equation 0 = 1.
        """
        distinct = frozenset(vectors)
        if not distinct:
            return [1]
        self._check(min(distinct))
        self._check(max(distinct))
        if len(distinct) == len(self.points):
            return []
        if len(self.points) % len(distinct):  # The size of a variety is a power of p.
            return None
        describe = _describe_small if len(distinct) <= _SHORT else _describe
        relations = describe(distinct, self._rows.p, self.dimension)
        if relations is None:
            return None
        equations = []
        for equation, factors in relations:
            for j, factor in factors:
                equation = self._rows.add_multiple(equation, factor, self._forms[j])
            equations.append(equation)
        return equations

    def _check(self, vector: int) -> None:
        if not 0 <= vector < len(self.points):
            raise ValueError(f"the vectors of this orbit are range({len(self.points)}), which lacks {vector}")


def _describe(
    vectors: frozenset[int], p: int, dimension: int
) -> list[tuple[int, list[tuple[int, int]]]] | None:
    """The equations of a linear variety, each as a right-hand side and (coordinate, factor) pairs."""
    # The unknowns are an equation's right-hand side and factors; each vector has to satisfy it.
    system, pack = System(p, dimension + 1), packing(p, dimension + 2).pack
    for u in vectors:
        system.add(u << 2 | 2 if p == 2 else pack([0, p - 1, *(u // p**j % p for j in range(dimension))]))
        if p ** (system.rank - 1) > len(vectors):  # The linearity test: dim <E_O> must be log_p |V_O|.
            return None
    return [(side, [(j, x) for j, x in enumerate(factors) if x]) for side, *factors in system.kernel()]


# Small sets recur from orbit to orbit; large ones would only fill the memory.
_describe_small = lru_cache(maxsize=4096)(_describe)
