"""The added clauses bring no new models and no repeats."""

from itertools import combinations

from depth import seeds
from oracles import models
from planted import planted
from pysat.formula import CNFPlus

import satsym


def test_new_variables_add_no_models():
    chains = 0
    for seed in seeds(42):
        clauses, frozen = planted(seed)
        result = satsym.break_symmetries(clauses, frozen, strategy="linear")
        n = result.nv - result.statistics.variables
        if n <= 9 and result.statistics.variables:
            every = models(result.clauses, result.nv)
            assert len(every) == len({frozenset(x for x in m if abs(x) <= n) for m in every}), f"seed {seed}"
            chains += 1
    assert chains > 7


def test_no_clause_is_added_twice_or_repeats_an_encoded_one():
    clauses = satsym.break_symmetries([[1, 2], [-2, -1, -1]]).clauses
    assert len(set(map(frozenset, clauses))) == len(clauses) > 2
    for n in range(3, 7):
        formula = CNFPlus()
        formula.extend([[-a, -b, -c] for a, b, c in combinations(range(1, n + 1), 3)])
        formula.extend([[[1, 2, n + 1], 1], [[-1, -2, n + 2], 1]])
        clauses = satsym.break_symmetries(formula, strategy="linear").clauses
        assert len(set(map(frozenset, clauses))) == len(clauses)
