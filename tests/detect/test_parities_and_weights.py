"""The group of weighted, guarded and parity constraints, against brute force."""

from itertools import combinations
from math import comb, factorial
from random import Random

import numpy as np
import pytest
from depth import is_deep, seeds
from oracles import elements, signed
from stated import (
    as_constraints,
    as_formula,
    keeps,
    parity,
    planted_constraints,
    random_literals,
    symmetries,
)
from sums import as_map, flags, group_of

from satsym import _native
from satsym.budget import Budget, budget_for
from satsym.detect.flips import find_flips
from satsym.formula.formula import from_dimacs


def test_the_verifier_the_flips_and_the_group_agree_with_brute_force():
    for seed in seeds(24):
        constraints, n, frozen = planted_constraints(seed, 5 + (seed % 8 == 0 and is_deep()))
        formula, random = as_formula(constraints, n).normalised(), Random(seed)
        constraints = as_constraints(formula)
        if not all(terms for terms, _ in constraints):
            continue
        expected, verifier = symmetries(constraints, frozen), _native.Verifier(formula)
        others = [signed(dict(enumerate(random_literals(random, n, n), 1))) for _ in range(10)]
        for g in expected[:10] + others:
            assert verifier.accepts(from_dimacs(list(g)), from_dimacs(list(g.values()))) == keeps(g, constraints)
        flips = find_flips(formula, flags(formula, frozen), budget_for(0, 1))
        basis = [as_map(flips.element(x)) for x in flips.free[:, None]] if flips else []
        assert all(keeps(g, constraints) for g in basis)
        assert 2 ** len(basis) == len(symmetries(constraints, frozen, only_flips=True)), seed
        for guessing in (True, False):
            group, generators = group_of(constraints, n, frozen, guessing=guessing)
            assert (group.order, group.complete) == (len(expected), True), seed
            assert len(elements(generators, n)) == len(expected), seed


@pytest.mark.parametrize("n", [7, 10, 200])
@pytest.mark.parametrize("seed", range(3))
def test_one_long_xor_has_its_whole_group(n, seed):
    group, _ = group_of([parity(random_literals(Random(seed), n, n))], n, budget=budget_for(0, 1))
    assert (group.order, group.complete) == (factorial(n) * 2 ** (n - 1), True)


def test_charges_that_no_flip_repairs_split_the_group():
    """A variable flips only together with its partner, and each parity holds both, so no flip changes a charge."""
    for odd in range(7):
        constraints = []
        for block in range(6):
            a, b, c, d = range(4 * block + 1, 4 * block + 5)
            constraints += [(((s * x, 1), (-s * y, 1)), 1) for x, y in ((a, b), (c, d)) for s in (1, -1)]
            constraints.append(parity([a if block < odd else -a, b, c, d]))
        group, _ = group_of(constraints, 24)
        assert (group.order, group.complete) == (32**6 * factorial(6) // comb(6, odd), True)


def test_tseitin_parities_keep_the_graphs_group_and_little_effort_gives_a_lower_bound():
    edge = {pair: v for v, pair in enumerate(combinations(range(9), 2), 1)}
    stars = [[v for pair, v in edge.items() if point in pair] for point in range(9)]
    stars[0][0] *= -1
    order, complete = factorial(9) * 2 ** (36 - 8), set()
    for ticks in np.geomspace(1e3, 1e8, 40):
        group, _ = group_of(list(map(parity, stars)), 36, budget=Budget(ticks))
        assert group.order == order if group.complete else 1 <= group.order <= order
        complete.add(group.complete)
    assert complete == {False, True}
