"""Keeping a worker to a share of the time, so that it can run beside a solver without costing as much."""

import math
import signal
import time
from collections.abc import Callable
from typing import Any

_EVERY = 0.02


class Pace:
    """After a head start in CPU seconds, this process sleeps so that it works for only `share` of the time.

    It takes over a timer and its signal for good, so it is for a worker.
    """

    def __init__(self, head_start: float, share: float, send: Callable[[Any], None], on_slowing: object) -> None:
        """`on_slowing` is sent when the head start is used up."""
        self._paid_until, self._share = time.process_time() + head_start, share
        self._send, self._is_sending, self._news = send, False, [on_slowing]
        signal.signal(signal.SIGVTALRM, self._rest)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGVTALRM})
        signal.setitimer(signal.ITIMER_VIRTUAL, _EVERY, _EVERY)

    def send(self, news: Any) -> None:
        """All news must go through here, or that of the timer could land in the middle of a message."""
        self._is_sending = True
        self._send(news)
        self._is_sending = False

    def hurry(self) -> None:
        """Work at full speed until the next call of `keep_to`."""
        self._paid_until = math.inf

    def keep_to(self, share: float) -> None:
        self._paid_until, self._share, self._news = time.process_time(), share, []

    def _rest(self, *_: object) -> None:
        now = time.process_time()
        if now > self._paid_until and not self._is_sending:
            owed, self._paid_until = now - self._paid_until, now
            if self._news:
                self.send(self._news.pop())
            time.sleep(owed * (1 / self._share - 1))
