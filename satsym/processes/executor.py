"""Work on many items, in local processes or on a Dask cluster. More items can be submitted while it runs."""

import pickle
import socket
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Generic, Protocol, TypeVar

from satsym.processes.cluster import cluster
from satsym.processes.crew import Crew, scratch_folder
from satsym.processes.worker import Send, Worker

S = TypeVar("S")
T = TypeVar("T")
S_contra = TypeVar("S_contra", contravariant=True)
T_co = TypeVar("T_co", covariant=True)

Work = Callable[[S], Iterable[T]]
"""Yields the results for one item, in a process that may be killed at any time. Locally one copy of it gets item after
item, and so can keep what it has learnt. For a cluster it is pickled, and each item gets a fresh copy."""


class Pool(Protocol[S_contra, T_co]):
    @property
    def is_busy(self) -> bool: ...

    def room(self) -> int:
        """How many more items it wants now."""

    def start(self, item: S_contra) -> None: ...

    def poll(self) -> Iterator[T_co]:
        """The results of the next moment. An item that fails raises its error."""


class Executor(Generic[S, T]):
    def __init__(self, pool: Pool[S, T]) -> None:
        self._pool, self._waiting = pool, deque[Iterator[S]]()

    def submit(self, items: Iterable[S]) -> None:
        """Each is drawn only when its turn is near."""
        self._waiting.append(iter(items))

    def results(self) -> Iterator[T]:
        """As they come, until no item is left."""
        while True:
            while self._waiting and (room := self._pool.room()) > 0:
                for item in (drawn := list(islice(self._waiting[0], room))):
                    self._pool.start(item)
                if len(drawn) < room:
                    self._waiting.popleft()
            if not self._pool.is_busy:
                return
            yield from self._pool.poll()


@contextmanager
def executor(
    work: Work[S, T], jobs: int, scheduler: str | None = None, *, has_files: bool = False
) -> Iterator[Executor[S, T]]:
    """On the cluster of the scheduler, if there is one. Leaving the block stops all work.

    With `has_files` it also removes the work's temporary files. That takes a folder, which a caller that is itself
    killed would leave behind.
    """
    with ExitStack() as stack:
        if scheduler:
            yield Executor(stack.enter_context(cluster(scheduler, work)))
        else:
            yield Executor(_Processes(work, jobs, stack.enter_context(scratch_folder()) if has_files else None, stack))


class _Processes(Generic[S, T]):
    def __init__(self, work: Work[S, T], jobs: int, scratch: str | None, stack: ExitStack) -> None:
        self._work, self._jobs, self._scratch, self._stack = work, jobs, scratch, stack
        self._crew = stack.enter_context(Crew())
        self._inboxes: dict[Worker, socket.socket] = {}
        self._idle: list[Worker] = []

    @property
    def is_busy(self) -> bool:
        return len(self._idle) < len(self._inboxes)

    def room(self) -> int:
        return self._jobs - len(self._inboxes) + len(self._idle)

    def start(self, item: S) -> None:
        if self._idle:
            # If it has died, `poll` will say how.
            with suppress(OSError):
                self._inboxes[self._idle.pop()].sendall(pickle.dumps(item))
            return
        near, far = socket.socketpair()
        with far:
            self._inboxes[self._crew.start(partial(self._serve, item, far))] = near
        self._stack.callback(near.close)

    def poll(self) -> Iterator[T]:
        for worker, kind, body in self._crew.messages():
            # An item that was lost with its worker leaves the answer open.
            if kind == "error":
                raise body
            if body is None:
                self._idle.append(worker)
            else:
                yield from body

    def _serve(self, item: S, inbox: socket.socket, send: Send) -> None:
        tempfile.tempdir, items = self._scratch, inbox.makefile("rb")
        while True:
            for result in self._work(item):
                send([result])
            send(None)
            item = pickle.load(items)
