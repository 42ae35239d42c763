"""More jobs than cores, which take turns. A solver cannot be asked to wait, so its process is stopped meanwhile."""

import time
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

from satsym.processes.crew import Crew
from satsym.processes.worker import Job, Kind, Worker

_TURN = 0.05
"""In seconds. Much shorter turns would be spent on refilling the cache."""
_AFTER_SUCCESS = 0.25
"""Time that has led to a success counts only so much."""


class Seat:
    """A claim to a share of the time, for one job after another."""

    def __init__(self, share: float) -> None:
        self.share = share
        self.credit = 0.0
        """Seconds that it gets before any other, free of charge."""
        self.seconds = self.lifetime = 0.0
        """How long its present job has run, and how long all its jobs."""
        self.charged = 0.0
        """The seconds that count against it, each divided by its share at the time."""
        self._unrewarded = 0.0

    def charge(self, seconds: float) -> None:
        self.lifetime += seconds
        free = min(seconds, self.credit)
        self.seconds, self.credit, owed = self.seconds + seconds, self.credit - free, (seconds - free) / self.share
        self.charged, self._unrewarded = self.charged + owed, self._unrewarded + owed

    def reward(self) -> None:
        self.charged, self._unrewarded = self.charged - (1 - _AFTER_SUCCESS) * self._unrewarded, 0


S = TypeVar("S", bound=Seat)


class Turns(Generic[S]):
    """Of the seats that have a job, those run that have been charged the least."""

    def __init__(self, crew: Crew, cores: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._crew, self._cores, self.clock = crew, cores, clock
        self._jobs: dict[S, Job] = {}
        self._workers: dict[S, Worker] = {}
        """A job gets its process at its first turn."""
        self._running = list[S]()
        self._since = self._until = clock()

    def give(self, seat: S, job: Job | None) -> None:
        """In the place of the one that it has. A seat that has been idle does not make up for that time."""
        self._charge()
        if worker := self._workers.pop(seat, None):
            self._crew.stop(worker)
        self._jobs.pop(seat, None)
        self._running, self._until = [other for other in self._running if other is not seat], self._since
        seat.seconds = 0
        if job:
            seat.charged = max(seat.charged, min((other.charged for other in self._jobs), default=0))
            self._jobs[seat] = job

    def messages(self) -> Iterator[tuple[S, Kind, Any]]:
        """Those of the next moment. After a result or an error, the seat has no job."""
        if self.clock() >= self._until:
            self._change()
        for worker, kind, body in self._crew.messages(self._until - self.clock()):
            self._charge()
            seat = next(seat for seat in self._running if self._workers[seat] is worker)
            if kind != "news":
                self.give(seat, None)
            yield seat, kind, body

    def _charge(self) -> None:
        now = self.clock()
        for seat in self._running:
            seat.charge(now - self._since)
        self._since = now

    def _change(self) -> None:
        self._charge()
        chosen = sorted(self._jobs, key=lambda seat: (not seat.credit, seat.charged, -seat.share))[: self._cores]
        for seat in self._running:
            if seat not in chosen:
                self._crew.pause(self._workers[seat])
        for seat in chosen:
            if seat not in self._workers:
                self._workers[seat] = self._crew.start(self._jobs[seat])
            elif seat not in self._running:
                self._crew.resume(self._workers[seat])
        self._running, self._until = chosen, self._since + _TURN
