"""What satsym reads in each of CPMpy's global constraints, against the class's own `value()`."""

import pickle

import cpmpy as cp
import pytest
from cpmpy.expressions import globalconstraints as g
from cpmpy.expressions import globalfunctions as f
from cpmpy.expressions.utils import argval
from cpmpy.expressions.variables import _BoolVarImpl, _IntVarImpl
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools.tune_solver import ParameterTuner
from cpmpy.tools.xcsp3 import globals as xcsp
from depth import seeds
from global_constraints import MAKERS, Case, instance
from modelled import values_of

from satsym import SolverError
from satsym.cpmpy import CPM_satsym, break_symmetries, find_symmetries
from satsym.cpmpy.check import Checker
from satsym.cpmpy.meanings import MEANINGS
from satsym.cpmpy.reading import kind_of

each_class = pytest.mark.parametrize("kind", MAKERS, ids=lambda kind: kind.__name__)


def test_every_class_has_a_meaning_and_is_tested():
    classes = {each for module in (g, f, xcsp) for each in vars(module).values() if isinstance(each, type)}
    bases = g.GlobalConstraint, f.GlobalFunction
    assert {each for each in classes if issubclass(each, bases)} - set(bases) == set(MAKERS)
    kinds = {kind_of(instance(kind, 0)[1]) for kind in MAKERS}
    assert all(kinds) and kinds >= set(MEANINGS)


def passes(checker, case):
    try:
        checker.check(case.variables, "the test")
    except SolverError:
        return False
    return True


@each_class
def test_the_encoding_and_the_check_have_exactly_its_solutions(kind):
    for seed in seeds(12):
        case = Case(kind, seed, is_nested=seed % 2)
        (checker := Checker()).add([case.constraint])
        truth = {values: (holds, passes(checker, case)) for values, holds in case.assignments()}
        assert all(holds == passed for holds, passed in truth.values()), seed
        solver = CPM_satsym(case.model, "glucose4", strategy="none")
        flags = [
            [solver.ivarmap[x.name].eq(v) for v in range(x.lb, x.ub + 1)] if not x.is_bool() else [~x, x]
            for x in case.variables
        ]
        literals, native = solver.solver_vars(flags), solver.native_model
        for values, (holds, _) in truth.items():
            assumed = [each[value - x.lb] for each, x, value in zip(literals, case.variables, values, strict=True)]
            assert native.solve(assumed) == holds, (seed, values)


@each_class
def test_its_symmetries_keep_its_solutions_and_the_pruning_keeps_one(kind):
    for seed in seeds(6):
        case = Case(kind, seed, is_nested=seed % 3 == 0)
        generators = [{x.name: image for x, image in pairs} for pairs in find_symmetries(case.model).generators]
        added = break_symmetries(case.model).constraints[len(case.model.constraints) :]
        found = {
            values: (
                [tuple(argval(h.get(x.name, x)) for x in case.variables) for h in generators],
                all(map(argval, added)),
            )
            for values, holds in case.assignments()
            if holds
        }
        assert all(image in found for images, _ in found.values() for image in images), seed
        assert any(is_kept for _, is_kept in found.values()) == bool(found), seed


def solve(model, way):
    """A `display` makes satsym:ortools prune at once."""
    if way == "break_symmetries":
        return break_symmetries(model).solve(solver="ortools", num_workers=1)
    return model.solve(solver=way, display=lambda: None, **{"num_workers": 1} if "ortools" in way else {})


each_way = pytest.mark.parametrize("way", ["satsym", "satsym:ortools", "break_symmetries"])
x, b = cp.intvar(0, 2, shape=3, name="x"), cp.boolvar(shape=4, name="b")


@each_way
def test_optima_that_a_decomposition_gets_wrong(way):
    start, duration = cp.intvar(0, 30, shape=3), cp.intvar(-2, 3, shape=2)
    tasks = xcsp.DynamicCumulative(start, [10] * 3, cp.intvar(10, 40, shape=3), [3, 3, 1], 5)
    optional = g.NoOverlapOptional(start[:2], duration, is_present=[True, True])
    for constraint, cost, least in ((tasks, cp.sum(start), 10), (optional, cp.sum(duration), 0)):
        assert solve(cp.Model(constraint, minimize=cost), way) and cost.value() == least and constraint.value()


@each_way
def test_answers_where_a_decomposition_is_wrong_or_fails(way):
    for constraint, answer in (
        (cp.Circuit([-1, x[0], x[1]]), False),
        (cp.Circuit([7, x[0], x[1]]), False),
        (cp.Inverse([-1, *x[:2]], cp.intvar(0, 2, shape=3)), False),
        (cp.Regular([x[0]], [("p", 1, "q")], "p", ["q"]), True),
        (cp.Regular(x, [("p", 1, "q")], "q", ["q"]), False),
        (cp.Circuit(b[:2]), True),
        (cp.Inverse(b[:2], b[2:]), True),
        (g.AllEqualExceptN(x[:2], x[2]) & (x[2] == 2) & (x[0] > x[1]) & (x[1] > 0), True),
        (cp.Count([x[:2], b[:2]], 1) == 3, True),
        (cp.Count([list(x[:2]), list(b[:2])], 1) == 3, False),
        (cp.Among([x[:2], b[:2]], [1, 2]) == 4, True),
        (cp.GlobalCardinalityCount([b[:2], b[2:]], [1], [1]), True),
    ):
        assert solve(cp.Model(constraint), way) == answer, constraint


def test_only_the_branch_that_is_taken_must_be_defined():
    ratio = xcsp.IfThenElseNum(x[1] == 0, 5, x[0] // x[1])
    assert cp.Model(maximize=ratio).solve(solver="satsym") and values_of(x[1:2]) == (0,)


def moved(*constraints):
    return {y.name for pairs in find_symmetries(cp.Model(constraints)).generators for y, _ in pairs}


@pytest.mark.parametrize(
    "disputed",
    [
        cp.Among(x[:2], [1, 1]) == 2,
        cp.GlobalCardinalityCount(x[:2], [1, 1], [2, 2]),
        b[3] | cp.Regular(x[:2], [(1, v, 2) for v in range(3)] + [(2, v, 2) for v in range(3)], 1, [2]),
        b[3] | xcsp.InverseOne(x[:2]),
        ~cp.Circuit([-1, x[0], x[1]]),
        cp.Count([cp.Element([0, 1], y) for y in x[:2]], 1) == 1,
        cp.AllDifferent(x[0], x[1], 0.5),
    ],
    ids=str,
)
def test_what_solvers_may_read_otherwise_is_frozen(disputed):
    assert moved(disputed, cp.sum(x) == 3, cp.sum(b[:3]) == 1) == {"b[0]", "b[1]", "b[2]"}


class Descending(g.GlobalConstraint):
    """Its decomposition says too little, and so looks symmetric."""

    def __init__(self, *arguments):
        super().__init__("descending", arguments)

    def value(self):
        return self.args[0].value() > self.args[1].value()

    def decompose(self):
        return [self.args[0] != self.args[1]], []


def test_a_class_of_the_users_is_relied_on_only_if_nothing_but_its_decomposition_says_what_it_means():
    class Apart(Descending):
        value = g.GlobalConstraint.value

    class Renamed(cp.AllDifferent):
        def __repr__(self):
            return "all differ"

    class Failing(Apart):
        def decompose(self):
            raise TypeError

    class Hiding(Descending):
        def decompose(self):
            return [self.args[0] < x[2]], []

    (native := Apart(*x[:2])).name = "circuit"
    assert moved(Apart(*x[:2])) == moved(Renamed(*x[:2])) == {"x[0]", "x[1]"}
    for unknown in (Descending(*x[:2]), native, Failing(*x[:2]), b[0] | Failing(*x[:2]), Hiding(x[0], x[0])):
        assert not moved(unknown, cp.sum(x) == 3), unknown


@pytest.mark.parametrize("name", ["satsym", "satsym:ortools", "satsym:pysat"])
def test_a_solution_that_violates_the_model_is_an_error(name):
    model, shown = cp.Model(Descending(*b[:2]), ~b[0]), []
    for call in (
        lambda solver: solver.solve(),
        lambda solver: solver.solveAll(lambda: shown.append(1), call_from_model=True),
    ):
        with pytest.raises(SolverError, match=r"violates descending\(b\[0\],b\[1\]\)"):
            call(solver := cp.SolverLookup.get(name, model))
        assert solver.status().exitstatus not in (ExitStatus.FEASIBLE, ExitStatus.OPTIMAL)
        assert b[0].value() is None and not shown


@pytest.mark.parametrize("name", ["satsym", "satsym:ortools"])
def test_so_is_a_best_solution(name):
    with pytest.raises(SolverError, match="violates"):
        cp.Model(Descending(*x[:2]), maximize=x[1]).solve(solver=name)


def test_the_check_is_not_misled_by_cpmpys_arithmetic_nor_slow_on_a_long_horizon():
    wide, twin, start = cp.intvar(2**60, 2**60 + 5), cp.intvar(0, 2, name="x[0]"), cp.intvar(0, 10**12, shape=2)
    twin._value = 2
    for constraints in (
        [2**62 * b[0] + 2**62 * b[1] + b[2] > 2**63, wide // 3 == (2**60 + 5) // 3],
        [x[1] == 0, cp.max([x[0], x[0] // x[1] == 1]) == 1],
        [x[0] < 1, twin < 1],
        [cp.Cumulative(start, [10**11] * 2, demand=1, capacity=1), start[0] == 0],
    ):
        assert cp.Model(constraints).solve(solver="satsym")


@pytest.mark.parametrize("name", ["satsym", "satsym:ortools"])
def test_nor_does_it_refuse_a_class_of_the_users_that_cpmpy_cannot_evaluate(name):
    class Above(Descending):
        def decompose(self):
            return [self.args[0] > self.args[1]], []

    class AboveAnother(Descending):
        def value(self):
            return self.args[0].value() > other.value()

        def decompose(self):
            return [self.args[0] > other], []

    (other := cp.intvar(0, 2))._value = 2
    wide = cp.intvar(10**17 + 17, 10**17 + 18)
    for constraints in (
        [Above(1 + 2 * (x[0] // x[1] == 1), x[2]), x[1] == 0],
        [Above(wide % 10, x[0] + 6)],
        AboveAnother(x[0]),
    ):
        assert cp.Model(constraints).solve(solver=name)


def permutation_matrix():
    cells = cp.boolvar(shape=(3, 3))
    return cp.Model([cp.sum(line) == 1 for line in (*cells, *cells.T)])


@pytest.fixture
def start_counting(monkeypatch):
    """As in a new process."""

    def start():
        for kind in (_BoolVarImpl, _IntVarImpl):
            monkeypatch.setattr(kind, "counter", 0)

    return start


@each_way
def test_helpers_do_not_take_the_names_of_variables_from_another_process(way, start_counting):
    class Some(g.GlobalConstraint):
        def decompose(self):
            return [], [~cp.boolvar(shape=9), cp.intvar(0, 9) == 0]

    start_counting()
    model = permutation_matrix().add([cp.intvar(0, 9) == 5, Some("some", ())])
    start_counting()
    assert solve(model, way) if way == "satsym" else solve(cp.Model(model.constraints[:-1]), way)


@each_way
def test_nor_those_of_an_objective_that_comes_after_them(way, start_counting):
    start_counting()
    y, z = cp.intvar(0, 3, shape=2), cp.intvar(0, 9)
    start_counting()
    model = cp.Model(y[0] * y[1] + y[0] <= 2, maximize=z + y[0])
    assert solve(model, way) and model.objective_value() == 11


def test_nor_do_those_for_a_pruned_model_that_has_travelled(start_counting):
    start_counting()
    pruned = break_symmetries(permutation_matrix())
    for _ in range(2):
        stored = pickle.dumps(pruned)
        start_counting()
        pruned = pickle.loads(stored)
    assert pruned.solve(solver="ortools", num_workers=1)


def test_the_class_of_the_solver_behind_speaks_for_it():
    model, plain = cp.Model(cp.AllDifferent(x)), cp.SolverLookup.lookup("ortools")
    for solver in (cp.SolverLookup.get("satsym:ortools"), cp.SolverLookup.lookup("satsym:ortools")):
        assert solver.supported() and solver.version() == plain.version()
        assert solver.tunable_params() == plain.tunable_params()
        assert solver.supported_global_constraints == plain.supported_global_constraints
    assert cp.SolverLookup.lookup("satsym:glucose4") is CPM_satsym
    tuner = ParameterTuner("satsym:ortools", model)
    assert set(tuner.all_params) == set(plain.tunable_params()) and tuner.best_params == plain.default_params()


def test_a_solver_is_told_when_it_is_made_that_an_objective_will_come(monkeypatch):
    """z3 needs that."""
    plain, told = cp.SolverLookup.lookup("pysat"), []
    make = plain.__init__
    monkeypatch.setattr(plain, "objective", lambda *_, **__: None)
    monkeypatch.setattr(
        plain, "__init__", lambda self, m, **k: make(self, m, **k) or told.append(m and m.has_objective())
    )
    for model in (cp.Model(cp.any(b)), cp.Model(cp.any(b), maximize=cp.sum(b))):
        cp.SolverLookup.get("satsym:pysat", model)
    assert told == [None, True]
