"""The drop-in Solver against plain PySAT."""

import threading
from collections import Counter
from random import Random

import numpy as np
import pytest
from commands import python
from depth import seeds
from oracles import models, variables_of
from planted import at_most, pigeonhole, planted
from pysat.card import CardEnc, EncType, ITotalizer
from pysat.engines import BooleanEngine
from pysat.formula import CNFPlus
from pysat.solvers import Minisat22, NoSuchSolverError
from pysat.solvers import Solver as Plain
from stated import assignments
from terms import value

import satsym
from satsym.backends import pysat_
from satsym.dropin import policy

NAMES = ["m22", "cadical103", "cadical153", "cadical195", "cadical300", "glucose4", "glucose42", "kissat404"]

NAMES += ["lingeling", "maplesat", "maplechrono", "mergesat3", "minicard", "ergo"]


def truth(clauses, assumptions):
    with Plain(name="glucose3", bootstrap_with=clauses) as solver:
        return solver.solve(assumptions)


@pytest.mark.parametrize("name", NAMES)
def test_random_call_sequences(name):
    seen, first = Counter(), 6 * NAMES.index(name)
    for seed in range(first, first + 200):
        random, (clauses, frozen) = Random(seed), planted(seed)
        n = top = variables_of(clauses)
        with satsym.Solver(name, clauses, frozen=frozen, prune_after=random.choice((0, 0, 1))) as solver:
            for _ in range(14):
                pool = [*frozen, n + 1, n + 2, n + 3] if random.random() < 0.7 else range(1, n + 4)
                literals = [v * random.choice((1, -1)) for v in random.sample(pool, random.randint(0, 3))]
                action = random.random()
                if action < 0.3:
                    if len(literals) < 2:
                        continue
                    if action < 0.07:
                        solver.add_atmost(literals + [1] * (1 not in map(abs, literals)), 2)
                        clauses = clauses + at_most(literals + [1] * (1 not in map(abs, literals)), 2)
                    else:
                        solver.add_clause(iter(literals))
                        clauses = [*clauses, literals]
                top = max([top, *map(abs, literals)])
                if action < 0.3:
                    continue
                status = (
                    solver.solve_limited(literals) if action > 0.9 and name != "lingeling" else solver.solve(literals)
                )
                assert status is truth(clauses, literals) is solver.get_status(), f"seed {seed}"
                seen["by the pruned solver"] += solver._last.answered_by is not solver._policy._plain
                if random.random() < 0.3:
                    solver.add_clause([1, -1])
                model, core = solver.get_model(), solver.get_core()
                if status:
                    assert core is None and list(map(abs, model)) == list(range(1, top + 1))
                    assert set(literals) <= set(model) and all(set(c) & set(model) for c in clauses)
                    if random.random() < 0.2:
                        solver.add_clause(blocking := [-x for x in model])
                        clauses = [*clauses, blocking]
                else:
                    assert model is None and set(core or []) <= set(literals) and not truth(clauses, core or [])
                    seen["cores"] += bool(core)
        if seed - first + 1 >= len(seeds(6)) and seen["cores"] > 1:
            break
    assert seen["by the pruned solver"] > 3 and seen["cores"] > 1


@pytest.mark.parametrize("name", ["m22", "cadical195", "kissat404"])
def test_enum_models_misses_none(name):
    for seed in seeds(15):
        clauses, _ = planted(seed)
        if variables_of(clauses) <= 8:
            with satsym.Solver(name, clauses, prune_after=0) as solver:
                found = list(map(frozenset, solver.enum_models()))
            assert Counter(found) == Counter(models(clauses, variables_of(clauses)))


@pytest.mark.parametrize("name", ["m22", "cadical195"])
def test_a_hard_call_is_pruned_and_frozen_variables_keep_that_alive(name):
    clauses = [[*clause, -500] for clause in pigeonhole(16, 15)[:16]] + pigeonhole(16, 15)[16:]
    with satsym.Solver(name, clauses, frozen=[501]) as solver:
        assert solver.solve([-500]) and solver.pruning is None
        assert (solver.solve([500]), solver.get_core()) == (False, [500])
        first = solver.pruning
        solver.add_clause([-501, 500])
        assert (solver.solve([501, 502]), solver.get_core()) == (False, [501])
        assert solver.solve([240, -1, -500]) and {240, -1} <= set(solver.get_model())
        assert solver.solve([500]) is False
        assert solver.pruning is first and first.group_order > 10**24
        assert solver.accum_stats()["conflicts"] >= 2000


def test_at_most_constraints_are_seen_as_stated():
    rows, formula = pigeonhole(29, 7)[:29], CNFPlus()
    formula.extend(rows + [[list(column), 4] for column in zip(*rows, strict=True)])
    with satsym.Solver("cadical195", formula) as solver:
        assert solver.solve() is False and "empty" in solver.pruning.clauses


@pytest.mark.parametrize("name", ["m22", "glucose4", "cadical195"])
def test_budgets(name):
    with satsym.Solver(name, pigeonhole(13, 12)) as solver:
        solver.conf_budget(10)
        assert solver.solve_limited() is None
        assert (solver.get_model(), solver.get_core(), solver.pruning) == (None, None, None)
        solver.conf_budget(100_000)
        assert solver.solve_limited() is False


def test_interrupt():
    with satsym.Solver("glucose4", pigeonhole(15, 14), strategy="none") as solver:
        threading.Timer(0.2, solver.interrupt).start()
        assert solver.solve_limited(expect_interrupt=True) is None
        solver.clear_interrupt()
        assert solver.solve_limited([1, 15]) is False


def test_propagate_and_phases_know_nothing_of_pruning():
    with (
        satsym.Solver("glucose4", clauses := pigeonhole(5, 5), prune_after=0) as solver,
        Plain("glucose4", clauses) as plain,
    ):
        assert solver.solve() and solver.pruning.clauses
        for literal in range(1, 26):
            assert sorted(solver.propagate([literal])[1]) == sorted(plain.propagate([literal])[1])
        solver.set_phases([25])
        assert solver.solve([2]) and (solver.nof_vars(), solver.nof_clauses()) == (25, len(clauses))


def test_a_solver_with_proof_does_not_prune():
    with satsym.Solver("glucose4", pigeonhole(4, 3), with_proof=True, prune_after=0) as solver:
        assert solver.solve() is False and solver.get_proof() and solver.pruning is None


@pytest.mark.parametrize("bad", [0, 2**32 + 1, 2**30, 1.0, "1", None])
def test_a_bad_literal_leaves_the_solver_as_it_was(bad):
    with satsym.Solver("cadical195", [[1, 2]]) as solver:
        for call in (solver.add_clause, solver.solve, solver.set_phases, solver.propagate):
            with pytest.raises(satsym.InputError):
                call([-1, bad])
        solver.add_clause(np.array([-2]))
        assert solver.solve() and solver.get_model() == [1, -2]


@pytest.mark.parametrize("name", NAMES)
def test_trivial_formulas(name):
    with satsym.Solver(name) as solver:
        assert (solver.solve(), solver.get_model()) == (True, [])
        solver.add_clause([])
        assert (solver.solve(), solver.get_core()) == (False, None)


def test_an_unknown_name_is_pysats_error():
    with pytest.raises(NoSuchSolverError):
        satsym.Solver("nonesuch")


def test_ctrl_c_is_a_keyboard_interrupt_every_time():
    """The signal comes at CaDiCaL's first decision. One sent by a timer may make PySAT jump out of `malloc`."""
    program = """
        import functools, os, signal, pysolvers, satsym
        from pysat.engines import Propagator
        class Keyboard(Propagator):
            decide = functools.partial(os.kill, os.getpid(), signal.SIGINT)
            def propagate(self):
                return []
            def add_clause(self):
                return []
        def solve(cadical, assumptions, *others, solve=pysolvers.cadical195_solve, keyboard=Keyboard()):
            if not assumptions:
                pysolvers.cadical195_pconn(cadical, keyboard)
            return solve(cadical, assumptions, *others)
        pysolvers.cadical195_solve = solve
        solver = satsym.Solver("cadical195", satsym.generate("pigeonhole", 15), strategy="none")
        for _ in range(2):
            try:
                solver.solve()
            except KeyboardInterrupt:
                print("interrupted")
        print(solver.solve([1, 16]))
    """
    assert python(program) == ["interrupted", "interrupted", "False"]


def test_new_starts_again_after_delete():
    solver = satsym.Solver(bootstrap_with=[[1]])
    solver.delete()
    solver.new("glucose4", [[-1]])
    assert solver.solve() and solver.get_model() == [-1]


def test_a_propagator_ends_pruning_and_keeps_its_variables():
    engine = BooleanEngine(bootstrap_with=[("linear", [[1, 2, 3, 4, 9], 1])])
    with satsym.Solver("cadical195", [[1, 2, 3, 4], [-1, -2, -3, -4]], prune_after=0) as solver:
        assert solver.solve() and solver.pruning.clauses
        solver.connect_propagator(engine)
        engine.setup_observe(solver)
        with pytest.raises(NotImplementedError):
            solver.add_atmost([1, 2, 3, 4], 2)
        assert all(solver.solve([v]) for v in range(1, 5)) and not solver.solve([1, 2])
        assert solver.solve()
        assert solver.get_model()[-1] == -9


@pytest.mark.parametrize("name", NAMES)
def test_a_model_after_a_contradicting_clause_is_the_old_one_or_none(name):
    with satsym.Solver(name, [[1], [2]]) as solver:
        assert solver.solve()
        solver.add_clause([-1])
        assert solver.get_model() in ([1, 2], None)
        assert solver.solve() is False


def test_phases_add_up_and_no_pruning_overrules_them():
    """With a phase for each variable, MinisatGH finds a minimal model."""
    for seed in seeds(60):
        clauses, _ = planted(seed)
        if (n := variables_of(clauses)) <= 8:
            with satsym.Solver("mgh", clauses, prune_after=0) as solver:
                solver.solve()
                for v in range(1, n + 1):
                    solver.set_phases([-v])
                if solver.solve():
                    true = {x for x in solver.get_model() if x > 0}
                    assert not any({x for x in other if x > 0} < true for other in models(clauses, n)), seed


@pytest.mark.parametrize("name", ["cadical195", "minicard"])
def test_no_encoding_overrules_the_phases(name):
    for seed in seeds(40):
        random = Random(seed)
        bound, clauses = random.randint(2, 4), [random.sample([-1, 2, -3, 4, -5, 6, 7], 2) for _ in range(2)]
        with satsym.Solver(name, clauses) as solver:
            solver.add_atmost(range(1, 8), bound)
            solver.set_phases(range(1, 8))
            assert solver.solve()
            true = {x for x in solver.get_model() if x > 0}
        others = models(clauses + at_most(range(1, 8), bound), 7)
        assert not any(true < {x for x in other if x > 0} for other in others), seed


def test_settings_reach_every_solver(monkeypatch):
    calls = []
    monkeypatch.setattr(pysat_.solvers.Solver, "configure", lambda self, options: calls.append((id(self), options)))
    with satsym.Solver("cadical195", pigeonhole(6, 6), prune_after=0) as solver:
        solver.configure({"seed": 1})
        assert solver.solve() and solver.pruning.clauses
        solver.configure({"seed": 2})
    assert sorted(options["seed"] for _, options in calls) == [1, 1, 2, 2] and len({key for key, _ in calls}) == 2


def test_looking_changes_nothing_and_what_ends_pruning_says_so():
    with satsym.Solver("m22", pigeonhole(15, 14)) as solver:
        assert hasattr(solver, "observe") and not hasattr(solver, "nonesuch")
        assert isinstance(solver.solver, Minisat22) and solver.solver.nof_vars() == 210
        solver.set_activities({1: 2.0})
        with pytest.raises(NotImplementedError):
            solver.observe(1)
        assert solver.get_activities([1]) == {1: 2.0} and solver.pruning_off is None
        assert solver.solve() is False
    assert solver.solver is None
    with satsym.Solver("cadical195", [[1, 2]], prune_after=0) as solver:
        assert solver.solve()
        solver.solver.add_clause([-1])
        assert solver.solve([-2]) is False and solver.pruning_off is None
        assert solver.solver.cadical and "solver.cadical" in solver.pruning_off
    assert "with_proof" in satsym.Solver("glucose4", with_proof=True).pruning_off


def test_one_budget_serves_all_calls_as_in_minisat():
    for kind in (Plain, satsym.Solver):
        with kind("m22", [[*clause, -999] for clause in pigeonhole(11, 10)]) as solver:
            solver.conf_budget(300)
            assert [solver.solve_limited([999]) for _ in range(5)] == [None] * 5
            assert 300 <= solver.accum_stats()["conflicts"] < 400
            assert solver.solve([-999]) and solver.solve_limited([-999])


def test_a_contradiction_shows_as_in_pysat():
    def seen(kind):
        with kind("minicard", [[1], [2], [3, 4]]) as solver:
            results = [solver.solve(), solver.add_atmost([1, 3, 4], 2, no_return=False), solver.get_status()]
            results += [solver.add_atmost([1, 2, 3], 1, no_return=False), solver.get_status(), solver.get_model()]
        with kind("minicard", [[1], [2]]) as solver:
            solver.add_atmost([1, 2], 1)
            results.append(solver.get_status())
        with kind("m22", [[1]]) as solver:
            return [*results, solver.get_status(), solver.add_clause([-1]), solver.get_status()]

    assert seen(satsym.Solver) == seen(Plain)


def test_native_and_weighted_constraints_from_pysat():
    with satsym.Solver("cadical195", CardEnc.atmost([1, 2, 3, 4], 2, encoding=EncType.native)) as solver:
        solver.add_atmost([1, 2, 3], 4, weights={1: 3, 2: 2})
        assert [solver.solve(x) for x in ([1, 3], [1, 2], [2, 3, 4])] == [True, False, False]


@pytest.mark.parametrize("name", ["m22", "cadical195", "kissat404"])
def test_a_selector_on_each_clause(name):
    clauses = pigeonhole(14, 13)
    selectors = list(range(900, 900 + len(clauses)))
    with satsym.Solver(name, [[*clause, -s] for clause, s in zip(clauses, selectors, strict=True)]) as solver:
        assert solver.solve([*selectors, 5000]) is False and solver.get_core() == selectors
        assert solver.solve(selectors[1:]) and set(selectors[1:]) <= set(solver.get_model())


def test_variables_that_a_hard_call_assumed_do_not_stay_frozen():
    with satsym.Solver("cadical195", [[*clause, -999] for clause in pigeonhole(15, 14)]) as solver:
        solver.conf_budget(5000)
        solver.solve_limited([999, *(-(15 * i + 1) for i in range(14)), *(-(15 * i + 2) for i in range(13))])
        assert (solver.solve([999]), solver.get_core()) == (False, [999])


def test_an_assumed_bound_shows_the_group_of_a_stated_one():
    rows = pigeonhole(13, 13)[:13]
    counter = ITotalizer([x for row in rows for x in row], 12, top_id=169)
    clauses, bound = rows + counter.cnf.clauses, -counter.rhs[12]
    with satsym.Solver("cadical195", clauses, prune_after=10) as solver:
        assert (solver.solve([bound]), solver.get_core()) == (False, [bound])
        stated = satsym.break_symmetries([*clauses, [bound]]).statistics
        assert solver.pruning.group_order >= stated.group_order > 10**50


def test_calls_that_are_pruned_under_their_assumptions(monkeypatch):
    monkeypatch.setattr(policy, "_WORTH_ITS_CORES", 1)
    monkeypatch.setattr(policy.Policy, "_wait_longer", lambda *_, **__: None)
    specific = 0
    for seed in seeds(15):
        random, (clauses, frozen) = Random(seed), planted(seed)
        n = variables_of(clauses)
        guarded = [[*clause, -(n + 1 + i)] for i, clause in enumerate(clauses)]
        with satsym.Solver("glucose4", guarded, frozen=frozen, prune_after=0) as solver:
            for _ in range(5):
                assumed = list(range(n + 1 + random.randint(0, 1), n + 1 + len(clauses)))
                assumed += [v * random.choice((1, -1)) for v in random.sample(range(1, n + 1), random.randint(0, 2))]
                status = solver.solve(assumed)
                assert status is truth(guarded, assumed), seed
                specific += bool(solver._last.answered_by.units)
                if status:
                    model = set(solver.get_model())
                    assert set(assumed) <= model and all(model.intersection(clause) for clause in guarded)
                else:
                    assert set(core := solver.get_core() or []) <= set(assumed) and not truth(guarded, core)
                if random.random() < 0.3:
                    guarded.append([v * random.choice((1, -1)) for v in random.sample(range(1, n + 3), 2)])
                    solver.add_clause(guarded[-1])
    assert specific > 7


@pytest.mark.parametrize("name", ["m22", "glucose4", "cadical103", "cadical195", "kissat404", "lingeling"])
def test_a_time_limit_for_every_back_end(name):
    clauses = [[*clause, -999] for clause in pigeonhole(12, 11)]
    with satsym.Solver(name, clauses, strategy="none") as solver:
        assert solver.solve_limited([999], time_limit=0.05) is None and solver.get_model() is None
        assert solver.solve_limited([-999, 7], time_limit=100) and {-999, 7} <= set(solver.get_model())
    with satsym.Solver(name, clauses) as solver:
        assert (solver.solve_limited([999], time_limit=100), solver.get_core()) == (False, [999])


@pytest.mark.parametrize("name", ["cadical153", "cadical195", "cadical300", "kissat404", "m22", "glucose4"])
@pytest.mark.parametrize("lifted", [-1, 0])
def test_lifting_one_budget_does_to_the_other_what_it_does_in_pysat(name, lifted):
    other = "prop_budget" if name in ("m22", "glucose4") else "dec_budget"
    for first, second in (("conf_budget", other), (other, "conf_budget")):
        results = []
        for solver in (Plain(name, pigeonhole(7, 6)), satsym.Solver(name, pigeonhole(7, 6), strategy="none")):
            getattr(solver, first)(10), getattr(solver, second)(lifted)
            results.append(solver.solve_limited())
        assert results[0] is results[1] is (False if other == "prop_budget" else None)


def test_a_budget_of_zero_does_not_lift_the_time_limit():
    with satsym.Solver("cadical195", pigeonhole(16, 15), strategy="none") as solver:
        solver.conf_budget(0)
        assert solver.solve_limited(time_limit=0.1) is None


def test_the_solver_takes_weights():
    with satsym.Solver() as solver:
        solver.add_atmost([1, 2, 3], 4, weights=[3, 2, 2])
        solver.add_clause(([3, 4], 0, [2, -3]))
        for true in assignments(4):
            expected = value([(1, 3), (2, 2), (3, 2)], true) <= 4 and value([(3, 2), (4, -3)], true) <= 0
            assert solver.solve(list(true)) == expected
