"""A model's own symmetry, against brute force, and what is said and stated of it."""

from itertools import combinations, product
from math import factorial, inf
from random import Random
from threading import Event

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import argval
from cpmpy.solvers.ortools import OrtSolutionCounter, OrtSolutionPrinter
from cpmpy.solvers.solver_interface import ExitStatus, SolverStatus
from depth import seeds
from modelled import planted_model, solutions, structured_model
from ortools.sat.python.cp_model import CpSolver

from satsym.cpmpy import break_symmetries, find_symmetries
from satsym.cpmpy.behind import Behind
from satsym.cpmpy.behind_ortools import BehindOrTools


def assign(variables, values):
    for x, value in zip(variables, values, strict=True):
        x._value = bool(value) if x.is_bool() else value


def check(variables, constraints, objective, seed):
    """Returns the share of the solutions that is kept."""
    random, best = Random(seed), (None, min, max)[seed % 3]
    frozen = random.sample(range(len(variables)), random.choice((0, 0, 0, 1, 2)))
    model = cp.Model(constraints, **{f"{best.__name__}imize": objective} if best else {})
    every = {
        s: cost for s, cost in solutions(variables, constraints, objective if best else 0).items() if cost is not None
    }
    arguments = model, [variables[i] for i in frozen]
    added, optima, kept = break_symmetries(*arguments).constraints[len(model.constraints) :], ({}, {}), 0
    generators = [{x.name: image for x, image in pairs} for pairs in find_symmetries(*arguments).generators]
    for values, cost in every.items():
        assign(variables, values)
        for g in generators:
            image = tuple(argval(g.get(x.name, x)) for x in variables)
            assert every[image] == cost and all(image[i] == values[i] for i in frozen), seed
        is_kept, key = all(map(argval, added)), tuple(values[i] for i in frozen)
        for found in optima[: 1 + is_kept]:
            found[key] = (best or min)(found.get(key, cost), cost)
        kept += is_kept
    assert optima[0] == optima[1], seed
    return kept / len(every) if every else 1


def test_any_operator_keeps_the_optimum_under_each_assignment_of_the_frozen():
    assert sum(check(*planted_model(seed), seed) < 1 for seed in seeds(70)) > 25


def test_matrices_graphs_and_colourings_keep_it_too():
    assert sum(check(*structured_model(seed), seed) < 0.5 for seed in seeds(45)) > 20


def added_to(*constraints, **objective):
    model = cp.Model(*constraints, **objective)
    return [str(c) for c in break_symmetries(model).constraints[len(model.constraints) :]]


x, m = cp.intvar(0, 4, shape=4, name="x"), cp.intvar(0, 3, shape=(3, 2), name="m")


def test_the_constraints_are_those_that_a_modeller_would_write():
    assert added_to(cp.sum(x) == 7) == ["(x[0]) <= (x[1])", "(x[1]) <= (x[2])", "(x[2]) <= (x[3])"]
    assert added_to([row[0] + 2 * row[1] <= 6 for row in m], maximize=cp.sum(m)) == [
        str(cp.LexLessEq(list(m[i]), list(m[i + 1]))) for i in (0, 1)
    ]
    assert added_to(x[0] != x[1], x[1] != x[2], (x[2] == x[3]) | (x[0] == x[2])) == [
        *("x[0] == 0", "x[1] == 1"),
        str(cp.Precedence([x[2], x[3]], [2, 3, 4])),
    ]
    assert added_to(abs(x[0] - 2 * x[1] + 2) == 3) == [str(cp.LexLessEq([x[0], x[1]], [4 - x[0], 4 - x[1]]))]
    assert added_to(x[0] + 2 * x[1] == 3) == []


def test_what_was_found_is_said_in_the_names_of_the_model():
    latin = cp.intvar(1, 4, shape=(4, 4), name="a")
    found = find_symmetries(cp.Model([cp.AllDifferent(line) for line in [*latin, *latin.T]]))
    assert (found.order, found.complete) == (2 * factorial(4) ** 3, True)
    assert "interchangeable values: 1, 2, 3, 4 in a[0,0], a[0,1], a[0,2], a[0,3], ..., a[3,3]" in found.structures
    assert sum(text.startswith("4 interchangeable rows: (a[0,0], ") for text in found.structures) == 2
    assert str(find_symmetries(cp.Model(abs(x[0] - 2) == 1))) == "order: 2\nreflection: x[0] -> 4 + (-(x[0]))"


@pytest.mark.parametrize(
    ("constraints", "order"),
    [
        ([cp.AllDifferent([abs(a - b) for a, b in combinations(x, 2)])], 48),
        ([cp.AllDifferent(x), cp.AllDifferent(x + np.arange(4)), cp.AllDifferent(x - np.arange(4))], 4),
        ([cp.sum([a * b for a, b in combinations(x, 2)]) == 11], 24),
        ([cp.max(x) - cp.min(x) == 2], 48),
        ([cp.Cumulative(list(x), [2, 2, 2, 1], demand=1, capacity=2)], 6),
        ([cp.GlobalCardinalityCount(x, [0, 1, 2], [1, 1, 2], closed=True)], 24 * 2),
        ([cp.Table(list(x[:2]), [[v, (v + 1) % 5] for v in range(5)])], 240),
    ],
)
def test_orders(constraints, order):
    assert find_symmetries(cp.Model(constraints)).order == order


def test_an_unknown_constraint_only_costs_symmetry():
    class Odd(GlobalConstraint):
        def __init__(self, *arguments):
            super().__init__("alldifferent", arguments)

    for unknown in (Odd(x[0]), Odd(x[0] + 1) | (cp.sum(x) == 3), cp.DirectConstraint("Add", (x[0],))):
        assert added_to(cp.sum(x) == 7, unknown) == ["(x[1]) <= (x[2])", "(x[2]) <= (x[3])"]


def test_the_argument_is_left_alone_and_bad_ones_are_refused():
    model = cp.Model([cp.sum(x) == 7], minimize=cp.max(x))
    before, pruned = str(model), break_symmetries(model, frozen=x[3])
    pruned += x[0] == 1
    assert str(model) == before and pruned.objective_ is model.objective_ and len(pruned.constraints) == 4
    with pytest.raises(ValueError, match="only variables can be frozen"):
        break_symmetries(model, frozen=["x"])
    with pytest.raises(TypeError, match=r"expected a cpmpy\.Model"):
        break_symmetries([x[0] == 1])


def test_colours_are_used_in_order_though_the_objective_is_the_largest():
    colour = cp.intvar(0, 29, shape=25)
    model = cp.Model([a != b for a, b in combinations(colour, 2)], minimize=cp.max(colour) + 1)
    assert model.solve(solver="satsym:ortools", num_workers=1) and model.objective_value() == 25
    assert "x[0] == 0" not in added_to(x[0] != x[1], x[1] != x[2], minimize=cp.max(x[1:3]))
    assert "x[0] == 0" not in added_to(x[0] != x[1], maximize=cp.max(x[:2]))


@pytest.mark.parametrize("kind", [Behind, BehindOrTools])
def test_behind_the_pruning_another_solver_gives_right_answers_whatever_is_asked(kind, monkeypatch):
    # OR-Tools would solve this small model before anything is pruned.
    monkeypatch.setattr(BehindOrTools, "_has_a_trial", lambda *_: False)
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
    monkeypatch.setattr("satsym.cpmpy.behind.Breaking", None)
    monkeypatch.setattr("satsym.cpmpy.behind_ortools._TRIAL", 60)
    assert cp.Model(cp.sum(x) == 7).solve(solver="satsym:ortools")


@pytest.mark.parametrize(
    ("statuses", "value"), [("FEASIBLE UNKNOWN", 3), ("FEASIBLE FEASIBLE", 3), ("UNKNOWN FEASIBLE", 1)]
)
def test_at_the_time_limit_the_better_of_the_two_calls_counts(statuses, value, monkeypatch):
    script, stopped = iter(zip(statuses.split(), (3, 1), strict=True)), Event()
    monkeypatch.setattr("satsym.cpmpy.behind_ortools._TRIAL", 0)
    monkeypatch.setattr(CpSolver, "stop_search", lambda _: stopped.set())

    def solve(solver, **_):
        stopped.wait()
        status, each = next(script)
        solver.ort_status = solver.ort_solver.said = status, each
        solver.cpm_status = SolverStatus("scripted")
        solver.cpm_status.exitstatus = ExitStatus[status]
        assign(x, [each if status == "FEASIBLE" else None] * 4)
        solver.objective_value_ = cp.sum(x).value()

    monkeypatch.setattr(cp.SolverLookup.lookup("ortools"), "solve", solve)
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(maximize=cp.sum(x)))
    assert solver.solve(time_limit=60) and solver.objective_value() == 4 * value
    assert x.value().tolist() == [value] * 4 and solver.status().exitstatus == ExitStatus.FEASIBLE
    assert solver.ort_status == solver.ort_solver.said == ("FEASIBLE", value)


@pytest.mark.parametrize(("trial", "settings", "proves"), [(0, {}, True), (60, {"max_number_of_conflicts": 0}, False)])
def test_only_a_trial_that_satsym_ends_is_followed_by_pruning(trial, settings, proves, monkeypatch):
    monkeypatch.setattr("satsym.cpmpy.behind_ortools._TRIAL", trial)
    b = cp.boolvar(shape=(13, 12))
    model = cp.Model([cp.any(row) for row in b], [~p | ~q for column in b.T for p, q in combinations(column, 2)])
    plainly = {"num_workers": 1, "symmetry_level": 0, "linearization_level": 0, "cp_model_presolve": False}
    if not proves:
        monkeypatch.setattr("satsym.cpmpy.behind.Breaking", None)
    assert not model.solve(solver="satsym:ortools", time_limit=60, **plainly, **settings)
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
    calls, prune = [], Behind._prune
    monkeypatch.setattr(Behind, "_prune", lambda *arguments: calls.append(1) or prune(*arguments))
    solver = cp.SolverLookup.get("satsym:ortools", cp.Model(cp.AllDifferent(x)))
    for bound in range(20, 13, -1):
        solver += cp.sum(x) < bound
        assert solver.solve(display=lambda: None, num_workers=1)
    assert len(calls) == 3


@pytest.mark.parametrize("name", ["ortools", "pysat"])
def test_a_refused_statement_leaves_nothing_behind(name):
    solver = (BehindOrTools if name == "ortools" else Behind)(cp.Model(cp.AllDifferent(x)), name)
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
