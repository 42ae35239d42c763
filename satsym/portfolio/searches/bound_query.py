"""Whether any model is within a bound, asked as a decision problem of its own, through the whole pipeline.

A bound that is stated outright propagates, lets the fixing rules work, and often has a larger group than the objective.
Under "the largest colour is at most 9" ten colours are interchangeable; under "minimise the largest colour" none are.
"""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from satsym.backends.one_call import find_model
from satsym.encode.cnf import encode_bound, encode_cardinalities
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.pipeline.ladder import SHARE
from satsym.portfolio.events import Attempt, Bound, Emit, Event, Model
from satsym.portfolio.search import Place, PrunedSearch, Search
from satsym.portfolio.searches.preprocessing import Climbing
from satsym.portfolio.state import Goal, State

_SETTLED = 0.1
"""Nothing is asked until the best model has stood for this many seconds, or for as long as it takes to pose a query."""


class BoundQuery(PrunedSearch):
    """The deciding one: whether any model is better than the best."""

    title = "a refutation by {solver}"

    def __init__(self, state: State, place: Place) -> None:
        super().__init__(state, place)
        self.goal, self.prunes, self._time_to_pose = None, state.prunes, _SETTLED
        self._gained = 0
        """How much its own answers have improved the model, since anything else last happened."""

    def with_helpers(self) -> list[Search]:
        return [self, *[_QueryPreprocessing(self)] * self.prunes]

    def cost_to_ask(self) -> float | None:
        """None if it has nothing to ask. Infinity asks for any model at all."""
        lower, upper = self.state.lower, self.state.upper
        # While the answers are models, the steps grow.
        return upper if upper == math.inf else int(upper) - max(min(self._gained, int(upper) - int(lower)) // 2, 1)

    def choose(self) -> Hashable:
        state = self.state
        if self.goal and not self._is_open(self.goal.if_refuted):
            self.withdraw()
        if not self.goal and state.stood >= self._time_to_pose and (cost := self.cost_to_ask()) is not None:
            self.goal = Goal(partial(self._bounded, cost), cost + 1, is_pending=self.prunes)
            state.queried.append(self.goal.if_refuted)
        if not self.goal:
            return None
        shares, latest = self.place.shares, self.goal.attempt
        self.share = (latest and latest.pruning.is_negligible and shares.low) or shares.usual
        return None if self.goal.is_pending else super().choose()

    def withdraw(self) -> None:
        if self.goal:
            self.state.queried.remove(self.goal.if_refuted)
        self.goal = self.attempt = None

    def _is_open(self, if_refuted: float) -> bool:
        return self.state.lower < if_refuted <= self.state.upper

    def _bounded(self, cost: float) -> Problem:
        problem, objective = self.state.problem, self.state.objective
        bound = [] if cost == math.inf else [objective.at_most(int(cost), objective.hard.variables)]
        # The user's generators say nothing of selectors, so here they may be no symmetries. They are then left out.
        known = problem.known._replace(must_hold=False)
        return Problem(Formula.joined([objective.hard, *bound]), frozen=problem.frozen, known=known)

    def work(self, emit: Emit) -> None:
        assert self.goal and self.solver
        true = find_model(self.solver, self._as_cnf(self.goal.problem.hard))
        emit(Bound(self.goal.if_refuted) if true is None else self.state.objective.model(true))

    def _as_cnf(self, bounded: Formula) -> Formula:
        hard = self.state.objective.hard
        added = self.pruning.added if self.pruning else Formula.of_lists(bounded.variables, [])
        cnf, bound = encode_cardinalities(hard + added), bounded.take(np.arange(len(hard), len(bounded)))
        return cnf + encode_bound(replace(bound, variables=cnf.variables))

    def hear(self, event: Event, sender: Search) -> None:
        match event:
            case Model(_, cost) if sender is self and self.state.upper < math.inf:
                self._gained += int(self.state.upper) - cost
            case Model():
                self._gained = 0
            case Bound() if sender.goal is self.goal:
                self._gained = 0
            case Attempt() if sender.goal and sender.goal is not self.state.input and sender.goal.is_pending:
                self._time_to_pose = max(_SETTLED, event.seconds - self.state.reading.seconds["read"])

    def excuse(self, error: Exception) -> str | None:
        self.withdraw()
        return super().excuse(error)


class DividingQuery(BoundQuery):
    """The others divide the gap between the bounds evenly."""

    @property
    def can_finish(self) -> bool:
        return False

    def cost_to_ask(self) -> float | None:
        lower, upper = self.state.lower, self.state.upper
        if upper == math.inf:
            return None
        below = (int(upper) - int(lower)) * (self.place.rank + 1) // len(self.place.team.for_queries)
        return int(upper) - below if below > 1 and int(upper) - below + 1 not in self.state.queried else None


class _QueryPreprocessing(Climbing):
    """The query's solver waits for the first attempt, which therefore has its share."""

    def __init__(self, query: BoundQuery) -> None:
        super().__init__(query.state, query.place._replace(solver=None))
        self._query = query

    def choose(self) -> Hashable:
        self.goal = self._query.goal
        self.share = self._query.share * (1 if self.goal and self.goal.is_pending else SHARE)
        return self.goal

    def excuse(self, error: Exception) -> str | None:
        """From now on the query goes unpruned."""
        if self.goal:
            self._query.prunes = self.goal.is_pending = False
        return super().excuse(error)
