"""The limits of one `solve_limited`, which satsym may spend on several calls of several solvers."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from satsym.backends.session import Budgets, Session

CONFLICTS = "conf_budget"
_COUNTERS = {CONFLICTS: "conflicts", "prop_budget": "propagations", "dec_budget": "decisions"}
_FIRST_SLICE, _GROWTH = 100, 8


@dataclass
class Limits:
    budgets: Budgets
    """What is left of them. The solvers of the MiniSat family keep that for the next call."""
    is_interrupted: Callable[[], bool]
    expect_interrupt: bool
    deadline: float = math.inf

    @property
    def seconds(self) -> float | None:
        return None if self.deadline == math.inf else self.deadline - time.monotonic()

    @property
    def is_reached(self) -> bool:
        return self.is_interrupted() or min(self.budgets.values(), default=0) < 0 or time.monotonic() >= self.deadline

    def solve(self, session: Session, assumed: list[int], conflicts: float = math.inf) -> bool | None:
        """None if a limit is reached, or so many conflicts.

        CaDiCaL cannot be interrupted, so time is kept by slices of conflicts. Each should take half of what is left.
        """
        if session.one_shot:
            return None if self.is_reached else session.solve_apart(assumed, self.budgets, self.seconds)
        piece = math.inf if self.deadline == math.inf else _FIRST_SLICE
        while conflicts > 0 and not self.is_reached:
            start, most = time.monotonic(), min(conflicts, piece, self.budgets.get(CONFLICTS, math.inf))
            status = self._spend(session, assumed, -1 if most == math.inf else int(most))
            if status is not None or most == math.inf:
                return status
            conflicts, now = conflicts - most, time.monotonic()
            piece = max(_FIRST_SLICE, most * min(_GROWTH, (self.deadline - now) / 2 / max(now - start, 1e-6)))
        return None

    def _spend(self, session: Session, assumed: list[int], conflicts: int) -> bool | None:
        # Switching off the budget of conflicts switches off the others too, so it comes first.
        budgets = {CONFLICTS: conflicts} | {name: left for name, left in self.budgets.items() if name != CONFLICTS}
        before = counters_of(session) if self.budgets else {}
        status = session.solve(assumed, budgets, self.expect_interrupt)
        after = counters_of(session) if self.budgets else {}
        for name, left in self.budgets.items():
            used = after[_COUNTERS[name]] - before[_COUNTERS[name]] if after else budgets[name] * (status is None)
            # To PySAT a budget of 0 is none at all.
            self.budgets[name] = left - used if left > used else -1
        return status


def counters_of(session: Session) -> dict[str, Any]:
    try:
        return session.statistics()
    except NotImplementedError:
        return {}
