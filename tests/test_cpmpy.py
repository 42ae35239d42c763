"""The back end for CPMpy, against brute force."""

from itertools import combinations, product
from math import factorial
from random import Random
from types import SimpleNamespace

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.solvers.solver_interface import ExitStatus
from depth import seeds
from watching import patiently

from satsym.cpmpy import CPM_satsym


def random_model(seed):
    random = Random(seed)
    xs = [cp.intvar(low := random.randint(-1, 1), low + random.randint(0, 2) + seed % 2) for _ in range(3)]
    bs = list(cp.boolvar(shape=2))

    def atom():
        x, y = random.sample(xs, 2)
        k, b = random.randint(-2, 3), random.choice(bs)
        atoms = [x == y, x != y, x == k, x != k, x < y, x >= k, b, ~b, 2 * x - y + 3 * b <= k, x + y + b == k]
        return random.choice([*atoms, cp.AllDifferent(xs), cp.sum([x == k, y == k, b]) != 1, cp.max([x, y]) == k])

    shapes = [atom, lambda: atom() | atom(), lambda: atom().implies(atom()), lambda: atom() == atom()]
    constraints = [random.choice(shapes)() for _ in range(random.randint(1, 4))]
    return xs + bs, constraints, cp.sum([random.randint(-3, 3) * x for x in xs + bs] + [xs[0] == xs[1]])


def brute_force(variables, constraints, objective):
    found = {}
    for values in product(*(range(x.lb, x.ub + 1) for x in variables)):
        for x, value in zip(variables, values, strict=True):
            x._value = bool(value) if x.is_bool() else value
        if all(constraint.value() for constraint in constraints):
            found[values] = objective.value()
    return found


def test_every_solution_and_the_optimum():
    for seed in seeds(10):
        variables, constraints, objective = random_model(seed)
        expected, found = brute_force(variables, constraints, objective), []
        solver = CPM_satsym(cp.Model(constraints, [x >= x.lb for x in variables]), prune_after=0)
        solver.solveAll(lambda f=found, v=variables: f.append(tuple(int(x.value()) for x in v)), call_from_model=True)
        assert sorted(found) == sorted(expected), seed
        model = cp.Model(constraints, **{"maximize" if seed % 3 else "minimize": objective})
        solver = CPM_satsym(model, prune_after=0)
        assert solver.solve() == bool(expected)
        if expected:
            assert solver.objective_value() == objective.value() == (max if seed % 3 else min)(expected.values()), seed
            assert solver.status().exitstatus == ExitStatus.OPTIMAL and all(c.value() for c in constraints)


def test_the_values_of_integers_stay_interchangeable():
    at = cp.intvar(0, 13, shape=15)
    solver = cp.SolverLookup.get("satsym", cp.Model([a != b for a, b in combinations(at, 2)]))
    assert not solver.solve() and solver.native_model.pruning.group_order == factorial(15) * factorial(14)


def test_the_fewest_bins():
    x, used = cp.boolvar(shape=(13, 8)), cp.boolvar(shape=8)
    sizes = [34 + 5 * i % 17 for i in range(13)]
    model = cp.Model([cp.sum(row) == 1 for row in x], minimize=cp.sum(used))
    model += [cp.sum(x[:, b] * sizes) <= 100 * used[b] for b in range(8)]
    assert model.solve(solver="satsym") and model.objective_value() == 7 == used.value().sum()


@pytest.mark.parametrize("name", ["satsym", "satsym:glucose4", "satsym:kissat404"])
def test_assumptions_and_cores(name):
    x, (a, b, c) = cp.intvar(0, 5), cp.boolvar(shape=3)
    solver = cp.SolverLookup.get(name, cp.Model(a.implies(x > 3), b.implies(x < 2), c.implies(x != 4)))
    assert solver.solve(assumptions=[a, c]) and x.value() == 5
    assert not solver.solve(assumptions=[a, b]) and {str(v) for v in solver.get_core()} == {str(a), str(b)}
    solver.minimize(x)
    assert solver.solve(assumptions=[a]) and solver.objective_value() == 4
    assert solver.solve() and solver.objective_value() == 0


def test_a_time_limit_leaves_the_best_solution_or_none():
    at = cp.intvar(0, 17, shape=17)
    model = cp.Model(cp.AllDifferent(at), minimize=cp.max(at))
    solver = CPM_satsym(model, strategy="none")
    assert (
        patiently(lambda limit: solver.solve(time_limit=limit), bool)
        and solver.status().exitstatus == ExitStatus.FEASIBLE
    )
    assert solver.objective_value() == at.value().max()
    solver += [x < 16 for x in at]
    assert not solver.solve(time_limit=0.3) and solver.status().exitstatus == ExitStatus.UNKNOWN


def test_the_time_limit_of_solve_all_covers_everything(monkeypatch):
    """The clock is the test's own: each solution takes a second to show."""
    seconds = []
    monkeypatch.setattr("satsym.cpmpy.time", SimpleNamespace(monotonic=lambda: len(seconds)))
    model = cp.Model(cp.any(cp.boolvar(shape=6)))
    assert model.solveAll(solver="satsym", time_limit=5, display=lambda: seconds.append(1)) == 5
    assert model.status().exitstatus.name == "FEASIBLE"


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.int32, np.uint32, np.int64])
@pytest.mark.parametrize("sign", [1, -1])
def test_weights_that_overflow_their_type(kind, sign):
    largest = min(int(np.iinfo(kind).max), 2**40)
    b, weights = cp.boolvar(shape=3), np.array([largest, largest - 1, largest - 2], kind)
    model = cp.Model(cp.sum(b) == 2, cp.sum(b * weights) >= largest)
    model.objective(cp.sum(b * weights), minimize=sign > 0)
    assert model.solve(solver="satsym") and model.objective_value() == 2 * largest - 2 - sign
