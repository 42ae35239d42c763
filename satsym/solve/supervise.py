"""The caller's side of a run. It waits for the main job, and keeps what must outlive that."""

import socket
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial

from satsym.errors import CheckError, LimitError, in_few_words
from satsym.formats.files import Path, atomic_output
from satsym.numeric import seconds_of
from satsym.processes.crew import Copy, supervised
from satsym.proof.relay import ProofRelay
from satsym.proof.writer import ProofFile
from satsym.solve.answer import Answer
from satsym.solve.run import BestPossible, News, Restricted, run
from satsym.solve.task import Task
from satsym.statistics import Statistics

Listen = Callable[[News | None], None]
"""Gets None every moment, too."""


def solve(
    task: Task, time_limit: float | None = None, proof_path: Path | None = None, listen: Listen = lambda _: None
) -> Answer:
    seconds, so_far = seconds_of(time_limit) - (time.monotonic() - task.began), _SoFar(listen)
    with suppress(_NoRefutationError), ExitStack() as files:
        proof, copy = (None, None) if proof_path is None else _open_proof(task, proof_path, seconds, files)
        try:
            result: Answer | None = supervised(partial(run, task, proof), seconds, so_far.hear, copy)
            answer = so_far.answer if result is None else result
        except LimitError as error:
            answer = replace(so_far.answer, reason=str(error))
        except Exception as error:
            if so_far.answer.best is None or isinstance(error, CheckError) or so_far.is_listening:
                raise
            reason = f"the search {in_few_words(error)}"
            warnings.warn(f"{reason}, so the best model may not be optimal", RuntimeWarning, stacklevel=3)
            answer = replace(so_far.answer, reason=reason)
        if answer.satisfiable is not False:
            raise _NoRefutationError
    return answer


class _SoFar:
    """The answer to give if the job is stopped now."""

    def __init__(self, listen: Listen) -> None:
        self.answer = Answer(None, reason="time limit reached")
        self._listen, self.is_listening = listen, False
        """An error that is raised meanwhile is the caller's own."""

    def hear(self, news: News | None) -> None:
        match news:
            case Statistics():
                self.answer = replace(self.answer, statistics=news)
            case Restricted():
                self.answer = replace(self.answer, invariant=True)
            case Answer():
                self.answer = replace(self.answer, best=news)
            case BestPossible(value):
                self.answer = replace(self.answer, bound=value)
        self.is_listening = True
        self._listen(news)
        self.is_listening = False


class _NoRefutationError(Exception):
    """Unwinds `atomic_output`, so that a proof that refutes nothing is not kept."""


def _open_proof(task: Task, path: Path, seconds: float, files: ExitStack) -> tuple[ProofFile, Copy]:
    """What the job writes to, and how that gets from there into the file."""
    target = files.enter_context(atomic_output(path, time.monotonic() + seconds))
    near, far = map(files.enter_context, socket.socketpair())
    stream = files.enter_context(open(far.fileno(), "wb", 1 << 16, closefd=False))  # noqa: SIM115
    is_binary = task.options.binary_proof
    return ProofFile(stream, is_binary), (near, ProofRelay(target, is_binary=is_binary))
