"""Watching the processes that a command starts."""

import subprocess
import time
from contextlib import contextmanager

import psutil
from conftest import SATSYM


def until(condition, seconds=30):
    """A generous deadline for something that must happen; how soon is for the benchmarks to say."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def patiently(attempt, is_far_enough):
    """The result under the first of ever longer time limits that is enough, so that a fast machine need not wait."""
    return next(result for result in map(attempt, (0.4, 1, 3, 9, 27)) if is_far_enough(result))


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def started(*arguments, descendants=0, **options):
    """Yields the running command and its descendants, once there are so many. None may outlive the block."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*SATSYM, *map(str, arguments)], process_group=0, **pipes | options) as running:
        try:
            until(lambda: len(psutil.Process(running.pid).children(recursive=True)) >= descendants)
            family = psutil.Process(running.pid).children(recursive=True)
            yield running, family
            running.wait(30)
            until(lambda: all(map(is_gone, family)))
        finally:
            running.kill()
