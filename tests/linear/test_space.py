from itertools import product
from random import Random

import numpy as np
import pytest
from listing import compose, elements, random_constraint, random_group

from satsym.linear.space import VectorSpace

pytestmark = pytest.mark.parametrize("p", [2, 3, 5])


def spaces(p, count=40):
    for seed in range(count):
        rng = Random(seed)
        generators = random_group(rng, p)
        yield rng, generators, VectorSpace(np.array(generators)), elements(generators)


def all_coefficients(space):
    return map(list, product(range(space.p), repeat=space.dimension))


def test_coefficients_name_each_element_once(p):
    for _, generators, space, group in spaces(p):
        assert space.p == (p if len(group) > 1 else 2)
        assert space.p**space.dimension == len(group)
        assert elements([range(space.n), *(generators[i] for i in space.basis)]) == group
        assert {tuple(space.element(x)) for x in all_coefficients(space)} == group
        assert all(space.coefficients(space.element(x)) == x for x in all_coefficients(space))


def test_orbits_are_affine_spaces(p):
    for rng, _, space, group in spaces(p):
        assert sorted(a for orbit in space.orbits for a in orbit.points) == list(range(space.n))
        g = rng.choice(sorted(group))
        for orbit in space.orbits:
            origin = orbit.points[0]
            assert set(orbit.points) == {h[origin] for h in group}
            assert len(orbit.points) == space.p**orbit.dimension
            u = orbit.coordinates(g[origin])
            for a in orbit.points:
                assert space.orbit_of(a) is orbit
                assert (orbit.translate(a, u), orbit.difference(g[a], a)) == (g[a], u)


def test_equations_describe_exactly_the_linear_sets_of_vectors(p):
    seen = set()
    for rng, _, space, group in spaces(p):
        allowed = random_constraint(rng, group)
        for orbit in space.orbits:
            origin = orbit.points[0]
            fitting = [g for g in group if all(g[a] in allowed[a] for a in orbit.points if a in allowed)]
            vectors = orbit.vectors(allowed)
            assert vectors == sorted({orbit.coordinates(g[origin]) for g in fitting})
            images = {g[origin] for g in fitting}
            steps = {orbit.difference(b, a) for a in images for b in images}
            linear = all(orbit.translate(a, u) in images for a in images for u in steps)
            equations = orbit.equations(vectors)
            assert (equations is not None) == linear
            seen.add(linear)
            if linear:
                system = space.system()
                assert all(map(system.add, equations)) == bool(fitting)
                assert {tuple(space.element(x)) for x in all_coefficients(space) if system.holds(x)} == {
                    *fitting
                }
    assert seen == {True, False}


def test_super_space_coordinates_and_membership(p):
    for rng, _, space, group in spaces(p):
        u = tuple(range(space.n))
        coordinates = [rng.randrange(space.p) for _ in range(space.super_dimension)]
        for f, x in zip(space.super_basis(), coordinates, strict=True):
            for _ in range(x):
                u = compose(u, f)
        assert space.coordinates(u) == coordinates
        assert (u in space) == (u in group) == (not (space.variety_matrix() @ coordinates % space.p).any())
        line, matrix = elements([u]), space.variety_matrix([u])
        for g in sorted(group)[:10]:
            assert (g in line) == (not (matrix @ space.coordinates(g) % space.p).any())
