"""Group constraints in any group, against a list of its elements."""

import numpy as np
import pytest
from listed_groups import cases, signed

import satsym
from satsym.linear import GaveUpError, atomic


def test_find_element_against_the_listing():
    outcomes = []
    for random, generators, elements, _ in cases(12):
        n = elements.shape[1]
        for _ in range(2):
            near = random.choice(elements) if random.random() < 0.5 else random.sample(range(n), n)
            points = random.sample(range(n), random.randint(1, min(n, 6)))
            allowed = {x: {int(near[x]), *random.sample(range(n), random.randint(0, n // 2))} for x in points}
            solutions = [g for g in elements.tolist() if all(g[x] in images for x, images in allowed.items())]
            found = satsym.find_element(generators.tolist(), allowed)
            assert found in (solutions or [None])
            outcomes.append(found is None)
    assert 1 < sum(outcomes) < len(outcomes) - 10


def test_find_element_takes_boolean_combinations():
    for random, generators, elements, _ in cases(12):
        n = elements.shape[1]
        parts = [(random.randrange(n), random.sample(range(n), random.randint(1, n // 2))) for _ in range(4)]
        a, b, c, d = (atomic(*part) for part in parts)
        p, q, r, s = (np.isin(elements[:, x], images) for x, images in parts)
        solutions = elements[(p | q) & ~(r | (p & s))].tolist()
        assert satsym.find_element(generators, (a | b) & ~(c | (a & d))) in (solutions or [None])


def test_a_normal_subgroup_costs_no_branches():
    """The even flips of 40 pairs, and a rotation of the pairs. Only the 40 rotations are left to branch on."""
    generators = [signed(range(40), (0, 1)), signed([*range(1, 40), 0])]
    odd = {2 * v: [2 * w + (v == 0) for w in range(40)] for v in range(40)}
    assert satsym.find_element(generators, odd, budget=40) is None
    with pytest.raises(GaveUpError):
        satsym.find_element(generators, odd, budget=39)
    found = satsym.find_element(generators, odd | {2: range(1, 80, 2)}, budget=1)
    assert [x % 2 for x in found[::2]] == [1, 1] + [0] * 38


@pytest.mark.parametrize(
    ("generators", "allowed", "cause"),
    [([[0, 0, 1]], {}, "not a permutation"), ([[1, 2, 0], [1, 0, 2]], {0: [3]}, "names point 3")],
)
def test_find_element_refuses_bad_input(generators, allowed, cause):
    with pytest.raises(ValueError, match=cause):
        satsym.find_element(generators, allowed)
