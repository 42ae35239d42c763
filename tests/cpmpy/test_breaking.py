"""A model's own symmetry, against brute force, and what is said and stated of it."""

from itertools import combinations
from math import factorial
from random import Random

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.expressions.utils import argval
from depth import seeds
from modelled import planted_model, solutions, structured_model

from satsym.cpmpy import break_symmetries, find_symmetries


def assign(variables, values):
    for x, value in zip(variables, values, strict=True):
        x._value = bool(value) if x.is_bool() else value


def check(variables, constraints, objective, seed):
    """Returns the share of the solutions that is kept."""
    random, best = Random(seed), (None, min, max)[seed % 3]
    frozen = random.sample(range(len(variables)), random.choice((0, 0, 0, 1, 2)))
    model = cp.Model(constraints, **{f"{best.__name__}imize": objective} if best else {})
    every = {
        s: cost for s, cost in solutions(variables, constraints, objective if best else 0).items() if cost is not None
    }
    arguments = model, [variables[i] for i in frozen]
    added, optima, kept = break_symmetries(*arguments).constraints[len(model.constraints) :], ({}, {}), 0
    generators = [{x.name: image for x, image in pairs} for pairs in find_symmetries(*arguments).generators]
    for values, cost in every.items():
        assign(variables, values)
        for g in generators:
            image = tuple(argval(g.get(x.name, x)) for x in variables)
            assert every[image] == cost and all(image[i] == values[i] for i in frozen), seed
        is_kept, key = all(map(argval, added)), tuple(values[i] for i in frozen)
        for found in optima[: 1 + is_kept]:
            found[key] = (best or min)(found.get(key, cost), cost)
        kept += is_kept
    assert optima[0] == optima[1], seed
    return kept / len(every) if every else 1


def test_any_operator_keeps_the_optimum_under_each_assignment_of_the_frozen():
    assert sum(check(*planted_model(seed), seed) < 1 for seed in seeds(70)) > 25


def test_matrices_graphs_and_colourings_keep_it_too():
    assert sum(check(*structured_model(seed), seed) < 0.5 for seed in seeds(45)) > 20


def added_to(*constraints, **objective):
    model = cp.Model(*constraints, **objective)
    return [str(c) for c in break_symmetries(model).constraints[len(model.constraints) :]]


x, m = cp.intvar(0, 4, shape=4, name="x"), cp.intvar(0, 3, shape=(3, 2), name="m")


def test_the_constraints_are_those_that_a_modeller_would_write():
    assert added_to(cp.sum(x) == 7) == ["(x[0]) <= (x[1])", "(x[1]) <= (x[2])", "(x[2]) <= (x[3])"]
    assert added_to([row[0] + 2 * row[1] <= 6 for row in m], maximize=cp.sum(m)) == [
        str(cp.LexLessEq(list(m[i]), list(m[i + 1]))) for i in (0, 1)
    ]
    assert added_to(x[0] != x[1], x[1] != x[2], (x[2] == x[3]) | (x[0] == x[2])) == [
        *("x[0] == 0", "x[1] == 1"),
        str(cp.Precedence([x[2], x[3]], [2, 3, 4])),
    ]
    assert added_to(abs(x[0] - 2 * x[1] + 2) == 3) == [str(cp.LexLessEq([x[0], x[1]], [4 - x[0], 4 - x[1]]))]
    assert added_to(x[0] + 2 * x[1] == 3) == []


def test_what_was_found_is_said_in_the_names_of_the_model():
    latin = cp.intvar(1, 4, shape=(4, 4), name="a")
    found = find_symmetries(cp.Model([cp.AllDifferent(line) for line in [*latin, *latin.T]]))
    assert (found.order, found.complete) == (2 * factorial(4) ** 3, True)
    assert "interchangeable values: 1, 2, 3, 4 in a[0,0], a[0,1], a[0,2], a[0,3], ..., a[3,3]" in found.structures
    assert sum(text.startswith("4 interchangeable rows: (a[0,0], ") for text in found.structures) == 2
    assert str(find_symmetries(cp.Model(abs(x[0] - 2) == 1))) == "order: 2\nreflection: x[0] -> 4 + (-(x[0]))"


@pytest.mark.parametrize(
    ("constraints", "order"),
    [
        ([cp.AllDifferent([abs(a - b) for a, b in combinations(x, 2)])], 48),
        ([cp.AllDifferent(x), cp.AllDifferent(x + np.arange(4)), cp.AllDifferent(x - np.arange(4))], 4),
        ([cp.sum([a * b for a, b in combinations(x, 2)]) == 11], 24),
        ([cp.max(x) - cp.min(x) == 2], 48),
        ([cp.Cumulative(list(x), [2, 2, 2, 1], demand=1, capacity=2)], 6),
        ([cp.GlobalCardinalityCount(x, [0, 1, 2], [1, 1, 2], closed=True)], 24 * 2),
        ([cp.Table(list(x[:2]), [[v, (v + 1) % 5] for v in range(5)])], 240),
    ],
)
def test_orders(constraints, order):
    assert find_symmetries(cp.Model(constraints)).order == order


def test_an_unknown_constraint_only_costs_symmetry():
    class Odd(GlobalConstraint):
        def __init__(self, *arguments):
            super().__init__("alldifferent", arguments)

    for unknown in (Odd(x[0]), Odd(x[0] + 1) | (cp.sum(x) == 3), cp.DirectConstraint("Add", (x[0],))):
        assert added_to(cp.sum(x) == 7, unknown) == ["(x[1]) <= (x[2])", "(x[2]) <= (x[3])"]


def test_the_argument_is_left_alone_and_bad_ones_are_refused():
    model = cp.Model([cp.sum(x) == 7], minimize=cp.max(x))
    before, pruned = str(model), break_symmetries(model, frozen=x[3])
    pruned += x[0] == 1
    assert str(model) == before and pruned.objective_ is model.objective_ and len(pruned.constraints) == 4
    with pytest.raises(ValueError, match="only variables can be frozen"):
        break_symmetries(model, frozen=["x"])
    with pytest.raises(TypeError, match=r"expected a cpmpy\.Model"):
        break_symmetries([x[0] == 1])


def test_colours_are_used_in_order_though_the_objective_is_the_largest():
    colour = cp.intvar(0, 29, shape=25)
    model = cp.Model([a != b for a, b in combinations(colour, 2)], minimize=cp.max(colour) + 1)
    assert model.solve(solver="satsym:ortools", num_workers=1) and model.objective_value() == 25
    assert "x[0] == 0" not in added_to(x[0] != x[1], x[1] != x[2], minimize=cp.max(x[1:3]))
    assert "x[0] == 0" not in added_to(x[0] != x[1], maximize=cp.max(x[:2]))
