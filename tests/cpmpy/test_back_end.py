"""The back end for CPMpy."""

from collections import namedtuple
from itertools import combinations
from math import factorial
from types import SimpleNamespace

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.solvers.solver_interface import ExitStatus
from watching import patiently

from satsym import Answer
from satsym.cpmpy import CPM_satsym, break_symmetries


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
    monkeypatch.setattr("satsym.cpmpy.solver.time", SimpleNamespace(monotonic=lambda: len(seconds)))
    model = cp.Model(cp.any(cp.boolvar(shape=6)))
    assert model.solveAll(solver="satsym", time_limit=5, display=lambda: seconds.append(1)) == 5
    assert model.status().exitstatus == ExitStatus.FEASIBLE


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.int32, np.uint32, np.int64])
@pytest.mark.parametrize("sign", [1, -1])
def test_weights_that_overflow_their_type(kind, sign):
    largest = min(int(np.iinfo(kind).max), 2**40)
    b, weights = cp.boolvar(shape=3), np.array([largest, largest - 1, largest - 2], kind)
    model = cp.Model(cp.sum(b) == 2, cp.sum(b * weights) >= largest)
    model.objective(cp.sum(b * weights), minimize=sign > 0)
    assert model.solve(solver="satsym") and model.objective_value() == 2 * largest - 2 - sign


def test_a_boolean_with_a_domain_stays_a_variable_of_the_solver():
    p = cp.boolvar()
    assert not CPM_satsym(cp.Model(cp.InDomain(p, [1]))).solve(assumptions=[~p])


def test_what_it_inherits_from_the_back_end_for_pysat():
    (p, q), x, wide = cp.boolvar(2), cp.intvar(0, 4), cp.intvar(0, 1000)
    solver = CPM_satsym(cp.Model(p | q, wide == 200 * x + 1))
    assert solver.solve(assumptions=[solver.ivarmap[x.name].eq(3)]) and solver.ivarmap[wide.name].decode() == 601
    native = solver.native_model
    solver += [cp.DirectConstraint("add_clause", ([~p],)), ~q]
    assert not native.solve()


@pytest.mark.parametrize("subsolver", [None, "kissat404"])
def test_display_options_and_hints_on_integers(subsolver):
    x, shown = cp.intvar(0, 9, shape=3), []
    solver = CPM_satsym(cp.Model(cp.AllDifferent(x), cp.sum(x) > 4), subsolver)
    for hint in ([7, 2, 5], [1, 9, 0], [3, 4, 8]):
        solver.solution_hint(x, hint)
        assert solver.solve(display=lambda: shown.append(x.value().tolist())) and shown.pop() == hint
    solver.maximize(cp.sum(x))
    assert solver.solve(display=lambda: shown.append(solver.objective_value()), jobs=2, effort=2, without=["mmc"])
    assert shown == sorted(set(shown)) and (shown[0], shown[-1]) == (15, 24)
    assert solver.solve(strategy="none") and "none" in solver.native_model.pruning_off


def test_what_is_not_supported():
    b = cp.boolvar(shape=2)
    with pytest.raises(NotSupportedError, match="FloatSum"):
        CPM_satsym().maximize(FloatSum([0.2, 0.9], b))
    with pytest.raises(NotSupportedError, match="no option 'num_workers'"):
        cp.Model(cp.any(b)).solve(solver="satsym", num_workers=1)
    with pytest.raises(NotSupportedError, match="no decomposition"):
        CPM_satsym(cp.Model(b[0] | GlobalConstraint("odd", (b[1],))))
    (model := cp.Model(minimize=cp.sum(b))).solve(solver="satsym", time_limit=1e-9)
    assert model.status().bound is None


def test_an_expression_that_is_stated_again_is_read_as_it_then_stands():
    x, costs = cp.intvar(0, 3), [5, 6, 7, 8]
    cost = cp.Element(costs, x)
    solver, is_cheap = cp.SolverLookup.get("satsym"), cost <= 7
    solver += is_cheap
    solver.minimize(cost)
    assert solver.solve() and solver.objective_value() == 5
    costs[0] = 9
    solver.minimize(cost)
    assert solver.solve() and (x.value(), solver.objective_value(), solver.status().bound) == (1, 6, 6)
    costs[1] = costs[2] = 9
    solver += is_cheap
    assert not solver.solve() and solver.objective_value() is None


def test_a_hinted_solution_outlasts_a_limit_that_strikes_before_the_optimiser_has_begun(monkeypatch):
    monkeypatch.setattr("satsym.cpmpy.solver.solve", lambda *_, **__: Answer(None, reason="time limit reached"))
    x = cp.intvar(0, 5, shape=2)
    solver = cp.SolverLookup.get("satsym", cp.Model(x[0] != x[1], maximize=cp.sum(x)))
    solver.solution_hint(x, [1, 2])
    assert solver.solve() and solver.status().exitstatus == ExitStatus.FEASIBLE
    assert (x.value().tolist(), solver.objective_value()) == ([1, 2], 3)


def test_the_objective_has_its_value_where_cpmpy_cannot_evaluate_it():
    b, (x, y), wide = cp.boolvar(shape=3), cp.intvar(0, 3, shape=2), cp.intvar(2**60, 2**60 + 5)
    for objective, best in (
        (2**62 * b[0] + 2**62 * b[1] + b[2], 2**63 + 1),
        (wide // 3, (2**60 + 5) // 3),
        (-y - cp.max([x, x // y == 1]), 0),
    ):
        solver = CPM_satsym(cp.Model(maximize=objective))
        assert solver.solve() and solver.objective_value() == best


def test_the_best_solution_stays_whatever_a_callback_does_to_the_variables():
    x = cp.intvar(0, 5)
    assert cp.Model(maximize=x).solve(solver="satsym", display=x.clear) and x.value() == 5


def test_an_unknown_encoding_is_refused():
    solver = cp.SolverLookup.get("satsym", cp.Model(cp.intvar(0, 5) > 2))
    solver.encoding = "bnary"
    with pytest.raises(NotSupportedError, match="no encoding 'bnary'"):
        solver.solve()


@pytest.mark.parametrize("subsolver", [None, "ortools"])
def test_a_constraint_whose_arguments_were_updated_is_a_new_one(subsolver):
    x, y = cp.intvar(0, 3, shape=2)
    solver = CPM_satsym(cp.Model(is_less := x < y), subsolver)
    is_less.update_args([y, x])
    solver += is_less
    assert not solver.solve()


@pytest.mark.parametrize("listed", [list, cp.cpm_array])
def test_an_expression_that_several_calls_share_is_decomposed_once(listed):
    shared = cp.Inverse(*map(listed, cp.intvar(0, 4, shape=(2, 5)))) | cp.LexLess(*map(listed, cp.boolvar((2, 5))))
    solver, sizes = CPM_satsym(), []
    for guard in cp.boolvar(shape=4):
        solver += guard.implies(shared)
        sizes.append(solver.native_model.nof_vars())
    assert np.diff(sizes).tolist() == [1, 1, 1]


def test_a_constraint_whose_attribute_was_changed_is_a_new_one():
    guard, count = cp.boolvar(), cp.GlobalCardinalityCount(cp.intvar(0, 2, shape=2), [0], [1])
    solver = CPM_satsym(cp.Model(guard, guard.implies(count)))
    assert solver.solve()
    count.closed = True
    solver += guard.implies(count)
    assert not solver.solve()


def test_a_partial_function_that_was_assigned_into_an_array_may_be_undefined():
    pair, (x, y, z), guard = cp.intvar(0, 2, shape=2), cp.intvar(0, 2, shape=3), cp.boolvar()
    pair[0] = x // y
    model = cp.Model(guard.implies(cp.Table(pair, [[0, 1]])), y + z == 0)
    assert model.solve(solver="satsym") and model.solve(solver="satsym:ortools")


@pytest.mark.parametrize("names", ["ij", "ji"])
def test_a_pruned_model_is_solved_as_it_was_read(names):
    (i, j), cost, pair = (cp.intvar(0, 2, name=name) for name in names), cp.cpm_array([0, 1]), cp.intvar(0, 1, shape=2)
    pair[0] = cost[i]
    either = cp.Table(pair, [[0, 1]]) | cp.Table([cost[j], cp.intvar(0, 1)], [[0, 1]])
    pruned = break_symmetries(cp.Model(either, (i == 2) | (j == 2)))
    assert len(pruned.constraints) > 2 and pruned.solve(solver="ortools")


def test_a_named_tuple_in_a_global_constraint_keeps_its_fields():
    class Apart(GlobalConstraint):
        def decompose(self):
            a, b = self.args
            return [(a.start + a.length <= b.start) | (b.start + b.length <= a.start)], []

    task = namedtuple("Task", "start length")
    model = cp.Model(Apart("apart", tuple(task(start, 2) for start in cp.intvar(0, 3, shape=2))))
    assert model.solveAll(solver="satsym") == 6 and break_symmetries(model).solveAll(solver="ortools") == 2
