"""Sums and parities as clauses, against brute force."""

from itertools import combinations_with_replacement
from random import Random

import pytest
from depth import is_deep, seeds
from oracles import projections
from pysat.solvers import Solver
from stated import (
    as_constraints,
    as_formula,
    parity,
    random_literals,
    solutions,
)
from sums import messy

from satsym.encode import weighted
from satsym.encode.cnf import encode_cardinalities, spelled_out
from satsym.formula.formula import ODD
from satsym.formula.parities import with_short_parities_as_clauses


@pytest.fixture(params=["as installed", "own adders"])
def either_encoder(request, monkeypatch):
    if request.param == "own adders":
        monkeypatch.setattr(weighted, "_is_pindakaas_fit", lambda: False)
        monkeypatch.setattr(weighted, "_cached", weighted._encoded)


def count_models(formula):
    if not formula.sizes.all():
        return 0
    with Solver(name="glucose4", bootstrap_with=[*formula.lists(), [formula.variables, -formula.variables]]) as solver:
        return sum(1 for _ in solver.enum_models())


@pytest.mark.parametrize("heaviest", [1, 1000, 2**56])
def test_encodings_keep_the_models_and_if_defined_their_number(heaviest, either_encoder):
    for seed in seeds(18):
        constraints, n, random = messy(seed)
        for c, (terms, bound) in enumerate(constraints):
            if bound:
                constraints[c] = [(x, w * heaviest + random.randrange(heaviest)) for x, w in terms], bound * heaviest
        if seed % 5 == 0:
            constraints.append(parity(random_literals(random, n := 8, 8)))
        formula, expected = as_formula(constraints, n), solutions(constraints, n)
        for defined in (False, True):
            encoded = encode_cardinalities(formula, defined=defined)
            assert (encoded.bounds == 1).all()
            assert projections(list(encoded.lists()), range(1, n + 1)) == expected
        assert count_models(encoded) == len(expected)
        plain = spelled_out(formula)
        assert plain.variables == n and expected <= solutions(as_constraints(plain), n)


def test_every_small_sum_is_encoded_exactly(either_encoder):
    for n in range(2, 6 if is_deep() else 5):
        for weights in combinations_with_replacement((1, 2, 3, 5, 8) if is_deep() else (1, 3, 8), n):
            for bound in range(1, sum(weights) + 2):
                constraints = [(list(enumerate(weights, 1)), bound)]
                formula, expected = as_formula(constraints, n), solutions(constraints, n)
                assert projections(list(encode_cardinalities(formula).lists()), range(1, n + 1)) == expected
                assert count_models(encode_cardinalities(formula, defined=True)) == len(expected)


@pytest.mark.parametrize("heaviest", [3, 10**6, 2**62 // 300])
def test_a_long_sum_is_encoded_exactly_and_stays_small(heaviest, either_encoder):
    random = Random(heaviest)
    terms = [(x, random.randint(heaviest // 2, heaviest)) for x in random_literals(random, 300, 300)]
    true = random_literals(random, 300, 300)
    total = sum(weight for x, weight in terms if x in true)
    for bound in (total, total + 1):
        encoded = encode_cardinalities(as_formula([(terms, bound)], 300))
        assert len(encoded) < 300 * 1000
        with Solver(name="glucose4", bootstrap_with=encoded.lists()) as solver:
            assert solver.solve(true) == (bound == total)


def test_only_short_parities_become_clauses():
    constraints = [parity(range(1, 7)), parity(range(1, 8)), parity([1, 1, 2, -3, 4, 5, 6, 7])]
    formula = with_short_parities_as_clauses(as_formula(constraints, 7))
    assert (formula.variables, formula.bounds.tolist()) == (7, [1] * 64 + [ODD])
    assert solutions(as_constraints(formula), 7) == solutions(constraints, 7)
