"""Running jobs side by side."""

import math
import selectors
import socket
import tempfile
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import Any, Self, TypeVar

from satsym.errors import LimitError
from satsym.processes.worker import Job, Kind, Send, Worker

S = TypeVar("S")
T = TypeVar("T")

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


def _messages(
    jobs: Sequence[Job], time_limit: float | None, copy: Copy | None
) -> Generator[tuple[Kind, Any], None, None]:
    """The jobs' news, results and errors, until the time limit. Closing the generator stops the jobs.

    Every moment there is also None as news.
    """
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    with Crew(copy) as crew:
        for job in jobs:
            crew.start(job)
        while crew.running and (left := deadline - time.monotonic()) > 0:
            yield from ((kind, body) for _, kind, body in crew.messages(left))
            yield "news", None


def shared_out(items: Sequence[S], work: Callable[[Iterator[S]], Iterable[T]], jobs: int) -> Generator[T, None, None]:
    """All that `work` yields in several processes. Each takes the next item whenever it is ready for one."""
    # The workers share this file's offset, so each read hands out the next item.
    with tempfile.TemporaryFile(buffering=0) as queue:
        queue.write(b"".join(number.to_bytes(4) for number in range(len(items))))
        queue.seek(0)

        def job(send: Send) -> None:
            for result in work(items[int.from_bytes(number)] for number in iter(partial(queue.read, 4), b"")):
                send([result])

        with closing(_messages([job] * min(jobs, len(items)), None, None)) as messages:
            for kind, body in messages:
                # An item that was lost with its worker leaves the answer open.
                if kind == "error":
                    raise body
                yield from body or ()


def race(
    jobs: Sequence[Job], time_limit: float | None = None, listen: Send = lambda _: None, copy: Copy | None = None
) -> Any:
    """The first result, or None at the time limit. A job that fails does not end the race, unless all do.

    `listen` gets the jobs' news, and None when there has been none for a moment.
    """
    errors = []
    with closing(_messages(jobs, time_limit, copy)) as messages:
        for kind, body in messages:
            if kind == "result":
                return body
            if kind == "error":
                errors.append(body)
            else:
                listen(body)
    if len(errors) == len(jobs):
        # One that was stopped might still have answered, so the failure of another is not the cause.
        raise next((error for error in errors if isinstance(error, LimitError)), errors[0])
    return None


def first_of(jobs: Sequence[Callable[[Send], T]], send: Send) -> T:
    """A race within a job, which passes its news on. A single job needs no process of its own."""
    if len(jobs) == 1:
        return jobs[0](send)
    result: T = race(jobs, listen=lambda news: None if news is None else send(news))
    return result


def _copy(source: socket.socket, target: Callable[[bytes], None]) -> bool:
    """Copy a piece of what has arrived; return whether there was any."""
    try:
        piece = source.recv(1 << 20, socket.MSG_DONTWAIT)
    except BlockingIOError:
        return False
    target(piece)
    return bool(piece)
