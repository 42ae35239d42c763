"""MMC: does some symmetry map a partial assignment to a lexicographically smaller one?

An image is smaller if it first differs at some literal x_i of the order, which is true and has a false image. So the
question is a disjunction over i. Disjunct i asks for an element that sends each earlier literal to one of the same
value, and x_i to a false one. That restricts each point's image to a set, and is a group constraint in the sense of Boy
de la Tour and Echenim. On an elementary Abelian 2-group, which is a vector space, their linear engine solves it by
elimination.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from satsym.arrays import Ints
from satsym.budget import Budget, count, price
from satsym.groups.abelian import vector_space
from satsym.groups.permutation import moved_in_order, orbits
from satsym.linear.search import Branches, Choice, GaveUpError, branch
from satsym.linear.space import Orbit
from satsym.linear.system import System

_HORIZON = 2
"""An unset literal must be fixed by the element. After this many, little is left to find."""
_CALLS_PER_VECTOR, _ITEMS_PER_EQUATION = 8, 4
"""What the linear engine takes to find the equations of a set of vectors, and to try an equation in a branch."""


class Violation(NamedTuple):
    element: Ints
    clause: list[int]
    """False under the assignment that was tested, and true for every lex-leader."""


def clause_against(g: Ints, prefix: Ints, values: NDArray[np.int8]) -> Violation:
    """For an element under which the assignment first gets smaller at the last literal of this prefix of the order."""
    points = moved_in_order(g[None], prefix)
    # If this is false, each earlier literal is true or has a false image, so it is not below its image.
    earlier = np.where(values[points] > 0, points ^ 1, g[points])[:-1].tolist()
    return Violation(g, sorted({*earlier, int(prefix[-1]) ^ 1, int(g[prefix[-1]])}))


class Test(Protocol):
    order: Ints

    def violation(self, values: NDArray[np.int8], budget: Budget) -> Violation | None: ...


class Minimality:
    """The MMC test for several subgroups under one order."""

    def __init__(self, subgroups: list[Ints], order: Ints, budget: Budget) -> None:
        self.order = order
        self._tests = [_SubgroupTest(generators, order) for generators in subgroups if budget]

    def violation(self, values: NDArray[np.int8], budget: Budget) -> Violation | None:
        """`values` holds 1, -1 or 0 for each point. Given the budget, no smaller image of a total one is missed."""
        count(calls=6, entries=6 * len(values))
        listed = values.tolist()
        for test in self._tests:
            if found := test.smaller(listed, budget):
                g, point = found
                return clause_against(g, self.order[: np.argmax(self.order == point) + 1], values)
        return None


def false_clause(tests: Sequence[tuple[Ints, Test]], values: NDArray[np.int8], budget: Budget) -> Ints | None:
    """A clause that every lex-leader satisfies and the assignment falsifies, if MMC finds one.

    Each test comes with the formula's literal for each of its points. Its clause is valid whatever element the engine
    returns, but false only if that element is a solution. So the engine is not taken at its word.
    """
    for literals, test in tests:
        if found := test.violation(values[literals], budget):
            clause = literals[found.clause]
            if (values[clause] < 0).all():
                return clause
    return None


class _SubgroupTest:
    """MMC on one elementary Abelian 2-group.

    On each of its orbits O, the group acts by adding vectors to the points' coordinates. The vectors that the points so
    far allow are the paper's set V_O. If that is a linear variety, its equations join one growing system.
    """

    def __init__(self, generators: Ints, order: Ints) -> None:
        self._space = vector_space(generators)
        points = moved_in_order(generators, order)
        # An orbit and its negation say the same, so only one of the two is used.
        orbit = orbits(generators)
        self._sequence = list(zip(points.tolist(), (orbit[points ^ 1] < orbit[points]).tolist(), strict=True))
        self._parts: dict[tuple[int, ...], Choice] = {}
        self._packed: list[int] = self._space.packed.tolist()

    def smaller(self, values: Sequence[int], budget: Budget) -> tuple[Ints, int] | None:
        """An element that makes the assignment smaller, and the point where it first does."""
        horizon = _HORIZON
        space, system = self._space, self._space.system()
        vectors: dict[Orbit, Sequence[int]] = {}  # V_O for the points so far
        non_linear: dict[Orbit, Choice] = {}
        for x, negated in self._sequence:
            horizon -= not values[x]
            if horizon < 0 or system.rank == space.dimension:
                break
            orbit = space.orbit_of(x ^ negated)
            allowed = vectors.get(orbit, range(len(orbit.points)))
            same = self._sending(orbit, allowed, x, negated, values, values[x]) if values[x] else [0]
            if len(same) == len(allowed):
                continue
            non_linear.pop(orbit, None)
            if values[x] > 0 and (lower := self._sending(orbit, allowed, x, negated, values, -1)):
                choices = [self._linear_parts(orbit, lower), *non_linear.values()]
                if (solution := _solve(system, choices, budget)) is not None:
                    return space.element(solution), x
            vectors[orbit] = same
            parts = self._linear_parts(orbit, same)
            if len(parts) > 1:
                non_linear[orbit] = parts
            else:
                system.add_all(parts[0])
        return None

    def _sending(
        self, orbit: Orbit, vectors: Sequence[int], x: int, negated: bool, values: Sequence[int], wanted: int
    ) -> list[int]:
        """Those of the vectors that send x to a point with the wanted value."""
        count(items=len(vectors))
        here, points = self._packed[x ^ negated], orbit.points
        return [u for u in vectors if values[points[here ^ u] ^ negated] == wanted]

    def _linear_parts(self, orbit: Orbit, vectors: list[int]) -> Choice:
        """V_O itself if it is a linear variety, or else its pairs: each is a 2-constraint, and so linear."""
        key = (orbit.origin, *vectors)
        if key not in self._parts:
            count(calls=_CALLS_PER_VECTOR * len(vectors))
            whole, linear = self._space.hull(orbit, vectors)
            pairs = (self._space.hull(orbit, vectors[i : i + 2])[0] for i in range(0, len(vectors), 2))
            self._parts[key] = [whole] if linear else list(pairs)
        return self._parts[key]


def _solve(system: System, choices: list[Choice], budget: Budget) -> list[int] | None:
    """A solution of the system and of one part of each choice, if the engine finds one within the budget."""
    items = _ITEMS_PER_EQUATION * sum(len(choice) * (len(choice[0]) + 2) for choice in choices)
    branches = Branches(allowed := int(budget.left // price(calls=1, items=items)))
    try:
        return branch(system, choices, branches)
    except GaveUpError:
        return None
    finally:
        taken = 1 + allowed - branches.left
        count(calls=taken, items=taken * items)
