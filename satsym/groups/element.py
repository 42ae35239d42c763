"""The problem GC on any permutation group G: find an element that sends each point to a permitted image.

It is NP-hard, so this is a backtrack search along a stabiliser chain. If G has a normal elementary Abelian subgroup N,
it branches only on G/N. Each point that the choices so far settle then gives a group constraint on N, which the linear
engine decides.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from random import Random
from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, ints
from satsym.budget import Budget
from satsym.groups.abelian import normal_subgroup
from satsym.groups.permutation import identity, inverse, involution_of, orbits, without_repeats
from satsym.linear.constraint import Allowed, Atom, Conjunction, Constraint, disjuncts
from satsym.linear.group import solve_in
from satsym.linear.permutations import Permutation, as_matrix, check_permutations
from satsym.linear.search import Branches, linear_part, solve
from satsym.linear.space import VectorSpace

_MOST_ENTRIES = 1 << 27
_SEEDS = 3
_NO_LIMIT = 2**60


def find_element(generators: Iterable[Permutation], allowed: Allowed, *, budget: int | None = None) -> list[int] | None:
    """An element of any permutation group that sends each point to a permitted image, or None if there is none.

    The arguments are those of `solve_group_constraint`, but the generators need not commute and may have any order.

    >>> find_element(["(0 1 2 3)", "(0 2)"], {0: [1], 1: [0, 3]})
    [1, 0, 3, 2]
    >>> find_element(["(0 1 2 3)", "(0 2)"], {0: [1], 1: [3]}) is None
    True
    """
    named, branches = Conjunction.of_everything_in(allowed), Branches.of(budget)
    matrix = as_matrix(generators, at_least=named.degree)
    check_permutations(matrix)
    named.check(matrix.shape[1])
    space = None
    with suppress(ValueError):
        space = VectorSpace(matrix)
    if space is not None:
        return solve_in(space, allowed, named, branches)
    group = Group(matrix, _large_normal_subgroup(matrix))
    g = group.solve_disjuncts(allowed, branches) if isinstance(allowed, Constraint) else group.solve(named, branches)
    return None if g is None else list(g.tolist())


def _large_normal_subgroup(generators: Ints) -> Ints:
    """The involution that it grows from can rule out a larger one, so a few are tried."""
    seeds = [t for g in generators if (t := involution_of(g)) is not None][:_SEEDS]
    tried = (normal_subgroup(generators, Random(0), Budget(math.inf), also=seeds[i:]) for i in range(len(seeds) or 1))
    return max(tried, key=len)


class _Level(NamedTuple):
    """What the search knows once it has chosen the images of some base points, up to N."""

    back: Ints
    """The inverses of the elements to choose from, on the way to this level."""
    orbit: Ints
    """For each point, the least one that N and the stabiliser of those base points can send it to."""
    settled: Flags
    """The points whose images now depend on N alone."""


class Group:
    """`normal` is a basis of a normal elementary Abelian 2-subgroup, and may be empty."""

    def __init__(self, generators: Ints, normal: Ints) -> None:
        self._degree = generators.shape[1]
        if self._degree * int(np.bincount(orbits(generators)).max()) > _MOST_ENTRIES:
            raise ValueError(f"the group is too large: its degree times its longest orbit is over {_MOST_ENTRIES:,}")
        self._whole = _native.Chain(without_repeats(generators), math.inf, True, _NO_LIMIT)
        self._normal = _native.Chain(normal, len(normal) * math.log(2), True, _NO_LIMIT)
        self._space = VectorSpace(normal) if len(normal) else None

    def solve_disjuncts(self, constraint: Constraint, branches: Branches) -> Ints | None:
        def solved(atoms: list[Atom]) -> Ints | None:
            sets = [np.setdiff1d(identity(self._degree), a.images).tolist() if a.negated else a.images for a in atoms]
            return self.solve(Conjunction.of([atom.point for atom in atoms], sets), branches)

        def may_hold(atoms: list[Atom]) -> bool:
            if holds := solved(atoms) is not None:
                branches.take()
            return holds

        return next((g for g in map(solved, disjuncts(constraint, may_hold)) if g is not None), None)

    def solve(self, atoms: Conjunction, branches: Branches) -> Ints | None:
        levels = list(self._levels(atoms))
        stack = [self._children(levels[0], identity(self._degree), atoms)]
        while stack:
            if (back := next(stack[-1], None)) is None:
                stack.pop()
                continue
            level, is_last = levels[len(stack) - 1], len(stack) == len(levels)
            if len(stack) > 1:
                branches.take()
            if self._space is None and is_last:
                return inverse(back)
            if self._space is not None:
                # An element is h and then some n of N. So n must send h(x) to a permitted image of x.
                h, settled = inverse(back), level.settled[atoms.points]
                images = atoms.images[settled.repeat(atoms.sizes)]
                vectors = Conjunction(h[atoms.points[settled]], atoms.sizes[settled], images).vectors(self._space)
                if is_last and (solution := solve(self._space, vectors, branches)) is not None:
                    return ints(self._space.element(solution)[h])
                if is_last or linear_part(self._space, vectors)[0] is None:
                    continue
            stack.append(self._children(levels[len(stack)], back, atoms))
        return None

    def _children(self, level: _Level, back: Ints, atoms: Conjunction) -> Iterator[Ints]:
        """The inverses of the choices after which every point can still reach one of its permitted images."""
        reached = level.orbit[level.back[:, back[atoms.images]]] == level.orbit[atoms.points].repeat(atoms.sizes)
        so_far = np.column_stack((np.zeros(len(reached), np.int64), reached.cumsum(axis=1)))
        ends = np.cumsum(atoms.sizes)
        return (choice[back] for choice in level.back[(so_far[:, ends] > so_far[:, ends - atoms.sizes]).all(axis=1)])

    def _levels(self, atoms: Conjunction) -> Iterator[_Level]:
        """The base takes the points with the fewest permitted images first. Only levels with a choice are listed."""
        whole, normal, points = self._whole, self._normal, identity(self._degree)
        blocks, back = normal.orbits(), points[None]

        def level(settled: Flags) -> _Level:
            joined = _native.Orbits(self._degree)
            joined.join(points, blocks)
            joined.join(points, whole.orbits())
            return _Level(back, joined.least(points), settled)

        for point in atoms.points[np.argsort(atoms.sizes, kind="stable")].tolist():
            if math.prod(whole.factors) == math.prod(normal.factors):
                break
            elements, stabiliser = whole.split(point)
            elements = elements.reshape(-1, self._degree)
            # Elements that differ by one of N are the same choice.
            choices = elements[np.unique(normal.orbits()[elements[:, point]], return_index=True)[1]]
            if len(choices) > 1:
                orbit = whole.orbits()
                yield level(np.bincount(orbit)[orbit] == 1)
                back = ints([inverse(u) for u in choices])
            whole, normal = stabiliser, normal.split(point)[1]
        yield level(np.ones(self._degree, np.bool_))
