"""MMC on whole groups, against a list of the group's elements."""

import math
from random import Random

import numpy as np
import pytest
from depth import seeds
from listed_groups import cases, signed

from satsym.budget import Budget
from satsym.mmc.exact import ExactMinimality, OrderedGroup
from satsym.mmc.minimality import Minimality


def random_values(random, n, unset=0.0):
    density = random.random()
    signs = [0 if random.random() < unset else 1 if random.random() < density else -1 for _ in range(n)]
    return np.array([value for sign in signs for value in (sign, -sign)], np.int8)


def least_image(values, elements, order):
    return min(values[elements], key=lambda image: image[order].tolist())


def flips_of(elements):
    return elements[(elements >> 1 == elements[0] >> 1).all(axis=1)][1:].astype(np.int32)


@pytest.mark.parametrize("linear", [False, True])
def test_total_assignments_against_the_listing(linear):
    leaders = with_pivots = 0
    for random, generators, elements, order in cases(24):
        flips = flips_of(elements)[: 40 * linear]
        if linear and len(flips) < len(flips_of(elements)):
            continue
        size = random.choice([None, len(elements)])
        test = ExactMinimality.of(OrderedGroup(generators, order, flips, size), Budget(1e9))
        assert test.size == len(elements)
        with_pivots += len(test.pivots) > 1
        for _ in range(12):
            values = random_values(random, len(order))
            least = least_image(values, elements, order)
            for tried in (values, least):
                violation, stabiliser = test.test(tried, Budget(1e9))
                if (tried == least).all():
                    assert violation is None and stabiliser == (tried[elements] == tried).all(axis=1).sum()
                    leaders += stabiliser > 1
                else:
                    assert (elements == violation.element).all(axis=1).any()
                    assert tried[violation.element][order].tolist() < tried[order].tolist()
    assert leaders > 80 and (with_pivots > 1) == linear


@pytest.mark.parametrize("linear", [False, True])
def test_a_clause_from_a_partial_assignment_holds_for_every_leader(linear):
    clauses = 0
    for random, generators, elements, order in cases(12):
        flips = flips_of(elements)[: len(elements) * linear]
        test = ExactMinimality.of(OrderedGroup(generators, order, flips), Budget(1e9))
        leaders = np.array([least_image(random_values(random, len(order)), elements, order) for _ in range(25)])
        for _ in range(20):
            values = random_values(random, len(order), unset=0.25)
            violation = test.violation(values, Budget(1e9))
            if violation:
                assert (values[violation.clause] < 0).all() and (leaders[:, violation.clause] > 0).any(axis=1).all()
                clauses += 1
            if not len(test.pivots):
                prefix = order[: np.argmin(np.append(values[order], 0) != 0)]
                images, own = values[elements[:, prefix]], values[prefix]
                holds = np.logical_and.accumulate((own > 0) | (images < 0), axis=1)
                assert bool(violation) == (holds & (own > 0) & (images < 0)).any()
    assert clauses > 40


def test_the_kernel_agrees_with_the_linear_engine_on_groups_too_large_to_list():
    smaller = 0
    for seed in seeds(5):
        random, n = Random(seed), 60
        flips = np.array([signed(range(n), random.sample(range(n), 5)) for _ in range(30)], np.int32)
        swaps = [signed([v ^ 1 if v // 2 == i else v for v in range(n)]) for i in range(n // 2)]
        generators = flips if seed % 2 else np.array(swaps, np.int32)
        order = np.array([2 * v for v in random.sample(range(n), n)], np.int32)
        kernel = ExactMinimality.of(OrderedGroup(generators, order, flips[: 30 * (seed % 4 == 1)]), Budget(1e9))
        engine, values = Minimality([generators], order, Budget(1e9)), random_values(random, n)
        while violation := kernel.violation(values, Budget(1e9)):
            assert engine.violation(values, Budget(1e9))
            values, smaller = values[violation.element], smaller + 1
        assert engine.violation(values, Budget(1e9)) is None
    assert smaller > 25


def test_a_test_that_is_cut_off_says_nothing():
    generators = np.array([signed([*range(1, 24), 0]), signed([1, 0, *range(2, 24)])], np.int32)
    group = OrderedGroup(generators, np.arange(0, 48, 2, dtype=np.int32), generators[:0])
    assert ExactMinimality.of(group, Budget(1000)) is None
    test, values = ExactMinimality.of(group, Budget(1e9)), np.array([-1, 1] * 12 + [1, -1] * 12, np.int8)
    assert test.test(values, Budget(1e4)) == (None, 0)
    assert test.test(values, Budget(1e9)) == (None, math.factorial(12) ** 2)
