"""Tasks on a Dask cluster. Everything that a task needs travels with it, so no file system is shared."""

import logging
import pickle
import queue
import warnings
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from typing import Any, TypeVar

from satsym.errors import SolverError, UsageError
from satsym.processes.race import race

T = TypeVar("T")

_CONNECT_SECONDS = 10
_LOOK_EVERY = 1.0
"""After this many seconds without a result, the scheduler is asked whether it and its workers are still there."""


def on_cluster(
    address: str, function: Callable[..., T], items: Iterator[Any], *shared: Any
) -> Generator[T, None, None]:
    """``function(*shared, item, stopped)`` for each item, in the order of completion.

    Dask repeats the tasks of a worker that dies. `stopped()` tells a task that its result is no longer wanted.
    """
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
        cluster = _Cluster(client, address)
        # A task, unlike scattered data, can be made again when the worker that holds its result dies.
        common = cluster.submit(pickle.loads, pickle.dumps(shared))
        running: set[Any] = set()
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while True:
            for item in islice(items, max(2 * max(cluster.threads(), 1) - len(running), 0)):
                running.add(future := cluster.submit(_call, function, common, pickle.dumps(item)))
                future.add_done_callback(ended.put)
            if not running:
                return
            try:
                running.remove(future := ended.get(timeout=_LOOK_EVERY))
                result = future.result()
            except queue.Empty:
                continue
            except (library.KilledWorker, library.CancelledError, OSError, ImportError) as error:
                if isinstance(error, OSError) and error.filename:
                    raise
                cluster.threads()
                raise SolverError(f"the cluster at {address} failed: {' '.join(str(error).split())}") from None
            yield result


def stoppably(work: Callable[[], T], stopped: Callable[[], bool]) -> T:
    """Work in a process of its own: a solver would hold the GIL, and Dask would take its worker for dead."""

    def listen(_: None) -> None:
        if stopped():
            raise InterruptedError("the result is no longer wanted")

    result: T = race([lambda _: work()], listen=listen)
    return result


class _Cluster:
    """The calls to a scheduler, which may be lost at any time."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._had_workers = client, address, True

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._ask(lambda: self._client.submit(function, *arguments, pure=False))

    def threads(self) -> int:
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


def _call(function: Callable[..., T], shared: tuple[Any, ...], item: bytes) -> T:
    import distributed

    library: Any = distributed
    worker = library.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return function(*shared, pickle.loads(item), lambda: task.state == "cancelled")
