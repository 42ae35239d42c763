"""The optimiser: several searches take turns, as none is best both at finding a model and at refuting a better one.

Each runs in a process of its own. This one keeps the two bounds, and ends when they meet.
"""

import math
import time
import warnings
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import NamedTuple

from satsym.arrays import Flags
from satsym.backends.solvers import CP_SAT, Team
from satsym.errors import CheckError, InputError, LimitError, UsageError, in_few_words
from satsym.formula.problem import Problem
from satsym.optimise.board import Board, Desk, Found, Proved
from satsym.optimise.cores import find_cores
from satsym.optimise.descent import Descent
from satsym.optimise.objective import Objective
from satsym.optimise.refutation import Question, decide
from satsym.optimise.relaxation import optimise_by_cp_sat
from satsym.optimise.walk import walk
from satsym.options import Options
from satsym.pipeline import Pruning
from satsym.pipeline.counting import preprocess_and_probe
from satsym.pipeline.ladder import head_start
from satsym.processes.race import Crew
from satsym.processes.turns import Seat, Turns
from satsym.processes.worker import Send
from satsym.statistics import Statistics, Stopwatch

# Shares of the time. A search that moves a bound gets up to four times its own.
_WALK, _DESCENT, _CORES, _SYMMETRY, _HALFWAY = 0.08, 0.12, 0.25, 0.15, 0.12
_DECIDING, _DECIDING_UNPRUNED, _CP_SAT = 1.0, 0.2, 1.0
_SETTLED = 0.1
"""No question is asked until the best model has stood for this many seconds, or for as long as it takes to pose one."""


@dataclass(eq=False)
class Search(Seat):
    """`name` is for messages."""

    name: str = ""
    solver: str | None = None
    is_pruned: bool = False
    question: Question | None = None


class Optimum(NamedTuple):
    proved_by: Search
    statistics: Statistics


class Optimiser:
    def __init__(
        self, problem: Problem, objective: Objective, options: Options, team: Team, statistics: Statistics, send: Send
    ) -> None:
        """`statistics` are those of reading. `send` gets those of preprocessing, and each bound that is `Proved`."""
        self._problem, self._objective, self._options, self._team = problem, objective, options, team
        self._reading = self._statistics = statistics
        self._send, self._board = send, Board(objective.hard.points)
        self._lower: float = objective.least
        self._upper: float = math.inf
        self._improved_at, self._time_to_pose = time.monotonic(), _SETTLED
        self._proved_by = Search(0, name="the objective can go no lower")
        self._symmetry = Search(_SYMMETRY, name="preprocessing")
        self._cores: list[Search] = []
        self._cp_sat: Search | None = None
        self._askers: list[Search] = []
        self._pruning: Pruning | None = None

    def run(self, check: Callable[[Found, Search], None], start: Flags | None = None) -> Optimum:
        """`check` gets each better model before it is used. `start` is one to begin with."""
        self._check = check
        # Each search would otherwise import these for itself.
        if self._team.for_cores:
            import_module("satsym.backends.pysat_").rc2()
        self._send(Proved(self._lower))
        if start is not None:
            self._take(Found(true := self._objective.completed(start), self._objective.cost(true)), self._proved_by)
        with Crew() as crew:
            self._turns = Turns(crew, self._team.cores)
            self._look_for_symmetry()
            self._seat_the_searches()
            while self._lower < self._upper:
                self._ask_questions()
                self._listen()
        if self._lower > self._upper:
            raise CheckError(f"{self._proved_by.name} ruled out a model that another search has found")
        return Optimum(self._proved_by, self._statistics)

    # Who searches

    def _look_for_symmetry(self) -> None:
        """That of the objective itself, which the cores can use. Mostly its head start is enough."""
        if self._problem.soft is None or self._options.strategy == "none":
            return
        self._turns.give(self._symmetry, self._prune)
        # It gets all its time if there are generators: a wrong one is an error, however soon a search would answer.
        seconds = head_start(self._options, self._reading) if self._team.cores == 1 else 0
        until = math.inf if self._problem.known.generators else time.monotonic() + seconds
        while self._symmetry.job and time.monotonic() < until:
            self._listen()

    def _seat_the_searches(self) -> None:
        team, has_cores = self._team, len(self._objective.forms) == 1
        if has_cores:
            self._cores = [Search(_CORES, name=f"cores by {name}", solver=name) for name in team.for_cores]
            self._start_cores(self._cores)
        for seed, name in enumerate(team.for_descent, self._options.seed):
            search = Search(_DESCENT, name=f"descent by {name}", solver=name)
            self._turns.give(search, partial(self._descend, name, seed))
        self._turns.give(Search(_WALK, name="local search"), self._walk)
        if team.cp_sat:
            self._cp_sat = Search(_CP_SAT, name=CP_SAT, solver=CP_SAT)
            self._start_cp_sat()
        # The first question is the deciding one. The others divide the gap, and so also stand in for cores.
        count = team.questions + (not has_cores)
        for i in range(count):
            name, question = team.for_questions[i % len(team.for_questions)], Question(i / count)
            self._askers.append(Search(_HALFWAY, name=f"a refutation by {name}", solver=name, question=question))

    def _start_cores(self, searches: list[Search]) -> None:
        """Every second one keeps to the plain formula."""
        for search in searches:
            search.is_pruned = self._pruning is not None and search in self._cores[::2]
            self._turns.give(search, partial(self._find_cores, search))

    def _start_cp_sat(self) -> None:
        if self._cp_sat:
            self._cp_sat.is_pruned = self._pruning is not None
            self._turns.give(self._cp_sat, self._relax)

    def _ask_questions(self) -> None:
        for search in self._askers:
            assert search.question
            if search.job and not search.question.is_open(self._lower, self._upper):
                self._turns.clear(search)
            if not search.job and time.monotonic() - self._improved_at >= self._time_to_pose:
                asked = [other.question.cost for other in self._askers if other.job and other.question]
                if search.question.choose(self._lower, self._upper, asked):
                    search.share = _HALFWAY if search.question.depth else _DECIDING
                    self._turns.give(search, partial(self._decide, search))

    # The jobs, each in its own process

    def _prune(self, _: Send) -> tuple[Pruning, Statistics]:
        watch = Stopwatch(so_far=deepcopy(self._reading))
        return replace(preprocess_and_probe(self._problem, self._options, watch), leaders=[]), watch.statistics

    def _find_cores(self, search: Search, send: Send) -> None:
        assert search.solver
        added = self._pruning.added if self._pruning and search.is_pruned else None
        find_cores(Desk(self._objective, self._board, send, added), search.solver)

    def _descend(self, solver: str, seed: int, send: Send) -> None:
        Descent(Desk(self._objective, self._board, send), solver, seed).run()

    def _walk(self, send: Send) -> None:
        walk(Desk(self._objective, self._board, send), self._options.seed)

    def _relax(self, send: Send) -> None:
        workers, seed = self._team.cp_sat, self._options.seed
        optimise_by_cp_sat(self._problem, self._objective, self._pruning, workers, seed, self._board, send)

    def _decide(self, search: Search, send: Send) -> Found | Proved:
        assert search.question and search.solver
        return decide(self._problem, self._objective, search.question.cost, self._options, search.solver, send)

    # What they say

    def _listen(self) -> None:
        for search, kind, body in self._turns.messages():
            assert isinstance(search, Search)
            if kind == "error":
                self._carry_on_without(search, body)
            elif isinstance(body, Found):
                self._take(body, search)
            elif isinstance(body, Proved):
                self._raise_bound(body.bound, search)
            elif body is not None:
                self._note_pruning(search, *body)

    def _take(self, found: Found, search: Search) -> None:
        if found.cost < self._upper:
            self._check(found, search)
            self._board.post(found.true)
            for asker in self._askers:
                assert asker.question
                asker.question.note_gain(self._upper - found.cost if asker is search and self._upper < math.inf else 0)
            self._upper, self._improved_at = found.cost, time.monotonic()
            search.reward()

    def _raise_bound(self, bound: float, search: Search) -> None:
        if bound > self._lower:
            self._lower, self._proved_by = bound, search
            self._send(Proved(bound))
            search.reward()
            if search.question:
                search.question.note_gain(0)

    def _note_pruning(self, search: Search, pruning: Pruning, statistics: Statistics) -> None:
        search.is_pruned = len(pruning.added) > 0
        if search is not self._symmetry:
            self._time_to_pose = max(_SETTLED, sum(statistics.seconds.values()))
            search.share = min(search.share, _DECIDING_UNPRUNED) if pruning.is_negligible else search.share
            # Without soft clauses the bounds have all the symmetry that there is to report.
            if self._problem.soft is None:
                self._send(statistics)
                self._statistics = statistics
            return
        self._statistics = statistics
        self._send(statistics)
        if pruning.refuted:
            self._raise_bound(math.inf, search)
        # A search that has begun gives up what it has learnt only for a group that matters.
        elif search.is_pruned and not ((self._cores or self._cp_sat) and pruning.is_negligible):
            self._pruning = pruning
            self._start_cores(self._cores[::2])
            self._start_cp_sat()

    def _carry_on_without(self, search: Search, error: Exception) -> None:
        """It takes only one that can prove a bound. A fault of the input or a failed check concerns them all."""
        self._askers = [other for other in self._askers if other is not search]
        is_fatal = isinstance(error, CheckError | LimitError | UsageError)
        is_fatal |= isinstance(error, InputError) and search is self._symmetry
        can_prove = any(isinstance(seat, Search) and seat.solver for seat in self._turns.seats) or self._askers
        if is_fatal or not (can_prove or search is self._symmetry):
            raise error
        warnings.warn(f"going on without {search.name}, which {in_few_words(error)}", RuntimeWarning, stacklevel=1)
