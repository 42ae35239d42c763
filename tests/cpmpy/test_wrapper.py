"""Another solver behind the pruning must behave as it would alone."""

import signal
from itertools import combinations, product
from math import inf
from threading import Event

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.solvers.ortools import OrtSolutionCounter, OrtSolutionPrinter
from cpmpy.solvers.solver_interface import ExitStatus, SolverStatus
from ortools.sat.python.cp_model import CpSolver

from satsym.cpmpy.ortools_wrapper import OrToolsWrapper
from satsym.cpmpy.wrapper import Wrapper

x = cp.intvar(0, 4, shape=4, name="x")
PLAINLY = {"num_workers": 1, "symmetry_level": 0, "linearization_level": 0, "cp_model_presolve": False}


def pigeons():
    """With those settings, OR-Tools cannot refute this unless it is pruned."""
    b = cp.boolvar(shape=(13, 12))
    return cp.Model([cp.any(row) for row in b], [~p | ~q for column in b.T for p, q in combinations(column, 2)])


@pytest.mark.parametrize("kind", [Wrapper, OrToolsWrapper])
def test_behind_the_pruning_another_solver_gives_right_answers_whatever_is_asked(kind, monkeypatch):
    # OR-Tools would solve this small model before anything is pruned.
    monkeypatch.setattr(OrToolsWrapper, "_has_a_trial", lambda *_: False)
    b = cp.boolvar(shape=4)
    model = cp.Model(cp.sum(b) == 2, cp.AllDifferent(x[:2]))
    assert model.solveAll(solver="satsym:ortools") == 6 * 20
    solver = kind(model, "ortools")
    assert solver.solve() and (x[0].value(), x[1].value()) == (0, 1)
    for assumed in product(*zip(b[:3], ~b[:3], strict=True)):
        is_possible = 0 < sum(any(literal is v for v in b) for literal in assumed) < 3
        assert solver.solve(assumptions=assumed) == is_possible
        assert all(literal.value() for literal in assumed) if is_possible else len(solver.get_core()) == 3
    assert solver.solve()
    for value in range(4):
        solver += x[0] != value
        assert solver.solve() and x[0].value() > value
    solver.maximize(FloatSum([0.5, 0.5, 0.25, 0.25], b))
    assert solver.solve() and b.value().tolist() == [True, True, False, False]
    solver.ort_model.add(solver.solver_var(x[1]) == 2)
    assert solver.solve() and x[1].value() == 2 and solver.status().exitstatus.name == "OPTIMAL"


def test_an_easy_model_is_not_pruned(monkeypatch):
    monkeypatch.setattr("satsym.cpmpy.wrapper.Breaking", None)
    monkeypatch.setattr("satsym.cpmpy.ortools_wrapper._TRIAL", 60)
    assert cp.Model(cp.sum(x) == 7).solve(solver="satsym:ortools")


@pytest.mark.parametrize(
    ("statuses", "value"), [("FEASIBLE UNKNOWN", 3), ("FEASIBLE FEASIBLE", 3), ("UNKNOWN FEASIBLE", 1)]
)
def test_at_the_time_limit_the_better_of_the_two_calls_counts(statuses, value, monkeypatch):
    script, stopped = iter(zip(statuses.split(), (3, 1), strict=True)), Event()
    monkeypatch.setattr("satsym.cpmpy.ortools_wrapper._TRIAL", 0)
    monkeypatch.setattr(CpSolver, "stop_search", lambda _: stopped.set())

    def solve(solver, **_):
        stopped.wait()
        status, each = next(script)
        solver.ort_status = solver.ort_solver.said = status, each
        solver.cpm_status = SolverStatus("scripted")
        solver.cpm_status.exitstatus = ExitStatus[status]
        for v in x:
            v._value = each if status == "FEASIBLE" else None
        solver.objective_value_ = cp.sum(x).value()

    monkeypatch.setattr(cp.SolverLookup.lookup("ortools"), "solve", solve)
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(maximize=cp.sum(x)))
    assert solver.solve(time_limit=60) and solver.objective_value() == 4 * value
    assert x.value().tolist() == [value] * 4 and solver.status().exitstatus == ExitStatus.FEASIBLE
    assert solver.ort_status == solver.ort_solver.said == ("FEASIBLE", value)


@pytest.mark.parametrize(("trial", "settings", "proves"), [(0, {}, True), (60, {"max_number_of_conflicts": 0}, False)])
def test_only_a_trial_that_satsym_ends_is_followed_by_pruning(trial, settings, proves, monkeypatch):
    monkeypatch.setattr("satsym.cpmpy.ortools_wrapper._TRIAL", trial)
    model = pigeons()
    if not proves:
        monkeypatch.setattr("satsym.cpmpy.wrapper.Breaking", None)
    assert not model.solve(solver="satsym:ortools", time_limit=60, **PLAINLY, **settings)
    assert model.status().exitstatus == (ExitStatus.UNSATISFIABLE if proves else ExitStatus.UNKNOWN)


def test_the_settings_of_or_tools_are_the_callers_own():
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.AllDifferent(x)))
    parameters = solver.ort_solver.parameters
    assert solver.solve(num_workers=1, time_limit=60) and parameters.max_time_in_seconds == inf
    parameters.max_time_in_seconds = 50
    assert solver.solve(display=lambda: None, random_seed=7) and x.value().tolist() == [0, 1, 2, 3]
    assert solver.ort_solver.num_branches >= 0
    solver += x[0] < 9
    solver.solution_hint(x, [4, 3, 2, 1])
    assert solver.solve(display=lambda: None, fix_variables_to_their_hinted_value=True) and x[0].value() == 4
    assert solver.solve(display=lambda: None) and x[0].value() == 4
    assert (parameters.max_time_in_seconds, parameters.random_seed, parameters.num_workers) == (50, 7, 1)
    counter = OrtSolutionCounter()
    cp.Model(cp.AllDifferent(x)).solve("satsym:ortools", enumerate_all_solutions=True, solution_callback=counter)
    assert counter.solution_count() == 120


def test_what_or_tools_itself_says_is_about_the_right_variables():
    y, z, seen = cp.intvar(10, 20), cp.intvar(30, 40), []
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.AllDifferent(x), maximize=y))
    solver += [z >= 35, y + z <= 52]
    assert solver.solve(display=lambda: None, num_workers=1) and solver.ort_status.name == "OPTIMAL"
    assert [solver.ort_solver.value(solver.solver_var(v)) for v in (y, z)] == [17, 35]
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.AllDifferent(x)))
    assert solver.solve(solution_callback=OrtSolutionPrinter(solver, lambda: seen.append(len(set(x.value())))))
    assert seen == [4]


def test_solve_all_has_the_hint_and_neither_old_assumptions_nor_a_lasting_limit():
    a = cp.boolvar()
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.AllDifferent(x), a.implies(cp.sum(x) > 10)))
    assert not solver.solve(assumptions=[a])
    solver.solution_hint([x[0]], [2])
    assert solver.solveAll(time_limit=60, fix_variables_to_their_hinted_value=True) == 24
    assert solver.ort_solver.parameters.max_time_in_seconds == inf


def test_a_model_that_keeps_changing_is_pruned_ever_more_rarely(monkeypatch):
    calls, prune = [], Wrapper._prune
    monkeypatch.setattr(Wrapper, "_prune", lambda *arguments: calls.append(1) or prune(*arguments))
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.AllDifferent(x)))
    for bound in range(20, 13, -1):
        solver += cp.sum(x) < bound
        assert solver.solve(display=lambda: None, num_workers=1)
    assert len(calls) == 3


@pytest.mark.parametrize("name", ["ortools", "pysat"])
def test_a_refused_statement_leaves_nothing_behind(name):
    solver = (OrToolsWrapper if name == "ortools" else Wrapper)(cp.Model(cp.AllDifferent(x)), name)
    for _ in range(2):
        with pytest.raises(AttributeError):
            solver += [x[0] == 4, cp.DirectConstraint("no_such", (x[0],))]
        assert solver.solve(**{"display": lambda: None} if name == "ortools" else {})
        assert x.value().tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("old", "best"), [(6 // x[0], 10), (6 % x[0], 10), (cp.cpm_array([3, 1])[x[3]], 10), (cp.cpm_array([7])[x[3]], 9)]
)
def test_a_replaced_objective_may_still_confine_its_variables(old, best):
    for new, optimum in ((cp.sum(x), 6), (-cp.sum(x), -best)):
        solver = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.AllDifferent(x), minimize=old))
        solver.minimize(new)
        assert solver.solve(display=lambda: None, num_workers=1) and solver.objective_value() == optimum


@pytest.mark.parametrize("way", ["assumption", "hint", "vanishing"])
def test_a_variable_outside_the_constraints_shifts_no_other(way):
    a, y = cp.boolvar(), cp.intvar(20, 30)
    solver = cp.SolverLookup.get(
        "satsym:ortools", cp.Model(cp.AllDifferent(x), [a | cp.BoolVal(True)] * (way == "vanishing"))
    )
    if way == "hint":
        solver.solution_hint([a], [True])
    assert solver.solve(assumptions=[a] if way == "assumption" else None, num_workers=1)
    solver += y == 25
    assert solver.solve(display=lambda: None, num_workers=1)
    assert solver.ort_solver.value(solver.solver_var(y)) == 25


def test_hints_are_copied_and_assumptions_last_for_one_call():
    b, values = cp.boolvar(shape=3), np.array([0, 1, 0])
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.sum(b) == 1))
    assert (solver.solveAll(assumptions=[b[0]]), solver.solveAll()) == (1, 3)
    solver.solution_hint(b, values)
    values[:] = [0, 0, 1]
    assert solver.solve(fix_variables_to_their_hinted_value=True) and b[1].value()


def test_a_hint_that_is_cleared_in_the_native_model_stays_so():
    b = cp.boolvar(shape=3)
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.sum(b) == 1))
    for _ in range(2):
        solver.solution_hint(b, [1, 1, 1])
        assert not solver.solve(fix_variables_to_their_hinted_value=True)
        solver.ort_model.ClearHints()
        assert solver.solve(fix_variables_to_their_hinted_value=True)


@pytest.mark.parametrize("call", ["solution_hint", "solve", "solveAll"])
def test_a_refused_call_leaves_no_variable_behind(call):
    solver, y = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.AllDifferent(x))), cp.intvar(0, 9)
    with pytest.raises((AssertionError, NotImplementedError)):
        solver.solution_hint([y], [1, 2]) if call == "solution_hint" else getattr(solver, call)(assumptions=[y > 3])
    assert solver.solveAll() == 120


@pytest.mark.parametrize("name", ["satsym", "satsym:ortools"])
@pytest.mark.parametrize("kind", [list, np.array, type("Costs", (list,), {})])
def test_the_callers_lists_and_arrays_count_as_they_were_when_added(name, kind):
    rows, costs, i = np.array([[2, 1]]), kind([5, 6]), cp.intvar(0, 1)
    solver = cp.SolverLookup.get(name, cp.Model(cp.Table(x[:2], rows), x[2] != x[3]))
    solver.minimize(cp.Element(costs, i))
    rows[:], costs[0] = [[1, 1]], 9
    for _ in range(2):
        assert solver.solve(display=lambda: None) and solver.objective_value() == 5
        assert [x[0].value(), x[1].value(), i.value()] == [2, 1, 0]
        solver += x[2] + x[3] > 1


def test_the_weights_of_a_float_sum_are_copied_too():
    weights = np.array([1.0, 2.0, 3.0, 4.0])
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.AllDifferent(x)))
    solver.minimize(FloatSum(weights, x))
    weights[:] = 1
    assert solver.solve(display=lambda: None) and x.value().tolist() == [3, 2, 1, 0]


@pytest.mark.parametrize("stop", ["stop_search", "Ctrl-C"])
def test_a_stop_between_the_two_searches_ends_the_call(stop, monkeypatch):
    monkeypatch.setattr("satsym.cpmpy.ortools_wrapper._TRIAL", 0.05)

    def prune(self, frozen):
        self.ort_solver.stop_search() if stop == "stop_search" else signal.raise_signal(signal.SIGINT)
        return real(self, frozen)

    def search(self, *arguments, **named):
        limits.append(self.parameters.max_time_in_seconds)
        return solve(self, *arguments, **named)

    real, limits, solve = Wrapper._prune, [], CpSolver.solve
    monkeypatch.setattr(Wrapper, "_prune", prune)
    monkeypatch.setattr(CpSolver, "solve", search)
    model = pigeons()
    solver = cp.SolverLookup.get("satsym:ortools", model)
    assert not solver.solve(time_limit=20, **PLAINLY) and limits[1] < 1
    monkeypatch.setattr(Wrapper, "_prune", real)
    assert not solver.solve(time_limit=20, **PLAINLY) and solver.status().exitstatus == ExitStatus.UNSATISFIABLE


def test_ctrl_c_is_raised_if_or_tools_is_not_to_catch_it(monkeypatch):
    monkeypatch.setattr(Wrapper, "_prune", lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        pigeons().solve(solver="satsym:ortools", display=lambda: None, catch_sigint_signal=False, time_limit=20)
