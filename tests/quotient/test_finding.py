"""Quotients and local search in `run` and in the drop-in Solver."""

import re
from random import Random

import cpmpy as cp
import pytest
from depth import seeds
from oracles import elements, from_cycles, is_fixed, models, optimum, signed, variables_of
from planted import dimacs, planted, shuffled
from pysat.formula import WCNF

import satsym
import satsym.cpmpy
from satsym.dropin.gambles import Gambles
from satsym.errors import CheckError
from satsym.experiments.families import hypercube_code, ramsey
from satsym.portfolio import line_up
from satsym.portfolio.search import Shares
from satsym.portfolio.searches.bound_query import BoundQuery
from satsym.portfolio.searches.quotients import Quotients
from satsym.portfolio.searches.solver import Solver
from satsym.portfolio.searches.walk import DecidingWalk

PALEY = shuffled(list(ramsey(4, 4, 17)), Random(0))


@pytest.fixture
def only(monkeypatch):
    """Beside preprocessing, one kind of search gets nearly all the time, and from the start."""

    def choose(search, rest=1e-9):
        def shares(row):
            return Shares(1.0 if row.search is search or row.search.checks_generators else rest)

        kept = [row for row in line_up.TABLE if row.search in (search, Solver, BoundQuery) or shares(row).usual == 1]
        rows = [r._replace(deciding=r.deciding and shares(r), optimising=r.optimising and shares(r)) for r in kept]
        monkeypatch.setattr(line_up, "TABLE", rows)
        monkeypatch.setattr(search, "is_a_gamble", False)
        if rest < 1e-6:
            monkeypatch.setattr(Solver, "choose", lambda _: None)

    return choose


def satisfies(model, clauses):
    return all(map(set(model).intersection, clauses))


@pytest.mark.parametrize("proof", [False, True])
@pytest.mark.parametrize("clauses", [PALEY, shuffled(list(hypercube_code(7, 16)), Random(0))], ids=["plain", "hidden"])
def test_the_answer_names_the_subgroup(clauses, proof, only, tmp_path):
    only(Quotients)
    answer = satsym.run(clauses, proof=tmp_path / "p" if proof else None, time_limit=100)
    generators = [signed(from_cycles(g)) for g in answer.subgroup]
    assert satisfies(answer.model, clauses) and is_fixed(set(answer.model), generators)
    assert len(elements(generators, variables_of(clauses))) == answer.subgroup_order > 1
    assert not (tmp_path / "p").exists() and answer.solver is None


def test_the_printed_generators_can_be_given_back(command, only, tmp_path, monkeypatch):
    only(Quotients)
    (tmp_path / "f.cnf").write_text(dimacs(PALEY))
    done = command("run", "f.cnf", "--time-limit", 100)
    assert done.returncode == 10 and re.search(r"^c .* subgroup of order \d+$", done.stdout, re.MULTILINE)
    (tmp_path / "g").write_text("\n".join(re.findall(r"^c generator (.*)", done.stdout, re.MULTILINE)))
    monkeypatch.undo()
    assert command("break", "f.cnf", "--symmetries", "g").returncode == 0
    assert command("run", "f.cnf", "--invariant", "g").returncode == 10


def test_local_search_decides(only):
    only(DecidingWalk)
    answer = satsym.run(clauses := list(ramsey(4, 4, 14)), time_limit=100)
    assert satisfies(answer.model, clauses) and answer.statistics.yields["solve"] == "local search"


def test_quotients_that_come_first_change_no_answer_and_no_optimum(only):
    """Many of these have no model, or no best one, that a symmetry fixes."""
    only(Quotients, rest=0.5)
    for seed in seeds(12):
        clauses, formula = planted(seed)[0], WCNF()
        formula.extend(clauses)
        formula.extend([[-v] for v in range(1, variables_of(clauses) + 1)], [2] * variables_of(clauses))
        found, answer = models(clauses, variables_of(clauses)), satsym.run(formula if seed % 2 else clauses)
        assert answer.satisfiable == bool(found), seed
        assert answer.cost == (optimum(formula, found) if found and seed % 2 else None), seed


def test_the_optimiser_gets_better_models_from_quotients(only, monkeypatch):
    """The best is the Hamming code."""
    only(Quotients)
    monkeypatch.setattr(BoundQuery, "choose", lambda _: None)
    formula = WCNF()
    formula.extend([list(c) for c in hypercube_code(7, 0)])
    formula.extend([[v] for v in range(1, 129)], [1] * 128)
    limits = (satsym.run(formula, time_limit=seconds).best for seconds in (1.5, 5, 20, 60))
    best = next(best for best in limits if best and best.cost == 112)
    assert best.subgroup_order > 1 and is_fixed(set(best.model), [signed(from_cycles(g)) for g in best.subgroup])


@pytest.fixture
def gambled(monkeypatch):
    """What each turn of the drop-in's gambles has given."""
    results, go_on = [], Gambles.go_on
    monkeypatch.setattr(Gambles, "go_on", lambda *given: results.append(model := go_on(*given)) or model)
    return results


HARD = shuffled(list(ramsey(4, 5, 24)), Random(0))


def test_a_hard_call_finds_a_model_and_the_solver_goes_on_as_pysats_would(gambled):
    selector = variables_of(HARD) + 1
    with satsym.Solver("cadical195", [[*clause, -selector] for clause in HARD[:1]] + HARD[1:], prune_after=300) as s:
        assert s.solve([selector]) and gambled[-1]
        assert satisfies(model := s.get_model(), HARD) and selector in model and len(model) == selector
        s.add_clause([-selector])
        assert not s.solve([selector]) and s.get_core() == [selector]


def test_phases_and_budgets_rule_out_the_other_searches(gambled):
    with satsym.Solver("glucose4", HARD, prune_after=100) as solver:
        solver.conf_budget(2000)
        assert solver.solve_limited() is None and solver.accum_stats()["conflicts"] < 3000
    for phases in [1, -2], []:
        with satsym.Solver("glucose4", PALEY, prune_after=1) as solver:
            solver.set_phases(phases)
            assert solver.solve() and bool(gambled) != bool(phases)


def test_the_solver_checks_a_model_from_the_other_searches(monkeypatch):
    monkeypatch.setattr(Gambles, "go_on", lambda *_: list(range(1, 137)))
    with satsym.Solver("glucose4", PALEY, prune_after=1) as solver, pytest.raises(CheckError):
        solver.solve()


def test_assumptions_hold_in_every_model_from_the_other_searches(gambled):
    for seed in seeds(12):
        clauses = shuffled(list(ramsey(4, 4, 16)), random := Random(seed))
        assumed = [v * random.choice((1, -1)) for v in random.sample(range(1, 121), seed % 3)]
        with satsym.Solver("m22", clauses, prune_after=5) as solver:
            assert solver.solve(assumed) and satisfies(solver.get_model(), clauses + [[x] for x in assumed]), seed
    assert sum(model is not None for model in gambled) > 2


def test_a_cpmpy_model_gets_them_too(gambled):
    edges = cp.boolvar(shape=276)
    model = cp.Model([cp.any(edges[x - 1] if x > 0 else ~edges[-x - 1] for x in clause) for clause in HARD])
    assert model.solve(solver="satsym") and gambled[-1]
