"""A model of least cost, by RC2, and good ones on the way."""

from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np

from satsym.arrays import Flags, ints
from satsym.backends.one_call import assignment, find_model, kept
from satsym.backends.solvers import NO_PROPAGATE
from satsym.errors import SolverError
from satsym.formula.formula import Formula, from_dimacs
from satsym.formula.numbering import Numbering
from satsym.formula.problem import Soft

_GREEDY_LITERALS, _GREEDY_CALLS, _GREEDY_CONFLICTS = 2_000_000, 500, 100
"""The first improvements stop after so many calls, or when the models add up to so many literals."""


def find_optimum(name: str, hard: Formula, soft: Soft, found: Callable[[Flags], None]) -> Flags | None:
    """As `find_model`, for a model of least cost. `found` gets other models, which need not get better."""
    from pysat.formula import WCNF

    from satsym.backends.pysat_ import rc2

    points = hard.points
    hard, soft = _without_gains(hard, soft)
    # RC2 takes no empty clause and no weight 0, and they cannot change which model is best.
    wanted = np.array([weight > 0 for weight in soft.weights], np.bool_) & (soft.clauses.sizes > 0)
    if not wanted.any() or not hard.sizes.all():
        return find_model(name, hard)
    numbering = Numbering(hard + soft.clauses.select(wanted))
    clauses, formula = list(numbering.formula.lists()), WCNF()
    formula.hard, formula.soft, formula.nv = (clauses[: len(hard)], clauses[len(hard) :], numbering.formula.variables)
    formula.wght = list(compress(soft.weights, wanted))
    formula.topw = sum(formula.wght) + 1
    is_stratified = len(set(formula.wght)) > 1
    kind = rc2().RC2Stratified if is_stratified else rc2().RC2
    kept.append(search := kind(formula, solver=name, adapt=name not in NO_PROPAGATE, exhaust=True, minz=True))

    def converted(model: list[int]) -> Flags:
        return assignment(points, numbering.names[from_dimacs(model[: numbering.formula.variables])])

    if not _improve_greedily(search, lambda model: found(converted(model))):
        return None
    if is_stratified:
        _report_each_level(search, lambda model: found(converted(model)))
    if (model := search.compute()) is None:
        raise SolverError(f"RC2 with {name} found no optimum, though the hard clauses have a model")
    return converted(model)


def _improve_greedily(search: Any, found: Callable[[list[int]], None]) -> bool:
    """RC2 works up from below, and has no model before the best. Returns whether there is any.

    So this finds one first, and then tries to satisfy one soft clause after another as well, the heaviest first.
    """
    oracle, satisfied = search.oracle, list[int]()
    if not oracle.solve():
        return False
    found(model := oracle.get_model())
    calls = min(_GREEDY_CALLS, _GREEDY_LITERALS // (1 + len(model)))
    for selector in sorted(search.wght, key=search.wght.get, reverse=True):
        if model[abs(selector) - 1 : abs(selector)] != [selector]:
            if (calls := calls - 1) < 0:
                break
            oracle.conf_budget(_GREEDY_CONFLICTS)
            if not oracle.solve_limited([*satisfied, selector]):
                continue
            found(model := oracle.get_model())
        satisfied.append(selector)
    oracle.conf_budget(-1)
    return True


def _report_each_level(search: Any, found: Callable[[list[int]], None]) -> None:
    """With several weights, RC2 has a model each time that it has dealt with all down to some weight."""
    solve_level = search.compute_

    def reporting() -> bool:
        if has_model := bool(solve_level()):
            found(search.oracle.get_model())
        return has_model

    search.compute_ = reporting


def _without_gains(hard: Formula, soft: Soft) -> tuple[Formula, Soft]:
    """With the same best models, and no negative weight: a gain for violating a clause is a cost for satisfying it."""
    gains = np.array([weight < 0 for weight in soft.weights], np.bool_)
    if not gains.any():
        return hard, soft
    clauses, variables = soft.clauses.select(gains), hard.variables + int(gains.sum())
    satisfied = ints(np.arange(hard.points, 2 * variables + 2, 2))
    implications = np.column_stack((clauses.literals ^ 1, np.repeat(satisfied, clauses.sizes)))
    costs = soft.clauses.select(~gains) + Formula.of_rows(variables, [satisfied[:, None] ^ 1])
    weights = [*compress(soft.weights, ~gains), *(-weight for weight in compress(soft.weights, gains))]
    return hard + Formula.of_rows(variables, [implications]), Soft(costs, weights)
