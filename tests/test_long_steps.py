"""The steps whose proofs take many lines: rewriting encodings, and sorting rows."""

import shutil
from collections import Counter
from itertools import combinations, pairwise, product
from math import factorial
from random import Random

import numpy as np
import pytest
from encoders import AT_MOST_ONE, COUNTING, WEIGHTED, Model, matrix
from oracles import models, projections, satisfiable, signed, variables_of
from planted import at_most, closed, dimacs, pigeonhole, planted, shuffled
from sr_checker import Clauses, check
from test_proofs import certified, dsr_trim

import satsym
from satsym import _native
from satsym.arrays import ints
from satsym.backends.solvers import PROOF_LOGGERS
from satsym.encode.direct import direct_clauses
from satsym.formula.formula import Formula, Sum, from_dimacs, to_dimacs
from satsym.proof.lines import Lines

FIXING = ["flips", "orbitopal", "negation", "clausal", "cut"]


def open_clauses(clauses, true):
    return {frozenset(c) for c in clauses if true.isdisjoint(c) and not any(-x in c for x in c)}


def proved(clauses, tmp_path, frozen=(), **options):
    """The pruned formula, after a check that the proof ends in just that. More could spoil a solver's RAT steps."""
    result, proof = certified(clauses, tmp_path, frozen, **options)
    reached = check(clauses, proof)
    if [] in result.added:
        assert frozenset() in reached and not satisfiable(clauses)
    else:
        true = Clauses(reached).true
        assert open_clauses(reached, true) == open_clauses(result.clauses, true) or not satisfiable(clauses)
        assert projections(result.clauses, frozen) == projections(clauses, frozen)
    if shutil.which("dsr-trim") and proof and ([] in result.added or satisfiable(clauses)):
        (tmp_path / "f.cnf").write_text(dimacs(clauses))
        flags, verdict = ([], "s VERIFIED UNSAT") if [] in result.added else (["-f"], "s VALID")
        assert verdict in dsr_trim(*flags, tmp_path / "f.cnf", tmp_path / "p.dsr")
    return result


def test_direct_clauses_are_the_least_sets_that_cannot_be_false():
    for seed in range(200):
        random = Random(seed)
        weights = random.choices(random.choice(([1], [1, 2], [1, 2, 3, 5, 8, 40])), k=random.randint(2, 7))
        literals = [2 * v + random.getrandbits(1) for v in range(1, len(weights) + 1)]
        bound, weight = random.randint(2, sum(weights) + 1), dict(zip(literals, weights, strict=True))
        subsets = (set(s) for size in range(len(literals) + 1) for s in combinations(literals, size))
        needed = [s for s in subsets if sum(weights) - sum(map(weight.get, s)) < bound]
        found = direct_clauses(Formula.of_sums(7, [Sum(literals, weights, bound)]), 1000)
        least = [sorted(s) for s in needed if not any(other < s for other in needed)]
        assert sorted(found[c].tolist() for c in range(len(found))) == sorted(least), seed


def test_large_sums_are_not_spelled_out():
    def at_least(k, n):
        return Formula.of_sums(n, [Sum(list(range(2, 2 * n + 2, 2)), [1] * n, k)])

    assert direct_clauses(at_least(30, 60), 1e12) is None
    assert len(direct_clauses(at_least(8, 10), 360)) == 120 and direct_clauses(at_least(8, 10), 359) is None


def test_a_derivation_is_valid_both_ways_or_is_refused():
    """From random clauses to the prime implicates of their projection, or to a wrong target."""
    seen = Counter()
    for seed in range(500):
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
    assert min(seen[kind] for kind in ("refused", "refuted", "units", "plain")) > 10, seen


@pytest.mark.parametrize("name", AT_MOST_ONE + COUNTING + WEIGHTED)
@pytest.mark.parametrize("spare", [0, 1])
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
    for seed in range(50):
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
    assert rewritten > 20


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


def test_sorted_rows_with_signs_and_dependent_variables(tmp_path):
    seen = Counter()
    for seed in range(120):
        random = Random(seed)
        x = matrix(rows := random.randint(3, 5), random.randint(2, 3))
        pair = {frozenset(p): v for v, p in enumerate(combinations(range(rows), 2), x[-1][-1] + 1) if seed % 2}
        swaps = []
        for i in range(rows - 1):
            moved = {v: pair[frozenset({i: i + 1, i + 1: i}.get(r, r) for r in p)] for p, v in pair.items()}
            swaps.append(signed(dict(zip(x[i] + x[i + 1], x[i + 1] + x[i], strict=True)) | moved))
        clauses = shuffled(closed(random, x[-1][-1] + len(pair), swaps, random.randint(2, 4)), random)
        frozen = [random.randint(1, variables_of(clauses))] * (seed % 5 == 0)
        if "sort" in proved(clauses, tmp_path, frozen, without=FIXING * (seed % 3 > 0)).statistics.clauses:
            seen[satisfiable(clauses)] += 1
    assert seen[True] > 30 and seen[False] > 0


def test_sorting_keeps_just_the_sorted_matrices(tmp_path):
    """Each multiset of rows is left with one model, in which the new variables too have just one value."""
    clauses = [c for a, b, c_ in matrix(4, 3) for c in ([a, b], [b, -c_], [-a, -b, c_])]
    clauses += [c for column in zip(*matrix(4, 3), strict=True) for c in at_most(column, 3)]
    result = proved(clauses, tmp_path, without=[*FIXING, "cardinality"])

    def as_multiset(model):
        return tuple(sorted(tuple(v in model for v in row) for row in matrix(4, 3)))

    kept = sorted(map(as_multiset, models(result.clauses, result.nv)))
    assert kept == sorted(set(map(as_multiset, models(clauses, 12))))


def test_sorting_stands_in_for_lex_and_only_under_a_proof(tmp_path):
    clauses = satsym.generate("pigeonhole", 8, variant="binary", shuffle=1).clauses
    assert "sort" in proved(clauses, tmp_path).statistics.clauses
    assert "sort" not in certified(clauses, tmp_path, without=["lex"])[0].statistics.clauses
    assert "sort" not in satsym.break_symmetries(clauses).statistics.clauses


def test_planted_formulas_end_in_the_output(tmp_path):
    for seed in range(6000, 6080):
        clauses, frozen = planted(seed)
        proved(clauses, tmp_path, frozen, seed=seed)


@pytest.mark.parametrize(("holes", "options"), [(6, {"variant": "binary"}), (4, {"encoding": "totalizer"})])
@pytest.mark.parametrize("solver", PROOF_LOGGERS)
def test_the_solver_goes_on_from_the_steps(holes, options, solver, tmp_path):
    clauses = satsym.generate("pigeonhole", holes, shuffle=2, **options).clauses
    assert satsym.run(clauses, solver=solver, proof=tmp_path / "p.dsr", without=FIXING).solver == solver
    assert frozenset() in check(clauses, (tmp_path / "p.dsr").read_text())


def test_a_graph_is_sorted_by_its_edges_to_two_vertices(tmp_path):
    for vertices in (8, 9):
        clauses = satsym.generate("ramsey", 3, 4, vertices, shuffle=1).clauses
        result, proof = certified(clauses, tmp_path)
        assert "sort" in result.statistics.clauses and satisfiable(result.clauses) == (vertices == 8)
        assert set(map(frozenset, result.clauses)) <= set(check(clauses, proof))


def test_many_rows_are_sorted_only_with_more_effort(tmp_path):
    clauses = [c for a, b in matrix(40, 2) for c in ([a, b], [-a, -b])] + [[a for a, _ in matrix(40, 2)]]
    off = [*FIXING, "cardinality"]
    assert "sort" in certified(clauses, tmp_path, without=off)[0].statistics.clauses
    assert certified(clauses, tmp_path, without=off, effort=0.06)[0].statistics.group_order == factorial(40)
    assert (tmp_path / "p.dsr").read_text() == ""


def test_sorting_goes_on_beside_other_rules(tmp_path):
    """Two matrices and a pair, so that there are several rounds."""
    matrices = matrix(4, 2), [[8 + v for v in row] for row in matrix(3, 2)], [[15], [16]]
    swaps = [signed(dict(zip(a + b, b + a, strict=True))) for rows in matrices for a, b in pairwise(rows)]
    mixed = 0
    for seed in range(60):
        rules = proved(closed(Random(seed), 16, swaps, 7), tmp_path).statistics.clauses.keys() - {"pure", "empty"}
        mixed += "sort" in rules and len(rules) > 1
    assert mixed > 5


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
