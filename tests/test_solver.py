"""The drop-in Solver against plain PySAT."""

import subprocess
import sys
import threading
from collections import Counter
from random import Random

import numpy as np
import pytest
from oracles import models, variables_of
from planted import at_most, pigeonhole, planted
from pysat.engines import BooleanEngine
from pysat.formula import CNFPlus
from pysat.solvers import NoSuchSolverError
from pysat.solvers import Solver as Plain

import satsym

NAMES = ["m22", "cadical103", "cadical153", "cadical195", "cadical300", "glucose4", "glucose42", "kissat404"]
NAMES += ["lingeling", "maplesat", "maplechrono", "mergesat3", "minicard", "ergo"]


def truth(clauses, assumptions):
    with Plain(name="glucose3", bootstrap_with=clauses) as solver:
        return solver.solve(assumptions)


@pytest.mark.parametrize("name", NAMES)
def test_random_call_sequences(name):
    seen = Counter()
    for seed in range(70):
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
                seen["by the pruned solver"] += solver._answered is solver._pruned is not None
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
    assert seen["by the pruned solver"] > 40 and seen["cores"] > 10


@pytest.mark.parametrize("name", ["m22", "cadical195", "kissat404"])
def test_enum_models_misses_none(name):
    for seed in range(25):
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
    program = """
import os, subprocess, satsym
solver = satsym.Solver("cadical195", satsym.generate("pigeonhole", 15), strategy="none")
for _ in range(2):
    subprocess.Popen(["sh", "-c", f"sleep 0.3; kill -INT {os.getpid()}"])
    try:
        solver.solve()
    except KeyboardInterrupt:
        print("interrupted")
print(solver.solve([1, 16]))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=60)
    assert done.stdout.split() == ["interrupted", "interrupted", "False"]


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
