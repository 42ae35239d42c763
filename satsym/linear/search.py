"""From the sets V_O to a solution: elimination for the linear ones, and branching on the others."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from numbers import Integral

from satsym.linear.constraint import Vectors
from satsym.linear.space import Orbit, VectorSpace
from satsym.linear.system import Equation, System

Choice = list[list[Equation]]
"""Linear varieties, one of which must hold."""


class GaveUpError(Exception):
    """The budget ran out. There may be a solution or none."""


@dataclass
class Branches:
    """How many more branches a search may try."""

    left: float = math.inf

    @staticmethod
    def of(budget: int | None) -> "Branches":
        """From a caller's argument."""
        if budget is not None and not isinstance(budget, Integral):
            raise TypeError(f"the budget is a number of branches, not {budget!r}")
        if budget is not None and budget < 0:
            raise ValueError(f"the budget is a number of branches and cannot be {budget}")
        return Branches(math.inf if budget is None else int(budget))

    def take(self) -> None:
        if self.left < 1:
            raise GaveUpError("the budget of branches ran out before the constraint was decided")
        self.left -= 1


def linear_part(space: VectorSpace, vectors: Vectors) -> tuple[System | None, Vectors]:
    """The system of the hulls of all V_O, or None if it has no solution; and the V_O that are not linear."""
    if not all(vectors.values()):
        return None, {}
    system, consistent, non_linear = space.system(), True, {}
    for index, allowed in vectors.items():
        equations, linear = space.hull(space.orbit(index), allowed)
        consistent = consistent and system.add_all(equations)
        if not linear:
            non_linear[index] = allowed
    return system if consistent else None, non_linear


def solve(space: VectorSpace, vectors: Vectors, branches: Branches) -> list[int] | None:
    """The coefficients of a solution."""
    system, non_linear = linear_part(space, vectors)
    if system is None:
        return None
    choices = [list(_varieties(space, space.orbit(index), allowed)) for index, allowed in non_linear.items()]
    return branch(system, choices, branches)


def _varieties(space: VectorSpace, orbit: Orbit, vectors: list[int]) -> Iterator[list[Equation]]:
    """Cut sorted vectors into linear varieties. A negated atom gives about log |O| of them, not |O|."""
    equations, linear = space.hull(orbit, vectors)
    if linear:
        yield equations
        return
    place = len(orbit.points)
    while vectors[0] // place == vectors[-1] // place:
        place //= space.p
    for _, part in groupby(vectors, lambda v: v // place):
        yield from _varieties(space, orbit, list(part))


def branch(system: System, choices: list[Choice], branches: Branches) -> list[int] | None:
    """A solution of the system that satisfies every choice. The system is left as it was."""
    root = system.rank
    stack: list[tuple[int, Iterator[list[Equation]], list[Choice]]] = []
    try:
        while True:
            remaining = _narrowed(system, choices)
            if remaining == []:
                return system.solution()
            if remaining is not None:
                stack.append((system.rank, iter(remaining[0]), remaining[1:]))
            while stack and (variety := next(stack[-1][1], None)) is None:
                stack.pop()
            if not stack or variety is None:
                return None
            branches.take()
            rank, _, choices = stack[-1]
            system.undo(rank)
            system.add_all(variety)
    finally:
        system.undo(root)


def _narrowed(system: System, choices: list[Choice]) -> list[Choice] | None:
    """What the system leaves open of each choice, narrowest first; None if it leaves nothing of one."""
    rank, remaining = system.rank, []
    for choice in choices:
        possible = []
        for variety in choice:
            consistent, implied = system.add_all(variety), system.rank == rank
            system.undo(rank)
            if consistent and implied:
                break
            if consistent:
                possible.append(variety)
        else:
            if not possible:
                return None
            remaining.append(possible)
    return sorted(remaining, key=len)
