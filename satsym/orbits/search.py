"""The search for the least member of each orbit.

A walk goes through the assignments in lexicographic order, pruned by propagation and exact MMC. That is fast where
models are many, but it learns nothing from a conflict. So whenever it has found nothing for a while, a SAT solver gets
a turn on all that is left, with MMC as its propagator. Whichever of the two comes to the end first ends the search.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satsym import _native
from satsym.arrays import Flags, Ints, ints
from satsym.backends.session import Session
from satsym.budget import Budget
from satsym.encode.cnf import encode_cardinalities
from satsym.errors import SolverError
from satsym.formula.formula import Formula, from_dimacs, to_dimacs
from satsym.mmc.exact import ExactMinimality
from satsym.orbits.plan import Plan
from satsym.orbits.propagator import connect, solve_limited

_SOLVER = "cadical195"
_WALK_TICKS, _CONFLICTS, _MODELS = 1e7, 500, 20
"""One turn of the walk and of the solver."""
_GROWTH, _LONGEST_TURN = 1.2, 20
"""Turns grow while nothing is found, since a solver is slowed by being stopped."""
_MOST_PATIENCE = 64
_BATCH_ENTRIES = 1 << 20
_TEST_TICKS, _LEAST_TEST_TICKS = 3e7, 1e5
"""When MMC is cut off. Where that happens it will happen again, so the next tests get less."""
_DEEPEST_CLAUSE = 300


class Batch(NamedTuple):
    """Assignments to the listed variables, each of which extends to a model."""

    true: Flags
    """One row for each, which says of each literal of the plan's order whether it is true."""
    sizes: list[int]
    """Of their orbits. 0 where MMC was cut off: that assignment may be a copy of another."""


class OrderlySearch:
    def __init__(self, plan: Plan) -> None:
        self._plan, budget = plan, plan.budget()
        self.tests: list[tuple[Ints, ExactMinimality]] = []
        for literals, group in plan.parts:
            if not (budget and (test := ExactMinimality.of(group, budget))):
                break
            self.tests.append((literals, test))
        is_exact = plan.is_complete and len(self.tests) == len(plan.parts)
        self._group_order = math.prod(test.size for _, test in self.tests) if is_exact else 0
        pivots = np.concatenate([ints([]), *(literals[test.pivots] for literals, test in self.tests)])
        self.pruning = plan.pruning + Formula.of_rows(0, [pivots[:, None] ^ 1])
        self._walk = _native.Walk(plan.meant + self.pruning, plan.order, [(x, test.kernel) for x, test in self.tests])
        self._walk.allowance = Budget(plan.effort * _TEST_TICKS if is_exact else _LEAST_TEST_TICKS).left
        self._is_projected = plan.is_projected
        self._in_order = np.zeros(plan.meant.points, np.bool_)
        self._in_order[plan.order] = True
        self._sessions = ExitStack()
        self._ahead: set[bytes] = set()
        """What the solver has found before the walk came to it."""
        self._told: set[tuple[int, ...]] = set()
        """The clauses by which the solver knows what the walk has done."""

    def __reduce__(self) -> tuple[type["OrderlySearch"], tuple[Plan]]:
        """Its kernels and solvers cannot travel, so it begins anew where it arrives."""
        return OrderlySearch, (self._plan,)

    def within(self, cube: Ints) -> Iterator[Batch]:
        """All that extends the cube."""
        walk, turn, idle, patience, most = self._walk, 1.0, 0, 1, 1
        walk.start(cube)
        while not walk.is_done:
            if (batch := self._walk_on(turn, most)).sizes:
                yield batch
            # With projection each leaf costs a call of the solver, so many are taken only while many extend.
            most = min(2 * max(len(batch.sizes), 1), _BATCH_ENTRIES // (1 + len(self._plan.order)) + 1)
            idle = 0 if batch.sizes else idle + 1
            if idle >= patience and not walk.is_done:
                copies = yield from self._let_the_solver_try(cube, turn)
                if copies is None:
                    return
                # Where models are easy to find and symmetry is what rejects them, the walk does better alone.
                patience = min(2 * patience, _MOST_PATIENCE) if copies else max(patience // 2, 1)
                idle, turn = 0, turn if copies else min(_GROWTH * turn, _LONGEST_TURN)

    def close(self) -> None:
        self._sessions.close()

    def _walk_on(self, turn: float, most: int) -> Batch:
        walk, order = self._walk, self._plan.order
        cut_offs = walk.cut_offs
        leaves, factors = walk.run(int(turn * _WALK_TICKS), most)
        if walk.cut_offs > cut_offs:
            self._allow_less()
        sizes = list(self._orbit_sizes(factors.tolist()))
        true = leaves.view(np.bool_).reshape(len(sizes), len(order))
        if self._ahead or self._is_projected:
            kept = [i for i, row in enumerate(true) if row.tobytes() not in self._ahead and self._extends(row)]
            true, sizes = true[kept], [sizes[i] for i in kept]
        if not self._is_projected:
            values = np.zeros((len(true), self._plan.stated.points), np.bool_)
            values[:, order], values[:, order ^ 1] = true, ~true
            self._check(values)
        return Batch(true, sizes)

    def _allow_less(self) -> None:
        self._walk.allowance = int(max(self._walk.allowance / 2, _LEAST_TEST_TICKS))

    def _orbit_sizes(self, factors: list[int]) -> Iterator[int]:
        stabiliser = 1
        for factor in factors:
            if factor:
                stabiliser *= factor
            else:
                yield self._group_order // stabiliser if stabiliser > 0 else 0
                stabiliser = 1

    def _extends(self, true: Flags) -> bool:
        if not self._is_projected:
            return True
        if extends := bool(self._extender.solve(to_dimacs(self._plan.order ^ ~true).tolist())):
            self._checked_model(self._extender)
        return extends

    def _let_the_solver_try(self, cube: Ints, turn: float) -> Generator[Batch, None, int | None]:
        """Returns how many of its models were copies, or None if nothing is left to find."""
        session, order, path, copies = self._session, self._plan.order, self._walk.path(), 0
        self._tell_what_is_done(cube, path)
        for _ in range(_MODELS):
            status = solve_limited(session, to_dimacs(cube).tolist(), int(turn * _CONFLICTS))
            if not status:
                return copies if status is None else None
            values = self._checked_model(session)
            clause, size = self._judge(values)
            session.add_clause(to_dimacs(order ^ (values[order] > 0) if clause is None else clause).tolist())
            left = path[values[path] < 0]
            if clause is not None or (len(left) and self._in_order[left[0]]):
                copies += 1
            else:
                self._ahead.add((true := values[order] > 0).tobytes())
                yield Batch(true[None], [size])
        return copies

    def _tell_what_is_done(self, cube: Ints, path: Ints) -> None:
        """Where the walk has made a literal of the order true, it has been through all that has it false."""
        premises = (cube ^ 1).tolist()
        for x in path[:_DEEPEST_CLAUSE].tolist():
            if not self._in_order[x]:
                premises.append(x ^ 1)
            elif (clause := (*premises, x)) not in self._told:
                self._told.add(clause)
                self._session.add_clause(to_dimacs(ints(clause)).tolist())

    def _judge(self, values: NDArray[np.int8]) -> tuple[Ints | None, int]:
        """A clause that the model falsifies and no leader does, or else the size of its orbit."""
        stabiliser = 1
        for literals, test in self.tests:
            verdict = test.test(values[literals], Budget(self._walk.allowance))
            if verdict.violation:
                return literals[verdict.violation.clause], 0
            if not verdict.stabiliser:
                self._allow_less()
            stabiliser *= verdict.stabiliser
        return None, stabiliser and self._group_order // stabiliser

    @cached_property
    def _session(self) -> Session:
        session = self._new_session()
        if self.tests:
            connect(session, self.tests, self._plan.stated.points)
        return session

    @cached_property
    def _extender(self) -> Session:
        return self._new_session()

    def _new_session(self) -> Session:
        self._sessions.callback((session := Session(_SOLVER, {})).close)
        session.add_formula(encode_cardinalities(self._plan.stated + self.pruning), self._plan.stated.variables)
        return session

    def _checked_model(self, session: Session) -> NDArray[np.int8]:
        stated = self._plan.stated
        values = np.full(stated.points, -1, np.int8)
        values[from_dimacs(session.model(stated.variables))] = 1
        self._check(values[None] > 0)
        return values

    def _check(self, rows: Flags) -> None:
        if not self._plan.stated.is_satisfied_by_all(rows):
            raise SolverError("a model that the search found does not satisfy the input")
