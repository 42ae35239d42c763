"""CPMpy tells variables apart by name, and numbers the unnamed ones from 0 in each process.

So where a model has come from another process, a new variable could take the name of one of its own.
"""

import re
from collections.abc import Iterable
from typing import Any

from cpmpy.expressions.variables import _BV_PREFIX, _IV_PREFIX, _BoolVarImpl, _IntVarImpl
from cpmpy.transformations.get_variables import get_variables

_COUNTERS = {_BV_PREFIX: _BoolVarImpl, _IV_PREFIX: _IntVarImpl}
_UNNAMED = re.compile(rf"({_BV_PREFIX}|{_IV_PREFIX})([0-9]+)")
_GAP = 10**9
"""Once a name is seen to come from elsewhere, so many are left free for other variables from there."""


class Reservation:
    """Keeps new variables from taking these names: here, and in any process that unpickles it."""

    def __init__(self, names: Iterable[str]) -> None:
        last = dict[str, int]()
        for match in filter(None, map(_UNNAMED.fullmatch, names)):
            last[match[1]] = max(last.get(match[1], 0), int(match[2]))
        if any(number >= _COUNTERS[prefix].counter for prefix, number in last.items()):
            for prefix, kind in _COUNTERS.items():
                kind.counter = max(kind.counter, last.get(prefix, 0)) + _GAP
        self.names = [f"{prefix}{number}" for prefix, number in last.items()]

    def __reduce__(self) -> tuple[Any, ...]:
        return Reservation, (self.names,)


def reserve(variables: Iterable[Any]) -> Reservation:
    """Call it before anything makes a variable for them, be that satsym or a solver."""
    return Reservation(x.name for x in variables)


def reserve_model(model: Any) -> None:
    """Its constraints get their helpers before its objective is seen."""
    if model is not None:
        reserve(get_variables([model.constraints, model.objective_]))
