"""Guess, then verify. Each guesser is made to lie, and the lie must not get through."""

from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from oracles import is_symmetry, signed
from planted import hashing_like_its_negation, shuffled
from stated import as_formula, parity
from sums import as_map, flags, group_of

import satsym
from satsym import _native
from satsym.arrays import ints
from satsym.budget import Budget
from satsym.detect import canonical, search, twins
from satsym.detect import parity as parities
from satsym.detect.flips import find_flips
from satsym.detect.graph import Subgraph
from satsym.detect.group import detect
from satsym.formats.load import load
from satsym.formula.formula import from_dimacs
from satsym.groups.matrix import find_matrices
from satsym.groups.permutation import Permutation
from satsym.pipeline import stages
from satsym.pipeline.known import with_known

PENTAGON = [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1]]


def normal(clauses):
    formula = load(clauses).hard.normalised()
    return formula, flags(formula, [])


def permutation(images):
    g = signed(images)
    return Permutation(from_dimacs(list(g)), from_dimacs(list(g.values())))


def without_clauses(graph, as_simple_graph=search.as_simple_graph):
    return as_simple_graph(Subgraph(graph.literals, graph.colours[: graph.literals], ints([]), ints([])))


def test_a_clause_is_not_taken_for_one_with_the_same_hash():
    clause = hashing_like_its_negation()
    negation = permutation({abs(x): -abs(x) for x in clause})
    assert not _native.Verifier(normal([clause])[0]).accepts(*negation)
    assert _native.Verifier(normal([clause, [-x for x in clause]])[0]).accepts(*negation)


@pytest.mark.parametrize("bound", [2, 3])
def test_a_sum_goes_only_to_one_of_the_same_bound(bound):
    sums = [(tuple((x, 1) for x in range(first, first + 4)), k) for first, k in ((1, 2), (5, bound))]
    exchange = permutation({v: (v + 3) % 8 + 1 for v in range(1, 9)})
    assert _native.Verifier(as_formula(sums, 8).normalised()).accepts(*exchange) == (bound == 2)


@pytest.mark.parametrize("nauty_vertices", [0, 512], ids=["bliss", "nauty"])
def test_a_search_in_the_wrong_graph(nauty_vertices, monkeypatch):
    monkeypatch.setattr(search, "NAUTY_VERTICES", nauty_vertices)
    monkeypatch.setattr(search, "as_simple_graph", without_clauses)
    group = detect(*normal(clauses := shuffled(PENTAGON, Random(0))), Budget(1e9), guessing=False)
    assert all(is_symmetry(as_map(g.renamed(p.literals)), clauses) for p in group.parts for g in p.generators)
    assert not group.complete and group.order <= 10


def test_canonical_forms_from_the_wrong_graph(monkeypatch):
    monkeypatch.setattr(canonical, "as_simple_graph", without_clauses)
    with pytest.raises(AssertionError, match="no symmetry"):
        canonical.CanonicalForms(*normal(PENTAGON), None)


@pytest.mark.parametrize("clauses", [PENTAGON, [[1, 2, 3], [4, 5, 6]]], ids=["no swap", "no cycle"])
def test_literals_that_only_hash_like_twins(clauses, monkeypatch):
    tried, generators_of = [], twins.generators_of
    monkeypatch.setattr(twins, "LEAST_TWINS", 2)
    monkeypatch.setattr(twins, "generators_of", lambda members: tried.append(len(members)) or generators_of(members))
    alike = SimpleNamespace(randint=lambda _, size, dtype: np.ones(size, dtype))
    monkeypatch.setattr(np.random, "RandomState", lambda _: alike)
    assert twins.find_twins(*normal(clauses), Budget(1e9)) == [] and tried == [max(map(max, clauses))]


def test_a_repair_that_changes_a_parity(monkeypatch):
    """Here no flip seems to change a charge, and no generator to need repair. `group_of` checks what is left."""
    monkeypatch.setattr(parities._Stabiliser, "reduced", lambda *_: (0, 0))
    assert not group_of([parity(range(1, 8)), parity([-8, *range(9, 15)])], 14)[0].complete


def test_the_flips_of_another_formula(monkeypatch):
    xors = [[s * v, s * (v + 1)] for v in range(1, 17, 2) for s in (1, -1)]
    monkeypatch.setattr(stages, "find_flips", lambda _, frozen, budget: find_flips(normal(xors)[0], frozen, budget))
    with pytest.raises(AssertionError, match="a flip is no symmetry"):
        satsym.break_symmetries([*xors, list(range(1, 17, 2))], without=["cardinality"])


def test_a_known_generator_that_no_longer_holds():
    formula, frozen = normal([[1, 2], [1, 2, 3, 4], [3, 5]])
    (part,) = with_known([], [permutation({1: 2, 2: 1}), permutation({3: 4, 4: 3})], formula, frozen, formula.points)
    assert part.literals.tolist() == [2, 3, 4, 5]


@pytest.mark.parametrize(
    "last",
    [{3: 4, 4: 3, 5: 6, 6: 5}, {3: 4, 4: -3}, {3: 1, 1: 3}],
    ids=["moves more", "is no swap", "returns to a row"],
)
def test_a_matrix_ends_at_a_generator_that_only_looks_like_the_next_swap(last):
    generators = [permutation(images) for images in ({1: 2, 2: 1}, {2: 3, 3: 2}, last)]
    assert next(find_matrices(generators, 14)).rows().tolist() == [[2, 3], [4, 5], [6, 7]]
