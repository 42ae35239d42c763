"""The worked examples of the paper. Where it counts points from 1, point 0 is left fixed."""

from itertools import product

import pytest
from listing import compose, elements

from satsym.linear import ElementaryAbelianGroup, atomic, reduce_to_k_constraint
from satsym.linear.reductions import two_constraint

SIGMA = ["alpha", "beta", "gamma"]


def test_section_2_orbits_of_a_permutation_that_has_no_prime_order():
    with pytest.raises(ValueError, match="order 6"):
        ElementaryAbelianGroup(["(1 2)(3 4 5)"])
    # Its cube and its square have its two orbits between them.
    assert [o.points for o in ElementaryAbelianGroup(["(1 2)"], 7).orbits if o.dimension] == [[1, 2]]
    assert [o.points for o in ElementaryAbelianGroup(["(3 5 4)"], 7).orbits if o.dimension] == [[3, 5, 4]]


def test_section_2_additive_notation():
    assert ElementaryAbelianGroup(["(0 1)", "(2 3)"]).permutation([1, 1]) == [1, 0, 3, 2]
    group = ElementaryAbelianGroup(["(0 1 2)"])
    assert group.coordinates("(0 2 1)") == [2]
    assert group.permutation([0]) == [0, 1, 2]


@pytest.mark.parametrize("generators", [[[1, 0, 2]], [[2, 1, 0]], [[0, 2, 1]], [[1, 2, 0]]])
def test_section_3_mmc(generators):
    x, y, z = range(3)
    for model in product((0, 1), repeat=3):
        less = [atomic(a, [b for b in range(3) if model[b] < model[a]]) for a in range(3)]
        same = [atomic(a, [b for b in range(3) if model[b] == model[a]]) for a in range(3)]
        nested = less[x] | same[x] & (less[y] | same[y] & less[z])
        disjunctive = less[x] | same[x] & less[y] | same[x] & same[y] & less[z]
        smaller = [list(g) for g in elements(generators) if compose(g, model) < model]
        for formula in (nested, disjunctive):
            assert ElementaryAbelianGroup(generators).solve(formula) in (smaller or [None])


def test_section_3_normal_form():
    group = ElementaryAbelianGroup(["(0 1 2)", "(3 4 5)"])
    normal = group.normal_form(atomic(0, [0, 1, 3]) & atomic(0, [1, 2, 3]) & ~atomic(3, [3]))
    assert normal == [{1}, {0, 1, 2}, {0, 1, 2}, {4, 5}, {3, 4, 5}, {3, 4, 5}]


def test_section_4_3_basis():
    g1, g2, g3 = "(1 2)(3 4)(5 6)(7 8)", "(1 5)(2 6)(3 7)(4 8)", "(1 3)(2 4)(5 7)(6 8)"
    group = ElementaryAbelianGroup([g1, g2, g3])
    orbit = group.orbits[1]
    assert (orbit.origin, orbit.basis) == (1, [2, 1, 0])
    assert [set(orbit.points[:size]) for size in (1, 2, 4, 8)] == [{1}, {1, 2}, {1, 2, 5, 6}, {*range(1, 9)}]
    assert [group.coordinates(g) for g in (g3, g2, g1)] == [[1, 0, 0], [0, 1, 0], [0, 0, 1]]


def test_section_6_1_reduction():
    (alpha, beta, gamma), allowed = reduce_to_k_constraint([SIGMA], p=2)
    assert sorted(allowed) == list(range(8))  # Point i is the paper's function g_i.
    assert (alpha[0], beta[0], gamma[0]) == (4, 2, 1)
    assert compose(beta, gamma) == (3, 2, 1, 0, 7, 6, 5, 4)  # f(g3) = (g0 g3)(g1 g2)(g4 g7)(g5 g6)
    assert allowed[3] == {7, 1, 2}


def test_section_6_2_reduction():
    # The points are <alpha,0>, <alpha,1>, <beta,0>, <beta,1>, <gamma,0>, <gamma,1>, <C,0>, <C,1>.
    (_, beta, gamma), allowed = two_constraint(SIGMA, [SIGMA], 2)
    assert beta == [0, 1, 3, 2, 4, 5, 7, 6]  # f'(g2)
    assert compose(beta, gamma) == (0, 1, 3, 2, 5, 4, 6, 7)  # f'(g3)
    assert allowed == {0: {0, 1}, 1: {0, 1}, 2: {2, 3}, 3: {2, 3}, 4: {4, 5}, 5: {4, 5}, 6: {7}, 7: {6}}
