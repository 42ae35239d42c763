"""CPMpy's expressions keep the caller's lists and arrays, which may have changed by the time that satsym reads them."""

import copy
from collections.abc import Callable
from operator import is_not
from typing import Any

import numpy as np
from cpmpy.expressions.core import Expression
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.variables import _NumVarImpl

from satsym.cpmpy.reading import deeply


@deeply()
def snapshot(expressions: Any) -> Any:
    """Copies only lists, arrays and what holds them. `deepcopy` is slow, and fails on a solver's own objects."""
    copies: dict[int, Any] = {}

    def kept(part: Any) -> Any:
        if isinstance(part, (int, _NumVarImpl)):
            return part
        if id(part) not in copies:
            copies[id(part)] = _copied(part, kept)
        return copies[id(part)]

    return kept(expressions)


def _copied(part: Any, kept: Callable[[Any], Any]) -> Any:
    new = part
    if isinstance(part, Expression):
        if any(map(is_not, arguments := tuple(map(kept, part._args)), part._args)):
            (new := copy.copy(part))._args = arguments
    elif isinstance(part, (list, tuple)):
        new = (list if isinstance(part, list) else tuple)(map(kept, part))
    elif isinstance(part, FloatSum):
        new = FloatSum(kept(part.coeffs), kept(part.vars), part.const)
    elif isinstance(part, np.ndarray):
        new = part.copy()
        if part.dtype == object:
            for i, element in enumerate(part.flat):
                new.flat[i] = kept(element)
    return new
