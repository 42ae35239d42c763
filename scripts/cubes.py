"""How many cubes symmetry saves, when the first variables of the pruning's order are split on in every way.

python scripts/cubes.py
"""

import math

import numpy as np
from peers import table

from satsym.experiments.generate import Recipe
from satsym.options import Options
from satsym.pipeline import preprocess
from satsym.prune.residual import Residual
from satsym.solve.cubes import minimality_tests, split, splitting_order
from satsym.statistics import Stopwatch

FORMULAS = [
    (Recipe("ramsey", (4, 4, 18), shuffle=1), 14),
    (Recipe("ramsey", (3, 4, 9), shuffle=1), 14),
    (Recipe("hypercube-cover", (7, 15), shuffle=1), 14),
    (Recipe("hypercube-code", (6, 8), shuffle=1), 40),
]


def main() -> None:
    # Without the fixing rules, so that all columns split the same formula.
    options, rows = Options(without=frozenset({"orbitopal", "negation", "clausal", "cut"})), []
    for recipe, depth in FORMULAS:
        problem = recipe.problem()
        pruning = preprocess(problem, options, Stopwatch())
        plain, pruned = (
            Residual(formula.normalised(), np.zeros(formula.points, np.bool_))
            for formula in (problem.hard, problem.hard + pruning.added)
        )
        order, tests = splitting_order(pruned, pruning)[:depth], minimality_tests(pruning)
        ways = ((plain, []), (plain, tests), (pruned, []), (pruned, tests))
        rows.append([recipe, depth, *(f"{len(split(r, order, t, math.inf).cubes):,}" for r, t in ways)])
    table(["formula", "variables", "propagation alone", "with MMC", "with pruning clauses", "with both"], rows)


if __name__ == "__main__":
    main()
