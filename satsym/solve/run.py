"""The main job: read the input, let the portfolio search, and check each model. A time limit can stop its worker."""

import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from typing import Any, NamedTuple

from satsym.errors import InputError, UnsupportedError, UsageError
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.pipeline import preprocess
from satsym.portfolio.events import Attempt, Bound, Event, Model, Progress, Report, Tried
from satsym.portfolio.line_up import line_up
from satsym.portfolio.loop import Portfolio
from satsym.portfolio.objective import Linear, Objective
from satsym.portfolio.search import PrunedSearch, Search
from satsym.portfolio.state import State
from satsym.processes.crew import Crew
from satsym.processes.turns import Turns
from satsym.proof.writer import ProofFile
from satsym.quotient.invariant import Restriction

# Stored pickles look for `Answer` under this module's name.
from satsym.solve.answer import Answer, checked
from satsym.solve.task import Task
from satsym.statistics import Statistics, Stopwatch


class BestPossible(NamedTuple):
    """No model has a better value, in the input's terms."""

    value: Any


class Restricted:
    """All that follows holds only for the assignments that the user's permutations fix."""


News = Restricted | Progress | Tried | Statistics | Answer | BestPossible
"""What the caller hears on the way: a stage, quotients, what preprocessing has found, a better model or bound."""


def run(task: Task, proof: ProofFile | None, send: Callable[[News], None]) -> Answer:
    watch = Stopwatch(lambda stage: send(Progress(stage)))
    problem = watch.read(task.read)
    task.options.check_order(problem.own_variables)
    if problem.invariant:
        send(Restricted())
    try:
        restriction = Restriction(problem, task.options) if problem.invariant else None
        solved, options = (restriction.problem, restriction.options) if restriction else (problem, task.options)
        state = _state_of(solved, options, task, watch.statistics, proof)
        team = task.team(state)
        outcome = (_Decision if state.is_deciding else _Optimum)(state, problem, restriction, send)
        if task.start is not None:
            outcome.hear(start := state.objective.model(task.start), None)
            state.improve(start)
        with Crew() as crew:
            return outcome.answer(Portfolio(state, line_up(state, team), Turns(crew, team.jobs), outcome.hear).run)
    except UnsupportedError as error:
        # Only the rules for OPB know of such an answer.
        raise error if problem.is_opb else InputError(str(error)) from None


def _state_of(problem: Problem, options: Options, task: Task, reading: Statistics, proof: ProofFile | None) -> State:
    # This adds nothing, but refuses options that do not go with the input before any search can answer.
    preprocess(problem, replace(options, strategy="none"), Stopwatch(), proof)
    if problem.soft and task.conquer:
        raise UsageError("cubes are for decision problems, and this input has weights to optimise")
    objective = task.objective or (Objective.of_soft(problem.hard, problem.soft) if problem.soft else None)
    constant = Objective(problem.hard, [Linear([], [], 0)])
    return State(problem, objective or constant, options, reading, objective is None, proof, task.conquer)


class _Outcome:
    """Makes news and an answer of the searches' events."""

    def __init__(
        self, state: State, problem: Problem, restriction: Restriction | None, send: Callable[[News], None]
    ) -> None:
        """The searches work on the restriction of the problem, if there is one."""
        self._state, self._problem, self._restriction, self._send = state, problem, restriction, send
        self._statistics, self._best = state.reading, Answer(False)
        self._watch = Stopwatch(lambda stage: send(Progress(stage)))

    def _checked(self, model: Model, search: Search | None) -> Answer:
        solver, is_pruned = (search.solver, search.is_pruned) if search else (None, False)
        true = self._restriction.lifted(model.true) if self._restriction else model.true
        answer = checked(self._problem, true, self._state.reading, solver, is_pruned)
        # A symmetry of the restriction need not be a permutation of the input's variables.
        if self._restriction or not model.fixed_by:
            return replace(answer, invariant=self._restriction is not None)
        return replace(answer, subgroup_order=model.fixed_by.order, subgroup=model.fixed_by.generators)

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
        is_invariant = self._restriction is not None
        return replace(self._best, statistics=statistics, solver=solver, pruned=is_pruned, invariant=is_invariant)


class _Decision(_Outcome):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._reports, self._is_solving = dict[Search | None, Statistics](), False
        if not self._state.prunes:
            self._send(self._state.reading)

    def hear(self, event: Event, search: Search | None) -> None:
        match event:
            case Model() if search:
                if search not in self._reports:
                    self._reports[search] = Statistics(seconds={"solve": search.seconds}, yields={"solve": search.name})
                with self._watch.stage("check"):
                    self._best = self._checked(event, search)
                self._watch.note("check", "the model satisfies the input")
            case Attempt():
                self._note(event)
            case Tried():
                self._send(event)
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
                answer = self._checked(event, search)
                assert soft is None or soft.cost(true) == cost, "the objective is not the input's"
                self._best = answer if soft else replace(answer, cost=cost)
                self._send(self._best)
            case Tried():
                self._send(event)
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
