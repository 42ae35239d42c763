"""Cube and conquer (Heule, Kullmann, Wieringa and Biere), where MMC discards cubes that hold no lex-leader."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from satsym.arrays import Flags, Ints, ints
from satsym.backends.one_call import assignment
from satsym.backends.session import Session
from satsym.budget import Budget, budget_for
from satsym.encode.cnf import as_cnf
from satsym.formula.formula import Formula, from_dimacs, to_dimacs
from satsym.formula.problem import Problem
from satsym.mmc.minimality import Test, false_clause
from satsym.pipeline import Pruning
from satsym.processes.executor import executor
from satsym.prune.residual import Residual
from satsym.statistics import Stopwatch, counted

Cube = list[int]

_TICKS_PER_CUBE = 1e6
_LONGEST_CUBE = 300
"""Where one branch is refuted at every step, splitting would otherwise walk through all variables for nothing."""


@dataclass
class Split:
    """The open cubes. Every lex-leader among the models extends one of them."""

    cubes: deque[Cube] = field(default_factory=lambda: deque([[]]))
    refuted: int = 0
    """How many cubes propagation refuted, on the input and the pruning clauses."""
    discarded: int = 0
    """How many more MMC discarded."""


def minimality_tests(pruning: Pruning) -> list[tuple[Ints, Test]]:
    budget = budget_for(0, 2)
    return [(part.literals, part.test(budget)) for part in pruning.leaders if budget]


def splitting_order(residual: Residual, pruning: Pruning) -> Ints:
    """The pruning's own order, since only its prefixes can be compared; then the busiest variables."""
    return np.concatenate([*(part.literals[part.order] for part in pruning.leaders), residual.busiest()])


def split(residual: Residual, order: Ints, tests: Sequence[tuple[Ints, Test]], wanted: float) -> Split:
    """Branch breadth first on the order's literals, until there are `wanted` cubes or no literal is left."""
    found, trail, leaves = Split(), residual.trail, list[Cube]()
    cubes = found.cubes
    if trail.conflict:
        return Split(deque(), refuted=1)
    while cubes and len(cubes) + len(leaves) < wanted:
        with residual.probe():
            residual.assign(ints(cube := cubes.popleft()))
            unset = order[residual.values[order] == 0] if len(cube) < _LONGEST_CUBE else order[:0]
            leaves += [cube] * (not len(unset))
            for literal in (int(unset[0]) ^ 1, int(unset[0])) if len(unset) else ():
                with residual.probe():
                    if not trail.assign(literal):
                        found.refuted += 1
                    elif false_clause(tests, residual.values, Budget(_TICKS_PER_CUBE)) is not None:
                        found.discarded += 1
                    else:
                        cubes.append([*cube, literal])
    cubes += leaves
    return found


@dataclass(frozen=True)
class CubeAndConquer:
    """A `Conquer`: solves the cubes in `jobs` local processes, or on the cluster of a Dask scheduler."""

    cubes: int
    jobs: int
    scheduler: str | None = None

    def __call__(self, problem: Problem, pruning: Pruning, solver: str, watch: Stopwatch) -> Flags | None:
        formula = Formula.joined(as_cnf(problem, pruning.added))
        with watch.stage("split"):
            residual = Residual(formula.normalised(), np.zeros(formula.points, np.bool_))
            found = split(residual, splitting_order(residual, pruning), minimality_tests(pruning), self.cubes)
            others = f"{found.refuted} refuted by propagation, {found.discarded} discarded by MMC"
            watch.note("split", f"{counted(len(found.cubes), 'cube')}; {others}")
        with watch.stage("solve"), executor(_Conqueror(solver, formula), self.jobs, self.scheduler) as pool:
            pool.submit(to_dimacs(ints(cube)).tolist() for cube in found.cubes)
            model = next(pool.results(), None)
        return None if model is None else assignment(formula.points, from_dimacs(model))


@dataclass
class _Conqueror:
    """Yields a model of a cube, if it has one. Its solver keeps what it has learnt for the next."""

    solver: str
    formula: Formula

    def __call__(self, cube: Cube) -> Iterator[list[int]]:
        if self._session.solve(cube):
            yield self._session.model(self.formula.variables)

    @cached_property
    def _session(self) -> Session:
        (session := Session(self.solver, {})).add_formula(self.formula, self.formula.variables)
        return session
