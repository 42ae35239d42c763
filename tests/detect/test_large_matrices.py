"""What only a large matrix of sums gets: hubs in detection, and rows that are never written out as permutations."""

from math import factorial
from random import Random

import pytest
from depth import seeds
from oracles import projections
from planted import planted
from pysat.formula import CNFPlus
from stated import as_formula, planted_constraints
from sums import group_of

import satsym
from satsym.budget import budget_for
from satsym.detect import hubs
from satsym.pipeline import parts, stages


def as_if_large(monkeypatch):
    monkeypatch.setattr(hubs, "_LONG", 3)
    monkeypatch.setattr(hubs, "_PASSES", 10**18)
    monkeypatch.setattr(parts, "_PASSES", 10**12)


def has_hubs(constraints, n):
    return hubs.with_hubs(as_formula(constraints, n).normalised(), budget_for(0, 10)).variables > n


def test_hubs_leave_the_group_as_it_is(monkeypatch):
    cases = [planted_constraints(seed, 6) for seed in seeds(16)]
    cases += [([(tuple((x, 1) for x in c), 1) for c in planted(seed)[0]], 13, planted(seed)[1]) for seed in seeds(12)]
    orders = [group_of(*case)[0].order for case in cases]
    as_if_large(monkeypatch)
    assert [group_of(*case)[0].order for case in cases] == orders and max(orders) > 20
    assert sum(has_hubs(*case[:2]) for case in cases) > len(cases) / 2


def test_a_hub_goes_only_to_one_of_the_same_bound(monkeypatch):
    as_if_large(monkeypatch)
    sums = [(tuple((x, 1) for x in range(first, first + 4)), bound) for first, bound in ((1, 2), (5, 2), (9, 3))]
    assert has_hubs(sums, 12) and group_of(sums, 12)[0].order == 2 * factorial(4) ** 3


def test_fixing_on_a_matrix_keeps_every_assignment_of_the_frozen_variables(monkeypatch):
    as_if_large(monkeypatch)
    found, fixed = [], 0
    monkeypatch.setattr(stages, "large_matrices", lambda *a: found.append(parts.large_matrices(*a)) or found[-1])
    for seed in (6 * s + 2 + s % 2 for s in seeds(50)):
        clauses, frozen = planted(seed)
        found.clear()
        result = satsym.break_symmetries(clauses, frozen)
        assert projections(result.clauses, frozen) == projections(clauses, frozen), seed
        fixed += any(found) and "orbitopal" in result.statistics.clauses
    assert fixed > 3


@pytest.mark.parametrize(("holes", "room", "extra"), [(9, 1, 1), (9, 1, 0), (6, 2, 1), (6, 2, 0)])
def test_pigeons_just_fit_or_just_do_not(monkeypatch, holes, room, extra):
    as_if_large(monkeypatch)
    formula, pigeons = CNFPlus(), holes * room + extra
    names = Random(0).sample(range(1, pigeons * holes + 1), pigeons * holes)
    formula.extend(rows := [names[p * holes : (p + 1) * holes] for p in range(pigeons)])
    for column in zip(*rows, strict=True):
        formula.append([list(column), room], is_atmost=True)
    result = satsym.break_symmetries(formula)
    assert result.added[-1] == [] if extra else projections(result.clauses, [])
