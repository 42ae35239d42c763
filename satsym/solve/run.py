"""The main job: read, preprocess, solve and check the model, all where a time limit can stop it."""

import os
import socket
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import Any, BinaryIO

import numpy as np

from satsym.arrays import Flags, Ints
from satsym.errors import SolverError
from satsym.formula.formula import Formula
from satsym.formula.write import atomic_output
from satsym.options import Options
from satsym.pipeline import preprocess
from satsym.solve.backend import find_model
from satsym.solve.race import race
from satsym.solve.worker import Send
from satsym.statistics import Statistics, Stopwatch


@dataclass(frozen=True)
class Outcome:
    satisfiable: bool
    statistics: Statistics
    values: Flags = field(default_factory=lambda: np.zeros(0, np.bool_))
    """The model: the values of the variables 1, 2, ..., checked against the input."""


@dataclass(frozen=True)
class Task:
    read: Callable[[], Formula]
    frozen: Ints
    options: Options
    solver: str


class _NoRefutationError(Exception):
    """Unwinds `atomic_output`, so that a proof that refutes nothing is not kept."""


def run(
    task: Task,
    time_limit: float | None = None,
    proof_path: str | os.PathLike[str] | None = None,
    listen: Callable[[Any], None] = lambda _: None,
) -> Outcome | None:
    """None at the time limit. `listen` gets the name of each stage, then the preprocessing's `Statistics`."""

    def relay(news: Any) -> None:
        if isinstance(news, Warning):
            warnings.warn(news, stacklevel=2)
        else:
            listen(news)

    outcome: Outcome | None = None
    with suppress(_NoRefutationError), ExitStack() as stack:
        proof, copy = None, None
        if proof_path is not None:
            target = stack.enter_context(atomic_output(proof_path))
            near, far = map(stack.enter_context, socket.socketpair())
            proof, copy = stack.enter_context(open(far.fileno(), "wb", 1 << 16, closefd=False)), (near, target)
        outcome = race([lambda send: _work(task, proof, send)], time_limit=time_limit, listen=relay, copy=copy)
        if outcome is None or outcome.satisfiable:
            raise _NoRefutationError
    return outcome


def _work(task: Task, proof: BinaryIO | None, send: Send) -> Outcome:
    warnings.simplefilter("always")
    warnings.showwarning = lambda message, *_, **__: send(message)
    watch = Stopwatch(send)
    formula = watch.read(task.read)
    pruning = preprocess(formula, task.frozen, task.options, watch, proof)
    send(watch.statistics)
    true = None
    if not pruning.refuted:
        with watch.stage("solve"):
            true = find_model(task.solver, formula + pruning.added, proof)
            watch.note("solve", task.solver)
    if true is None:
        if proof:
            proof.flush()
        return Outcome(False, watch.statistics)
    with watch.stage("check"):
        if not formula.is_satisfied_by(true):
            raise SolverError(f"the model from {task.solver} does not satisfy the input")
        watch.note("check", "the model satisfies the input")
    return Outcome(True, watch.statistics, true[2 : formula.points : 2].copy())
