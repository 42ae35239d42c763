"""Local search, for any model or for a better one. It reads sums as they are, without an encoding."""

from collections.abc import Hashable

import numpy as np

from satsym import _native
from satsym.formula.formula import MAX_WEIGHT, Formula, Sum, literal_flags
from satsym.pipeline.ladder import climbs
from satsym.portfolio.events import Emit, Model
from satsym.portfolio.incumbent import View
from satsym.portfolio.objective import Objective
from satsym.portfolio.search import Search
from satsym.portfolio.state import State
from satsym.quotient.walker import SAMPLE, TENURE, InputWalker, can_walk

_TICKS, _TICKS_PER_LITERAL = 3_000_000, 50
"""Between two looks at the incumbent. That is several times what it costs to check a model."""


class Walk(Search):
    title = "local search"

    def work(self, emit: Emit) -> None:
        walk(self.view(emit), self.state.options.seed)


class DecidingWalk(Search):
    title = "local search"
    is_a_gamble = True

    @staticmethod
    def suits(state: State) -> bool:
        return state.options.strategy == "auto" and not state.conquer

    def choose(self) -> Hashable:
        """It starts when the solver does, and anew once it can read the sums without their encodings."""
        if self.state.is_head_start or (self.state.input.is_pending and not climbs(self.state.options)):
            return None
        attempt = self.state.input.attempt
        return (attempt and attempt.pruning.symmetric) or True

    def work(self, emit: Emit) -> None:
        attempt = self.state.input.attempt
        walker = InputWalker(
            self.state.problem.hard, attempt.pruning.symmetric if attempt else None, self.state.options.seed
        )
        while not walker.is_over:
            if (true := walker.walk(_TICKS)) is not None:
                emit(Model(true, 0))


def walk(view: View, seed: int) -> None:
    """It proves nothing, and returns only if the problem does not suit it."""
    objective = view.objective
    hard = objective.hard.normalised()
    if not (can_walk(hard) and len(objective.supports.literals)):
        return
    ticks = _TICKS + _TICKS_PER_LITERAL * len(hard.literals)
    while True:
        walker = _walker(objective, hard, start := view.best(), seed := seed + 1)
        # It starts again whenever another search has found a better model.
        while view.best() is start:
            if walker.walk(ticks):
                start = view.best() if view.found(literal_flags(walker.model().view(np.bool_))) else start


def _walker(objective: Objective, hard: Formula, best: Model | None, seed: int) -> _native.Walker:
    forms = [form for form in objective.forms if form.literals]
    most = max(form.constant + sum(form.weights) for form in forms)
    # Huge numbers are rounded. The view takes a model only at its exact cost.
    shift = ((most - min(form.constant for form in forms)) // (MAX_WEIGHT // 4)).bit_length()
    wanted, goals = best.cost - 1 if best else most, []
    for literals, weights, constant in forms:
        rounded = [max(weight >> shift, 1) for weight in weights]
        goals.append(Sum([x ^ 1 for x in literals], rounded, sum(rounded) - (wanted - constant >> shift)))
    cheap = np.zeros(hard.variables + 1, np.bool_)
    cheap[objective.supports.literals >> 1] = objective.supports.literals & 1
    start = best.true if best else literal_flags(cheap)
    return _native.Walker(hard + Formula.of_sums(hard.variables, goals), len(goals), start, SAMPLE, TENURE, seed)
