"""Cube and conquer."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from depth import seeds
from oracles import projections, satisfiable
from planted import pigeonhole, planted

import satsym
from satsym.arrays import ints
from satsym.formats.load import load
from satsym.formula.formula import to_dimacs
from satsym.mmc.minimality import clause_against
from satsym.options import Options
from satsym.pipeline import preprocess
from satsym.prune.residual import Residual
from satsym.solve.cubes import CubeAndConquer, minimality_tests, split, splitting_order
from satsym.solve.supervise import solve
from satsym.solve.task import Task
from satsym.statistics import Stopwatch


@pytest.mark.parametrize("without", [(), ("lex", "cut")])
def test_the_open_cubes_keep_every_assignment_of_the_frozen_variables(without):
    discarded = 0
    for seed in seeds(30):
        clauses, frozen = planted(seed)
        problem = load(clauses).freezing(ints(frozen))
        pruning = preprocess(problem, Options(without=frozenset(without)), Stopwatch())
        # With the static clauses left out, all that is discarded is discarded by MMC.
        formula = problem.hard + pruning.added.select(pruning.added.sizes <= (1 if without else 99))
        residual = Residual(formula.normalised(), np.zeros(formula.points, bool))
        found = split(
            residual, splitting_order(residual, pruning), minimality_tests(pruning), [3, 20, math.inf][seed % 3]
        )
        pruned = list(formula.lists())
        kept = set().union(*(projections(pruned + to_dimacs(ints(c))[:, None].tolist(), frozen) for c in found.cubes))
        assert kept == projections(clauses, frozen), f"seed {seed}"
        discarded += found.discarded
    assert discarded > 0 or not without


def test_no_cube_is_dropped_on_the_engines_word():
    """This engine claims that the assignment has a smaller image under the first generator, whatever it is."""
    problem = load(satsym.generate("ramsey", 3, 4, 8))
    pruning = preprocess(problem, Options(without=frozenset({"lex", "cut"})), Stopwatch())
    (part,) = pruning.leaders
    g, (literals, order, *_), claims = part.structure().generators()[0], part, []

    def violation(values, _):
        claims.append(clause_against(g, order[: np.argmax(g[order] != order) + 1], values))
        return claims[-1]

    residual = Residual(problem.hard.normalised(), np.zeros(problem.hard.points, bool))
    found = split(residual, splitting_order(residual, pruning), [(literals, SimpleNamespace(violation=violation))], 50)
    assert len(claims) > found.discarded
    assert any(satisfiable([*problem.hard.lists(), *to_dimacs(ints(c))[:, None].tolist()]) for c in found.cubes)


@pytest.mark.parametrize("solver", ["kissat404", "cadical195"])
def test_local_cubes(solver):
    for clauses in ([], [[]], pigeonhole(6, 5), *(planted(seed)[0] for seed in seeds(5))):
        task = Task(lambda clauses=clauses: load(clauses), Options("linear"), [solver], conquer=CubeAndConquer(8, 2))
        assert solve(task).satisfiable == satisfiable(clauses)
