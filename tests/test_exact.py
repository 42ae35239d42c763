"""MMC and GC on whole groups, against a list of the group's elements."""

import math
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

import satsym
from satsym.budget import Budget
from satsym.linear import GaveUpError, atomic
from satsym.mmc.exact import ExactMinimality, OrderedGroup
from satsym.mmc.minimality import Minimality


def listing(generators, most=3000):
    found = {tuple(range(len(generators[0])))}
    pending = list(found)
    while pending and len(found) <= most:
        h = pending.pop()
        new = {tuple(g[x] for x in h) for g in generators} - found
        found |= new
        pending += new
    return None if pending else np.array(sorted(found))


def signed(images, negated=()):
    return [2 * images[v] + (sign ^ (v in negated)) for v in range(len(images)) for sign in (0, 1)]


def acting_on(things, *maps):
    return [[things.index(f(thing)) for thing in things] for f in maps]


def random_group(random):
    """Generators on literals: of a graph, a matrix, a cube or anything, perhaps with sign changes."""
    kind, flipped = random.randrange(5), []
    if kind == 0:
        n = random.randint(3, 5)
        pairs, maps = list(map(frozenset, combinations(range(n), 2))), [random.sample(range(n), n) for _ in range(3)]
        plain = acting_on(pairs, *(lambda pair, p=p: frozenset(p[v] for v in pair) for p in maps))
        flipped = [[i for i, pair in enumerate(pairs) if 0 in pair]]
    elif kind == 1:
        m, n = random.randint(2, 3), random.randint(2, 4)
        maps = [(random.sample(range(m), m), random.sample(range(n), n)) for _ in range(3)]
        plain = acting_on(list(product(range(m), range(n))), *(lambda x, p=p: (p[0][x[0]], p[1][x[1]]) for p in maps))
        flipped = [range(0, m * n, n), range(n)][: random.randint(1, 2)]
    elif kind == 2:
        plain = acting_on(list(range(8)), lambda v: v ^ 1, lambda v: (v << 1 | v >> 2) & 7)
        plain += [[0, 2, 1, 3, 4, 6, 5, 7]] * random.randint(0, 1)
        flipped = [range(8)]
    else:
        n = random.randint(2, 8)
        plain = [list(range(n)) for _ in range(random.randint(1, 3))]
        for g in plain:
            cycle = random.sample(range(n), random.randint(2, min(n, 5)))
            for a, b in zip(cycle, cycle[1:] + cycle[:1], strict=True):
                g[a] = b
        flipped = [random.sample(range(n), random.randint(1, n))]
    generators = [signed(g) for g in plain]
    if random.random() < 0.6:
        generators += [signed(random.choice([plain[0], range(len(plain[0]))]), some) for some in flipped]
    return generators


def cases(seeds):
    for seed in range(seeds):
        random = Random(seed)
        if (elements := listing(generators := random_group(random))) is not None:
            n = elements.shape[1] // 2
            variables = random.sample(range(n), n) if seed % 2 else range(n)
            order = [2 * v + (seed % 3 == 0 and random.random() < 0.5) for v in variables]
            yield random, np.array(generators, np.int32), elements, np.array(order, np.int32)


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
    for random, generators, elements, order in cases(250):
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
    assert leaders > 1000 and (with_pivots > 20) == linear


@pytest.mark.parametrize("linear", [False, True])
def test_a_clause_from_a_partial_assignment_holds_for_every_leader(linear):
    clauses = 0
    for random, generators, elements, order in cases(120):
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
    assert clauses > 500


def test_the_kernel_agrees_with_the_linear_engine_on_groups_too_large_to_list():
    smaller = 0
    for seed in range(20):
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
    assert smaller > 100


def test_a_test_that_is_cut_off_says_nothing():
    generators = np.array([signed([*range(1, 24), 0]), signed([1, 0, *range(2, 24)])], np.int32)
    group = OrderedGroup(generators, np.arange(0, 48, 2, dtype=np.int32), generators[:0])
    assert ExactMinimality.of(group, Budget(1000)) is None
    test, values = ExactMinimality.of(group, Budget(1e9)), np.array([-1, 1] * 12 + [1, -1] * 12, np.int8)
    assert test.test(values, Budget(1e4)) == (None, 0)
    assert test.test(values, Budget(1e9)) == (None, math.factorial(12) ** 2)


def test_find_element_against_the_listing():
    outcomes = []
    for random, generators, elements, _ in cases(100):
        n = elements.shape[1]
        for _ in range(2):
            near = random.choice(elements) if random.random() < 0.5 else random.sample(range(n), n)
            points = random.sample(range(n), random.randint(1, min(n, 6)))
            allowed = {x: {int(near[x]), *random.sample(range(n), random.randint(0, n // 2))} for x in points}
            solutions = [g for g in elements.tolist() if all(g[x] in images for x, images in allowed.items())]
            found = satsym.find_element(generators.tolist(), allowed)
            assert found in (solutions or [None])
            outcomes.append(found is None)
    assert 10 < sum(outcomes) < len(outcomes) - 50


def test_find_element_takes_boolean_combinations():
    for random, generators, elements, _ in cases(40):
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
