"""Weights as structure, so that detection and the rules need to know nothing of them.

Soft clause C becomes (C or r), with a new selector r, and (not r or t or t'), where the frozen tags t and t'
stand for its weight. A symmetry must then map soft clauses to soft clauses of the same weight, and as r has both
signs and propagation never sets a tag, no rule can satisfy a soft clause for free.

A negative weight is, up to a constant, a cost for satisfying C. There each literal of C implies the selector.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from satsym.arrays import Ints, ints
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem


@dataclass(frozen=True)
class Tagged:
    formula: Formula
    frozen: Ints
    visible: int
    """The variables after this one only carry structure, and may appear in no output."""
    weights: dict[frozenset[int], int] = field(default_factory=dict)
    """Of the soft clauses, each of which stands here once."""


def with_weights(problem: Problem, *, hiding: bool = False) -> Tagged:
    """If `hiding`, the variables that were made in reading the problem only carry structure too, and get a tag."""
    hard = problem.hard
    plain = Tagged(hard, problem.frozen, problem.own_variables if hiding else hard.variables)
    made = [(x, None) for x in range(2 * plain.visible + 2, hard.points)]
    if problem.soft is None:
        return _tag(plain, made)
    costs, _ = problem.soft.merged()
    selectors = range(hard.points, hard.points + 2 * len(costs), 2)
    plain = Tagged(hard + relaxed(costs, hard.variables), plain.frozen, plain.visible)
    kinds = [(r ^ 1, abs(weight)) for r, weight in zip(selectors, costs.values(), strict=True)]
    return replace(_tag(plain, [*kinds, *made]), weights=costs)


def relaxed(weights: dict[frozenset[int], int], variables: int) -> Formula:
    """Each soft clause with a selector that must be true where the clause costs. Those follow `variables`, in order."""
    clauses: list[list[int]] = []
    for v, (clause, weight) in enumerate(weights.items(), variables + 1):
        clauses += [[*clause, 2 * v]] if weight > 0 else [[x ^ 1, 2 * v] for x in clause]
    return Formula.of_lists(variables + len(weights), clauses)


def _tag(tagged: Tagged, kinds: Iterable[tuple[int, Hashable]]) -> Tagged:
    first, tags, clauses = tagged.formula.points, dict[Hashable, int](), []
    for literal, kind in kinds:
        tag = tags.setdefault(kind, first + 4 * len(tags))
        clauses.append([literal, tag, tag + 2])
    if not clauses:
        return tagged
    formula = tagged.formula + Formula.of_lists(tagged.formula.variables + 2 * len(tags), clauses)
    frozen = np.concatenate((tagged.frozen, np.arange(first // 2, formula.variables + 1)))
    return Tagged(formula, ints(frozen), tagged.visible)
