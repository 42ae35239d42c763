"""Weights as structure, so that detection and the rules need to know nothing of them.

Soft clause C becomes (C or r), with a new selector r, and (not r or t or t'), where the frozen tags t and t'
stand for its weight. A symmetry must then map soft clauses to soft clauses of the same weight, and as r has both
signs and propagation never sets a tag, no rule can satisfy a soft clause for free.

A negative weight is, up to a constant, a cost for satisfying C. There each literal of C implies the selector.
"""

from collections import defaultdict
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


def with_weights(problem: Problem) -> Tagged:
    hard = problem.hard
    plain = Tagged(hard, problem.frozen, hard.variables)
    if problem.soft is None:
        return plain
    weights: defaultdict[frozenset[int], int] = defaultdict(int)
    for c, weight in enumerate(problem.soft.weights):
        clause = frozenset(problem.soft.clauses[c].tolist())
        if weight and clause and not any(x ^ 1 in clause for x in clause):
            weights[clause] += weight
    for clause in [clause for clause, weight in weights.items() if weight < 0 and len(clause) == 1]:
        weights[frozenset(x ^ 1 for x in clause)] -= min(weights[clause], 0)
        weights[clause] = max(weights[clause], 0)
    costs = {clause: weight for clause, weight in weights.items() if weight}
    selectors = range(hard.points, hard.points + 2 * len(costs), 2)
    relaxed: list[list[int]] = []
    for (clause, weight), r in zip(costs.items(), selectors, strict=True):
        relaxed += [[*clause, r]] if weight > 0 else [[x ^ 1, r] for x in clause]
    plain = Tagged(hard + Formula.of_lists(hard.variables + len(costs), relaxed), plain.frozen, plain.visible)
    kinds = [(r ^ 1, abs(weight)) for r, weight in zip(selectors, costs.values(), strict=True)]
    return replace(_tag(plain, kinds), weights=costs)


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
