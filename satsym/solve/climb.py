"""Preprocessing beside the solver, so that an easy formula costs little more than it would without satsym.

Preprocessing gets a head start, which is enough for most small formulas. After that the solver starts on the input, and
preprocessing goes on at a share of its pace. It speeds up if it sees symmetry in most of the formula. Each result
that is much better than the last restarts the solver at once, and a lesser one when the solver has proved slow.
`pipeline/ladder.py` says what is tried next.
"""

import math
import time
import warnings
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from enum import Enum
from functools import partial
from typing import Any, NamedTuple

from satsym.errors import FAILURES, in_few_words
from satsym.options import Options
from satsym.pipeline import Pruning
from satsym.pipeline.ladder import SHARE, Ladder, head_start
from satsym.processes.pace import Pace
from satsym.processes.race import Crew
from satsym.processes.worker import Send, Worker
from satsym.solve.answer import Answer
from satsym.statistics import Statistics, Stopwatch

_FIRST_SHARE = 0.3
"""The share of the time that the rest of the first attempt gets."""

Preprocess = Callable[[Options, Stopwatch], Pruning]
Solve = Callable[[Pruning, Statistics, Send], Answer]


class _Attempt(NamedTuple):
    pruning: Pruning
    statistics: Statistics

    @property
    def seconds(self) -> float:
        return sum(self.statistics.seconds.values())


class _Sign(Enum):
    HEAD_START_IS_OVER = 0


class Climb:
    """A job. `statistics` are those of reading, and `nothing` is the pruning that adds no clause.

    With `waits`, no solver starts before the first attempt has ended.
    """

    def __init__(
        self,
        preprocess: Preprocess,
        solve: Solve,
        options: Options,
        statistics: Statistics,
        nothing: Pruning,
        *,
        waits: bool,
    ) -> None:
        self._preprocess, self._solve, self._options = preprocess, solve, options
        self._present = _Attempt(nothing, statistics)
        """What the solver works on, or would."""
        self._solver: Worker | None = None
        self._head_start = math.inf if waits else head_start(options, statistics)
        self._started = 0.0
        self._held_back: _Attempt | None = None

    def __call__(self, send: Send) -> Answer:
        with Crew() as self._crew:
            climber = self._crew.start(self._climb)
            while True:
                for worker, kind, body in self._crew.messages():
                    if worker is climber:
                        if (refutation := self._hear_from_climber(kind, body, send)) is not None:
                            return refutation
                    elif kind == "news":
                        send(body)
                    elif kind == "error":
                        raise body
                    else:
                        return _with_stages_of(self._present.statistics, body)
                # Little of the formula is symmetric, but the longer the solver takes, the likelier it is stuck there.
                if self._held_back and SHARE * (time.monotonic() - self._started) > self._held_back.seconds:
                    self._change_to(self._held_back)
                    self._start_solver()

    def _hear_from_climber(self, kind: str, body: Any, send: Send) -> Answer | None:
        """Returns the answer, if preprocessing has refuted the formula."""
        if kind == "error":
            self._carry_on_after(body)
        elif isinstance(body, _Attempt):
            self._take(body, send)
            if body.pruning.refuted:
                return Answer(False, body.statistics, pruned=True)
        elif isinstance(body, str):
            if self._solver is None:
                send(body)
            return None
        self._start_solver()
        return None

    def _start_solver(self) -> None:
        if self._solver is None:
            self._solver, self._started = self._crew.start(partial(self._solve, *self._present)), time.monotonic()

    def _take(self, attempt: _Attempt, send: Send) -> None:
        """A running solver gives up what it has learnt at once only for a much larger group."""
        send(attempt.statistics)
        pruning, present = attempt.pruning, self._present.pruning
        if pruning.refuted or pruning.outweighs(present) or not (self._solver or pruning.is_negligible):
            self._change_to(attempt)
            return
        if pruning.bits and len(pruning.added):
            self._held_back = attempt
        if not len(present.added):
            self._present = attempt._replace(pruning=present)

    def _change_to(self, attempt: _Attempt) -> None:
        if self._solver:
            self._crew.stop(self._solver)
        self._present, self._solver, self._held_back = attempt, None, None

    def _carry_on_after(self, error: Exception) -> None:
        if "simplify" not in self._present.statistics.seconds:
            warn_of_failure(error)
        elif not isinstance(error, FAILURES):
            raise error

    def _climb(self, send: Send) -> None:
        reading = self._present.statistics
        pace = Pace(self._head_start, _FIRST_SHARE, send, _Sign.HEAD_START_IS_OVER)
        ladder = Ladder(self._options)
        watch = Stopwatch(pace.send, deepcopy(reading), pace.hurry)
        while ladder.options:
            pruning = self._preprocess(ladder.options, watch)
            pace.keep_to(SHARE)
            if ladder.is_better(pruning):
                pace.send(_Attempt(replace(pruning, leaders=[]), watch.statistics))
            # Finding the same symmetry again is no reason to hurry.
            watch = Stopwatch(pace.send, deepcopy(reading), pace.hurry if pruning.is_negligible else tuple)


def warn_of_failure(error: Exception) -> None:
    """Any other error is raised."""
    if not isinstance(error, FAILURES):
        raise error
    warnings.warn(f"solving unpruned, because preprocessing {in_few_words(error)}", RuntimeWarning, stacklevel=1)


def _with_stages_of(statistics: Statistics, answer: Answer) -> Answer:
    """A solver that began before preprocessing ended knows nothing of what that found."""
    own = answer.statistics
    seconds, yields = statistics.seconds | own.seconds, statistics.yields | own.yields
    cut_off = statistics.cut_off if "simplify" in statistics.seconds else ("preprocessing",)
    return replace(answer, statistics=replace(statistics, seconds=seconds, yields=yields, cut_off=cut_off))
