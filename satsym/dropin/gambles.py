"""Local search and the search in quotients, between the slices of a hard call. They can only find a model.

Their shares are those that they have in the portfolio, but counted in work, so that a program's results repeat.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, ints
from satsym.formula.formula import Formula, to_dimacs
from satsym.quotient.finder import Finder
from satsym.quotient.trial import TICKS_PER_CONFLICT, TICKS_PER_PROPAGATION
from satsym.quotient.view import SymmetricFormula
from satsym.quotient.walker import InputWalker

_WALKING, _FINDING, _FINDING_WHEN_DRY = 0.05, 0.13, 0.04
_WALK_TICKS = 3e6


@dataclass
class Account:
    """In ticks. It outlasts a call, so that many calls do not each get a burst, or leave the cost of a start unpaid."""

    walking: float = 0
    finding: float = 0
    burst: float = 4e8
    """For so long the quotients get as much as the solver."""


class Gambles:
    def __init__(
        self, formula: Formula, assumed: Ints, view: SymmetricFormula | None, account: Account, seed: int
    ) -> None:
        self._hard = formula + Formula.of_rows(formula.variables, [assumed[:, None]])
        self._assumed, self._view, self._account, self._seed = assumed, view, account, seed
        self._finder: Finder | None = None

    def go_on(self, conflicts: int, propagations: int, must_stop: Callable[[], bool]) -> list[int] | None:
        """For their shares of that work of the solver's. Returns a model under the assumptions, as DIMACS literals."""
        # A propagation looks at a part of the constraints that its literal is in.
        price = TICKS_PER_PROPAGATION + len(self._hard.literals) / self._hard.points / 2
        ticks, account, true = TICKS_PER_CONFLICT * conflicts + price * propagations, self._account, None
        if self._view:
            burst = min(ticks, account.burst)
            share = _FINDING_WHEN_DRY if self._finder and self._finder.is_running_dry else _FINDING
            account.burst, account.finding = account.burst - burst, account.finding + burst + share * (ticks - burst)
        while self._view and true is None and account.finding > 0 and not must_stop():
            start, true = _native.clock(), self._find(self._view)
            account.finding -= _native.clock() - start
        account.walking += _WALKING * ticks
        while true is None and account.walking > 0 and not must_stop():
            start, true = _native.clock(), self._walker.walk(_WALK_TICKS)
            account.walking -= max(_native.clock() - start, _WALK_TICKS)
        return None if true is None else list(to_dimacs(ints(np.flatnonzero(true[2:]) + 2)).tolist())

    def close(self) -> None:
        if self._finder:
            self._finder.close()

    @cached_property
    def _walker(self) -> InputWalker:
        return InputWalker(self._hard, None if len(self._assumed) else self._view, self._seed)

    def _find(self, view: SymmetricFormula) -> Flags | None:
        if self._finder is None:
            self._finder = Finder(view, self._hard, self._hard.variables, self._seed)
            self._finder.assume(self._assumed)
        return found.true if (found := self._finder.step()) else None
