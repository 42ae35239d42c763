"""The encoding of each operator and global constraint, against brute force."""

from itertools import combinations

import cpmpy as cp
import pytest
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import ExitStatus
from depth import seeds
from modelled import planted_model, solutions, values_of

from satsym.cpmpy import CPM_satsym, encoder, linear


@pytest.fixture(params=["auto", "direct", "order", "binary", "wide"])
def encoding(request, monkeypatch):
    """With "wide", small integers take the paths that are there for large ones."""
    if request.param != "wide":
        return request.param
    monkeypatch.setattr(encoder, "MOST_VALUES", 4)
    for module, name in ((encoder, "_MOST_PAIRS"), (linear, "_MOST_CLAUSES")):
        monkeypatch.setattr(module, name, 0)
    return "auto"


def listed(variables, constraints, encoding="auto", **options):
    solver, found = CPM_satsym(cp.Model(constraints, [x >= x.lb for x in variables]), **options), []
    solver.encoding = encoding
    solver.solveAll(lambda: found.append(values_of(variables)), call_from_model=True)
    return sorted(found)


def test_exactly_the_solutions(encoding, request):
    first = 1000 * request.node.callspec.indices["encoding"]
    for seed in seeds(25):
        variables, constraints, _ = planted_model(first + seed)
        assert listed(variables, constraints, encoding) == sorted(solutions(variables, constraints)), first + seed


def test_the_optimum_with_assumptions_and_constraints_that_come_later():
    for seed in seeds(16):
        variables, constraints, objective = planted_model(seed)
        solver, best = CPM_satsym(cp.Model(constraints[:1])), (min, max)[seed % 2]
        solver.solve()
        solver += [*constraints[1:], *(x >= x.lb for x in variables)]
        solver.objective(objective, minimize=best is min)
        assumed = [variables[-1]] * (seed % 3 == 0)
        costs = [cost for cost in solutions(variables, constraints + assumed, objective).values() if cost is not None]
        assert solver.solve(assumptions=assumed) == bool(costs), seed
        if costs:
            assert solver.objective_value() == solver.status().bound == best(costs), seed
            assert solver.status().exitstatus == ExitStatus.OPTIMAL and all(c.value() for c in constraints + assumed)


def size_of(*constraints):
    return len(CPM_satsym(cp.Model(constraints)).native_model._said.formula().literals)


def test_arithmetic_does_not_swell():
    x, y, z = cp.intvar(0, 15, shape=3)
    assert size_of(z == x - y) < 1500
    assert size_of(cp.AllDifferent(cp.intvar(0, 3000, shape=3))) < 500
    row = cp.intvar(1, 8, shape=8)
    assert size_of(cp.AllDifferent(row), [cp.AllDifferent(row[k:] - row[:-k]) for k in range(1, 7)]) < 25_000


def test_integers_beyond_64_bits():
    x, y = cp.intvar(0, 2**70, shape=2)
    model = cp.Model(3 * x + y == 2**71 + 5, y < 3, y != 0)
    assert model.solve(solver="satsym") and (x.value(), y.value()) == divmod(2**71 + 5, 3)


x, y, z = cp.intvar(0, 3, shape=4), cp.intvar(0, 7, shape=4), cp.intvar(0, 5, shape=3)


@pytest.mark.parametrize(
    ("model", "order"),
    [
        (cp.Model(x[0] != x[3], maximize=3 * (x[0] == x[1]) + 2 * (x[1] == x[2]) + 5 * (x[2] == x[3])), 24),
        (cp.Model(x[0] - x[1] == 0, x[1] != x[2], x[2] != x[3], x[3] != x[0]), 144),
        (cp.Model(cp.AllDifferent([abs(a - b) for a, b in combinations(y, 2)])), 48),
        (cp.Model(cp.sum([a * b for a, b in combinations(z, 2)]) == 11), 6),
    ],
)
def test_the_formula_has_the_symmetry_of_the_model(model, order):
    solver = CPM_satsym(model, prune_after=0, effort=10)
    assert solver.solve() and solver.native_model.pruning.group_order % order == 0


def test_products_in_a_sum_do_not_spoil_the_pruning():
    blocks = cp.boolvar(shape=(14, 10))
    packing = cp.Model([cp.sum(b) == 3 for b in blocks], [cp.sum(a & b) <= 1 for a, b in combinations(blocks, 2)])
    solver = CPM_satsym(packing, prune_after=0).native_model
    solver.conf_budget(20_000)
    assert solver.solve_limited() is False


def test_each_solution_that_is_shown_is_better_than_the_last():
    for seed in seeds(16):
        variables, constraints, objective = planted_model(seed)
        solver, shown = CPM_satsym(cp.Model(constraints, [x >= x.lb for x in variables], minimize=objective)), []
        if solver.solve(display=lambda: shown.append(argval(objective))):  # noqa: B023
            assert shown == sorted(set(shown), reverse=True) and shown[-1] == solver.status().bound, seed


def test_a_partial_function_in_a_decomposed_constraint_must_be_defined():
    i, y, entries = cp.intvar(0, 5), cp.intvar(0, 1), cp.cpm_array([4, 7, 9])
    for constraint in (
        cp.Count([entries[i], y], 1) == 1,
        cp.LexLess([y, entries[i]], [1, 0]),
        cp.NValue([entries[i], y]) > 0,
    ):
        model = cp.Model(constraint, maximize=i)
        assert model.solve(solver="satsym") and i.value() == 2


def test_a_deep_expression_and_many_constraints_on_wide_integers():
    stock = cp.intvar(0, 3)
    for delivery in cp.intvar(0, 3, shape=100):
        stock = cp.max([stock, delivery]) - cp.boolvar()
    assert cp.Model(stock == 1).solve(solver="satsym") and stock.value() == 1
    assert size_of([a != b for a, b in combinations(cp.intvar(0, 1000, shape=12), 2)]) < 10_000
