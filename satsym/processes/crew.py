"""Running jobs in workers, and listening to them."""

import math
import selectors
import socket
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack
from typing import Any, Self

from satsym.processes.worker import Job, Kind, Send, Worker

_TICK = 0.1

Copy = tuple[socket.socket, Callable[[bytes], None]]
"""What the jobs write to the socket is given to the function. A solver would not notice a full disk."""


class Crew:
    """Workers that can come and go. Leaving the `with` block stops them all."""

    def __init__(self, copy: Copy | None = None) -> None:
        self._selector, self._workers, self._copy = selectors.DefaultSelector(), list[Worker](), copy
        if copy:
            self._selector.register(copy[0], selectors.EVENT_READ)
        self.running: set[Worker] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._selector, ExitStack() as stack:
            for worker in self._workers:
                stack.callback(worker.stop)

    def start(self, job: Job) -> Worker:
        self._workers.append(worker := Worker(job))
        self._listen_to(worker)
        return worker

    def stop(self, worker: Worker) -> None:
        self._forget(worker)
        self._workers.remove(worker)
        worker.stop()

    def pause(self, worker: Worker) -> None:
        """Nothing is read from it meanwhile, since it may be halfway through a message."""
        self._forget(worker)
        worker.pause()

    def resume(self, worker: Worker) -> None:
        worker.resume()
        self._listen_to(worker)

    def messages(self, seconds: float = _TICK) -> Iterator[tuple[Worker, Kind, Any]]:
        """The news, results and errors that arrive in a moment. Warnings are issued here."""
        for key, _ in self._selector.select(min(seconds, _TICK)):
            message: tuple[Kind | None, Any] = key.data.receive() if key.data in self.running else (None, None)
            kind, body = message
            # A job has written all its data by the time it sends its result.
            while self._copy and _copy(*self._copy) and kind == "result":
                pass
            if kind in ("result", "error"):
                self._forget(key.data)
            if kind == "warning":
                warnings.warn(body, stacklevel=2)
            elif kind:
                yield key.data, kind, body

    def _listen_to(self, worker: Worker) -> None:
        self._selector.register(worker.channel, selectors.EVENT_READ, worker)
        self.running.add(worker)

    def _forget(self, worker: Worker) -> None:
        if worker in self.running:
            self.running.remove(worker)
            self._selector.unregister(worker.channel)


def supervised(
    job: Job, time_limit: float | None = None, listen: Send = lambda _: None, copy: Copy | None = None
) -> Any:
    """The job's result, from a process of its own, or None at the time limit.

    `listen` gets the job's news, and None every moment.
    """
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    with Crew(copy) as crew:
        crew.start(job)
        while (left := deadline - time.monotonic()) > 0:
            for _, kind, body in crew.messages(left):
                if kind == "result":
                    return body
                if kind == "error":
                    raise body
                listen(body)
            listen(None)
    return None


def scratch_folder() -> AbstractContextManager[str]:
    """For the temporary files of workers, which may be killed before they can remove them."""
    return tempfile.TemporaryDirectory(prefix="satsym-", ignore_cleanup_errors=True)


def _copy(source: socket.socket, target: Callable[[bytes], None]) -> bool:
    """Copy a piece of what has arrived; return whether there was any."""
    try:
        piece = source.recv(1 << 20, socket.MSG_DONTWAIT)
    except BlockingIOError:
        return False
    target(piece)
    return bool(piece)
