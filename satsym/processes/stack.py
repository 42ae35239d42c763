"""A thread with a stack of its own for compiled code, which may recurse once for each term of a constraint."""

import os
import threading
from collections.abc import Callable
from typing import TypeVar

from satsym import _native

T = TypeVar("T")

_SHALLOW = 64
"""So many levels fit any stack that Python itself runs on."""
_BYTES_PER_LEVEL, _LEAST_BYTES, _PAGE = 2048, 1 << 20, 1 << 16

_starting = threading.Lock()
"""The size of a new thread's stack is a setting of the whole process."""
os.register_at_fork(before=_starting.acquire, after_in_parent=_starting.release, after_in_child=_starting.release)


def with_stack_for(depth: int, work: Callable[[], T]) -> T:
    """The result of `work`, from a thread of its own if it goes deep. The caller's may have little stack."""
    return work() if depth <= _SHALLOW else in_own_thread(work, depth)


def in_own_thread(work: Callable[[], T], depth: int = 0) -> T:
    """The result of `work`. Its ticks count on this thread's clock.

    PySAT's encoders need this too. On the main thread they answer Ctrl-C by jumping out of whatever runs, and if that
    is `malloc`, its lock stays taken and the process hangs. Here they finish first.
    """
    results, errors, ticks = list[T](), list[BaseException](), _native.clock()

    def run() -> None:
        nonlocal ticks
        _native.advance(ticks)
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)
        ticks = _native.clock()

    thread = threading.Thread(target=run)
    with _starting:
        usual = threading.stack_size(_LEAST_BYTES + depth * _BYTES_PER_LEVEL // _PAGE * _PAGE)
        try:
            thread.start()
        except RuntimeError:
            raise MemoryError from None
        finally:
            threading.stack_size(usual)
    thread.join()
    _native.advance(ticks - _native.clock())
    if errors:
        raise errors.pop()
    return results[0]
