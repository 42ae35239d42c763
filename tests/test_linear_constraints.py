"""Weighted, guarded and parity constraints in the kernels, detection, pruning and encoding, against brute force."""

from itertools import combinations
from math import comb, factorial
from random import Random

import numpy as np
import pytest
from oracles import elements, orbit, projections, satisfiable, signed
from pysat.solvers import Solver
from stated import (
    as_constraints,
    as_formula,
    assignments,
    holds,
    keeps,
    parity,
    planted_constraints,
    random_constraint,
    random_literals,
    solutions,
    symmetries,
)

from satsym import _native
from satsym.arrays import ints
from satsym.budget import Budget, budget_for
from satsym.detect.flips import find_flips
from satsym.detect.group import detect
from satsym.encode.cnf import encode_cardinalities, spelled_out
from satsym.formula.formula import ODD, from_dimacs, to_dimacs
from satsym.formula.parities import with_short_parities_as_clauses
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.orbits.enumerate import Enumeration
from satsym.pipeline import preprocess
from satsym.statistics import Stopwatch


def messy(seed):
    """Constraints with repeated and opposite literals."""
    random = Random(seed)
    n = random.randint(2, 7)
    return [random_constraint(random, n, repeats=random.random() < 0.5) for _ in range(random.randint(1, 4))], n, random


def flags(formula, variables):
    return np.isin(np.arange(formula.points) >> 1, variables)


def as_map(g):
    return dict(zip(to_dimacs(g.support).tolist(), to_dimacs(g.images).tolist(), strict=True))


def group_of(constraints, n, frozen=(), budget=None, **options):
    formula = as_formula(constraints, n).normalised()
    group = detect(formula, flags(formula, frozen), budget_for(0, 10) if budget is None else budget, **options)
    moved = [x for part in group.parts for x in part.literals.tolist()]
    generators = [as_map(g.renamed(part.literals)) for part in group.parts for g in part.generators]
    assert len(moved) == len(set(moved)) and all(keeps(g, as_constraints(formula)) for g in generators)
    return group, generators


def test_normalising_keeps_the_models_under_any_assignment():
    for seed in range(400):
        constraints, n, random = messy(seed)
        formula, fixed = as_formula(constraints, n), random_literals(random, n, random.randint(0, 2))
        values = np.zeros(formula.points, np.int8)
        values[from_dimacs(fixed)], values[from_dimacs(fixed) ^ 1] = 1, -1
        normal = as_constraints(formula.normalised(values))
        assert as_constraints(as_formula(normal, n).normalised()) == normal
        assert not any(values[from_dimacs([x for x, _ in terms])].any() for terms, _ in normal)
        for true in filter(set(fixed).issubset, assignments(n)):
            expected = all(holds(c, true) for c in constraints)
            assert all(holds(c, true) for c in normal) == expected
            assert formula.is_satisfied_by(np.isin(np.arange(formula.points), from_dimacs(list(true)))) == expected


def propagated(constraints, n, fixed):
    """All that single constraints force, one after another; None for a conflict."""
    while True:
        open_ = [true for true in assignments(n) if fixed <= true]
        options = [[true for true in open_ if holds(c, true)] for c in constraints]
        if not (open_ and all(options)):
            return None
        if (forced := fixed.union(*(frozenset.intersection(*some) for some in options))) == fixed:
            return fixed
        fixed = forced


def test_propagation_is_complete_for_each_constraint_and_can_be_undone():
    for seed in range(250):
        constraints, n, random = messy(seed)
        formula = as_formula(constraints, n).normalised()
        trail, constraints = _native.Propagator(formula), as_constraints(formula)
        start = trail.size, trail.conflict
        for _ in range(3):
            chosen = set()
            for x in random_literals(random, n, 2):
                chosen.add(x)
                consistent = trail.assign(int(from_dimacs([x])[0]))
                fixed = set(to_dimacs(trail.since(0)).tolist())
                assert (fixed if consistent else None) == propagated(constraints, n, chosen)
                if consistent and random.random() < 0.5:
                    size, frozen = trail.size, random.randint(1, n)
                    pure = set(to_dimacs(trail.pure(~flags(formula, [frozen]))).tolist())
                    for true in filter(fixed.issubset, solutions(constraints, n)):
                        assert all(holds(c, {y for y in true if -y not in pure} | pure) for c in constraints)
                    assert not trail.conflict and frozen not in map(abs, pure)
                    trail.undo(size, False)
            trail.undo(*start)


def test_the_verifier_the_flips_and_the_group_agree_with_brute_force():
    for seed in range(400):
        constraints, n, frozen = planted_constraints(seed, 5 + (seed % 8 == 0))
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


@pytest.mark.parametrize("strategy", ["auto", "linear"])
def test_pruning_keeps_a_model_under_each_assignment_of_the_frozen_variables(strategy):
    removed = 0
    for seed in range(300):
        constraints, n, frozen = planted_constraints(seed, 9)
        formula = as_formula(constraints, n)
        options = Options(strategy, seed=seed, without=frozenset(["lex"] * (seed % 4 == 1)))
        added = preprocess(Problem(formula, frozen=ints(frozen)), options, Stopwatch()).added
        every = solutions(constraints, n)
        kept = every & projections(list(added.lists()), range(1, n + 1))
        cut = {*frozen, *(-v for v in frozen)}
        assert {true & cut for true in kept} == {true & cut for true in every}, seed
        removed += len(kept) < len(every)
    assert removed > 50


def test_pruning_keeps_a_packing_of_weighted_items_into_guarded_bins():
    """Interchangeable rows, so that the fixing rules meet weights too."""
    fixed = 0
    for seed in range(150):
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
    assert fixed > 10


def test_enumeration_gives_one_model_of_each_orbit():
    for seed in range(100):
        constraints, n, frozen = planted_constraints(seed, 6)
        constraints = [c for c in constraints if c[1]]
        batches = Enumeration(Problem(as_formula(constraints, n), frozen=ints(frozen)), Options(), None, 1).models()
        found = [pair for rows, sizes in batches for pair in zip(rows.tolist(), sizes, strict=True)]
        _, generators = group_of(constraints, n, frozen)
        orbits = [orbit(model, generators) for model, _ in found]
        assert sum(size for _, size in found) == len(solutions(constraints, n))
        assert len(set().union(*orbits)) == sum(map(len, orbits))


def count_models(formula):
    if not formula.sizes.all():
        return 0
    with Solver(name="glucose4", bootstrap_with=[*formula.lists(), [formula.variables, -formula.variables]]) as solver:
        return sum(1 for _ in solver.enum_models())


@pytest.mark.parametrize("heaviest", [1, 1000, 2**56])
def test_encodings_keep_the_models_and_if_defined_their_number(heaviest):
    for seed in range(120):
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


@pytest.mark.parametrize("heaviest", [3, 10**6, 2**62 // 300])
def test_a_long_sum_is_encoded_exactly_and_stays_small(heaviest):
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
