"""The main job: read, preprocess, solve and check the model. It runs in a worker, where a time limit can stop it."""

import math
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

from satsym.arrays import Flags
from satsym.backends.one_call import find_model
from satsym.encode.cnf import as_cnf
from satsym.errors import SolverError
from satsym.formula.dense import Dense
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.optimise.maxsat import find_optimum
from satsym.pipeline import Pruning, preprocess
from satsym.pipeline.known import accepted
from satsym.processes.race import first_of, race
from satsym.processes.worker import Send
from satsym.proof.writer import ProofFile

# Stored pickles look for `Answer` under this module's name.
from satsym.solve.answer import Answer
from satsym.solve.climb import FAILURES, Climb, warn_of_failure
from satsym.solve.task import Task
from satsym.statistics import Statistics, Stopwatch


class Improvement(NamedTuple):
    """News of a better model."""

    cost: int
    """The less, the better, also where the input maximises."""
    answer: Answer


class Run:
    """A job. Its methods stand in the order in which they run, and each may do so in a process of its own."""

    def __init__(self, task: Task, proof: ProofFile | None) -> None:
        self._task, self._proof = task, proof

    def __call__(self, send: Send) -> Answer:
        """Read once. The plain solvers start at once, and the others wait for one preprocessing."""
        watch = Stopwatch(send)
        self._problem, self._statistics = watch.read(self._task.read), watch.statistics
        self._line_up = self._task.line_up(maxsat=self._problem.soft is not None)
        self._nothing = Pruning(Formula.of_lists(self._problem.hard.variables, []))
        if self._task.climbs:
            # A wrong generator is an error, however soon the solver would answer.
            prune, waits = partial(preprocess, self._problem), bool(self._problem.known.generators)
            options = self._task.options
            return Climb(prune, self._start_solvers, options, self._statistics, self._nothing, waits=waits)(send)
        if self._line_up.plain and self._problem.known.generators and self._task.options.strategy != "none":
            # The race would pass over the error of one member.
            accepted(self._problem.known, Dense(self._problem), self._task.options)
        pruned = self._prune_and_solve if self._task.options.strategy == "none" else self._prune_and_solve_apart
        plain: list[Callable[[Send], Answer]] = [partial(self._solve, self._nothing, s) for s in self._line_up.plain]
        return first_of([pruned, *plain], send)

    def _prune_and_solve_apart(self, send: Send) -> Answer:
        """The system may kill a process that runs out of memory. This one keeps the input, and can still solve it."""
        is_preprocessed = False

        def relay(news: Any) -> None:
            nonlocal is_preprocessed
            is_preprocessed |= isinstance(news, Statistics)
            if news is not None:
                send(news)

        try:
            answer: Answer = race([self._prune_and_solve], listen=relay)
            return answer
        except FAILURES as error:
            # A proof that stopped halfway may have half a line, or lack clauses that the solver would use.
            if is_preprocessed or self._proof:
                raise
            warn_of_failure(error)
        return self._race_solvers(self._nothing, send)

    def _prune_and_solve(self, send: Send) -> Answer:
        try:
            pruning = preprocess(self._problem, self._task.options, Stopwatch(send, self._statistics), self._proof)
        finally:
            if self._proof:
                self._proof.stream.flush()
        return self._race_solvers(pruning, send)

    def _race_solvers(self, pruning: Pruning, send: Send) -> Answer:
        send(self._statistics)
        if pruning.refuted:
            return Answer(False, self._statistics, pruned=True)
        return self._start_solvers(pruning, self._statistics, send)

    def _start_solvers(self, pruning: Pruning, statistics: Statistics, send: Send) -> Answer:
        self._statistics = statistics
        names = self._line_up.pruned if len(pruning.added) else self._line_up.unpruned
        return first_of([partial(self._solve, pruning, name) for name in names], send)

    def _solve(self, pruning: Pruning, solver: str, send: Send) -> Answer:
        watch = Stopwatch(send, deepcopy(self._statistics))
        member = _Member(self._problem, solver, len(pruning.added) > 0, watch.statistics, send)
        if conquer := self._task.conquer:
            true = conquer(self._problem, pruning, solver, watch)
        else:
            # The formula has no name here, so that the back end can free it once the solver has its copy.
            with watch.stage("solve"):
                if soft := self._problem.soft:
                    true = find_optimum(solver, self._cnf(pruning), soft, member.report)
                else:
                    true = find_model(solver, self._cnf(pruning), self._proof)
        watch.note("solve", f"{solver}, on the {'pruned' if member.is_pruned else 'plain'} formula")
        if true is None:
            if self._proof:
                self._proof.stream.flush()
            return Answer(False, watch.statistics, solver, member.is_pruned)
        with watch.stage("check"):
            answer = member.checked(true)
            watch.note("check", "the model satisfies the input")
        return answer

    def _cnf(self, pruning: Pruning) -> Formula:
        return Formula.joined(as_cnf(self._problem, pruning.added))


class _Member:
    """Makes answers of the models of one solver in the race. None is passed on unless it satisfies the input."""

    def __init__(self, problem: Problem, solver: str, is_pruned: bool, statistics: Statistics, send: Send) -> None:
        self._problem, self._solver, self._statistics, self._send = problem, solver, statistics, send
        self.is_pruned, self._least = is_pruned, math.inf

    def report(self, true: Flags) -> None:
        """Send a model on the way to the optimum, if it is better than those before."""
        if (soft := self._problem.soft) and (cost := soft.cost(true)) < self._least:
            self._least = cost
            self._send(Improvement(cost, self.checked(true)))

    def checked(self, true: Flags) -> Answer:
        problem, soft = self._problem, self._problem.soft
        if not problem.is_satisfied_by(true):
            raise SolverError(f"the model from {self._solver} does not satisfy the input")
        values, cost = true[2 : problem.constraints.points : 2], soft.objective(soft.cost(true)) if soft else None
        return Answer(True, self._statistics, self._solver, self.is_pruned, cost, values, _for_opb=problem.is_opb)
