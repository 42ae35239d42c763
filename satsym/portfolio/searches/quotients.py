"""Models that a subgroup fixes. See `satsym/quotient`. It is incomplete: what it refutes says nothing of the input."""

import math
from collections.abc import Callable, Hashable

from satsym.arrays import Ints, ints
from satsym.formula.digits import at_least_in_digits
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.pipeline import Pruning
from satsym.pipeline.reduction import symmetric_formula
from satsym.portfolio.events import Attempt, Emit, Event, Model, Prospect, Tried
from satsym.portfolio.search import Place, Search
from satsym.portfolio.state import State

_BURST = 1.9
"""It has its high share for so many seconds, again after a model or a larger group. What it finds, it finds early."""
_TICKS_BETWEEN_NEWS = 5e7


class Quotients(Search):
    title = "the search in quotients"
    is_a_gamble = True

    def __init__(self, state: State, place: Place) -> None:
        super().__init__(state, place)
        self._burst_ends, self._is_dry = _BURST, False

    @staticmethod
    def suits(state: State) -> bool:
        return "quotient" in state.options.rules and not (state.options.trusted or state.conquer)

    @property
    def _pruning(self) -> Pruning | None:
        return self.state.input.attempt.pruning if self.state.input.attempt else None

    def choose(self) -> Hashable:
        usual, low, high = self.place.shares
        self.share = (low if self._is_dry else high if self.lifetime < self._burst_ends else None) or usual
        if (pruning := self._pruning) is None:
            # Only an objective that is no soft clauses has no preprocessing of its own.
            return None if self.state.is_deciding or self.state.problem.soft else True
        if self.state.is_deciding:
            return pruning.symmetric or pruning.has_encodings_left or None
        return not pruning.is_negligible or None

    def hear(self, event: Event, sender: Search) -> None:
        match event:
            case Model() if sender is self:
                self._burst_ends = self.lifetime + _BURST
            case Attempt(pruning) if sender.goal is self.state.input and pruning.outweighs(self._pruning):
                self._burst_ends, self._is_dry = self.lifetime + _BURST, False
            case Prospect(is_good) if sender is self:
                self._is_dry = not is_good

    def work(self, emit: Emit) -> None:
        from satsym.quotient.finder import Finder

        state, pruning = self.state, self._pruning
        if state.is_deciding:
            problem, bits = state.problem, ints([])
            is_known = pruning and not pruning.has_encodings_left
        else:
            (problem, bits), is_known = self._with_an_open_bound(), False
        view = pruning.symmetric if pruning and is_known else symmetric_formula(problem, state.options)
        if view is None:
            return
        finder = Finder(view, problem.hard, state.problem.own_variables, state.options.seed)
        stamp, best, told = None, math.inf, 0.0
        while best > state.objective.least:
            if stamp != (stamp := state.incumbent.stamp) and (true := state.incumbent.read()) is not None:
                best = self._demand(finder.assume, bits, best, state.objective.cost(true))
            if found := finder.step():
                emit(model := state.objective.model(found.true)._replace(fixed_by=found.fixed_by))
                best = self._demand(finder.assume, bits, best, model.cost)
            if finder.ticks > told + _TICKS_BETWEEN_NEWS:
                told = finder.ticks
                emit(Tried(finder.tried, finder.open))
                emit(Prospect(is_good=not finder.is_running_dry))

    def _with_an_open_bound(self) -> tuple[Problem, Ints]:
        """The cost exceeds its least by at most a number in binary, on new frozen variables.

        So the group is found once, and each quotient made once, whatever the bound comes to be.
        """
        objective = self.state.objective
        most = max(form.constant + sum(form.weights) for form in objective.forms) - objective.least
        bits = [objective.hard.points + 2 * k for k in range(most.bit_length())]
        parts = [objective.hard + Formula.of_lists(objective.hard.variables + len(bits), [])]
        for literals, weights, constant in objective.forms:
            signed = [-weight for weight in weights] + [1 << k for k in range(len(bits))]
            parts.append(at_least_in_digits(parts[-1].variables, literals + bits, signed, constant - objective.least))
        return Problem(Formula.joined(parts)).freezing(ints(bits) >> 1), ints(bits)

    def _demand(self, assume: Callable[[Ints], None], bits: Ints, best: float, cost: int) -> float:
        """A model that is better than both."""
        if self.state.objective.least < cost < best:
            slack = cost - 1 - self.state.objective.least
            assume(bits ^ ints([not slack >> k & 1 for k in range(len(bits))]))
        return min(best, cost)
