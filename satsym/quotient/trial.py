"""The search for a model of one quotient: local search and a solver in turn, each time for a little longer."""

from random import Random

import numpy as np

from satsym import _native
from satsym.arrays import Flags
from satsym.backends.one_call import assignment
from satsym.backends.session import Session
from satsym.encode.cnf import encode_cardinalities
from satsym.formula.formula import Formula, from_dimacs
from satsym.quotient.walker import Walker, can_walk

_SOLVER = "minisat22"
"""It keeps a budget exactly, and on such small formulas it is the fastest."""
_FIRST_TICKS, _FIRST_TICKS_PER_LITERAL = 5e5, 30
_GROWTH, _LONGEST_TURN = 0.3, 2e7
_SOLVING = 0.5
"""The solver's share."""
_TICKS_PER_LOADED_LITERAL = 120
TICKS_PER_PROPAGATION, TICKS_PER_CONFLICT = 25, 3000
_MOST_CONFLICTS = 200_000
"""Then the solver begins anew, which bounds its memory."""


class Trial:
    def __init__(self, formula: Formula, random: Random, start: Flags | None = None) -> None:
        self._formula, self._size = formula, _size_as_cnf(formula)
        self._walker = Walker(formula, random, start) if can_walk(formula) else None
        self._session: Session | None = None
        self.is_refuted = False
        self.ticks = self._solving = 0.0
        """What it has had so far, and the solver's part of that."""

    @property
    def distance(self) -> float:
        """From a model, at the nearest that local search has come, in literals."""
        return max(self._walker.least, 1) if self._walker else 1

    @property
    def literals(self) -> float:
        """A measure of its memory."""
        return len(self._formula.literals) + (self._size + _MOST_CONFLICTS if self._session else 0)

    def go_on(self) -> Flags | None:
        first = _FIRST_TICKS + _FIRST_TICKS_PER_LITERAL * len(self._formula.literals)
        self.ticks += (ticks := max(min(_GROWTH * self.ticks, _LONGEST_TURN), first))
        if self._walker and (true := self._walker.walk(ticks)) is not None:
            return true
        start = _native.clock()
        true = self._solve((_SOLVING if self._walker else 1) * self.ticks - self._solving)
        self._solving, self.ticks = self._solving + (spent := _native.clock() - start), self.ticks + spent
        return true

    def close(self) -> None:
        if self._session:
            self._session.close()
        self._session = None

    def _solve(self, ticks: float) -> Flags | None:
        if self._session is None:
            if ticks < _TICKS_PER_LOADED_LITERAL * self._size:
                return None
            cnf, self._session = encode_cardinalities(self._formula), Session(_SOLVER, {})
            self._session.add_formula(cnf, cnf.variables)
            _native.advance(_TICKS_PER_LOADED_LITERAL * len(cnf.literals))
        if (ticks := min(ticks, _LONGEST_TURN)) < TICKS_PER_CONFLICT:
            return None
        session = self._session
        budgets = {"conf_budget": int(ticks / TICKS_PER_CONFLICT), "prop_budget": int(ticks / TICKS_PER_PROPAGATION)}
        before, status, after = session.statistics(), session.solve([], budgets), session.statistics()
        for name, price in ("propagations", TICKS_PER_PROPAGATION), ("conflicts", TICKS_PER_CONFLICT):
            _native.advance(price * (after[name] - before[name]))
        if status:
            return assignment(self._formula.points, from_dimacs(session.model(self._formula.variables)))
        self.is_refuted = status is False
        if after["conflicts"] > _MOST_CONFLICTS:
            self.close()
        return None


def _size_as_cnf(formula: Formula) -> float:
    """Roughly: a sum takes a few literals for each of its own and each value that it must tell apart."""
    values = np.minimum(formula.bounds, formula.total_weights - formula.bounds + 1).clip(1, 200)
    return float((formula.sizes * np.where(formula.bounds == 1, 1, 4 * values)).sum())
