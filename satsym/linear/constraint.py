"""The language of constraints (section 3 of the paper), and their sets of vectors V_O (section 5.1)."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from satsym.linear.permutations import Images, integers
from satsym.linear.space import VectorSpace

Vectors = dict[int, list[int]]
"""V_O, packed and sorted, by the index of each orbit that is constrained."""


class Constraint:
    """A Boolean combination of atomic constraints. Build it with `atomic`, ``&``, ``|`` and ``~``."""

    def __and__(self, other: "Constraint") -> "Constraint":
        return _join(True, self, other)

    def __or__(self, other: "Constraint") -> "Constraint":
        return _join(False, self, other)

    def __invert__(self) -> "Constraint":
        if isinstance(self, Atom):
            return Atom(self.point, self.images, not self.negated)
        assert isinstance(self, Junction)
        return Junction(not self.conjunctive, tuple(~part for part in self.parts))

    def __bool__(self) -> bool:
        raise TypeError("combine constraints with &, | and ~, not with and, or and not")


@dataclass(frozen=True)
class Atom(Constraint):
    point: int
    images: tuple[int, ...]
    negated: bool = False


@dataclass(frozen=True)
class Junction(Constraint):
    conjunctive: bool
    parts: tuple[Constraint, ...]


def atomic(point: int, images: Iterable[int]) -> Constraint:
    """The atomic constraint "the image of `point` is one of `images`"."""
    if not isinstance(images, Iterable):
        raise TypeError(f"the permitted images of a point must be a collection of points, not {images!r}")
    return Atom(point, tuple(images))


def _join(conjunctive: bool, *sides: Constraint) -> Constraint:
    if not all(isinstance(side, Constraint) for side in sides):
        raise TypeError("a constraint can only be combined with another")
    parts = (s.parts if isinstance(s, Junction) and s.conjunctive == conjunctive else (s,) for s in sides)
    return Junction(conjunctive, tuple(chain.from_iterable(parts)))


Allowed = Mapping[int, Iterable[int]] | Sequence[Iterable[int]] | Constraint


def split(constraints: Iterable[Constraint]) -> tuple[list[Atom], list[Junction]]:
    """A conjunction, as its atoms and its disjunctions."""
    atoms, disjunctions, pending = [], [], list(constraints)
    for part in pending:
        if isinstance(part, Atom):
            atoms.append(part)
        elif isinstance(part, Junction) and part.conjunctive:
            pending += part.parts
        elif isinstance(part, Junction):
            disjunctions.append(part)
    return atoms, disjunctions


def disjuncts(constraint: Constraint, may_hold: Callable[[list[Atom]], bool]) -> Iterator[list[Atom]]:
    """The disjunctive normal form, less the disjuncts that extend atoms which `may_hold` refuses."""
    stack = [split([constraint])]
    while stack:
        atoms, disjunctions = stack.pop()
        if not disjunctions:
            yield atoms
        elif may_hold(atoms):
            stack += [split([*atoms, part, *disjunctions[1:]]) for part in reversed(disjunctions[0].parts)]


def _atoms_in(constraint: Constraint) -> Iterator[Atom]:
    atoms, disjunctions = split([constraint])
    yield from atoms
    for part in chain.from_iterable(disjunction.parts for disjunction in disjunctions):
        yield from _atoms_in(part)


@dataclass(frozen=True)
class Conjunction:
    """Atomic constraints as arrays: atom i allows `points[i]` the next `sizes[i]` of the `images`."""

    points: Images
    sizes: Images
    images: Images

    @staticmethod
    def of(points: list[Any], sets: list[Any]) -> "Conjunction":
        try:
            if not all(issubclass(kind, Sized) for kind in set(map(type, sets))):
                sets = list(map(list, sets))
            sizes, images = list(map(len, sets)), list(chain.from_iterable(sets))
        except TypeError:
            raise TypeError("the permitted images of a point must be a collection of points") from None
        return Conjunction(integers(points, "points"), integers(sizes, "sizes"), integers(images, "permitted images"))

    @staticmethod
    def of_everything_in(allowed: Allowed) -> "Conjunction":
        """For a `Constraint`, this only lists the points that it names."""
        if isinstance(allowed, Constraint):
            atoms = list(_atoms_in(allowed))
            return Conjunction.of([atom.point for atom in atoms], [atom.images for atom in atoms])
        if isinstance(allowed, Mapping):
            return Conjunction.of(list(allowed), list(allowed.values()))
        if not isinstance(allowed, Sequence | np.ndarray):
            raise TypeError("the constraint must map points to their permitted images, or be a Constraint")
        return Conjunction.of(list(range(len(allowed))), list(allowed))

    @staticmethod
    def of_atoms(space: VectorSpace, atoms: list[Atom]) -> "Conjunction":
        """A negation is the atomic constraint with the complement, which need only be taken in the orbit."""
        sets = [set(space.orbit_of(a.point).points).difference(a.images) if a.negated else a.images for a in atoms]
        return Conjunction.of([atom.point for atom in atoms], sets)

    @property
    def degree(self) -> int:
        return int(max(self.points.max(initial=-1), self.images.max(initial=-1))) + 1

    def check(self, degree: int) -> None:
        for values in (self.points, self.images):
            if len(outside := values[(values < 0) | (values >= degree)]):
                raise ValueError(f"the constraint names point {outside[0]}, but the group acts on range({degree})")

    def vectors(self, space: VectorSpace) -> Vectors:
        """V_O, the intersection of the sets C(a) - a: a vector is in it if every atom on O votes for it."""
        atom = np.repeat(np.arange(len(self.points)), self.sizes)
        orbit_of_atom = space.orbit_index[self.points]
        inside = space.orbit_index[self.images] == orbit_of_atom[atom]
        atom, images = atom[inside], self.images[inside]
        slot = space.starts[orbit_of_atom[atom]] + space.difference(images, self.points[atom])
        ballots = np.sort(atom << 32 | slot, kind="stable")
        votes = np.bincount(ballots[np.diff(ballots, prepend=-1) > 0] & 0xFFFFFFFF, minlength=space.degree)
        voters = np.bincount(orbit_of_atom, minlength=len(space.origins))
        owner = space.orbit_index[space.points]
        elected = np.flatnonzero((votes > 0) & (votes == voters[owner]))
        found: Vectors = {orbit: [] for orbit in np.flatnonzero(voters).tolist()}
        for orbit, vector in zip(
            owner[elected].tolist(), (elected - space.starts[owner[elected]]).tolist(), strict=True
        ):
            found[orbit].append(vector)
        return found
