"""CP-SAT behind the pruning."""

import sys
from random import Random

import numpy as np
import pytest
from depth import seeds
from oracles import models, variables_of
from planted import pigeonhole, planted_with_generators
from pysat.card import CardEnc
from pysat.formula import WCNF
from watching import patiently

import satsym
from satsym.formats.load import load
from satsym.formula.formula import Formula
from satsym.options import Options
from satsym.pipeline import Pruning, preprocess
from satsym.pipeline.stages import Recovered
from satsym.pipeline.unencoded import find_model_by_cp_sat
from satsym.statistics import Stopwatch


def test_it_decides_as_brute_force_does():
    for seed in seeds(15):
        clauses, _ = planted_with_generators(seed)
        answer = satsym.run(clauses, solver="cp-sat")
        assert answer.satisfiable == bool(models(clauses, variables_of(clauses))), seed


def test_it_takes_long_parities(command):
    text = "p cnf 8 {}\nx1 2 3 4 5 6 7 -8 0\n" + "".join(f"-{v} 0\n" for v in range(1, 8))
    assert "v -1 -2 -3 -4 -5 -6 -7 -8\n" in command("run", "--solver", "CP-SAT", "-", input=text.format(8)).stdout
    assert (
        command("run", "--solver", "cp-sat", "--strategy", "none", "-", input=text.format(9) + "8 0\n").returncode == 20
    )


def encoded(seed, n=8):
    """Some counts on the first variables, a unit, and a few clauses."""
    random, clauses = Random(seed), [[n]]
    for encode in (CardEnc.atmost, CardEnc.atleast, random.choice((CardEnc.atmost, CardEnc.atleast))):
        inputs = [v * random.choice((1, 1, 1, -1)) for v in random.sample(range(1, n + 1), n - 1)]
        clauses += encode(
            inputs, random.randint(2, 5), max(n, variables_of(clauses)), encoding=1 + seed % 2 * 5
        ).clauses
    return clauses + [[random.choice((v, -v)) for v in random.sample(range(1, n + 1), 2)] for _ in range(seed % 6)]


def test_it_gets_recovered_sums_and_its_model_is_extended_to_their_encodings():
    recovered = 0
    for seed in seeds(16):
        problem = load(clauses := encoded(seed))
        pruning = preprocess(problem, Options(), Stopwatch())
        true = find_model_by_cp_sat(problem, pruning, 0)
        assert (true is not None) == satsym.Solver(bootstrap_with=clauses, strategy="none").solve(), seed
        assert true is None or problem.is_satisfied_by(true)
        recovered += pruning.recovered is not None
    assert recovered > 5


def test_a_model_of_wrongly_recovered_sums_is_an_error():
    problem = load([*CardEnc.atmost([1, 2, 3, 4, 5], 2, encoding=1).clauses, [1], [2], [3]])
    nothing = Formula.of_lists(problem.variables, [])
    pruning = Pruning(nothing, recovered=Recovered(np.arange(6, problem.variables + 1), nothing))
    with pytest.raises(satsym.SolverError, match="does not satisfy the input"):
        find_model_by_cp_sat(problem, pruning, 0)


@pytest.mark.parametrize("scale", [1, 2**80])
def test_it_optimises_behind_recovered_sums_and_with_huge_weights(scale):
    for seed in seeds(3):
        formula, random = WCNF(), Random(seed)
        formula.extend(encoded(seed))
        for v in range(1, 9):
            formula.append([random.choice((v, -v)), random.randint(1, 8)], random.choice((-1, 2, 3)) * scale + v % 2)
        answer, by_pysat = satsym.run(formula, solver="cp-sat"), satsym.run(formula, strategy="none")
        assert answer.cost == by_pysat.cost == answer.bound, seed


def test_it_can_be_raced_and_stopped(command):
    formula, clauses = WCNF(), pigeonhole(5, 3)
    formula.extend(clauses[5:])
    formula.extend(clauses[:5], weights=[1] * 5)
    assert (
        satsym.run(formula, solver=["cp-sat", "glucose"]).cost == satsym.run(formula, solver="cp-sat", jobs=2).cost == 2
    )
    assert satsym.run(clauses, solver=["kissat404", "cp-sat"]).satisfiable is False
    random = Random(0)
    text = "".join(
        f"1 {' '.join(str(random.choice((v, -v))) for v in random.sample(range(1, 201), 2))} 0\n" for _ in range(3000)
    )
    flags = "run", "--format", "wcnf", "-", "--time-limit"
    done = patiently(
        lambda limit: command(*flags, limit, "--solver", "cp-sat", input=text), lambda d: d.returncode == 10
    )
    assert "\no " in done.stdout and "c no model is better than" in done.stdout and "--solver" not in done.stdout
    assert (
        "c --solver cp-sat"
        in patiently(lambda limit: command(*flags, limit, input=text), lambda d: d.returncode == 10).stdout
    )


def test_what_it_cannot_do_and_a_missing_extra(command, monkeypatch):
    assert "cannot log a proof" in command("run", "-", "--solver", "cp-sat", "--proof", "p").stderr
    assert "cubes take" in command("run", "-", "--solver", "cp-sat", "--cubes", 2).stderr
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    with pytest.raises(satsym.SolverError, match=r"extra \[ortools\]"):
        satsym.run([[1]], solver="cp-sat")


def test_large_coefficients_on_which_its_presolve_loses_the_model(command):
    first = (
        "2017699985184 x1 +8934912510002 x2 +4346169098641 x3 -15290010150138 x4 +8934912510002 x5 -4346169098641 x6 "
    )
    second = (
        "3789376150880 x1 +6251633754634 x2 +3789376150880 x3 +3789376150880 x4 +4753801867132 x5 +3789376150880 x6 "
    )
    text = f"{first}+8934912510002 x7 <= 16899242713063;\n{first}+8934912510002 x7 >= 970582306941;\n"
    text += "".join(f"{second}+10109596150612 x7 {relation} 10109596150612;\n" for relation in (">=", "<="))
    done = command("run", "-q", "--solver", "cp-sat", "--strategy", "none", "-", input=text)
    assert done.stdout == "s SATISFIABLE\nv -x1 -x2 -x3 -x4 -x5 -x6 x7\n"
