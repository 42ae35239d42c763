"""Every rule against brute force, on small formulas with planted symmetries."""

from collections import Counter

import pytest
from depth import seeds
from oracles import models, projections, variables_of
from planted import planted

import satsym
from satsym.options import RULES, Options
from satsym.pipeline import counting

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


def test_a_close_choice_may_go_the_other_way(monkeypatch):
    preprocess = counting.preprocess
    monkeypatch.setattr(counting, "preprocess", lambda p, _, w: preprocess(p, Options(fixes_eagerly=True), w))
    assert Counter(rule for seed in seeds(60, 4000) for rule in prune_and_compare(seed))["clausal"]
