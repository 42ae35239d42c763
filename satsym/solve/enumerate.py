"""One model for each orbit.

Lex-leader and MMC clauses cut the search, and always leave an orbit's lex-leader. Canonical forms then reject the
other members that get through.
"""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np

from satsym.arrays import ints
from satsym.budget import budget_for
from satsym.detect.canonical import CanonicalForms
from satsym.detect.group import detect
from satsym.detect.recover.abstract import in_one_form
from satsym.errors import InputError, SolverError
from satsym.formula.encode import encode_cardinalities
from satsym.formula.formula import from_dimacs, to_dimacs
from satsym.formula.problem import Problem
from satsym.groups.structure import Structure
from satsym.options import LEADER_RULES, Options
from satsym.prune.leaders import Leaders
from satsym.prune.ledger import Ledger
from satsym.prune.residual import Residual
from satsym.solve.session import Session

_SOLVER = "cadical195"
_TICKS_PER_MODEL = 2e5


def models_up_to_symmetry(problem: Problem, options: Options) -> Iterator[tuple[list[int], int]]:
    """Models with the sizes of their orbits. The input is checked at once, before the first is asked for."""
    if problem.soft is not None:
        raise InputError("enumeration takes no weights")
    if problem.hard.variables > problem.variables:
        raise InputError("enumeration takes no XOR of more than 6 variables: its encoding would hide symmetry")
    return _enumerate(problem, options)


def _enumerate(problem: Problem, options: Options) -> Iterator[tuple[list[int], int]]:
    formula, random = in_one_form(problem.hard.normalised()).normalised(), Random(options.seed)
    frozen = np.isin(np.arange(formula.points) >> 1, problem.frozen)
    residual, ledger = Residual(formula, frozen), Ledger(formula.variables, formula.points)
    if residual.trail.conflict:
        return
    budget, tests = budget_for(len(formula.literals), 2 * options.effort), []
    for part in detect(formula, frozen, budget.share(0.5)).parts:
        if budget:
            leaders = Leaders(residual, part.literals, Structure.of(part.dense(), budget.share(0.3)), random, budget)
            leaders.prune(LEADER_RULES, ledger, budget.share(0.5))
            tests.append((part.literals, leaders.minimality(budget)))
    forms, seen = CanonicalForms(formula, frozen), set()
    session = Session(_SOLVER, {})
    try:
        added = ledger.added()
        session.add_formula(
            encode_cardinalities(replace(formula, variables=added.variables) + added), formula.variables
        )
        while session.solve([]):
            model = session.model(formula.variables)
            values = np.full(formula.points, -1, np.int8)
            values[from_dimacs(model)] = 1
            each = budget_for(0, options.effort).share(1, _TICKS_PER_MODEL)
            cuts = ((literals, test.violation(values[literals], each)) for literals, test in tests)
            if clause := next((to_dimacs(literals[ints(cut.clause)]).tolist() for literals, cut in cuts if cut), None):
                session.add_clause(clause)
                continue
            session.add_clause([-x for x in model])
            form, size = forms.of(values > 0)
            if form not in seen:
                seen.add(form)
                if not problem.is_satisfied_by(values > 0):
                    raise SolverError(f"a model from {_SOLVER} does not satisfy the input")
                yield model, size
    finally:
        session.close()
