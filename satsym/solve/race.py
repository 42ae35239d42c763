"""Running jobs side by side until one has a result."""

import math
import selectors
import socket
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any, BinaryIO

from satsym.solve.worker import Job, Worker

_TICK = 0.1


def race(
    jobs: Sequence[Job],
    *,
    time_limit: float | None = None,
    listen: Callable[[Any], None] = lambda _: None,
    copy: tuple[socket.socket, BinaryIO] | None = None,
) -> Any:
    """The first result, or None at the time limit. If all jobs fail, the first error is raised.

    `listen` gets the jobs' news, and None when there has been none for a moment. What they write to the socket
    of `copy` goes to its file, so that this process notices a full disk where a solver would not.
    """
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    errors = []
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        for job in jobs:
            worker = Worker(job)
            stack.callback(worker.stop)
            selector.register(worker.channel, selectors.EVENT_READ, worker)
        if copy:
            selector.register(copy[0], selectors.EVENT_READ)
        while (left := deadline - time.monotonic()) > 0:
            ready = selector.select(min(left, _TICK))
            if copy:
                _copy(*copy, deadline)
            for key, _ in ready:
                if key.data is None:
                    continue
                kind, body = key.data.receive()
                if kind == "result":
                    if copy:
                        _copy(*copy, math.inf)
                    return body
                if kind == "news":
                    listen(body)
                elif kind == "warning":
                    warnings.warn(body, stacklevel=2)
                else:
                    errors.append(body)
                    selector.unregister(key.fileobj)
                    if len(errors) == len(jobs):
                        raise errors[0]
            listen(None)
    return None


def _copy(source: socket.socket, target: BinaryIO, deadline: float) -> None:
    """Copy what has arrived so far."""
    try:
        while time.monotonic() < deadline and (data := source.recv(1 << 20, socket.MSG_DONTWAIT)):
            target.write(data)
    except BlockingIOError:
        pass
