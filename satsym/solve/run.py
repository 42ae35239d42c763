"""The main job: read, preprocess, solve and check the model, all where a time limit can stop it."""

import math
import socket
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from satsym.arrays import Flags
from satsym.errors import CrashError, LimitError, SolverError, UsageError
from satsym.files import Path, atomic_output
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.formula.write import as_cnf
from satsym.numeric import seconds_of, whole_number
from satsym.options import Options
from satsym.pipeline import Pruning, preprocess
from satsym.prune.proof import ProofFile
from satsym.solve.backend import find_model
from satsym.solve.maxsat import find_optimum
from satsym.solve.proof_relay import ProofRelay
from satsym.solve.race import race
from satsym.solve.solvers import check_binary_proof, full_name, portfolio
from satsym.solve.worker import Job, Send
from satsym.statistics import Statistics, Stopwatch


@dataclass(frozen=True)
class Answer:
    """The result of `satsym.run`. It can be pickled."""

    satisfiable: bool | None
    """None if a limit on time was reached."""
    statistics: Statistics = field(default_factory=Statistics, repr=False)
    solver: str | None = None
    """The solver that answered; None if preprocessing did."""
    pruned: bool = False
    """Whether the answer came with the help of pruning clauses."""
    cost: Any = None
    """For a weighted formula, the model's cost, which is the least. For OPB, the best value of the objective."""
    values: Flags | None = field(default=None, repr=False, compare=False)
    """The model as a numpy array: the truth values of the variables 1, 2, ..."""
    reason: str | None = field(default=None, repr=False, compare=False)
    """If there is no answer, which limit was reached, in words for people."""
    best: "Answer | None" = field(default=None, repr=False, compare=False)
    """If there is no answer for a weighted formula, the best model that was found, with its cost."""
    _for_opb: bool = field(default=False, repr=False, compare=False)
    """The command line prints such a model in another way, and only the worker has seen the input."""

    def __bool__(self) -> bool:
        """As the result of PySAT's `solve`: true only if there is a model."""
        return bool(self.satisfiable)

    @cached_property
    def model(self) -> list[int] | None:
        """One literal for each of the input's variables."""
        if self.values is None:
            return None
        variables = np.arange(1, len(self.values) + 1)
        model: list[int] = np.where(self.values, variables, -variables).tolist()
        return model


Conquer = Callable[[Problem, Pruning, str, Stopwatch], Flags | None]
"""Solves a pruned problem with the named solver, in a way of its own."""


@dataclass
class Task:
    read: Callable[[], Problem]
    options: Options
    solvers: list[str] = field(default_factory=list)
    jobs: int | None = None
    """How many configurations race. None stands for each of the named solvers, on the pruned formula."""
    conquer: Conquer | None = None

    def __post_init__(self) -> None:
        self.jobs = None if self.jobs is None else whole_number(self.jobs, "the number of jobs", 1)
        if self.options.certified and ((self.jobs or 1) > 1 or self.conquer):
            raise UsageError("a proof comes from one solver, so it cannot be combined with jobs or cubes")
        named = list(dict.fromkeys(full_name(name, proof=self.options.certified) for name in self.solvers))
        if self.options.binary_proof:
            check_binary_proof(named)
        alone = self.options.certified or self.conquer
        room = 1 if alone else self.jobs or len(named)
        if unused := ", ".join(named[room:]):
            why = "a proof or cubes take one solver" if alone else "there are more solvers than jobs"
            warnings.warn(f"{unused} will not run: {why}", RuntimeWarning, stacklevel=4)
        self.solvers = named[:room]

    def line_up(self, *, maxsat: bool) -> "_LineUp":
        solvers = portfolio(self.solvers, proof=self.options.certified, maxsat=maxsat)
        if self.jobs is None:
            chosen = self.solvers or solvers[:1]
            return _LineUp([], chosen, chosen)
        plain_jobs = min(self.jobs // 2, len(solvers))
        pruned = solvers[: self.jobs - self.jobs // 2]
        # Every named solver runs: those that the pruned half has no room for come first in the plain half.
        plain = [*self.solvers[len(pruned) :], *solvers][:plain_jobs]
        others = [solver for solver in solvers if solver not in plain][: len(pruned)]
        return _LineUp(plain, pruned, others or pruned)


class _LineUp(NamedTuple):
    plain: list[str]
    """The solvers that start on the input at once."""
    pruned: list[str]
    """The solvers that wait for the pruning clauses."""
    unpruned: list[str]
    """These take their place if there are no such clauses, since they would only repeat the plain ones."""


class _Improvement(NamedTuple):
    rank: int
    """The less, the better, also where the input maximises."""
    answer: Answer


class _NoRefutationError(Exception):
    """Unwinds `atomic_output`, so that a proof that refutes nothing is not kept."""


def solve(
    task: Task, time_limit: float | None = None, proof_path: Path | None = None, listen: Send = lambda _: None
) -> Answer:
    """`listen` gets the name of each stage, the preprocessing's `Statistics`, an `Answer` for each better model of a
    weighted formula, and None while nothing happens.
    """
    time_limit = seconds_of(time_limit)
    answer, least = Answer(None, reason="time limit reached"), math.inf

    def relay(news: Any) -> None:
        nonlocal answer, least
        if isinstance(news, Statistics):
            answer = replace(answer, statistics=news)
        if not isinstance(news, _Improvement):
            listen(news)
        # In a portfolio, each member knows only its own best.
        elif news.rank < least:
            answer, least = replace(answer, best=news.answer), news.rank
            listen(news.answer)

    with suppress(_NoRefutationError), ExitStack() as stack:
        proof, copy = None, None
        if proof_path is not None:
            target = stack.enter_context(atomic_output(proof_path, time.monotonic() + time_limit))
            near, far = map(stack.enter_context, socket.socketpair())
            proof = stack.enter_context(open(far.fileno(), "wb", 1 << 16, closefd=False))
            copy = near, ProofRelay(target, is_binary=task.options.binary_proof)
        try:
            result = race([partial(_start, task, proof)], time_limit, relay, copy)
        except LimitError as error:
            result = replace(answer, reason=str(error))
        if result is not None and result.satisfiable is False and answer.best:
            raise SolverError(f"{result.solver or 'preprocessing'} found no model, but {answer.best.solver} found one")
        answer = answer if result is None else result
        if answer.satisfiable is not False:
            raise _NoRefutationError
    return answer


def _start(task: Task, proof: BinaryIO | None, send: Send) -> Answer:
    """Read once. The plain solvers start at once; the others wait for one preprocessing."""
    watch = Stopwatch(send)
    problem = watch.read(task.read)
    solvers = task.line_up(maxsat=problem.soft is not None)
    nothing = Pruning(Formula.of_lists(problem.hard.variables, []))

    def member(pruning: Pruning, solver: str, send: Send) -> Answer:
        own = Stopwatch(send, deepcopy(watch.statistics))
        file = ProofFile(proof, task.options.binary_proof) if proof else None
        return _solve(problem, pruning, solver, task.conquer, own, file, send)

    def after(pruning: Pruning, send: Send) -> Answer:
        send(watch.statistics)
        if pruning.refuted:
            return Answer(False, watch.statistics, pruned=True)
        chosen = solvers.pruned if len(pruning.added) else solvers.unpruned
        return _first([partial(member, pruning, solver) for solver in chosen], send)

    def pruned(send: Send) -> Answer:
        try:
            pruning = preprocess(problem, task.options, Stopwatch(send, watch.statistics), proof)
        finally:
            if proof:
                proof.flush()
        return after(pruning, send)

    guarded = partial(_unless_preprocessing_fails, pruned, partial(after, nothing), proof is not None)
    first = pruned if task.options.strategy == "none" else guarded
    return _first([first, *(partial(member, nothing, solver) for solver in solvers.plain)], send)


def _unless_preprocessing_fails(pruned: Job, unpruned: Job, proving: bool, send: Send) -> Any:
    """The result of `pruned`, or of `unpruned` if preprocessing runs out of memory.

    The system may kill a process for that, so preprocessing gets its own, and this one keeps the input.
    """
    preprocessed = False

    def relay(news: Any) -> None:
        nonlocal preprocessed
        preprocessed |= isinstance(news, Statistics)
        if news is not None:
            send(news)

    try:
        return race([pruned], listen=relay)
    # A library that is loaded on use raises an ImportError if its code does not fit.
    except (MemoryError, ImportError, CrashError) as error:
        # A proof that stopped halfway may have half a line, or lack clauses that the solver would use.
        if preprocessed or proving:
            raise
        what = "ran out of memory" if isinstance(error, MemoryError) else f"failed: {error}"
    warnings.warn(f"solving unpruned, because preprocessing {what}", RuntimeWarning, stacklevel=1)
    return unpruned(send)


def _first(jobs: list[Job], send: Send) -> Answer:
    def relay(news: Any) -> None:
        if news is not None:
            send(news)

    answer: Answer = jobs[0](send) if len(jobs) == 1 else race(jobs, listen=relay)
    return answer


def _solve(
    problem: Problem,
    pruning: Pruning,
    solver: str,
    conquer: Conquer | None,
    watch: Stopwatch,
    proof: ProofFile | None,
    send: Send,
) -> Answer:
    pruned, least = len(pruning.added) > 0, math.inf

    def checked(true: Flags) -> Answer:
        if not problem.is_satisfied_by(true):
            raise SolverError(f"the model from {solver} does not satisfy the input")
        values = true[2 : problem.constraints.points : 2]
        cost = problem.soft.objective(problem.soft.cost(true)) if problem.soft else None
        return Answer(True, watch.statistics, solver, pruned, cost, values, _for_opb=problem.is_opb)

    def found(true: Flags) -> None:
        nonlocal least
        if problem.soft and (rank := problem.soft.cost(true)) < least:
            send(_Improvement(least := rank, checked(true)))

    if conquer:
        true = conquer(problem, pruning, solver, watch)
    else:
        with watch.stage("solve"):
            if problem.soft:
                true = find_optimum(solver, Formula.joined(as_cnf(problem, pruning.added)), problem.soft, found)
            else:
                true = find_model(solver, Formula.joined(as_cnf(problem, pruning.added)), proof)
    watch.note("solve", f"{solver}, on the {'pruned' if pruned else 'plain'} formula")
    if true is None:
        if proof:
            proof.stream.flush()
        return Answer(False, watch.statistics, solver, pruned)
    with watch.stage("check"):
        answer = checked(true)
        watch.note("check", "the model satisfies the input")
    return answer
