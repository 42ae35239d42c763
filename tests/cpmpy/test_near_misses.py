"""Values that only look interchangeable, and a sum that is too long for unary."""

from random import Random

import cpmpy as cp
from depth import seeds

from satsym.cpmpy import break_symmetries, find_symmetries


def test_values_of_one_orbit_need_not_be_interchangeable():
    a, b = cp.intvar(0, 4, shape=2)
    model = cp.Model(a != b, cp.any([(a == v) & (b == (v + 2) % 5) for v in range(5)]))
    found = find_symmetries(model)
    assert found.order == 10 and not any("interchangeable values" in text for text in found.structures)
    assert break_symmetries(model).solve(solver="satsym")


def test_values_below_the_largest_need_not_be_interchangeable():
    x = cp.intvar(0, 4, shape=2)
    pruned = break_symmetries(cp.Model(x[0] != x[1], x != 0, minimize=cp.max(x)))
    assert pruned.solve(solver="satsym") and pruned.objective_value() == 2


def test_a_long_sum_takes_listed_integers_in_binary():
    x = cp.intvar(5, 304, shape=4)
    for seed in seeds(3):
        values = Random(seed).sample(range(5, 305), 4)
        model = cp.Model(cp.sum(x) == sum(values), [v == value for v, value in zip(x[1:], values[1:], strict=True)])
        assert model.solve(solver="satsym") and x.value().tolist() == values
        assert not cp.Model(model.constraints, x[0] != values[0]).solve(solver="satsym")
