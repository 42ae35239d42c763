"""More jobs than cores, which take turns. A solver cannot be asked to wait, so its process is stopped meanwhile."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from satsym.processes.race import Crew
from satsym.processes.worker import Job, Kind, Worker

_TURN = 0.05
"""In seconds. Much shorter turns would be spent on refilling the cache."""
_AFTER_SUCCESS = 0.25
"""Time that has led to a success counts only so much."""


@dataclass(eq=False)
class Seat:
    """A claim to a share of the time, for one job after another."""

    share: float
    job: Job | None = None
    worker: Worker | None = None
    """None until the job's first turn."""
    charged: float = 0
    """The seconds that count against it."""
    unrewarded: float = 0
    """Those of them since its latest success."""

    def reward(self) -> None:
        self.charged, self.unrewarded = self.charged - (1 - _AFTER_SUCCESS) * self.unrewarded, 0


class Turns:
    """Of the seats that have a job, those run that have had the least of their share."""

    def __init__(self, crew: Crew, cores: int) -> None:
        self._crew, self._cores = crew, cores
        self.seats: list[Seat] = []
        """Those that have a job."""
        self._running, self._since = list[Seat](), 0.0

    def give(self, seat: Seat, job: Job) -> None:
        """A seat that has been idle does not make up for that time."""
        self.clear(seat)
        if self.seats:
            seat.charged = max(seat.charged, seat.share * min(map(_had, self.seats)))
        seat.job = job
        self.seats.append(seat)

    def clear(self, seat: Seat) -> None:
        if seat.worker:
            self._crew.stop(seat.worker)
        seat.job = seat.worker = None
        self.seats = [other for other in self.seats if other is not seat]

    def messages(self) -> Iterator[tuple[Seat, Kind, Any]]:
        """Those of the next moment. After a result or an error, the seat has no job."""
        if time.monotonic() - self._since >= _TURN or not all(seat.worker for seat in self._running):
            self._change()
        for worker, kind, body in self._crew.messages(self._since + _TURN - time.monotonic()):
            seat = next(seat for seat in self._running if seat.worker is worker)
            if kind != "news":
                self.clear(seat)
            yield seat, kind, body

    def _change(self) -> None:
        now = time.monotonic()
        for seat in self._running:
            seat.charged += now - self._since
            seat.unrewarded += now - self._since
        chosen = sorted(self.seats, key=_had)[: self._cores]
        for seat in self._running:
            if seat.worker and seat not in chosen:
                self._crew.pause(seat.worker)
        for seat in chosen:
            assert seat.job
            if seat.worker is None:
                seat.worker = self._crew.start(seat.job)
            elif seat not in self._running:
                self._crew.resume(seat.worker)
        self._running, self._since = chosen, now


def _had(seat: Seat) -> float:
    return seat.charged / seat.share
