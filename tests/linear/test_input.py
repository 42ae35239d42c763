"""The notations that are accepted, and what is said about bad input."""

from itertools import product
from random import Random

import numpy as np
import pytest
from listing import compose, elements
from sympy.combinatorics import Permutation, PermutationGroup

from satsym.linear import (
    ElementaryAbelianGroup,
    atomic,
    reduce_to_2_constraint,
    reduce_to_k_constraint,
    solve_group_constraint,
)

IMAGES = [[1, 0, 2, 3], [0, 1, 3, 2]]


@pytest.mark.parametrize(
    "generators",
    [
        IMAGES,
        np.array(IMAGES),
        np.array(IMAGES, np.int32),
        np.array(IMAGES, np.uint8),
        [[(0, 1)], [[2, 3]], []],
        ["(0 1)", "(2,3)", "()"],
        [Permutation(0, 1), Permutation(2, 3)],
        PermutationGroup(*map(Permutation, IMAGES)),
        ["(0 1)", (0, 1, 3, 2)],
    ],
)
def test_notations_for_generators(generators):
    assert solve_group_constraint(generators, {0: [1], 2: {3}}) == [1, 0, 3, 2]


def test_notations_for_constraints():
    for allowed in ([[1], [0], [2], [2, 3]], np.array([[1], [0], [2], [3]]), {0: iter([1]), 2: range(3)}):
        assert solve_group_constraint(IMAGES, allowed) == [1, 0, 2, 3]


def test_cycles_leave_the_degree_to_the_constraint():
    assert solve_group_constraint(["(0 1)"], {0: [1], 3: [3]}) == [1, 0, 2, 3]
    assert solve_group_constraint([], {}) == []
    assert solve_group_constraint([], {0: [1]}) is None


def test_a_large_prime():
    p = 2003
    cycle = [*range(1, p), 0]
    assert solve_group_constraint([cycle], {5: [3]}) == [(a - 2) % p for a in range(p)]


@pytest.mark.parametrize(
    ("generators", "error", "message"),
    [
        (["(0 1)", "(3 4)", "(1 2)"], ValueError, "generators 0 and 2 do not commute"),
        (["(0 1)", "(2 3 4 5)"], ValueError, "generator 1 has order 4, which is not prime"),
        (["(0 1)", "(2 3 4)"], ValueError, "generator 1 has order 3, but generator 0 has order 2"),
        ([[1, 0], [1, 1]], ValueError, "generator 1 is not a permutation: 1 is the image of several"),
        ([[1, 2]], ValueError, r"generator 0 is not a permutation of range\(2\)"),
        ([[0, -1]], ValueError, r"generator 0 is not a permutation of range\(2\)"),
        ([[1, 0], [0, 2, 1]], ValueError, "generator 1 acts on 3 points, but the degree is 2"),
        (["(0 1)(1 2)"], ValueError, "cycles must be disjoint"),
        (["0 1"], ValueError, "not in cycle notation"),
        ([[1.0, 0.0]], TypeError, "images of generator 0 must be integers"),
        (np.array([[2**32 + 1, 0]]), TypeError, "integers below 2"),
        ([[(0, 1), 2]], TypeError, "mixes cycles and points"),
        ([1, 0], TypeError, "generator 0 is no image list"),
        ("(0 1)", TypeError, "must be a list of permutations"),
        (None, TypeError, "must be a list of permutations"),
    ],
)
def test_bad_generators(generators, error, message):
    with pytest.raises(error, match=message):
        solve_group_constraint(generators, {})


def is_elementary_abelian(maps):
    if any(len(set(g)) < len(g) for g in maps):
        return False
    orders = {len(elements([g])) for g in maps} - {1}
    return orders in (set(), {2}, {3}, {5}) and all(compose(g, h) == compose(h, g) for g in maps for h in maps)


def test_exactly_the_elementary_abelian_groups_are_accepted():
    rng = Random(0)
    small = list(product(product(range(3), repeat=3), repeat=2))
    shuffled = [[rng.sample(range(n), n) for _ in range(2)] for n in (4, 5, 6) for _ in range(400)]
    for maps in small + shuffled:
        if is_elementary_abelian(maps):
            assert ElementaryAbelianGroup(maps).solutions().count == len(elements(maps))
        else:
            with pytest.raises(ValueError, match=r"not a permutation|has order|do not commute"):
                ElementaryAbelianGroup(maps)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda group: group.solve({3: [0]}), ValueError, "names point 3"),
        (lambda group: group.solve(atomic(0, [0]) | ~atomic(0, [-1])), ValueError, "names point -1"),
        (lambda group: group.solve({0: 1}), TypeError, "collection of points"),
        (lambda group: group.solve({"a": [1]}), TypeError, "points must be integers"),
        (lambda group: group.solve({(0, 1), (1, 0)}), TypeError, "must map points"),
        (lambda group: group.solve({}, budget=-1), ValueError, "budget"),
        (lambda group: group.solve({}, budget="1"), TypeError, "budget"),
        (lambda group: group.solutions({0: [0, 1]}), ValueError, "not linear on the orbit of 0"),
        (lambda group: group.solutions(atomic(0, [0]) | atomic(0, [1])), ValueError, "needs a conjunction"),
        (lambda group: group.solutions({0: []}).sample(), ValueError, "no solution"),
        (lambda group: group.coordinates("(0 1)"), ValueError, "not in the super-space"),
        (lambda group: group.permutation([1, 1]), ValueError, "has 1 coordinates, not 2"),
        (lambda group: group.orbits[0].coordinates(3), ValueError, "not in the orbit"),
        (lambda group: group.orbits[0].add(0, []), ValueError, "has 1 coordinates, not 0"),
        (lambda _: ElementaryAbelianGroup([], -1), ValueError, "degree"),
        (lambda _: atomic(0, 1), TypeError, "collection of points"),
        (lambda _: atomic(0, [1]) or atomic(0, [2]), TypeError, "combine constraints with"),
        (lambda _: atomic(0, [1]) & {0: [1]}, TypeError, "only be combined with another"),
        (lambda _: reduce_to_k_constraint(["abc"], p=4), ValueError, "must be prime"),
        (lambda _: reduce_to_2_constraint(["abcd"], p=3), ValueError, "at most p = 3"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call(ElementaryAbelianGroup(["(0 1 2)"]))
