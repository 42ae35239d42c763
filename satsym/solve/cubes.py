"""Cube and conquer (Heule, Kullmann, Wieringa and Biere), where MMC discards cubes that hold no lex-leader."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from random import Random

import numpy as np

from satsym.arrays import Flags, Ints, ints
from satsym.backends.one_call import assignment
from satsym.backends.session import Session
from satsym.budget import Budget, budget_for
from satsym.encode.cnf import as_cnf
from satsym.errors import UsageError
from satsym.formula.formula import Formula, from_dimacs, to_dimacs
from satsym.formula.problem import Problem
from satsym.mmc.minimality import Test, false_clause
from satsym.pipeline import Pruning
from satsym.processes.cluster import on_cluster, stoppably
from satsym.processes.race import shared_out
from satsym.prune.residual import Residual
from satsym.statistics import Stopwatch, counted

Cube = list[int]
_Model = list[int] | None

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
    """For the whole group of each part, or for some subgroups where that is too large."""
    budget = budget_for(0, 2)
    return [
        (literals, leaders.exact_minimality(budget.share(0.5)) or leaders.minimality(Random(0), budget))
        for literals, leaders in pruning.leaders
        if budget
    ]


def splitting_order(residual: Residual, pruning: Pruning) -> Ints:
    """The pruning's own order, since only its prefixes can be compared; then the busiest variables."""
    return np.concatenate([*(literals[leaders.order] for literals, leaders in pruning.leaders), residual.busiest()])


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
        if problem.soft:
            raise UsageError("cubes are for decision problems, and this input has weights to optimise")
        formula = Formula.joined(as_cnf(problem, pruning.added))
        with watch.stage("split"):
            residual = Residual(formula.normalised(), np.zeros(formula.points, np.bool_))
            found = split(residual, splitting_order(residual, pruning), minimality_tests(pruning), self.cubes)
            others = f"{found.refuted} refuted by propagation, {found.discarded} discarded by MMC"
            watch.note("split", f"{counted(len(found.cubes), 'cube')}; {others}")
        cubes = [to_dimacs(ints(cube)).tolist() for cube in found.cubes]
        if self.scheduler:
            models = on_cluster(self.scheduler, _solve_remotely, iter(cubes), solver, formula)
        else:
            models = _solve_here(solver, formula, cubes, self.jobs)
        with watch.stage("solve"), closing(models):
            model = next((model for model in models if model is not None), None)
        return None if model is None else assignment(formula.points, from_dimacs(model))


def _first_model(solver: str, formula: Formula, cubes: Iterator[Cube]) -> _Model:
    session = Session(solver, {})
    session.add_formula(formula, formula.variables)
    return next((session.model(formula.variables) for cube in cubes if session.solve(cube)), None)


def _solve_here(solver: str, formula: Formula, cubes: list[Cube], jobs: int) -> Generator[_Model, None, None]:
    return shared_out(cubes, lambda mine: [_first_model(solver, formula, mine)], jobs)


def _solve_remotely(solver: str, formula: Formula, cube: Cube, stopped: Callable[[], bool]) -> _Model:
    return stoppably(lambda: _first_model(solver, formula, iter([cube])), stopped)
