"""Subspaces of an elementary Abelian normal subgroup, such as the linear codes among a cube's translations.

An element that sends a literal to one that it excludes makes both false in every model that it fixes. So each new
generator g must send a few base points a into C(a), the rest of their orbits. That is a group constraint, and the
linear engine solves it (Boy de la Tour and Echenim).
"""

import math
from collections.abc import Callable, Iterable
from random import Random

import numpy as np

from satsym.arrays import Ints, distinct, ints
from satsym.budget import Budget, count
from satsym.groups.abelian import normal_subgroup, vector_space
from satsym.groups.permutation import compose, orbits
from satsym.linear.constraint import Conjunction
from satsym.linear.search import Branches, solve
from satsym.quotient.families.family import Outcome, Subgroup, level_of

_BASE_POINTS = 3
_ATTEMPTS = 4
_TICKS_TO_LOOK, _TICKS_PER_POINT = 1e7, 4000
"""For a normal subgroup."""


def normal_subspaces(generators: Ints, excluded_by: Callable[[int], Ints], random: Random) -> list["Subspaces"]:
    """One family for each prime p with a normal subgroup. Its orbits have p^k points, which divides the group's."""
    lengths, found = distinct(np.bincount(orbits(generators))).tolist(), []
    for p in (p for p in range(2, math.isqrt(max(lengths)) + 1) if all(p % q for q in range(2, math.isqrt(p) + 1))):
        # With orbits of p points it has nothing that a cyclic subgroup has not.
        if any(n and not n % p**2 for n in lengths):
            budget = Budget(_TICKS_TO_LOOK + _TICKS_PER_POINT * generators.shape[1])
            basis = normal_subgroup(generators, random, budget, p=p)
            found += [Subspaces(basis, excluded_by, random)] if len(basis) > 1 else []
    return found


class Subspaces:
    # It has many levels, whose quotients are all alike. So where they have a model, a few draws find it.
    price, weight = 0.0, 0.2

    def __init__(self, basis: Ints, excluded_by: Callable[[int], Ints], random: Random) -> None:
        self._space, self._excluded_by, self._random = vector_space(basis), excluded_by, random
        self._moved = ints(np.flatnonzero(self._space.dimensions[self._space.orbit_index]))
        widest = int(self._space.dimensions.max())
        self._dimensions = {level_of(self._space.p**k): k for k in range(1, widest + 1)}

    def levels(self) -> Iterable[int]:
        return self._dimensions

    def draw(self, level: int) -> Subgroup | None:
        generators = self._space.generators[:0]
        base = [self._base_point() for _ in range(_BASE_POINTS)]
        for _ in range(self._dimensions[level]):
            found = (self._next_generator(ints(generators), base) for _ in range(_ATTEMPTS))
            if (g := next((g for g in found if g is not None), None)) is None:
                return None
            generators = np.concatenate((generators, [g]))
        return Subgroup(ints(generators), self._space.p ** len(generators))

    def note(self, subgroup: Subgroup, outcome: Outcome) -> None:
        """Its levels are all there from the start, and the arms learn which to prefer."""

    def _base_point(self) -> tuple[int, Ints]:
        """A literal, and the images that it may not have."""
        x = int(self._random.choice(self._moved))
        excluded = [self._excluded_by(a) for a in (x, x ^ 1)]
        forbidden = ints([x, x ^ 1, *excluded[0], *excluded[1] ^ 1])
        return x, forbidden[forbidden < self._space.degree]

    def _next_generator(self, so_far: Ints, base: list[tuple[int, Ints]]) -> Ints | None:
        space, orbit = self._space, orbits(so_far)
        count(calls=150, entries=40 * space.degree)
        # The engine gives one fixed solution, so it is asked for what to add to a random element.
        shift = ints(space.element([self._random.randrange(space.p) for _ in range(space.dimension)]))
        allowed = [np.flatnonzero(~np.isin(orbit, orbit[forbidden])) for _, forbidden in base]
        vectors = Conjunction(
            shift[[x for x, _ in base]], ints(list(map(len, allowed))), np.concatenate(allowed)
        ).vectors(space)
        # One image keeps an orbit's constraint linear, for any prime. It often decides the images in other orbits, so
        # those get one only when they need it.
        g, chosen = shift, dict[int, list[int]]()
        while wrong := [x for (x, _), images in zip(base, allowed, strict=True) if g[x] not in images]:
            index = int(space.orbit_index[wrong[0]])
            chosen[index] = self._random.sample(vectors[index], min(len(vectors[index]), 1))
            if (solution := solve(space, chosen, Branches())) is None:
                return None
            g = compose(ints(space.element(solution)), shift)
        return g
