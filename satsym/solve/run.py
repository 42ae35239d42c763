"""The main job: read, preprocess, solve and check the model. It runs in a worker, where a time limit can stop it."""

from collections.abc import Callable
from copy import deepcopy
from functools import partial
from typing import Any

from satsym.backends.one_call import find_model
from satsym.backends.solvers import CP_SAT
from satsym.encode.cnf import as_cnf
from satsym.errors import FAILURES, InputError, UnsupportedError
from satsym.formula.dense import Dense
from satsym.formula.formula import Formula
from satsym.pipeline import Pruning, preprocess
from satsym.pipeline.known import accepted
from satsym.pipeline.unencoded import find_model_by_cp_sat
from satsym.processes.race import first_of, race
from satsym.processes.worker import Send
from satsym.proof.writer import ProofFile

# Stored pickles look for `Answer` under this module's name.
from satsym.solve.answer import Answer, checked
from satsym.solve.climb import Climb, warn_of_failure
from satsym.solve.optimum import optimise
from satsym.solve.task import Task
from satsym.statistics import Statistics, Stopwatch


class Run:
    """A job. Its methods stand in the order in which they run, and each may do so in a process of its own."""

    def __init__(self, task: Task, proof: ProofFile | None) -> None:
        self._task, self._proof = task, proof

    def __call__(self, send: Send) -> Answer:
        watch = Stopwatch(send)
        self._problem, self._statistics = watch.read(self._task.read), watch.statistics
        try:
            return self._answer(send)
        except UnsupportedError as error:
            # Only the rules for OPB know of such an answer.
            raise error if self._problem.is_opb else InputError(str(error)) from None

    def _answer(self, send: Send) -> Answer:
        """The plain solvers start at once, and the others wait for one preprocessing."""
        if (self._problem.soft or self._task.objective) and not (self._task.conquer or self._proof):
            return optimise(self._problem, self._task, self._statistics, send)
        self._line_up = self._task.line_up()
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
        is_pruned = len(pruning.added) > 0
        if conquer := self._task.conquer:
            true = conquer(self._problem, pruning, solver, watch)
        elif solver == CP_SAT:
            with watch.stage("solve"):
                true = find_model_by_cp_sat(self._problem, pruning, self._task.options.seed)
        else:
            # The formula has no name here, so that the back end can free it once the solver has its copy.
            with watch.stage("solve"):
                true = find_model(solver, self._cnf(pruning), self._proof)
        watch.note("solve", f"{solver}, on the {'pruned' if is_pruned else 'plain'} formula")
        if true is None:
            if self._proof:
                self._proof.stream.flush()
            return Answer(False, watch.statistics, solver, is_pruned)
        with watch.stage("check"):
            answer = checked(self._problem, true, watch.statistics, solver, is_pruned)
            watch.note("check", "the model satisfies the input")
        return answer

    def _cnf(self, pruning: Pruning) -> Formula:
        return Formula.joined(as_cnf(self._problem, pruning.added))
