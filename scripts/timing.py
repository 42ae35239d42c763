"""Solving a CPMpy model on one core, under a limit on CPU time."""

import os
from functools import partial
from typing import Any, NamedTuple

from cpmpy.transformations.normalize import toplevel_list

import satsym.cpmpy  # noqa: F401
from satsym.processes.race import race


class Outcome(NamedTuple):
    is_satisfiable: bool
    objective: Any
    seconds: float
    """CPU time, with that of CPMpy and of child processes."""


def solved(model: Any, solver: str, limit: float) -> Outcome | None:
    """None unless the solver ends within the limit. Each solution is checked."""
    try:
        outcome: Outcome | None = race([partial(_solve, model, solver)], 1.2 * limit)
    except ImportError as error:
        raise SystemExit(f"missing: {error}") from None
    return outcome if outcome and outcome.seconds <= limit else None


def _solve(model: Any, solver: str, _: object) -> Outcome:
    start = sum(os.times()[:4])
    answer = model.solve(solver=solver, **{"num_workers": 1} if solver.endswith("ortools") else {})
    seconds = sum(os.times()[:4]) - start
    if answer and not all(constraint.value() for constraint in toplevel_list(model.constraints)):
        raise AssertionError(f"the solution from {solver} is wrong")
    return Outcome(answer, model.objective_value() if model.has_objective() else None, seconds)


def scores(outcomes: list[list[Outcome | None]], limit: float) -> list[list[object]]:
    """The last rows of a table that has a row of outcomes for each model."""
    columns = list(zip(*outcomes, strict=True))
    par2 = (sum(o.seconds if o else 2 * limit for o in column) / len(column) for column in columns)
    return [["solved", *(sum(map(bool, column)) for column in columns)], ["PAR-2", *(f"{s:.1f}" for s in par2)]]


def cell(outcome: Outcome | None) -> str:
    return f"{outcome.seconds:.1f}" if outcome else "-"
