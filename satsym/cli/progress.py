"""Standard error: messages, and on a terminal a line that shows what long work is doing."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_ERASE = "\r\x1b[K"
_AFTER = 0.5
_EVERY = 0.1


def say(text: str) -> None:
    print(_ERASE * sys.stderr.isatty() + text, file=sys.stderr)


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
            print(f"{_ERASE}satsym: {self._stage} ... {now - self._start:.1f} s", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._shown:
            self._shown = False
            print(_ERASE, end="", file=sys.stderr, flush=True)

    @contextmanager
    def ticking(self) -> Iterator[None]:
        """Keep drawing while this thread works."""
        done = threading.Event()

        def tick() -> None:
            while self._enabled and not done.wait(_EVERY):
                self.draw()

        thread = threading.Thread(target=tick, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
            self.clear()
