"""Large classes of twins. Their least size is lowered here, so that brute force can follow."""

from math import factorial
from random import Random

import pytest
from depth import is_deep, seeds
from oracles import elements, from_cycles, is_symmetry, projections, variables_of
from planted import planted, shuffled
from pysat.formula import CNFPlus

import satsym
from satsym.detect import twins


def with_twins(seed):
    """A planted formula in which some variables have become two or three."""
    random, (clauses, frozen) = Random(seed), planted(seed)
    top, copies = variables_of(clauses), {}
    for v in range(1, top + 1):
        number = random.choice((0, 0, 1, 2)) if seed % 2 else 1
        copies[v], top = [v, *range(top + 1, top + 1 + number)], top + number
    return [[w * (x // abs(x)) for x in clause for w in copies[abs(x)]] for clause in clauses], frozen


@pytest.mark.parametrize("without", [(), ("lex",), ("cardinality",)])
def test_sorting_twins_keeps_every_assignment_of_the_frozen_variables(without, monkeypatch):
    monkeypatch.setattr(twins, "LEAST_TWINS", 2)
    found = 0
    for seed in seeds(12, 12 * len("".join(without))):
        clauses, frozen = with_twins(seed)
        formula = CNFPlus()
        formula.extend(clauses)
        # Without these, every class could simply be true in part and false in part.
        formula.extend([[clause, 1 + seed % 3] for clause in clauses])
        plain = satsym.break_symmetries(formula, strategy="none").clauses
        pruned = satsym.break_symmetries(formula, frozen, without=without)
        assert projections(pruned.clauses, frozen) == projections(plain, frozen), f"seed {seed}"
        found += "twins" in pruned.statistics.seconds
    assert found


def test_the_group_is_the_same_with_twins_set_aside(monkeypatch):
    listed = 0
    for seed in seeds(12):
        clauses, frozen = with_twins(seed)
        clauses = clauses if frozen else shuffled(clauses, Random(seed))
        # Brute force on the largest takes seconds.
        if len(clauses) > 60 and not is_deep():
            continue
        expected = satsym.find_symmetries(clauses, frozen, effort=0.1)
        with monkeypatch.context() as patch:
            patch.setattr(twins, "LEAST_TWINS", 2)
            found = satsym.find_symmetries(clauses, frozen, effort=0.1)
        assert (found.order, found.orbits) == (expected.order, expected.orbits), f"seed {seed}"
        generators = list(map(from_cycles, found.generators))
        assert all(is_symmetry(g, clauses) for g in generators)
        if found.order < 500:
            listed += 1
            assert len(elements(generators, variables_of(clauses))) == found.order
    assert listed > 0


def test_long_constraints():
    literals = list(range(1, 10_001))
    exactly_one = CNFPlus()
    exactly_one.extend([literals, [literals, 1]])
    opposite = [literals, [-x for x in literals]]
    for formula, order in ((exactly_one, factorial(10_000)), (opposite, 2 * factorial(10_000))):
        assert satsym.break_symmetries(formula).statistics.clauses == {"lex": 9_999}
        assert satsym.find_symmetries(formula).order == order
    assert sum(x > 0 for x in satsym.run(exactly_one).model) == 1
