"""MMC inside CaDiCaL's search, through PySAT's propagator interface, as in SAT Modulo Symmetries.

Its clauses hold for every lex-leader, whatever assignment they were found on. So nothing but speed depends on how well
the copy of the solver's trail is kept.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from satsym.arrays import Ints
from satsym.backends.session import Session
from satsym.budget import Budget
from satsym.formula.formula import from_dimacs, to_dimacs
from satsym.mmc.minimality import Test, false_clause
from satsym.processes.interrupts import deferring_ctrl_c

_EVERY = 30
"""A test costs as much as many rounds of propagation, so only one round in this many gets one."""
_TEST_TICKS = 1e6


def connect(session: Session, tests: Sequence[tuple[Ints, Test]], points: int) -> None:
    """Each test comes with the solver's literal for each of its points."""
    session.solver.connect_propagator(_Propagator(tests, points))
    for literals, _ in tests:
        for variable in (literals[0::2] >> 1).tolist():
            session.solver.observe(variable)


def solve_limited(session: Session, assumptions: list[int], conflicts: int) -> bool | None:
    """In a thread of its own: on the main one, PySAT answers Ctrl-C by jumping out of the running callback."""
    with deferring_ctrl_c(), ThreadPoolExecutor(1) as thread:
        return thread.submit(session.solve, assumptions, {"conf_budget": conflicts}).result()


class _Propagator:
    is_lazy = False

    def __init__(self, tests: Sequence[tuple[Ints, Test]], points: int) -> None:
        self._tests, self._points = tests, points
        self._trail: dict[int, bool] = {}
        """For each true literal in turn, whether it is so for good."""
        self._fixed: list[int] = []
        self._levels: list[int] = []
        self._clause: list[int] = []
        self._calls = 0
        # The most frequent call needs no Python frame.
        self.on_assignment = self._trail.__setitem__

    def on_new_level(self) -> None:
        self._levels.append(len(self._trail))

    def on_backtrack(self, level: int) -> None:
        for _ in range(len(self._trail) - self._levels[level] if level < len(self._levels) else 0):
            literal, is_fixed = self._trail.popitem()
            if is_fixed:
                self._fixed.append(literal)
        del self._levels[level:]

    def propagate(self) -> list[int]:
        self._calls += 1
        if self._calls % _EVERY == 0 and not self._clause:
            values, true = np.zeros(self._points, np.int8), from_dimacs([*self._trail, *self._fixed])
            values[true >> 1 << 1] = 1 - 2 * (true & 1)
            values[1::2] = -values[0::2]
            if (clause := false_clause(self._tests, values, Budget(_TEST_TICKS))) is not None:
                self._clause = to_dimacs(clause).tolist()
        return []

    def add_clause(self) -> list[int]:
        clause, self._clause = self._clause, []
        return clause

    def check_model(self, _: list[int]) -> bool:
        """The caller tests a model itself, since it also needs the size of the orbit."""
        return True

    def decide(self) -> int:
        return 0

    def provide_reason(self, _: int) -> list[int]:
        raise AssertionError("no literal was propagated")
