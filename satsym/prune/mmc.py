"""MMC: does a partial assignment have a lexicographically smaller image?

Disjunct i asks for an element that sends each earlier literal to one of the same value, and the true literal
x_i to a false one. That is a group constraint in the sense of Boy de la Tour and Echenim, and on an elementary
Abelian 2-group the linear engine solves it.
"""

from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satsym import _native
from satsym.arrays import Ints
from satsym.budget import CALL, Budget
from satsym.groups.permutation import identity, orbits
from satsym.linear.search import Branches, Choice, GaveUpError, branch
from satsym.linear.space import Orbit, VectorSpace
from satsym.linear.system import System
from satsym.prune.step import Step

_LONGEST_CLAUSE = 12
_HORIZON = 2
"""An unset literal must be fixed by the element. After this many, little is left to find."""
_USEFUL = 8
"""How many of the elements found get lex-leader clauses of their own."""


class Violation(NamedTuple):
    element: Ints
    clause: list[int]
    """False under the assignment that was tested, and true for every lex-leader."""


class Minimality:
    """The MMC test for several subgroups under one order."""

    def __init__(self, subgroups: list[Ints], order: Ints, budget: Budget) -> None:
        self.order = order
        self._tests = [_SubgroupTest(generators, order, budget) for generators in subgroups if budget]

    def violation(self, values: NDArray[np.int8], budget: Budget) -> Violation | None:
        """`values` holds 1, -1 or 0 for each point. Given the budget, no smaller image of a total one is missed."""
        listed = values.tolist()
        for test in self._tests:
            if found := test.smaller(listed, budget):
                g, point = found
                # If this is false, each earlier literal is true or has a false image, so it is not below its image.
                moving = self.order[g[self.order] != self.order].tolist()
                clause = {x ^ 1 if listed[x] > 0 else int(g[x]) for x in moving[: moving.index(point)]}
                return Violation(g, sorted({*clause, point ^ 1, int(g[point])}))
        return None


def false_clause(tests: list[tuple[Ints, Minimality]], values: NDArray[np.int8], budget: Budget) -> Ints | None:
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
    def __init__(self, generators: Ints, order: Ints, budget: Budget) -> None:
        self._space = VectorSpace(generators)
        moving = order[(generators != identity(generators.shape[1])).any(axis=0)[order]]
        # An orbit and its negation say the same, so only one of the two is used.
        orbit = orbits(generators)
        self._sequence = list(zip(moving.tolist(), (orbit[moving ^ 1] < orbit[moving]).tolist(), strict=True))
        self._pieces: dict[tuple[int, ...], Choice] = {}
        self._packed: list[int] = self._space.packed.tolist()
        budget.spend(200 * CALL + 4 * generators.size)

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
            here, points = self._packed[x ^ negated], orbit.points
            allowed = vectors.get(orbit, range(len(points)))
            budget.spend(CALL + 25 * len(allowed))
            same = [u for u in allowed if values[points[here ^ u] ^ negated] == values[x]] if values[x] else [0]
            if len(same) == len(allowed):
                continue
            non_linear.pop(orbit, None)
            if values[x] > 0 and (lower := [u for u in allowed if values[points[here ^ u] ^ negated] < 0]):
                choices = [self._linear_pieces(orbit, lower, budget), *non_linear.values()]
                if (solution := _solve(system, choices, budget)) is not None:
                    return space.element(solution), x
            vectors[orbit] = same
            pieces = self._linear_pieces(orbit, same, budget)
            if len(pieces) > 1:
                non_linear[orbit] = pieces
            else:
                system.add_all(pieces[0])
        return None

    def _linear_pieces(self, orbit: Orbit, vectors: list[int], budget: Budget) -> Choice:
        """V_O itself if it is a linear variety, or else its pairs: each is a 2-constraint, and so linear."""
        key = (orbit.origin, *vectors)
        if key not in self._pieces:
            budget.spend(8 * CALL * len(vectors))
            whole, linear = self._space.hull(orbit, vectors)
            pairs = (self._space.hull(orbit, vectors[i : i + 2])[0] for i in range(0, len(vectors), 2))
            self._pieces[key] = [whole] if linear else list(pairs)
        return self._pieces[key]


def _solve(system: System, choices: list[Choice], budget: Budget) -> list[int] | None:
    ticks = CALL + 100 * sum(len(choice) * (len(choice[0]) + 2) for choice in choices)
    branches = Branches(allowed := budget.left // ticks)
    try:
        return branch(system, choices, branches)
    except GaveUpError:
        return None
    finally:
        budget.spend(ticks * (1 + allowed - branches.left))


def walk_prefixes(
    trail: _native.Propagator, literals: Ints, test: Minimality, budget: Budget
) -> tuple[list[Step], list[Ints]]:
    """Test the short prefixes that propagation allows. Returns short clauses, and the elements that cut most."""
    clauses: dict[tuple[int, ...], None] = {}
    uses: Counter[bytes] = Counter()
    prefixes: deque[tuple[int, ...]] = deque([] if trail.conflict else [()])
    root = trail.size
    while prefixes and budget:
        prefix, work = prefixes.popleft(), trail.work
        allowed, values = all(map(trail.assign, prefix)), trail.values[literals]
        trail.undo(root)
        budget.spend(10 * CALL + 3 * len(literals) + 2 * (trail.work - work))
        if allowed and (found := test.violation(values, budget)):
            clauses[tuple(found.clause)] = None
            uses[found.element.tobytes()] += 1
        elif allowed and not values.all():
            decision = int(literals[test.order[np.argmin(values[test.order] != 0)]])
            prefixes.extend([(*prefix, decision ^ 1), (*prefix, decision)])
    steps = [Step("mmc", literals[None, list(clause)]) for clause in clauses if len(clause) <= _LONGEST_CLAUSE]
    return steps, [np.frombuffer(g, np.int32) for g, _ in uses.most_common(_USEFUL)]
