"""From both sides, by CP-SAT on the pruned problem. Its linear relaxation gives the bounds that rest on counting."""

import math

import numpy as np

from satsym.arrays import Flags
from satsym.backends.cp_sat import LARGEST_EXACT
from satsym.formula.problem import Problem
from satsym.optimise.board import Board, Found, Proved
from satsym.optimise.objective import Objective
from satsym.pipeline import Pruning
from satsym.pipeline.unencoded import Unencoded
from satsym.processes.worker import Send


def optimise_by_cp_sat(
    problem: Problem, objective: Objective, pruning: Pruning | None, workers: int, seed: int, board: Board, send: Send
) -> None:
    """Until the optimum is found, or that there is no model. The objective must have a single form."""
    (form,), unencoded = objective.forms, Unencoded(problem, pruning)
    whole = objective.hard if pruning is None else objective.with_pruning(pruning.added).hard
    beside = whole.take(np.arange(len(problem.hard), len(whole)))
    unit = math.gcd(*form.weights) or 1
    # Weights that are too large are rounded. Each search then only gives a better model, until there is none.
    shift = (sum(form.weights) // unit // LARGEST_EXACT).bit_length()
    best = math.inf if (true := board.read()) is None else objective.cost(true)

    def found(true: Flags) -> None:
        nonlocal best
        true = objective.completed(unencoded.completed(true))
        if (cost := objective.cost(true)) < best:
            send(Found(true, best := cost))

    def proved(least: int) -> None:
        """That holds of the models that are better than the best."""
        send(Proved(min(best, form.constant + (unit * least << shift))))

    while True:
        formula = beside if best == math.inf else beside + objective.at_most(int(best) - 1, whole.variables)
        (model := unencoded.model(formula.points)).add(formula)
        model.minimise(form.literals, [weight // unit >> shift for weight in form.weights])
        true = model.solve(workers, seed, found, proved)
        if true is not None:
            found(true)
        if true is None or not shift:
            return send(Proved(best))
