"""Each answer of the engine, against a list of the whole group."""

from collections import Counter
from functools import cache
from itertools import product
from random import Random

import pytest
from depth import seeds
from listing import compose, elements, random_constraint, random_group, satisfies

from satsym.linear import ElementaryAbelianGroup, atomic, solve_group_constraint

pytestmark = pytest.mark.parametrize("p", [2, 3, 5])


@cache
def listed(p, seed):
    generators = random_group(Random(seed), p)
    return generators, sorted(elements(generators))


def cases(p, count=30):
    for seed in seeds(count):
        generators, members = listed(p, seed)
        yield Random(seed), ElementaryAbelianGroup(generators), members


def test_the_group_is_read_whole(p):
    for _, group, members in cases(p):
        assert group.p == (p if len(members) > 1 else 2)
        assert group.p**group.dimension == len(members)
        assert sorted(map(tuple, group.solutions())) == members


def test_orbits_are_affine_spaces(p):
    for rng, group, members in cases(p):
        assert sorted(a for orbit in group.orbits for a in orbit.points) == list(range(group.degree))
        g = rng.choice(members)
        for orbit in group.orbits:
            assert set(orbit.points) == {h[orbit.origin] for h in members}
            assert len(orbit.points) == group.p**orbit.dimension
            u = orbit.coordinates(g[orbit.origin])
            assert all(orbit.add(a, u) == g[a] and orbit.difference(g[a], a) == u for a in orbit.points)


def test_coordinates_in_the_super_space(p):
    for rng, group, members in cases(p):
        u = tuple(range(group.degree))
        coordinates = [rng.randrange(group.p) for _ in range(group.super_dimension)]
        for f, x in zip(group.super_basis(), coordinates, strict=True):
            for _ in range(x):
                u = compose(u, f)
        assert group.coordinates(u) == coordinates
        assert group.permutation(coordinates) == list(u)
        assert (u in group.solutions()) == (u in members)


def test_solve_is_exact(p):
    outcomes = set()
    for seed in seeds(78):
        generators, members = listed(p, seed % 60)
        allowed = random_constraint(Random(seed), members)
        expected = [list(g) for g in members if satisfies(g, allowed)]
        assert solve_group_constraint(generators, allowed) in (expected or [None])
        outcomes.add(bool(expected))
    assert outcomes == {True, False}


def is_variety(vectors, p):
    return all(
        tuple((a + b - c) % p for a, b, c in zip(u, v, min(vectors), strict=True)) in vectors
        for u, v in product(vectors, repeat=2)
    )


def test_normal_form_vectors_and_linearity(p):
    outcomes = set()
    for rng, group, members in cases(p):
        allowed = random_constraint(rng, members)
        normal = [{g[a] for g in members if g[a] in allowed.get(a, g)} for a in range(group.degree)]
        assert group.normal_form(allowed) == normal
        vectors = [
            {orbit.coordinates(g[orbit.origin]) for g in members if all(g[a] in normal[a] for a in orbit.points)}
            for orbit in group.orbits
        ]
        assert group.vectors(allowed) == vectors
        linear = not all(vectors) or all(is_variety(v, group.p) for v in vectors)
        assert group.is_linear(allowed) == linear
        outcomes.add(linear)
    assert outcomes == {True, False}


def test_solution_sets_of_linear_constraints(p):
    counts = set()
    for rng, group, members in cases(p):
        allowed = {a: [rng.choice(members)[a]] for a in rng.choices(range(group.degree), k=rng.randint(1, 3))}
        expected = [g for g in members if satisfies(g, allowed)]
        solutions = group.solutions(allowed)
        assert (solutions.count, bool(solutions)) == (len(expected), bool(expected))
        assert sorted(map(tuple, solutions)) == expected
        matrix, column = solutions.equations()
        for g in rng.choices(members, k=8) + expected[:2]:
            x = group.coordinates(g)
            product_column = [sum(a * b for a, b in zip(row, x, strict=True)) % group.p for row in matrix]
            assert (g in solutions) == (product_column == column) == (g in expected)
        counts.add(solutions.count)
    assert {0, 1, p} <= counts


def test_samples_are_uniform(p):
    cycles = [[range(start, start + p)] for start in (0, p, 2 * p)]
    solutions, rng = ElementaryAbelianGroup(cycles).solutions({0: [1]}), Random(0)
    counts = Counter(tuple(solutions.sample(rng)) for _ in range(100 * p**2))
    assert set(counts) == set(map(tuple, solutions))
    assert 60 < min(counts.values()) <= max(counts.values()) < 140


def random_formula(rng, members, depth):
    """A constraint, and the elements that satisfy it."""
    if not depth:
        a = rng.randrange(len(members[0]))
        images = [g[a] for g in rng.choices(members, k=rng.randint(0, 3))]
        formula, models = atomic(a, images), {g for g in members if g[a] in images}
    else:
        (left, some), (right, others) = (random_formula(rng, members, rng.randrange(depth)) for _ in range(2))
        formula, models = (left & right, some & others) if rng.random() < 0.6 else (left | right, some | others)
    return (~formula, set(members) - models) if rng.random() < 0.3 else (formula, models)


def test_negations_and_disjunctions(p):
    outcomes = set()
    for rng, group, members in cases(p):
        for depth in range(5):
            formula, models = random_formula(rng, members, depth)
            assert group.solve(formula) in ([list(g) for g in models] or [None])
            outcomes.add(bool(models))
    assert outcomes == {True, False}
