"""Solving a CPMpy model on one core, under a limit on CPU time."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from cpmpy.transformations.normalize import toplevel_list
from peers import table

import satsym.cpmpy  # noqa: F401
from satsym.processes.crew import supervised


class Outcome(NamedTuple):
    is_satisfiable: bool
    objective: Any
    seconds: float
    """CPU time, with that of CPMpy and of child processes."""


def solved(build: Callable[[], Any], solver: str, limit: float) -> Outcome | None:
    """None unless the solver ends within the limit. The model is built in the worker, and each solution is checked."""
    try:
        outcome: Outcome | None = supervised(partial(_solve, build, solver, limit), 1.5 * limit + 5)
    except ImportError as error:
        raise SystemExit(f"missing: {error}") from None
    return outcome if outcome and outcome.seconds <= limit else None


def _solve(build: Callable[[], Any], solver: str, limit: float, _: object) -> Outcome | None:
    model, start = build(), sum(os.times()[:4])
    settings: dict[str, float] = {"num_workers": 1} if solver.endswith("ortools") else {}
    answer = model.solve(solver=solver, time_limit=1.1 * limit, **settings)
    seconds = sum(os.times()[:4]) - start
    if answer and not all(constraint.value() for constraint in toplevel_list(model.constraints)):
        raise AssertionError(f"the solution from {solver} is wrong")
    if model.status().exitstatus.name in ("UNKNOWN", "FEASIBLE" * model.has_objective()):
        return None
    return Outcome(answer, model.objective_value() if answer and model.has_objective() else None, seconds)


def compared(
    models: dict[str, dict[str, Callable[[], Any]]], limit: float, jobs: int
) -> dict[str, list[Outcome | None]]:
    """Prints the table. For each model and column, `models` has a builder. A column's solver is its name up to a +."""
    columns = list(next(iter(models.values())))
    with ThreadPoolExecutor(jobs) as pool:
        started = {
            name: [pool.submit(solved, build, column.partition("+")[0], limit) for column, build in row.items()]
            for name, row in models.items()
        }
        rows = {name: [future.result() for future in row] for name, row in started.items()}
    table(
        ["model", *columns],
        [[name, *map(cell, row)] for name, row in rows.items()] + scores(list(rows.values()), limit),
    )
    return rows


def scores(outcomes: list[list[Outcome | None]], limit: float) -> list[list[object]]:
    """The last rows of a table that has a row of outcomes for each model."""
    columns = list(zip(*outcomes, strict=True))
    par2 = (sum(o.seconds if o else 2 * limit for o in column) / len(column) for column in columns)
    return [["solved", *(sum(map(bool, column)) for column in columns)], ["PAR-2", *(f"{s:.1f}" for s in par2)]]


def cell(outcome: Outcome | None) -> str:
    return f"{outcome.seconds:.1f}" if outcome else "-"
