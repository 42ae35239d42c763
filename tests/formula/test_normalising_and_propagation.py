"""Weighted, guarded and parity constraints in the kernels, against brute force."""

import numpy as np
from depth import seeds
from stated import (
    as_constraints,
    as_formula,
    assignments,
    holds,
    random_literals,
    solutions,
)
from sums import flags, messy

from satsym import _native
from satsym.formula.formula import from_dimacs, to_dimacs


def test_normalising_keeps_the_models_under_any_assignment():
    for seed in seeds(54):
        constraints, n, random = messy(seed)
        formula, fixed = as_formula(constraints, n), random_literals(random, n, random.randint(0, 2))
        values = np.zeros(formula.points, np.int8)
        values[from_dimacs(fixed)], values[from_dimacs(fixed) ^ 1] = 1, -1
        normal = as_constraints(formula.normalised(values))
        assert as_constraints(as_formula(normal, n).normalised()) == normal
        assert not any(values[from_dimacs([x for x, _ in terms])].any() for terms, _ in normal)
        for true in filter(set(fixed).issubset, assignments(n)):
            expected = all(holds(c, true) for c in constraints)
            assert all(holds(c, true) for c in normal) == expected
            assert formula.is_satisfied_by(np.isin(np.arange(formula.points), from_dimacs(list(true)))) == expected


def propagated(constraints, n, fixed):
    """All that single constraints force, one after another; None for a conflict."""
    while True:
        open_ = [true for true in assignments(n) if fixed <= true]
        options = [[true for true in open_ if holds(c, true)] for c in constraints]
        if not (open_ and all(options)):
            return None
        if (forced := fixed.union(*(frozenset.intersection(*some) for some in options))) == fixed:
            return fixed
        fixed = forced


def test_propagation_is_complete_for_each_constraint_and_can_be_undone():
    for seed in seeds(126):
        constraints, n, random = messy(seed)
        formula = as_formula(constraints, n).normalised()
        trail, constraints = _native.Propagator(formula), as_constraints(formula)
        start = trail.size, trail.conflict
        for _ in range(3):
            chosen = set()
            for x in random_literals(random, n, 2):
                chosen.add(x)
                consistent = trail.assign(int(from_dimacs([x])[0]))
                fixed = set(to_dimacs(trail.since(0)).tolist())
                assert (fixed if consistent else None) == propagated(constraints, n, chosen)
                if consistent and random.random() < 0.5:
                    size, frozen = trail.size, random.randint(1, n)
                    pure = set(to_dimacs(trail.pure(~flags(formula, [frozen]))).tolist())
                    for true in filter(fixed.issubset, solutions(constraints, n)):
                        assert all(holds(c, {y for y in true if -y not in pure} | pure) for c in constraints)
                    assert not trail.conflict and frozen not in map(abs, pure)
                    trail.undo(size, False)
            trail.undo(*start)
