"""The main job: read, preprocess, solve and check the model, all where a time limit can stop it."""

import math
import socket
from collections.abc import Callable
from contextlib import ExitStack, suppress
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property, partial, reduce
from operator import add
from typing import Any, BinaryIO

import numpy as np

from satsym.arrays import Flags
from satsym.errors import SolverError, UsageError
from satsym.files import Path, atomic_output
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.formula.write import as_cnf
from satsym.options import Options
from satsym.pipeline import Pruning, preprocess
from satsym.solve.backend import find_model, find_optimum
from satsym.solve.race import race
from satsym.solve.solvers import full_name, portfolio
from satsym.solve.worker import Job, Send
from satsym.statistics import Statistics, Stopwatch


@dataclass(frozen=True)
class Answer:
    """The result of `satsym.run`. It can be pickled."""

    satisfiable: bool | None
    """None at the time limit."""
    statistics: Statistics = field(default_factory=Statistics, repr=False)
    solver: str | None = None
    """The solver that answered; None if preprocessing did."""
    pruned: bool = False
    """Whether the answer came with the help of pruning clauses."""
    cost: Any = None
    """For a weighted formula, the model's cost, which is the least."""
    values: Flags | None = field(default=None, repr=False, compare=False)
    """The model as a numpy array: the truth values of the variables 1, 2, ..."""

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
    jobs: int = 1
    conquer: Conquer | None = None

    def __post_init__(self) -> None:
        if self.jobs < 1:
            raise UsageError(f"the number of jobs must be at least 1, not {self.jobs}")
        if self.options.certified and (self.jobs > 1 or self.conquer):
            raise UsageError("a proof comes from one solver, so it cannot be combined with jobs or cubes")
        self.solvers = [full_name(name, proof=self.options.certified) for name in self.solvers]


class _NoRefutationError(Exception):
    """Unwinds `atomic_output`, so that a proof that refutes nothing is not kept."""


def solve(
    task: Task, time_limit: float | None = None, proof_path: Path | None = None, listen: Send = lambda _: None
) -> Answer:
    """`listen` gets the name of each stage, the preprocessing's `Statistics`, and None while nothing happens."""
    if time_limit is not None and not 0 < time_limit <= math.inf:
        raise UsageError(f"the time limit must be positive, not {time_limit}")
    answer = Answer(None)

    def relay(news: Any) -> None:
        nonlocal answer
        if isinstance(news, Statistics):
            answer = Answer(None, news)
        listen(news)

    with suppress(_NoRefutationError), ExitStack() as stack:
        proof, copy = None, None
        if proof_path is not None:
            target = stack.enter_context(atomic_output(proof_path))
            near, far = map(stack.enter_context, socket.socketpair())
            proof, copy = (stack.enter_context(open(far.fileno(), "wb", 1 << 16, closefd=False)), (near, target))
        result = race([partial(_start, task, proof)], time_limit, relay, copy)
        answer = answer if result is None else result
        if answer.satisfiable is not False:
            raise _NoRefutationError
    return answer


def _start(task: Task, proof: BinaryIO | None, send: Send) -> Answer:
    """Read once. Half of the jobs solve the input as it is; the others wait for one preprocessing."""
    watch = Stopwatch(send)
    problem = watch.read(task.read)
    solvers = portfolio(task.solvers, proof=proof is not None, maxsat=problem.soft is not None)
    plain = solvers[: task.jobs // 2]
    nothing = Pruning(Formula.of_lists(problem.hard.variables, []))

    def member(pruning: Pruning, solver: str, send: Send) -> Answer:
        own = Stopwatch(send, deepcopy(watch.statistics))
        return _solve(problem, pruning, solver, task.conquer, own, proof)

    def pruned(send: Send) -> Answer:
        own = Stopwatch(send, watch.statistics)
        pruning = preprocess(problem, task.options, own, proof)
        send(own.statistics)
        if pruning.refuted:
            if proof:
                proof.flush()
            return Answer(False, own.statistics, pruned=True)
        # Without pruning clauses, the same solvers would only repeat the plain members.
        first = len(plain) if not len(pruning.added) and len(solvers) > len(plain) else 0
        chosen = solvers[first : first + task.jobs - len(plain)]
        return _first([partial(member, pruning, solver) for solver in chosen], send)

    return _first([pruned, *(partial(member, nothing, solver) for solver in plain)], send)


def _first(jobs: list[Job], send: Send) -> Answer:
    def relay(news: Any) -> None:
        if news is not None:
            send(news)

    answer: Answer = jobs[0](send) if len(jobs) == 1 else race(jobs, listen=relay)
    return answer


def _solve(
    problem: Problem, pruning: Pruning, solver: str, conquer: Conquer | None, watch: Stopwatch, proof: BinaryIO | None
) -> Answer:
    pruned = len(pruning.added) > 0
    if conquer:
        true = conquer(problem, pruning, solver, watch)
    else:
        with watch.stage("solve"):
            formula = reduce(add, as_cnf(problem, pruning.added))
            true = find_optimum(solver, formula, problem.soft) if problem.soft else find_model(solver, formula, proof)
    watch.note("solve", f"{solver}, on the {'pruned' if pruned else 'plain'} formula")
    if true is None:
        if proof:
            proof.flush()
        return Answer(False, watch.statistics, solver, pruned)
    with watch.stage("check"):
        if not problem.is_satisfied_by(true):
            raise SolverError(f"the model from {solver} does not satisfy the input")
        watch.note("check", "the model satisfies the input")
    return Answer(True, watch.statistics, solver, pruned, problem.cost(true), true[2 : problem.constraints.points : 2])
