"""From both sides, by CP-SAT on the pruned problem. Its linear relaxation gives the bounds that rest on counting."""

import math

import numpy as np

from satsym.arrays import Flags
from satsym.backends.cp_sat import LARGEST_EXACT
from satsym.pipeline import Pruning
from satsym.pipeline.unencoded import Unencoded
from satsym.portfolio.events import Bound, Emit, Model
from satsym.portfolio.search import PrunedSearch
from satsym.portfolio.state import State


class CpSatSearch(PrunedSearch):
    title = "{solver}"

    def work(self, emit: Emit) -> None:
        _optimise(self.state, self.pruning if self.is_pruned else None, len(self.place.team.cp_sat), emit)


def _optimise(state: State, pruning: Pruning | None, workers: int, emit: Emit) -> None:
    """Until the optimum is found, or that there is no model. The objective must have a single form."""
    problem, objective = state.problem, state.objective
    (form,), unencoded = objective.forms, Unencoded(problem, pruning)
    whole = objective.hard if pruning is None else objective.with_pruning(pruning.added).hard
    beside = whole.take(np.arange(len(problem.hard), len(whole)))
    unit = math.gcd(*form.weights) or 1
    # Weights that are too large are rounded. Each search then only gives a better model, until there is none.
    shift = (sum(form.weights) // unit // LARGEST_EXACT).bit_length()
    best = math.inf if (true := state.incumbent.read()) is None else objective.cost(true)

    def found(true: Flags) -> None:
        nonlocal best
        true = objective.completed(unencoded.completed(true))
        if (cost := objective.cost(true)) < best:
            emit(Model(true, best := cost))

    def proved(least: int) -> None:
        """That holds of the models that are better than the best."""
        emit(Bound(min(best, form.constant + (unit * least << shift))))

    while True:
        formula = beside if best == math.inf else beside + objective.at_most(int(best) - 1, whole.variables)
        (model := unencoded.model(formula.points)).add(formula)
        model.minimise(form.literals, [weight // unit >> shift for weight in form.weights])
        true = model.solve(workers, state.options.seed, found, proved)
        if true is not None:
            found(true)
        if true is None or not shift:
            return emit(Bound(best))
