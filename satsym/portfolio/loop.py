"""The portfolio's loop. No search is best both at finding a model and at refuting a better one, so they take turns."""

import warnings
from collections.abc import Callable
from typing import Any

from satsym.errors import CheckError, SolverError
from satsym.portfolio.events import Attempt, Bound, Event, Model
from satsym.portfolio.search import Search
from satsym.portfolio.state import State
from satsym.processes.turns import Turns

Listen = Callable[[Event, Search], None]
"""Gets each event that counts, before anything rests on it. So it can refuse a model by raising an error."""


class Portfolio:
    def __init__(self, state: State, searches: list[Search], turns: Turns[Search], listen: Listen) -> None:
        self._state, self._searches, self._turns, self._listen = state, searches, turns, listen
        self._improved_at = turns.clock()
        self._closer: Search | None = None

    def run(self) -> Search | None:
        """Until the bounds meet. Returns the search that proved the lower one, or in a decision found the model."""
        state = self._state
        while state.lower < state.upper:
            self._assign_jobs()
            for search, kind, body in self._turns.messages():
                if kind == "news":
                    self._take(body, search)
                else:
                    self._note_the_end(search, body if kind == "error" else None)
                if state.lower >= state.upper:
                    break
        if state.lower > state.upper:
            name = self._closer.name if self._closer else "the objective"
            raise CheckError(f"{name} ruled out a model that another search has found")
        return self._closer

    def _assign_jobs(self) -> None:
        self._state.stood = self._turns.clock() - self._improved_at
        for search in self._searches:
            may_run = search.checks_generators or not self._state.awaits_verification
            if may_run and (task := search.choose()) != search.task:
                search.task = task
                self._turns.give(search, None if task is None else search.work)

    def _take(self, event: Event, search: Search) -> None:
        state = self._state
        match event:
            case Model(_, cost) if cost < state.upper:
                self._tell(event, search)
                state.improve(event)
                self._improved_at = self._turns.clock()
                self._closer = search if state.is_deciding else self._closer
                search.reward()
            case Bound(cost) if search.is_complete:
                self._raise_the_bound(cost, search)
            case Attempt(pruning) if goal := search.goal:
                self._tell(event, search)
                goal.attempt, goal.is_pending = event, False
                if pruning.refuted:
                    self._raise_the_bound(goal.if_refuted, search)
            case Model() | Bound():
                pass
            case _:
                self._tell(event, search)

    def _raise_the_bound(self, cost: float, search: Search) -> None:
        if cost > self._state.lower:
            self._tell(Bound(cost), search)
            self._state.lower, self._closer = cost, search
            search.reward()

    def _tell(self, event: Event, sender: Search) -> None:
        self._listen(event, sender)
        for search in self._searches:
            search.hear(event, sender)

    def _note_the_end(self, search: Search, error: Any) -> None:
        """A search that has failed is out. The others go on for as long as one of them could end with the answer."""
        search.end()
        warning = search.excuse(error) if error else None
        if error or search.goal is self._state.input:
            self._searches = [other for other in self._searches if other is not search]
        if not any(other.can_finish for other in self._searches):
            raise error or SolverError(f"{search.name} ended without an answer")
        if warning:
            warnings.warn(warning, RuntimeWarning, stacklevel=1)
