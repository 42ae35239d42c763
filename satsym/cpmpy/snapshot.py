"""CPMpy's expressions can be changed in place, as can the caller's lists and arrays in them. satsym reads copies."""

import copy
from collections.abc import Callable
from operator import is_
from typing import Any

import numpy as np
from cpmpy.expressions.core import Expression
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.variables import _NumVarImpl

from satsym.cpmpy.reading import deeply


class Snapshots:
    """What has not changed gets the same copy again, so that a `Reader` need not decompose it again."""

    def __init__(self) -> None:
        self._latest: dict[int, tuple[Any, Any]] = {}
        """By the identity of the original, which is kept so that no other takes that."""

    @deeply()
    def of(self, expressions: Any) -> Any:
        """Copies only expressions, lists and arrays. `deepcopy` is slow, and fails on a solver's own objects."""
        seen = set[int]()

        def kept(part: Any) -> Any:
            if isinstance(part, (int, _NumVarImpl)):
                return part
            if (key := id(part)) not in seen:
                new = _copied(part, kept)
                seen.add(key)
                if key not in self._latest or not _is_same(new, self._latest[key][1]):
                    self._latest[key] = part, new
            return self._latest[key][1]

        return kept(expressions)

    def corrects_a_note(self) -> bool:
        """Whether CPMpy takes an original to have no subexpressions, though it has some."""
        pairs = self._latest.values()
        return any(getattr(part, "_has_subexpr", None) is False and new.has_subexpr() for part, new in pairs)


def _copied(part: Any, kept: Callable[[Any], Any]) -> Any:
    new = part
    if isinstance(part, Expression):
        # CPMpy notes whether there are subexpressions, and misses one that was assigned into an array.
        (new := copy.copy(part))._args, new._has_subexpr = tuple(map(kept, part._args)), None
    elif isinstance(part, (list, tuple)):
        # A named tuple keeps its fields.
        new = (list if isinstance(part, list) else getattr(part, "_make", tuple))(map(kept, part))
    elif isinstance(part, FloatSum):
        new = FloatSum(kept(part.coeffs), kept(part.vars), part.const)
    elif isinstance(part, np.ndarray):
        new = part.copy()
        if part.dtype == object:
            for i, element in enumerate(part.flat):
                new.flat[i] = kept(element)
    return new


def _is_same(new: Any, old: Any) -> bool:
    """Of two copies of one thing. Their parts that are the same are identical."""
    if isinstance(new, Expression):
        others = (vars(new).keys() | vars(old).keys()) - {"_args", "_has_subexpr"}
        return _is_same(new._args, old._args) and all(vars(new).get(name) is vars(old).get(name) for name in others)
    if isinstance(new, (list, tuple)):
        return len(new) == len(old) and all(map(is_, new, old))
    if isinstance(new, np.ndarray):
        # An array of objects holds their addresses.
        return (new.shape, new.dtype, new.tobytes()) == (old.shape, old.dtype, old.tobytes())
    return new is old
