"""Every rule against brute force, on small formulas with planted symmetries."""

from collections import Counter
from random import Random

import pytest
from depth import seeds
from oracles import models, projections, signed, variables_of
from planted import closed, planted

import satsym
from satsym.arrays import ints
from satsym.formats.load import load
from satsym.options import RULES, Options
from satsym.pipeline import preprocess
from satsym.statistics import Stopwatch

PRUNING_RULES = ["flips", "orbitopal", "negation", "clausal", "cut", "lex", "mmc"]

HELPERS = {"cardinality", "structure", "at-most-one", "clique"}


def prune_and_compare(seed, **options):
    clauses, frozen = planted(seed)
    result = satsym.break_symmetries(clauses, frozen, seed=seed, **options)
    assert result.clauses == clauses + result.added
    added = list(map(frozenset, result.added))
    assert len(set(added) - set(map(frozenset, clauses))) == len(added) == sum(result.statistics.clauses.values())
    kept = {frozenset(x for x in m if abs(x) in frozen) for m in models(clauses, variables_of(clauses))}
    assert projections(result.clauses, frozen) == kept, f"seed {seed}"
    return result.statistics.clauses


@pytest.mark.parametrize("strategy", ["auto", "linear"])
def test_a_strategy_keeps_every_assignment_of_the_frozen_variables(strategy):
    used = Counter(rule for seed in seeds(90) for rule in prune_and_compare(seed, strategy=strategy))
    assert used["lex"] > 3 and used["flips"] > 3 and used["mmc"] > 0


@pytest.mark.parametrize("rule", PRUNING_RULES)
def test_each_rule_alone(rule):
    others = RULES.keys() - HELPERS - {rule}
    used = Counter(used for seed in seeds(48, 1000) for used in prune_and_compare(seed, without=others))
    assert used[rule] > 0


@pytest.mark.parametrize("rule", sorted(RULES))
def test_each_rule_off(rule):
    used = Counter(
        used
        for seed in seeds(10, 2000 + 10 * sorted(RULES).index(rule))
        for used in prune_and_compare(seed, without=[rule])
    )
    assert used and rule not in used


@pytest.mark.parametrize("effort", [1e-5, 1e-3, 3e-3, 1e-2])
def test_a_budget_may_run_out_anywhere(effort):
    for seed in seeds(18, 3000):
        prune_and_compare(seed, effort=effort)


def with_a_close_choice(seed):
    """Some of 1..7 is true, and each implies three of 8..14 but excludes no other. The turn fixes 15 and 16."""
    turn = signed({first + i: first + (i + 1) % 7 for first in (1, 8) for i in range(7)})
    return closed(Random(seed), 16, [turn], 3, [range(1, 8), [-1, 8], [-1, 9], [-1, 11]])


def test_a_close_choice_may_go_the_other_way():
    other_way = 0
    for seed in seeds(20):
        problem = load(clauses := with_a_close_choice(seed)).freezing(ints(frozen := [15, 16]))
        usual, eager = (preprocess(problem, Options(fixes_eagerly=e), Stopwatch()) for e in (False, True))
        assert projections([*clauses, *eager.added.lists()], frozen) == projections(clauses, frozen), seed
        other_way += usual.had_close_choice and list(eager.added.lists()) != list(usual.added.lists())
    assert other_way > 2
