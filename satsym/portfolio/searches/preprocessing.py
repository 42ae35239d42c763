"""Preprocessing as one more search, so that an easy formula costs little more than it would without satsym.

It gets a head start, which is enough for most small formulas, and then a share of the time. For as long as the
problem stays open it climbs the ladder of `pipeline/ladder.py`, and sends each attempt that is better than the last.
"""

import math
from collections.abc import Hashable
from copy import deepcopy

from satsym.errors import FAILURES, in_few_words
from satsym.pipeline import preprocess
from satsym.pipeline.ladder import Ladder, head_start
from satsym.portfolio.events import Attempt, Emit, Event, Progress, Prospect
from satsym.portfolio.search import Place, Search
from satsym.portfolio.state import State
from satsym.statistics import Stopwatch


class Climbing(Search):
    """For whichever goal it has."""

    title = "preprocessing"

    @property
    def is_pruned(self) -> bool:
        return True

    def choose(self) -> Hashable:
        return self.goal

    def work(self, emit: Emit) -> None:
        assert self.goal
        ladder, has_symmetry = Ladder(self.state.options), False
        while options := ladder.options:
            watch = Stopwatch(lambda stage: emit(Progress(stage)), deepcopy(self.state.reading))
            # Finding the same symmetry again is no reason to hurry.
            if not has_symmetry:
                watch.on_promise = lambda: emit(Prospect(is_good=True))
            if options is self.state.options:
                watch.on_encodings = lambda: emit(Prospect(is_good=True, is_sure=False))
            try:
                pruning = preprocess(self.goal.problem, options, watch, self.state.proof)
            finally:
                if self.state.proof:
                    self.state.proof.stream.flush()
            if ladder.is_better(pruning):
                emit(Attempt(pruning, watch.statistics, options))
            emit(Prospect(is_good=False))
            has_symmetry = not pruning.is_negligible


class Preprocessing(Climbing):
    """Of the input."""

    checks_generators = True

    def __init__(self, state: State, place: Place) -> None:
        super().__init__(state, place)
        self.credit = self._head_start = head_start(state.options, state.reading)
        state.input.is_pending = True

    @staticmethod
    def suits(state: State) -> bool:
        """An objective that only the portfolio knows of might lack the input's symmetry."""
        return state.prunes and (state.is_deciding or state.problem.soft is not None)

    def choose(self) -> Hashable:
        self.state.is_head_start = self.credit > 0
        return self.goal

    def hear(self, event: Event, sender: Search) -> None:
        shares = self.place.shares
        match event:
            case Prospect(is_good=True, is_sure=False) if sender is self and shares.high:
                self.share = shares.high
            case Prospect(is_good=True) if sender is self and shares.high:
                # Most of the formula looks symmetric, so a solver that has hardly begun would only have to begin again.
                is_early = self.state.input.is_pending and self.state.stood < 2 * self._head_start
                self.share, self.credit = shares.high, math.inf if self.credit > 0 or is_early else 0
            case Attempt() | Prospect(is_good=False) if sender is self:
                self.share, self.credit = shares.low or shares.usual, 0

    def end(self) -> None:
        self.state.input.is_final, self.state.is_head_start = True, False

    def excuse(self, error: Exception) -> str | None:
        # A proof that stopped halfway may have half a line, or lack clauses that the solver would use.
        if self.state.proof or not isinstance(error, FAILURES):
            raise error
        was_first, self.state.input.is_pending = self.state.input.is_pending, False
        return f"solving unpruned, because preprocessing {in_few_words(error)}" if was_first else None
