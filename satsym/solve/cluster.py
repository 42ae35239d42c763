"""Tasks on a Dask cluster. Everything that a task needs travels with it, so no file system is shared."""

import pickle
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from typing import Any, TypeVar

from satsym.errors import SolverError, UsageError

T = TypeVar("T")

_CONNECT_SECONDS = 10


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
    try:
        client = library.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TimeoutError) as error:
        raise UsageError(f"no Dask scheduler at {address}: {error}") from None
    with client:
        # A task, unlike scattered data, can be made again when the worker that holds its result dies.
        common = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
        running = library.as_completed(loop=client.loop)

        def fill() -> None:
            room = 2 * max(sum(client.nthreads().values()), 1) - running.count()
            for item in islice(items, max(room, 0)):
                running.add(client.submit(_call, function, common, pickle.dumps(item), pure=False))

        try:
            fill()
            for future in running:
                yield future.result()
                fill()
        except (library.KilledWorker, library.CancelledError, OSError, ImportError) as error:
            if isinstance(error, OSError) and error.filename:
                raise
            raise SolverError(f"the cluster at {address} failed: {error}") from None


def _call(function: Callable[..., T], shared: tuple[Any, ...], item: bytes) -> T:
    import distributed

    library: Any = distributed
    worker = library.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return function(*shared, pickle.loads(item), lambda: task.state == "cancelled")
