"""Equal gates and equivalent literals."""

from itertools import combinations, permutations, product
from math import factorial
from random import Random

import numpy as np
from depth import seeds
from oracles import projections
from planted import hashing_like_its_negation, shuffled
from sums import flags

import satsym
from satsym.budget import budget_for
from satsym.formats.load import load
from satsym.recover import effort
from satsym.recover.congruence import merged


def gate(kind, out, a, b, c):
    if kind == "and":
        return [[-out, a], [-out, b], [out, -a, -b]]
    if kind == "and3":
        return [[-out, a], [-out, b], [-out, c], [out, -a, -b, -c]]
    if kind == "xor":
        return [[s * a, t * b, -s * t * out] for s, t in product((1, -1), repeat=2)]
    if kind == "ite":
        return [[-a, -b, out], [-a, b, -out], [a, -c, out], [a, c, -out]]
    return [[-out, a], [out, -a]]


def circuit(random):
    """Few kinds of gates on few inputs, so that many are equal, and many nearly so."""
    clauses, kinds = [], random.sample(["and", "and3", "xor", "ite", "copy"], 2)
    inputs = [1, 2, 3]
    for out in range(4, 9):
        if random.random() < 0.4:
            inputs = random.sample(range(1, out), 3)
        inputs = [-x if random.random() < 0.15 else x for x in inputs]
        given = random.sample(inputs, 3) if random.random() < 0.3 else inputs
        own = gate(random.choice(kinds), out * random.choice((1, -1)), *given)
        clauses += random.sample(own, len(own) - (random.random() < 0.15))
    return clauses + [[v * random.choice((1, -1)) for v in random.sample(range(1, 9), 3)] for _ in range(2)]


def test_merging_keeps_the_models_on_what_stays():
    shrunk = 0
    for seed in seeds(150):
        clauses = circuit(random := Random(seed))
        frozen, formula = random.sample(range(1, 9), seed % 4), load(clauses).hard.normalised()
        result = merged(formula, flags(formula, frozen), budget_for(0, 1))
        kept = sorted({*np.flatnonzero(result.used).tolist(), *frozen})
        assert projections(list(result.lists()), kept) == projections(clauses, kept), seed
        shrunk += result is not formula
    assert shrunk > 60


def test_gates_whose_inputs_only_hash_alike_stay_apart():
    top = len(inputs := hashing_like_its_negation())
    clauses = []
    for out, sign in ((top + 1, 1), (top + 2, -1)):
        clauses += [[out, *(-sign * x for x in inputs)], *([-out, sign * x] for x in inputs)]
    formula = load(clauses).hard.normalised()
    assert merged(formula, flags(formula, []), budget_for(0, 1)) is formula


def triangles(n):
    """A gate for each ordered triple, of which the other clauses use one at random. Some triangle is at each vertex."""
    edge = {frozenset(pair): v for v, pair in enumerate(combinations(range(n), 2), 1)}
    out = {triple: v for v, triple in enumerate(permutations(range(n), 3), len(edge) + 1)}
    clauses = [c for t, v in out.items() for c in gate("and3", v, *(edge[frozenset(p)] for p in combinations(t, 2)))]
    random, triples = Random(0), list(combinations(range(n), 3))
    return clauses + [[out[tuple(random.sample(t, 3))] for t in triples if v in t] for v in range(n)]


def test_copies_of_gates_hide_no_symmetry_in_a_large_formula(monkeypatch):
    monkeypatch.setattr(effort, "_SMALL", 0)
    assert satsym.break_symmetries(shuffled(triangles(8), Random(0))).statistics.group_order == factorial(8)
