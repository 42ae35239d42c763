"""Generators that the user supplies."""

from random import Random

import pytest
from depth import seeds
from encoders import Model, matrix
from oracles import models, optimum, projections, variables_of
from planted import dimacs, pigeonhole, planted
from pysat.formula import WCNF, CNFPlus

import satsym
from satsym.detect.group import Group
from satsym.pipeline import stages


@pytest.fixture
def blind(monkeypatch):
    monkeypatch.setattr(stages, "detect", lambda *_, **__: Group([], 1, False))


def test_they_prune_where_detection_fails_and_lose_no_answer(blind, monkeypatch):
    pruned = 0
    for seed in seeds(12):
        clauses, frozen = planted(seed)
        if variables_of(clauses) <= 10:
            generators = satsym.find_symmetries(clauses, frozen).generators
            result = satsym.break_symmetries(clauses, frozen, symmetries=generators, without=["flips"])
            assert projections(result.clauses, frozen) == projections(clauses, frozen), seed
            pruned += bool(result.added)
    assert pruned > 2


def test_those_of_the_hidden_group_are_taken(blind):
    model = Model(90, rows := matrix(10, 9))
    for column in zip(*rows, strict=True):
        model.add("totalizer", column, 1)
    generators = satsym.find_symmetries(model.clauses).hidden.generators
    assert satsym.break_symmetries(model.clauses, symmetries=generators).added[-1] == []
    with pytest.raises(satsym.InputError, match="no symmetry"):
        satsym.break_symmetries(model.clauses, symmetries=generators, without=["cardinality"])


def test_the_optimum_stays(blind):
    formula = WCNF()
    formula.extend([[-1, -2], [-2, -3], [-1, -3]])
    formula.extend([[1], [2], [3]], weights=[2, 2, 1])
    result = satsym.break_symmetries(formula, symmetries=["(1 2)"])
    assert result.added and satsym.run(result.to_pysat(), strategy="none").cost == 3
    with pytest.raises(satsym.InputError, match=r"the clause \{2\}, which is soft"):
        satsym.break_symmetries(formula, symmetries=["(2 3)"])


@pytest.mark.parametrize(
    ("generator", "cause"),
    [
        ("(1 3)", r"maps the clause \{1 2\} to the clause \{2 3\}"),
        ("(4 7)", r"maps at most 1 of \{2\*5 2\*6 1\*7\} if 4 to"),
        ("(1 -1)", r"to the clause \{-1 2\}"),
        ("(1 8)", "8, which is in no constraint"),
        ("(1 99)", "moves variable 99"),
        ("(5 6)", "5, which is frozen"),
        ("(1 2)(1 3)", "two images"),
        ("(1 0)", "0 is no literal"),
        ("1 2", "expected cycles"),
        ([1, 2], "list of lists"),
    ],
)
def test_a_wrong_one_is_refused_with_its_cause(generator, cause):
    formula = CNFPlus()
    formula.extend([[1, 2], [3, 4, 5, 6, 7], [-9]])
    formula.append([[4, 5, 6, 7], 5, [4, 2, 2, 1]], is_atmost=True)
    with pytest.raises(satsym.InputError, match=f"generator 2.*{cause}"):
        satsym.break_symmetries(formula, [5], symmetries=["(1 2)", generator])


def test_the_solver_verifies_them_at_its_first_call(blind):
    generators = satsym.find_symmetries(clauses := pigeonhole(13, 12)).generators
    with satsym.Solver("cadical195", clauses[1:], symmetries=generators) as solver:
        solver.add_clause(clauses[0])
        assert solver.solve() is False and solver.pruning.clauses
    with satsym.Solver("m22", pigeonhole(3, 3), symmetries=["(1 4)(2 5)(3 6)"], prune_after=0) as solver:
        assert solver.solve()
        solver.add_clause([-1, -5])
        assert solver.solve([4, 2]) and solver.solve([1])
    with satsym.Solver("m22", [[1, 2], [3]], symmetries=["(1 3)"]) as solver, pytest.raises(satsym.InputError):
        solver.solve()


def test_the_command_reads_what_symmetries_prints(command, tmp_path):
    text = dimacs(pigeonhole(5, 4))
    printed = [line for line in command("symmetries", "-", input=text).stdout.splitlines() if line.startswith("  (")]
    (path := tmp_path / "known.txt").write_text("\r\n".join(["c rows and columns", *printed, ""]), "utf-8-sig")
    assert len(printed) > 3 and command("run", "-", "--symmetries", path, input=text).returncode == 20
    path.write_text("\n(1 2)\n")
    done = command("break", "-", "--symmetries", path, "-o", "out.cnf", input=text)
    assert done.returncode == 1 and "known.txt:2 is no symmetry" in done.stderr and not (tmp_path / "out.cnf").exists()


def test_every_generator_that_is_reported_is_accepted():
    """Random formulas have gates and copies here and there, whose recovery depends on what is protected."""
    hidden = 0
    for seed in seeds(24):
        random, formula = Random(seed), WCNF()
        n = random.randint(8, 13)
        for _ in range(random.randint(n, 2 * n + 3)):
            formula.append(
                [v * random.choice((1, -1)) for v in random.sample(range(1, n + 1), random.choice((2, 2, 3)))]
            )
        for _ in range(seed % 4):
            formula.append([v * random.choice((1, -1)) for v in random.sample(range(1, n + 1), 1 + seed % 2)], 1)
        group = satsym.find_symmetries(formula if formula.soft else formula.hard)
        if group.hidden and group.hidden.generators:
            hidden += 1
            for generators in (group.hidden.generators, group.generators + group.hidden.generators):
                result = satsym.break_symmetries(formula if formula.soft else formula.hard, symmetries=generators)
                kept = projections(result.clauses, sorted({abs(x) for clause in formula.soft for x in clause}))
                assert optimum(formula, kept) == optimum(formula, models(formula.hard, n)), seed
    assert hidden > 1


def test_one_that_only_moves_the_variables_of_an_encoding_is_refused():
    model = Model(90, rows := matrix(10, 9))
    for column in zip(*rows, strict=True):
        model.add("totalizer", column, 1)
    with pytest.raises(satsym.InputError, match="no symmetry"):
        satsym.break_symmetries(model.clauses, symmetries=["(91 150)"])
