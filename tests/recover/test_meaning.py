"""The exact check: a block's function, and the constraint that it is, against truth tables."""

from itertools import product
from random import Random

import pytest
from depth import seeds
from oracles import projections

import satsym
from satsym import _native
from satsym.formula.formula import ODD, Formula, Sum
from satsym.recover.simple import ALWAYS, NEVER, as_constraints
from satsym.recover.weights import separating_weights

PLENTY = 10**9


def points(inputs):
    """Each assignment as its true literals. Input i has the literals 2i and 2i + 1."""
    return [[2 * i + sign for i, sign in enumerate(signs)] for signs in product((0, 1), repeat=inputs)]


def function_of(on, inputs, test):
    f = NEVER
    for true in filter(test, points(inputs)):
        f = on.both(f ^ 1, on.at_least(true, [1] * inputs, inputs) ^ 1) ^ 1
    return f


def weight(constraint, true):
    return sum(w for x, w in zip(constraint.literals, constraint.weights, strict=True) if x in true)


def holds(constraint, true):
    if constraint.bound == ODD:
        return len(set(constraint.literals[::2]) & set(true)) % 2 == 1
    return weight(constraint, true) >= constraint.bound


def test_any_block_means_its_projection():
    """Random clauses, in which gates, defaults and free choices are mixed in every way."""
    kinds = set()
    for seed in seeds(600):
        random = Random(seed)
        inputs, variables = (n := random.randint(1, 5)), n + random.randint(1, 7)
        clauses = [
            sorted(2 * v + random.getrandbits(1) for v in random.sample(range(variables), size))
            for size in random.choices([2, 2, 3, 3, 1 + (seed % 4 > 0)], k=random.randint(2, 3 * variables))
            if size <= variables
        ]
        on = _native.Functions(inputs, PLENTY)
        f = on.meaning(Formula.of_lists(variables - 1, clauses), 99, PLENTY // 1000)
        signed = [[(x // 2 + 1) * (-1) ** x for x in clause] for clause in clauses]
        expected = projections(signed, range(1, inputs + 1))
        assert f == function_of(on, inputs, lambda t, e=expected: {(x // 2 + 1) * (-1) ** x for x in t} in e), seed
        assert on.by_elimination(Formula.of_lists(variables - 1, clauses)) == f, seed
        kinds.add(min(f, 2))
    assert kinds == {NEVER, ALWAYS, 2}


def random_sum(random, inputs):
    weights = [random.choice((1, 2, 3, 5, 8, 13, 34, 35, 50)) for _ in range(inputs)]
    return Sum([2 * i + random.getrandbits(1) for i in range(inputs)], weights, random.randint(1, sum(weights)))


def read(inputs, test):
    on = _native.Functions(inputs, PLENTY)
    found = as_constraints(on, function_of(on, inputs, test), {})
    assert found is None or all(all(holds(c, true) for c in found) == bool(test(true)) for true in points(inputs))
    return found


def test_every_inequality_is_read_with_weights_that_depend_on_its_meaning_alone():
    for seed in seeds(150):
        random = Random(seed)
        given = random_sum(random, inputs := random.randint(3, 7))
        other = given._replace(weights=random.sample(given.weights, inputs))
        moved = dict(zip(*(sorted(s.literals, key=lambda x, s=s: weight(s, [x])) for s in (given, other)), strict=True))
        first, second = (read(inputs, lambda true, s=s: holds(s, true)) for s in (given, other))
        renamed = {(frozenset(zip(map(moved.get, c.literals), c.weights, strict=True)), c.bound) for c in first}
        assert renamed == {(frozenset(zip(c.literals, c.weights, strict=True)), c.bound) for c in second}, seed


def test_items_that_fit_alike_get_one_weight():
    (found,) = read(6, lambda true: weight(Sum([0, 2, 4, 6, 8, 10], [34, 37, 41, 44, 48, 50], 0), true) <= 100)
    assert found == Sum([1, 3, 5, 7, 9, 11], [1] * 6, 4)


def count(true):
    return len(set(true) & {0, 2, 5, 6, 8, 11})


@pytest.mark.parametrize(
    ("name", "test", "constraints"),
    [
        ("exactly", lambda true: count(true) == 2, 2),
        ("exactly half", lambda true: count(true) == 3, 2),
        ("range", lambda true: 1 <= count(true) <= 3, 2),
        ("parity", lambda true: count(true) % 2, 1),
        ("guarded", lambda true: 13 in true or count(true) == 2, 2),
        ("output", lambda true: (12 in true) == (count(true) >= 2), 2),
        ("and", lambda true: (12 in true) == (count(true) == 6), 7),
        ("equation", lambda true: weight(Sum([0, 2, 4, 7, 8, 10, 12], [1, 1, 2, 2, 3, 3, 4], 0), true) == 8, 2),
        ("not simple", lambda true: count(true) % 3 == 0, None),
        ("no inequality", lambda true: {0, 2} <= set(true) or {4, 6} <= set(true), None),
    ],
)
def test_simple_functions(name, test, constraints):
    found = read(7, test)
    assert (found and len(found)) == constraints


def test_whatever_is_read_from_a_random_function_is_right():
    found = 0
    for seed in seeds(400):
        random = Random(seed)
        inputs, density = random.randint(2, 4), random.choice((0.15, 0.5, 0.85))
        table = [true for true in points(inputs) if random.random() < density]
        found += read(inputs, table.__contains__) is not None
    assert 100 < found < len(seeds(400))


def test_a_diagram_that_explodes_is_given_up():
    pairs = [[2 * i + sign, 2 * (40 + i) + 1 - sign] for i in range(40) for sign in (0, 1)]
    with pytest.raises(OverflowError):
        _native.Functions(80, 10**6).meaning(Formula.of_lists(79, pairs), 0, 10**6)


@pytest.mark.parametrize("bits", [26, 30, 40])
def test_weights_too_far_apart_for_floating_point(bits, tmp_path):
    """The search for simpler weights must end, whatever it finds."""
    for total in (548516275 * 2**bits // 2**30, Random(bits).getrandbits(bits)):
        terms = " ".join(f"+{2 ** (i % bits)} x{i + 1}" for i in range(2 * bits))
        (path := tmp_path / "sum.opb").write_text(f"{terms} = {total} ;\n")
        assert sum(2 ** ((x - 1) % bits) for x in satsym.run(path, time_limit=60).model if x > 0) == total


def test_a_search_for_weights_stops_at_the_deadline_of_its_diagram():
    on = _native.Functions(3, 10**6)
    f = on.at_least([0, 2, 4], [2, 1, 1], 3)
    assert separating_weights(on, f, [0, 2, 4], [1, 0, 0]) == [1, 2]
    _native.advance(10**6)
    with pytest.raises(OverflowError):
        separating_weights(on, f, [0, 2, 4], [1, 0, 0])
