"""MMC: does a partial assignment have a lexicographically smaller image?

Disjunct i asks for an element that sends each earlier literal to one of the same value, and the true literal
x_i to a false one. That is a group constraint in the sense of Boy de la Tour and Echenim, and on an elementary
Abelian 2-group the linear engine solves it.
"""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from satsym import _native
from satsym.arrays import Ints, ints
from satsym.budget import CALL, Budget
from satsym.groups.permutation import identity, orbits
from satsym.linear.space import Orbit, VectorSpace
from satsym.prune.step import Step

_LONGEST_CLAUSE = 12
_USEFUL = 8
"""How many of the elements found get lex-leader clauses of their own."""


class Minimality:
    """The MMC test for one subgroup. It is exact, given the budget, on every total assignment."""

    def __init__(self, generators: Ints, order: Ints, budget: Budget) -> None:
        self._space = VectorSpace(generators)
        self._budget = budget
        moving = order[(generators != identity(generators.shape[1])).any(axis=0)[order]]
        # An orbit and its negation say the same, so only one of the two is used.
        orbit = orbits(generators)
        self._sequence = list(zip(moving.tolist(), (orbit[moving ^ 1] < orbit[moving]).tolist(), strict=True))
        self._pieces: dict[tuple[int, ...], list[list[Any]]] = {}
        budget.spend(200 * CALL + 4 * generators.size)

    def smaller(self, values: Sequence[int], horizon: int) -> tuple[Ints, int] | None:
        """An element that makes the assignment smaller, and the point where it first does.

        `values` holds 1, -1 or 0 for each point. The search ends after `horizon` unset points.
        """
        space, system = self._space, self._space.system()
        vectors: dict[Orbit, Sequence[int]] = {}  # V_O for the points so far
        non_linear: dict[Orbit, list[list[Any]]] = {}
        for x, negated in self._sequence:
            horizon -= not values[x]
            if horizon < 0 or system.rank == space.dimension:
                break
            orbit = space.orbit_of(x ^ negated)
            here, points = orbit.coordinates(x ^ negated), orbit.points
            allowed = vectors.get(orbit, range(len(points)))
            self._budget.spend(CALL + 25 * len(allowed))
            same = [u for u in allowed if values[points[here ^ u] ^ negated] == values[x]] if values[x] else [0]
            if len(same) == len(allowed):
                continue
            non_linear.pop(orbit, None)
            if values[x] > 0 and (lower := [u for u in allowed if values[points[here ^ u] ^ negated] < 0]):
                solution = self._solve(system, [self._linear_pieces(orbit, lower), *non_linear.values()])
                if solution is not None:
                    return ints(space.element(solution)), x
            vectors[orbit] = same
            pieces = self._linear_pieces(orbit, same)
            if len(pieces) > 1:
                non_linear[orbit] = pieces
            else:
                for equation in pieces[0]:
                    system.add(equation)
        return None

    def _linear_pieces(self, orbit: Orbit, vectors: list[int]) -> list[list[Any]]:
        """The equations of V_O if it is a linear variety, or else of its pairs: each is a 2-constraint."""
        key = (orbit.points[0], *vectors)
        if key not in self._pieces:
            self._budget.spend(8 * CALL * len(vectors))
            whole = orbit.equations(vectors)
            pairs = (orbit.equations(vectors[i : i + 2]) for i in range(0, len(vectors), 2))
            self._pieces[key] = [whole] if whole is not None else [pair for pair in pairs if pair is not None]
        return self._pieces[key]

    def _solve(self, system: Any, choices: list[list[list[Any]]]) -> Any:
        if not choices:
            return system.solution()
        for piece in choices[0]:
            if not self._budget.spend(CALL + 150 * len(piece)):
                break
            mark = system.mark()
            solution = self._solve(system, choices[1:]) if all(map(system.add, piece)) else None
            system.undo(mark)
            if solution is not None:
                return solution
        return None


def mmc_clause(g: Ints, order: Ints, values: Sequence[int], point: int) -> list[int]:
    """A clause that every lex-leader satisfies, whatever g and the values are. `smaller` makes it a false one."""
    moving = order[g[order] != order].tolist()
    clause = {point ^ 1, int(g[point])}
    clause.update(x ^ 1 if values[x] > 0 else int(g[x]) for x in moving[: moving.index(point)])
    return sorted(clause)


def walk_prefixes(
    trail: _native.Propagator, literals: Ints, subgroups: list[Ints], order: Ints, budget: Budget
) -> tuple[list[Step], list[Ints]]:
    """Test the short prefixes that propagation allows. Returns short clauses, and the elements that cut most."""
    tests = [Minimality(generators, order, budget) for generators in subgroups if budget]
    clauses: dict[tuple[int, ...], None] = {}
    uses: Counter[bytes] = Counter()
    prefixes: deque[tuple[int, ...]] = deque([()])
    for values in _visit(trail, literals, prefixes, budget):
        listed = values.tolist()
        found = next(filter(None, (test.smaller(listed, 2) for test in tests)), None)
        prefix = prefixes.popleft()
        if found:
            g, point = found
            clauses[tuple(mmc_clause(g, order, listed, point))] = None
            uses[g.tobytes()] += 1
        elif not values.all():
            branch = int(literals[order[np.argmin(values[order] != 0)]])
            prefixes.extend([(*prefix, branch ^ 1), (*prefix, branch)])
    steps = [Step("mmc", literals[None, list(clause)]) for clause in clauses if len(clause) <= _LONGEST_CLAUSE]
    return steps, [np.frombuffer(g, np.int32) for g, _ in uses.most_common(_USEFUL)]


def _visit(trail: _native.Propagator, literals: Ints, prefixes: deque[tuple[int, ...]], budget: Budget) -> Iterator[Any]:
    """The values under the first prefix of the queue, for as long as the caller keeps the queue going."""
    root = trail.size
    while prefixes and budget:
        work = trail.work
        values = trail.values[literals] if all(map(trail.assign, prefixes[0])) and not trail.conflict else None
        trail.undo(root)
        budget.spend(10 * CALL + 3 * len(literals) + 2 * (trail.work - work))
        if values is None:
            prefixes.popleft()
        else:
            yield values
