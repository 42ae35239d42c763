"""The order that is read off the group, the user's, and the second opinions."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from depth import seeds
from encoders import matrix
from oracles import models, projections, satisfiable, signed, variables_of
from planted import at_most, dimacs, pigeonhole, planted, planted_with_generators
from pysat.formula import CNFPlus
from stated import as_formula, planted_constraints, solutions

import satsym
from satsym.formats.generators import read_generators
from satsym.formats.load import load
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.pipeline import preprocess, preprocess_again
from satsym.portfolio import line_up
from satsym.portfolio.searches.second_opinion import SecondOpinion
from satsym.portfolio.searches.solver import PlainSolver, Solver
from satsym.prune import lines
from satsym.statistics import Stopwatch


def renaming(n, seed):
    random = Random(seed)
    return signed({v: w * random.choice((1, -1)) for v, w in enumerate(random.sample(range(1, n + 1), n), 1)})


def order_before(formula, g):
    """The variables of the order, under the names that they had before `g`."""
    back = {y: x for x, y in g.items()}
    return [abs(back[x]) for x in satsym.break_symmetries(formula, without=["orbitopal", "clausal", "cut"]).order]


@pytest.mark.parametrize("seed", seeds(3))
def test_the_classes_of_a_matrix_are_ranked_alike_in_all_blocks_and_the_tightest_first(seed):
    """No 2 x 2 rectangle, and given degrees. Rows and columns with more ones have less choice."""
    rows, g, formula = matrix(7, 8), renaming(56, seed), CNFPlus()
    degrees = [[2, 2, 3, 3, 3, 4, 4], [2, 2, 2, 2, 3, 3, 3, 4]]
    for family, wanted in zip((rows, list(zip(*rows, strict=True))), degrees, strict=True):
        for line, k in zip(family, wanted, strict=True):
            formula.append([[g[x] for x in line], k], is_atmost=True)
            formula.append([[-g[x] for x in line], len(line) - k], is_atmost=True)
    for (one, other), columns in product(combinations(rows, 2), combinations(range(8), 2)):
        formula.append([-g[row[c]] for row in (one, other) for c in columns])
    cells = [divmod(v - 1, 8) for v in order_before(formula, g)]
    for axis, across in (0, 1), (1, 0):
        (along,) = {tuple(cell[across] for cell in cells if cell[axis] == i) for i in range(len(degrees[axis]))}
        assert [degrees[across][i] for i in along] == sorted(degrees[across], reverse=True)


@pytest.mark.parametrize("seed", seeds(3))
def test_the_values_of_an_integer_stay_together_if_they_fall_into_classes(seed):
    """Five integers. The values 1 to 3 may each be taken twice, and the others once."""
    rows, g = matrix(5, 7), renaming(35, seed)
    clauses = [c for row in rows for c in [row, *at_most(row, 1)]]
    clauses += [c for k, column in enumerate(zip(*rows, strict=True)) for c in at_most(column, 1 + (k < 3))]
    owners = [(v - 1) // 7 for v in order_before([[g[x] for x in c] for c in clauses], g)]
    assert len(owners) == 35 and owners == sorted(owners, key=owners.index)


def test_the_least_model_under_the_users_order_stays():
    """Pure literals come before any order, so formulas that have one are passed over."""
    pruned_any = 0
    for seed in seeds(150):
        random, clauses = Random(seed), planted_with_generators(seed)[0]
        n = variables_of(clauses)
        order = [v * random.choice((1, -1)) for v in random.sample(range(1, n + 1), n)]
        pruned = satsym.break_symmetries(clauses, order=order, without=["cardinality"])
        if (found := models(clauses, n)) and not {"pure", "flips"} & pruned.statistics.clauses.keys():
            least = min(found, key=lambda model: [x in model for x in order])
            assert satisfiable(pruned.clauses + [[x] for x in least]), seed
            assert set(pruned.order) <= set(order), seed
            pruned_any += bool(pruned.added)
        assert satisfiable(pruned.clauses) == bool(found), seed
    assert pruned_any > 30


@pytest.mark.parametrize("opinion", ["structure", "numbering", "polarity"])
def test_any_order_keeps_every_assignment_of_the_frozen_variables(opinion):
    used = Counter()
    for seed in seeds(50):
        random, (clauses, frozen) = Random(seed), planted(seed)
        n = variables_of(clauses)
        order = tuple(v * random.choice((1, -1)) for v in random.sample(range(1, n + 1), seed % 4))
        options, watch = Options(order=order, opinion=opinion), Stopwatch()
        added = preprocess(load(clauses).freezing(load([frozen]).hard.literals >> 1), options, watch).added
        assert projections(clauses + list(added.lists()), frozen) == projections(clauses, frozen), seed
        used.update(watch.statistics.clauses.keys())
    assert used["lex"] > 5


def test_the_opinions_differ_as_their_names_say():
    problem = load([[renaming(15, 0)[x] for x in c] for c in satsym.generate("ramsey", 3, 4, 6).clauses])
    first, numbering, polarity = (
        preprocess(problem, Options(opinion=name), Stopwatch()).order(15)
        for name in ("structure", "numbering", "polarity")
    )
    assert first != numbering == sorted(first, key=abs) and polarity == [-x for x in first]


@pytest.mark.parametrize("rank", [0, 1])
def test_a_second_opinion_answers_rightly_by_itself(rank, monkeypatch):
    """With hidden symmetry, and with weights and parities."""
    choose = SecondOpinion.choose
    monkeypatch.setattr(line_up, "TABLE", [row for row in line_up.TABLE if not row.search.is_a_gamble])
    monkeypatch.setattr(SecondOpinion, "choose", lambda self: choose(self) if self.place.rank == rank else None)
    for search in Solver, PlainSolver:
        monkeypatch.setattr(search, "choose", lambda _: None)
    cases = [("ramsey", 3, 4, 8), ("ramsey", 3, 4, 9), ("hypercube-cover", 5, 7), ("hypercube-cover", 5, 6)]
    for i, case in enumerate(cases):
        answer = satsym.run(satsym.generate(*case, shuffle=rank), jobs=2, time_limit=60)
        assert answer.satisfiable is (i % 2 == 0) and answer.pruned
        assert ("numbers", "polarity")[rank] in answer.statistics.yields["solve"]


def test_a_second_pruning_of_the_recovered_formula_is_sound_with_sums_and_parities():
    seen = Counter()
    for seed in seeds(120):
        constraints, n, _ = planted_constraints(seed, 7)
        problem = Problem(as_formula(constraints, n))
        if (first := preprocess(problem, Options(), Stopwatch())).symmetric:
            added = preprocess_again(problem, first, Options(opinion=("numbering", "polarity")[seed % 2])).added
            found = solutions(constraints, n)
            assert bool(found & projections(list(added.lists()), range(1, n + 1))) == bool(found), seed
            seen[bool(found) and len(added) > 0] += 1
    assert seen[True] > 15


def test_a_users_order_lets_fixing_refute_but_not_choose():
    assert satsym.break_symmetries(pigeonhole(9, 8), order=[5, -3]).added[-1] == []
    for without in [], ["lex"]:
        pruned = satsym.break_symmetries(pigeonhole(4, 5), order=[20, -3], without=without)
        assert pruned.order[:2] == [20, -3] and "orbitopal" not in pruned.statistics.clauses


def test_the_order_goes_with_a_prescribed_group_a_proof_and_the_solver(tmp_path):
    clauses = satsym.generate("ramsey", 3, 4, 7).clauses
    assert satsym.break_symmetries(clauses, order=[-3, 2, 1], invariant=["(1 2)"]).order[:1] == [-3]
    assert satsym.run(satsym.generate("ramsey", 3, 4, 9), order=[-7, 3], proof=tmp_path / "p").satisfiable is False
    for order in [*range(1, 11)], [*range(-10, 0)]:
        with satsym.Solver("g4", satsym.generate("ramsey", 3, 3, 5), order=order, prune_after=0) as solver:
            least = min(models(satsym.generate("ramsey", 3, 3, 5).clauses, 10), key=lambda m: [x in m for x in order])
            assert solver.solve() and set(solver.get_model()) == least


def test_the_shown_order_can_be_given_back(command):
    text = dimacs(satsym.generate("ramsey", 3, 4, 7, shuffle=1).clauses)
    shown = command("symmetries", "-", "--show-order", input=text).stdout.strip()
    assert command("break", "-", "--order", shown, input=text).stdout == command("break", "-", input=text).stdout
    shown = command("symmetries", "-", "--show-order", "--order", "-7-9,3-1", "--order", "12", input=text).stdout
    assert shown.startswith("-7-9,3,2,1,12")
    done = command("symmetries", "-", "--show-order", input=dimacs(pigeonhole(4, 3)))
    assert (done.returncode, done.stdout) == (0, "") and "no order" in done.stderr


@pytest.mark.parametrize("name", [["run"], ["break"], ["symmetries", "--show-order"]], ids=str)
@pytest.mark.parametrize(
    ("order", "message"),
    [("1,-1", "1 twice"), ("4", "variable 4, but"), ("0", "'0'"), ("", "expected"), ("1-9999999999", "at most")],
)
def test_a_bad_order_is_refused(name, order, message, command):
    done = command(*name, "-", "--order", order, input=dimacs([[1, 2, 3]]))
    assert done.returncode == 1 and message in done.stderr


@pytest.mark.parametrize("order", ["1,2", 3, [0], [1.5], [2, -2], [9]], ids=str)
def test_so_it_is_in_python(order):
    with pytest.raises(ValueError, match="order"):
        satsym.break_symmetries([[1, 2, 3]], order=order)


def test_many_short_sums_are_no_lines_and_leave_the_rules_their_budget():
    rows, formula = matrix(18, 18), CNFPlus()
    for k, row in enumerate(rows):
        formula.append([[-x for x in row], 16 - k % 2], is_atmost=True)
    for (one, other), columns in product(combinations(rows, 2), combinations(range(18), 2)):
        formula.append([[row[c] for row in (one, other) for c in columns], 2], is_atmost=True)
    assert satsym.break_symmetries(formula).statistics.clauses["cut"] > 300


def test_a_second_pruning_has_the_users_generators_and_the_recovered_sums():
    formula = satsym.generate("ramsey", 4, 4, 12, shuffle=1)
    problem = replace(load(formula), known=read_generators(satsym.find_symmetries(formula).generators))
    first = preprocess(problem, options := Options(effort=0.003), Stopwatch())
    assert len(preprocess_again(problem, first, replace(options, opinion="polarity")).added) > len(first.added) / 2
    first = preprocess(problem := load(satsym.generate("hypercube-cover", 5, 6)), Options(), Stopwatch())
    assert preprocess_again(problem, first, Options(opinion="polarity")).recovered is first.recovered is not None


def test_the_shortest_name_of_the_output_still_works(command, tmp_path):
    assert command("break", "-", "--o", "f", input=dimacs([[1, 2]])).returncode == 0 and (tmp_path / "f").exists()


def test_rows_and_columns_stay_lines_beside_longer_equations():
    rows = np.arange(1, 145).reshape(12, 12)
    scopes = [*rows.tolist(), *rows.T.tolist(), *(s for k in (1, 2, 3) for s in rows.reshape(k, -1).tolist())]
    sums = [(tuple((sign * v, 1) for v in scope), 3) for scope in scopes for sign in (1, -1)]
    formula = as_formula(sums, 144).normalised()
    assert len(lines._lines(formula, rows.ravel(), rows.ravel() // 50)) == len(scopes)


@pytest.mark.parametrize("guard", range(1, 6))
def test_a_guarded_integer_is_no_line_wherever_its_guard_is_numbered(guard):
    values = sorted({*range(1, 6)} - {guard})
    for clause, is_integer in ([*values, -guard], False), (values, True):
        formula = load([clause, *at_most(values, 1)]).hard.normalised()
        assert lines._are_integers(formula).sum() == is_integer
