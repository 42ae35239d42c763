"""The proof that takes encodings out and puts them back."""

from collections import Counter
from itertools import combinations, product
from math import factorial
from random import Random

import numpy as np
import pytest
from certifying import FIXING, certified, open_clauses, proved
from depth import paired, seeds
from encoders import AT_MOST_ONE, COUNTING, WEIGHTED, Model, matrix
from oracles import projections, variables_of
from planted import pigeonhole, planted
from sr_checker import Clauses, check

import satsym
from satsym import _native
from satsym.arrays import ints
from satsym.backends.solvers import PROOF_LOGGERS
from satsym.formula.formula import Formula, from_dimacs, to_dimacs
from satsym.proof.lines import Lines


def test_a_derivation_is_valid_both_ways_or_is_refused():
    """From random clauses to the prime implicates of their projection, or to a wrong target."""
    seen = Counter()
    for seed in seeds(252):
        random = Random(seed)
        inputs, variables = (n := random.randint(2, 4)), n + random.randint(1, 6)
        clauses = [
            [random.randint(1, variables) * random.choice((1, -1)) for _ in range(random.choice((2, 3, 3, 3, 4, 5)))]
            for _ in range(random.randint(variables, 5 * variables))
        ]
        clauses += clauses[:2]
        allowed = projections(clauses, range(1, inputs + 1))
        every = ({x for x in c if x} for c in product(*((v, -v, 0) for v in range(1, inputs + 1))))
        implied = [c for c in every if c and all(c & model for model in allowed)]
        wanted = [sorted(c) for c in implied if not any(other < c for other in implied)]
        wanted = wanted[1:] if seed % 5 == 0 else [*wanted, [1, 2]] if seed % 5 == 1 else wanted
        source, target = (Formula.of_lists(variables, list(map(from_dimacs, f))) for f in (clauses, wanted))
        found = _native.derive(source, ints([]), target.normalised(), np.arange(variables + 1) <= inputs, 10**9)
        if found is None:
            seen["refused"] += 1
            continue
        literals, starts, deleted, units, refuted = found
        lines = Lines(Formula.of_clauses(variables, literals, starts), deleted.view(bool))
        there, back = (
            _native.format_proof(part.clauses.literals, part.clauses.starts, part.deleted, False).decode()
            for part in (lines, lines.undone())
        )
        reached, true = Clauses(check(clauses, there)), set(to_dimacs(units).tolist())
        assert reached.refuted == refuted, seed
        seen["refuted" if refuted else "units" if true else "plain"] += 1
        if not refuted:
            assert reached.true == true, seed
            ends = [open_clauses(f, true) for f in (reached.copies.elements(), wanted)]
            assert len({frozenset(c - {-x for x in true} for c in end) for end in ends}) == 1, seed
            true = Clauses(again := check(clauses, there + back)).true
            assert open_clauses(again, true) == open_clauses(clauses, true) or not allowed, seed
    assert min(seen[kind] for kind in ("refused", "refuted", "units", "plain")) > 5, seen


@pytest.mark.parametrize(("name", "spare"), paired(AT_MOST_ONE + COUNTING + WEIGHTED, [0, 1]))
def test_pigeons_behind_an_encoding(name, spare, tmp_path):
    capacity = 1 if name in AT_MOST_ONE else 2
    holes = 6 // capacity
    x = matrix(7 - spare, holes)
    model = Model(x[-1][-1], x)
    for column in zip(*x, strict=True):
        model.add(name, column, capacity)
    result = proved(model.clauses, tmp_path)
    assert result.statistics.group_order >= factorial(len(x)) * factorial(holes)
    assert result.statistics.clauses.keys() - {"pure"}


def test_random_models_with_encodings_units_and_frozen_variables(tmp_path):
    rewritten = 0
    for seed in seeds(15):
        random = Random(seed)
        x = matrix(random.randint(4, 5), random.randint(2, 3))
        model = Model(x[-1][-1], x if seed % 3 else [[-v for v in row] for row in x])
        name, k, exactly = random.choice(COUNTING + WEIGHTED), random.randint(1, 3), seed % 3 < 1
        weights = [1 + (seed % 2) * (i > 2) for i in range(len(x))] if name in WEIGHTED else None
        for column in zip(*x, strict=True):
            model.add(name, column, k, exactly=exactly, **{"weights": weights} if weights else {})
        if seed % 4 == 0:
            model.clauses += [[random.choice(x[0]) * random.choice((1, -1))], *random.sample(model.clauses, 3)]
        frozen = random.sample(range(1, variables_of(model.clauses) + 1), seed % 3)
        proved(model.clauses, tmp_path, frozen, seed=seed)
        rewritten += "\nd " in certified(model.clauses, tmp_path, frozen, without=["sort"])[1]
    assert rewritten > 5


@pytest.mark.parametrize("hiding", ["equivalent", "copy", "subsumed", "unused gate", "split clause"])
@pytest.mark.parametrize("pigeons", [6, 7])
def test_simplification_is_certified(hiding, pigeons, tmp_path):
    (first, *rest), y = pigeonhole(pigeons, 6), 50
    clauses = (
        rest
        + {
            "equivalent": [[y, *first[1:]], [y, -1], [-y, 1]],
            "copy": [[y, *first[1:]], [-y, 1]],
            "subsumed": [first, [*first, 8, -15]],
            "unused gate": [first, [-y, 1], [-y, 8], [y, -1, -8]],
            "split clause": [[*first[:2], y], [-y, *first[2:]]],
        }[hiding]
    )
    clauses += [[-a, -b] for row in matrix(pigeons, 6) for a, b in combinations(row, 2)]
    whole = factorial(pigeons) * factorial(6)
    assert certified(clauses, tmp_path, without=["cardinality"])[0].statistics.group_order < whole
    assert proved(clauses, tmp_path).statistics.group_order == whole


def test_a_rewriting_that_runs_out_of_time_leaves_the_clauses_alone(tmp_path, monkeypatch):
    clauses = satsym.generate("pigeonhole", 5, encoding="seqcounter").clauses
    assert [] in proved(clauses, tmp_path).added
    monkeypatch.setattr("satsym.proof.rewriting._TICKS", 0)
    monkeypatch.setattr("satsym.proof.rewriting._TICKS_PER_LITERAL", 1)
    assert proved(clauses, tmp_path).added == certified(clauses, tmp_path, without=["cardinality"])[0].added != [[]]


def test_nothing_is_rewritten_for_nothing(tmp_path):
    clauses = satsym.generate("pigeonhole", 5, encoding="seqcounter").clauses
    result, proof = certified(clauses, tmp_path, without=[*FIXING, "sort"])
    assert (result.added, proof) == ([], "")


def test_a_given_generator_may_hide_behind_an_encoding(tmp_path):
    model = Model(12, x := matrix(4, 3))
    for column in zip(*x, strict=True):
        model.add("seqcounter", column, 1)
    assert [] in proved(model.clauses, tmp_path, symmetries=["(1 4)(2 5)(3 6)"]).added


def test_planted_formulas_end_in_the_output(tmp_path):
    for seed in seeds(24, 6000):
        clauses, frozen = planted(seed)
        proved(clauses, tmp_path, frozen, seed=seed)


@pytest.mark.parametrize(
    ("solver", "pigeons"), paired(PROOF_LOGGERS, [(6, {"variant": "binary"}), (4, {"encoding": "totalizer"})])
)
def test_the_solver_goes_on_from_the_steps(solver, pigeons, tmp_path):
    holes, options = pigeons
    clauses = satsym.generate("pigeonhole", holes, shuffle=2, **options).clauses
    assert satsym.run(clauses, solver=solver, proof=tmp_path / "p.dsr", without=FIXING).solver == solver
    assert frozenset() in check(clauses, (tmp_path / "p.dsr").read_text())


def test_sums_that_are_too_large_are_named(tmp_path):
    clauses = satsym.generate("hypercube-cover", 6, 11, encoding="seqcounter").clauses
    said = certified(clauses, tmp_path)[0].statistics.yields["recover"]
    assert said == "0 encoded constraints, and 1 too large for a proof"


def test_a_proof_never_begins_with_a_deletion(tmp_path):
    """In binary, "d" and the literals 16 and 24 would read as the text "d 0"."""
    clauses = [[16, 24, -40], [16, 24, 40], [16, 24], *pigeonhole(6, 5)]
    clauses += [[-a, -b] for row in matrix(6, 5) for a, b in combinations(row, 2)] + [[1, 2, 3, 4, 5, 9]]
    first, second, third = certified(clauses, tmp_path)[1].splitlines()[:3]
    assert second == third == f"d {first}"
    proved(clauses, tmp_path)
