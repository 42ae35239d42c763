"""Pruning and enumeration with weighted, guarded and parity constraints, against brute force."""

from random import Random

import numpy as np
import pytest
from depth import seeds
from oracles import orbit, projections, satisfiable
from stated import (
    as_formula,
    parity,
    planted_constraints,
    solutions,
)
from sums import group_of

from satsym.arrays import ints
from satsym.encode.cnf import encode_cardinalities
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.orbits.enumerate import Enumeration
from satsym.pipeline import preprocess
from satsym.statistics import Stopwatch


@pytest.mark.parametrize("strategy", ["auto", "linear"])
def test_pruning_keeps_a_model_under_each_assignment_of_the_frozen_variables(strategy):
    removed = 0
    for seed in seeds(42):
        constraints, n, frozen = planted_constraints(seed, 9)
        formula = as_formula(constraints, n)
        options = Options(strategy, seed=seed, without=frozenset(["lex"] * (seed % 4 == 1)))
        added = preprocess(Problem(formula, frozen=ints(frozen)), options, Stopwatch()).added
        every = solutions(constraints, n)
        kept = every & projections(list(added.lists()), range(1, n + 1))
        cut = {*frozen, *(-v for v in frozen)}
        assert {true & cut for true in kept} == {true & cut for true in every}, seed
        removed += len(kept) < len(every)
    assert removed > 4


def test_pruning_keeps_a_packing_of_weighted_items_into_guarded_bins():
    """Interchangeable rows, so that the fixing rules meet weights too."""
    fixed = 0
    for seed in seeds(24):
        random = Random(seed)
        bins, sizes = random.randint(3, 5), random.choices((2, 3, 5), k=random.randint(4, 7))
        x, room = np.arange(1, bins * len(sizes) + 1).reshape(bins, -1).tolist(), random.randint(5, 9)
        constraints = [(tuple((v, 1) for v in item), 1) for item in zip(*x, strict=True)]
        guards = range(x[-1][-1] + 1, x[-1][-1] + 1 + bins)
        for row, guard in zip(x, guards, strict=True):
            terms, bound = [(-v, size) for v, size in zip(row, sizes, strict=True)], max(sum(sizes) - room, 1)
            constraints += [([*terms, (guard, bound)], bound), *[parity(row[:4])] * (seed % 3 == 0)]
        constraints.append((tuple((-guard, 1) for guard in guards), bins - seed % 2))
        formula, watch = as_formula(constraints, guards[-1]), Stopwatch()
        added = preprocess(Problem(formula), Options(seed=seed), watch).added
        plain, pruned = (list(encode_cardinalities(f).lists()) for f in (formula, formula + added))
        assert satisfiable(plain) == satisfiable(pruned), seed
        fixed += "orbitopal" in watch.statistics.clauses
    assert fixed > 1


def test_enumeration_gives_one_model_of_each_orbit():
    for seed in seeds(50):
        constraints, n, frozen = planted_constraints(seed, 6)
        constraints = [c for c in constraints if c[1]]
        batches = Enumeration(Problem(as_formula(constraints, n), frozen=ints(frozen)), Options(), None, 1).models()
        found = [pair for rows, sizes in batches for pair in zip(rows.tolist(), sizes, strict=True)]
        _, generators = group_of(constraints, n, frozen)
        orbits = [orbit(model, generators) for model, _ in found]
        assert sum(size for _, size in found) == len(solutions(constraints, n))
        assert len(set().union(*orbits)) == sum(map(len, orbits))
