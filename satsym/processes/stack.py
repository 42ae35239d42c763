"""Room for compiled code that recurses once for each term of a constraint. The caller's thread may have little."""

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
    """The result of `work`, from a thread of its own if it goes deep. Its ticks count on this thread's clock."""
    if depth <= _SHALLOW:
        return work()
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
