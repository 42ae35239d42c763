"""What the tests of sums and parities share."""

from random import Random

import numpy as np
from stated import (
    as_constraints,
    as_formula,
    keeps,
    random_constraint,
)

from satsym.budget import budget_for
from satsym.detect.group import detect
from satsym.formula.formula import to_dimacs


def messy(seed):
    """Constraints with repeated and opposite literals."""
    random = Random(seed)
    n = random.randint(2, 7)
    return [random_constraint(random, n, repeats=random.random() < 0.5) for _ in range(random.randint(1, 4))], n, random


def flags(formula, variables):
    return np.isin(np.arange(formula.points) >> 1, variables)


def as_map(g):
    return dict(zip(to_dimacs(g.support).tolist(), to_dimacs(g.images).tolist(), strict=True))


def group_of(constraints, n, frozen=(), budget=None, **options):
    formula = as_formula(constraints, n).normalised()
    group = detect(formula, flags(formula, frozen), budget_for(0, 10) if budget is None else budget, **options)
    moved = [x for part in group.parts for x in part.literals.tolist()]
    generators = [as_map(g.renamed(part.literals)) for part in group.parts for g in part.generators]
    assert len(moved) == len(set(moved)) and all(keeps(g, as_constraints(formula)) for g in generators)
    return group, generators
