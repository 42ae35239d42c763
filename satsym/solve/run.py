"""The main job: read the input, let the portfolio search, and check each model. A time limit can stop its worker."""

import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from typing import Any, NamedTuple

from satsym.errors import InputError, UnsupportedError, UsageError
from satsym.formula.problem import Problem
from satsym.pipeline import preprocess
from satsym.portfolio.events import Attempt, Bound, Event, Model, Progress, Report
from satsym.portfolio.line_up import line_up
from satsym.portfolio.loop import Portfolio
from satsym.portfolio.objective import Linear, Objective
from satsym.portfolio.search import PrunedSearch, Search
from satsym.portfolio.state import State
from satsym.processes.crew import Crew
from satsym.processes.turns import Turns
from satsym.proof.writer import ProofFile

# Stored pickles look for `Answer` under this module's name.
from satsym.solve.answer import Answer, checked
from satsym.solve.task import Task
from satsym.statistics import Statistics, Stopwatch


class BestPossible(NamedTuple):
    """No model has a better value, in the input's terms."""

    value: Any


News = Progress | Statistics | Answer | BestPossible
"""What the caller hears on the way: a stage, what preprocessing has found, a better model, or a better bound."""


def run(task: Task, proof: ProofFile | None, send: Callable[[News], None]) -> Answer:
    watch = Stopwatch(lambda stage: send(Progress(stage)))
    problem = watch.read(task.read)
    try:
        state = _state_of(problem, task, watch.statistics, proof)
        team, outcome = task.team(state), (_Decision if state.is_deciding else _Optimum)(state, send)
        if task.start is not None:
            outcome.hear(start := state.objective.model(task.start), None)
            state.improve(start)
        with Crew() as crew:
            return outcome.answer(Portfolio(state, line_up(state, team), Turns(crew, team.jobs), outcome.hear).run)
    except UnsupportedError as error:
        # Only the rules for OPB know of such an answer.
        raise error if problem.is_opb else InputError(str(error)) from None


def _state_of(problem: Problem, task: Task, reading: Statistics, proof: ProofFile | None) -> State:
    # This adds nothing, but refuses options that do not go with the input before any search can answer.
    preprocess(problem, replace(task.options, strategy="none"), Stopwatch(), proof)
    if problem.soft and task.conquer:
        raise UsageError("cubes are for decision problems, and this input has weights to optimise")
    objective = task.objective or (Objective.of_soft(problem.hard, problem.soft) if problem.soft else None)
    constant = Objective(problem.hard, [Linear([], [], 0)])
    return State(problem, objective or constant, task.options, reading, objective is None, proof, task.conquer)


class _Outcome:
    """Makes news and an answer of the searches' events."""

    def __init__(self, state: State, send: Callable[[News], None]) -> None:
        self._state, self._send = state, send
        self._statistics, self._best = state.reading, Answer(False)
        self._watch = Stopwatch(lambda stage: send(Progress(stage)))

    def _note(self, attempt: Attempt) -> None:
        self._statistics = attempt.statistics
        self._send(attempt.statistics)

    def _answer(self, closer: Search | None, *later: Statistics) -> Answer:
        """With the statistics of preprocessing, followed by those of later stages."""
        statistics = deepcopy(self._statistics)
        for each in later:
            statistics.seconds |= each.seconds
            statistics.yields |= each.yields
        if self._state.prunes and not statistics._is_preprocessed:
            statistics.cut_off = ("preprocessing",)
        solver, is_pruned = (closer.solver, closer.is_pruned) if closer else (None, False)
        return replace(self._best, statistics=statistics, solver=solver, pruned=is_pruned)


class _Decision(_Outcome):
    def __init__(self, state: State, send: Callable[[News], None]) -> None:
        super().__init__(state, send)
        self._reports, self._is_solving = dict[Search | None, Statistics](), False
        if not state.prunes:
            send(state.reading)

    def hear(self, event: Event, search: Search | None) -> None:
        match event:
            case Model(true) if search:
                with self._watch.stage("check"):
                    self._best = checked(self._state.problem, true, self._statistics, search.solver, search.is_pruned)
                self._watch.note("check", "the model satisfies the input")
            case Attempt():
                self._note(event)
            case Report(statistics):
                self._reports[search] = statistics
            case Progress() if search and (search.solver or not self._is_solving):
                self._is_solving = search.solver is not None
                self._send(event)

    def answer(self, search: Callable[[], Search | None]) -> Answer:
        closer = search()
        if isinstance(closer, PrunedSearch) and closer.attempt and closer.is_pruned:
            self._statistics = closer.attempt.statistics
        return self._answer(closer, self._reports.get(closer, Statistics()), self._watch.statistics)


class _Optimum(_Outcome):
    def hear(self, event: Event, search: Search | None) -> None:
        state, soft = self._state, self._state.problem.soft
        match event:
            case Model(true, cost):
                solver, is_pruned = (search.solver, search.is_pruned) if search else (None, False)
                answer = checked(state.problem, true, state.reading, solver, is_pruned)
                assert soft is None or soft.cost(true) == cost, "the objective is not the input's"
                self._best = answer if soft else replace(answer, cost=cost)
                self._send(self._best)
            case Bound(cost) if cost < math.inf:
                self._send(BestPossible(soft.objective(int(cost)) if soft else cost))
            # Without soft clauses the bounds have all the symmetry that there is to report.
            case Attempt() if search and (search.goal is state.input or soft is None):
                self._note(event)

    def answer(self, search: Callable[[], Search | None]) -> Answer:
        with self._watch.stage("solve"):
            self.hear(Bound(self._state.lower), None)
            closer = search()
        where = ", on the pruned formula" * bool(closer and closer.solver and closer.is_pruned)
        self._watch.note("solve", closer.name + where if closer else "the objective can go no lower")
        return replace(self._answer(closer, self._watch.statistics), bound=self._best.cost)
