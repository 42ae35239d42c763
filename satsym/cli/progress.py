"""Standard error: messages, and on a terminal a line that shows what long work is doing."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from satsym.cli.streams import write_to_stderr

_ERASE = "\r\x1b[K"
_AFTER = 0.5
_EVERY = 0.1


def say(text: str) -> None:
    write_to_stderr(f"{_ERASE * sys.stderr.isatty()}{text}\n")


def _fitted(line: str) -> str:
    """Of a line that wraps, only the last row would be erased."""
    try:
        return line[: (os.get_terminal_size(sys.stderr.fileno()).columns or sys.maxsize) - 1]
    except OSError:
        return line


class Progress:
    def __init__(self, quiet: bool) -> None:
        self._enabled = sys.stderr.isatty() and not quiet
        self._stage, self._shown = "start", False
        self._start = time.monotonic()
        self._next = self._start + _AFTER

    def stage(self, name: str) -> None:
        self._stage = name

    def draw(self) -> None:
        if self._enabled and (now := time.monotonic()) >= self._next:
            self._next, self._shown = now + _EVERY, True
            write_to_stderr(_ERASE + _fitted(f"satsym: {self._stage} ... {now - self._start:.1f} s"))

    def clear(self) -> None:
        if self._shown:
            self._shown = False
            write_to_stderr(_ERASE)

    @contextmanager
    def ticking(self) -> Iterator[None]:
        """Keep drawing while this thread works."""
        if not self._enabled:
            yield
            return
        done = threading.Event()

        def tick() -> None:
            while not done.wait(_EVERY):
                self.draw()

        thread = threading.Thread(target=tick, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
            self.clear()
