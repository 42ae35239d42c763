"""The executor on local processes. `test_cluster.py` has it on Dask."""

import os
import signal
import tempfile
from itertools import count

import psutil
import pytest
from halving import halves, leaves_of

from satsym import SolverError
from satsym.processes.executor import executor


@pytest.mark.parametrize("jobs", [1, 3])
def test_it_takes_new_work_while_it_runs(jobs):
    with executor(halves, jobs) as pool:
        assert leaves_of(pool, range(40)) == list(range(40))


def test_a_process_serves_item_after_item_and_items_are_drawn_only_when_needed():
    items, before = count(), psutil.Process().children()
    with executor(lambda _: [os.getpid()], 2) as pool:
        pool.submit(items)
        servers = {pid for pid, _ in zip(pool.results(), range(50), strict=False)}
    assert len(servers) <= 2 and next(items) <= 53 and psutil.Process().children() == before


def test_an_item_that_is_lost_is_an_error_and_leaves_no_file():
    def work(item):
        yield tempfile.mkdtemp()
        os.kill(os.getpid(), signal.SIGKILL)

    folders = []
    with pytest.raises(SolverError, match="without an answer"), executor(work, 1, has_files=True) as pool:
        pool.submit([0])
        folders.extend(pool.results())
    assert len(folders) == 1 and not os.path.exists(folders[0])
