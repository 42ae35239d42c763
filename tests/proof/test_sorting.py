"""The proof that rows may be sorted."""

from collections import Counter
from itertools import combinations, pairwise
from math import factorial
from random import Random

from certifying import FIXING, certified, proved
from depth import seeds
from encoders import matrix
from oracles import models, satisfiable, signed, variables_of
from planted import at_most, closed, shuffled
from sr_checker import check

import satsym


def test_sorted_rows_with_signs_and_dependent_variables(tmp_path):
    seen = Counter()
    for seed in seeds(30, 90):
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
    assert seen[True] > 7 and seen[False] > 0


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
    for seed in seeds(15):
        rules = proved(closed(Random(seed), 16, swaps, 7), tmp_path).statistics.clauses.keys() - {"pure", "empty"}
        mixed += "sort" in rules and len(rules) > 1
    assert mixed > 1
