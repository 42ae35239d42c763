"""Tasks on a Dask cluster. Everything that a task needs travels with it, so no file system is shared."""

import logging
import pickle
import queue
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from satsym.errors import SolverError, UsageError
from satsym.processes.crew import scratch_folder, supervised

_CONNECT_SECONDS = 10
_LOOK_EVERY = 1.0
"""After this many seconds without a result, the scheduler is asked whether it and its workers are still there."""


@contextmanager
def cluster(address: str, work: Callable[[Any], Iterable[Any]]) -> Iterator["_Cluster"]:
    try:
        import distributed
    except ImportError:
        raise UsageError("a scheduler needs Dask: install satsym with the extra [cluster]") from None
    library: Any = distributed
    # Dask logs a traceback for each call that a lost scheduler leaves unanswered.
    for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = library.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TimeoutError) as error:
        raise UsageError(f"no Dask scheduler at {address}: {error}") from None
    with client:
        yield _Cluster(library, client, address, work)


class _Cluster:
    """A pool for an executor. Dask repeats the tasks of a worker that dies. The scheduler may be lost at any time."""

    def __init__(self, library: Any, client: Any, address: str, work: Callable[[Any], Iterable[Any]]) -> None:
        self._library, self._client, self._address, self._had_workers = library, client, address, True
        # A task, unlike scattered data, can be made again when the worker that holds its result dies.
        self._work = self._submit(bytes, pickle.dumps(work))
        self._module = getattr(work, "__self__", work).__module__
        self._running: set[Any] = set()
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()

    @property
    def is_busy(self) -> bool:
        return bool(self._running)

    def room(self) -> int:
        return 2 * max(self._threads(), 1) - len(self._running)

    def start(self, item: Any) -> None:
        self._running.add(future := self._submit(_call, self._module, self._work, pickle.dumps(item)))
        future.add_done_callback(self._ended.put)

    def poll(self) -> Iterator[Any]:
        try:
            self._running.remove(future := self._ended.get(timeout=_LOOK_EVERY))
            results = future.result()
        except queue.Empty:
            self._threads()
            return
        except (self._library.KilledWorker, self._library.CancelledError, OSError, ImportError) as error:
            if isinstance(error, OSError) and error.filename:
                raise
            self._threads()
            raise SolverError(f"the cluster at {self._address} failed: {' '.join(str(error).split())}") from None
        yield from results

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._ask(lambda: self._client.submit(function, *arguments, pure=False))

    def _threads(self) -> int:
        """How many tasks can run at once. Warns when that becomes none."""
        threads: int = self._ask(lambda: sum(self._client.nthreads().values()))
        if self._had_workers and not threads:
            message = f"the cluster at {self._address} has no workers; waiting for one to join"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
        self._had_workers = threads > 0
        return threads

    def _ask(self, call: Callable[[], Any]) -> Any:
        try:
            if self._client.status == "running":
                return call()
        except Exception as error:  # Which one Dask raises depends on the moment.
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
        raise SolverError(f"lost the connection to the scheduler at {self._address}")


def _call(module: str, work: bytes, item: bytes) -> list[Any]:
    """In a process of its own: a solver would hold the GIL, and Dask would take its worker for dead."""
    library: Any = import_module("distributed")
    worker = library.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    import_module(module)

    def job(_: object) -> list[Any]:
        tempfile.tempdir = scratch
        return list(pickle.loads(work)(pickle.loads(item)))

    def listen(_: None) -> None:
        if task.state == "cancelled":
            raise InterruptedError("the result is no longer wanted")

    with scratch_folder() as scratch:
        return list(supervised(job, listen=listen))
