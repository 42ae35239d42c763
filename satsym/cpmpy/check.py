"""No solution is passed on unless it satisfies the user's constraints.

A global constraint is judged by its own `value()`, on the values of its arguments. Those are computed here, since
CPMpy's arithmetic overflows and rounds, and lets an undefined function falsify too much. Nothing here uses `terms.py`.
"""

import copy
import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from cpmpy.exceptions import IncompleteFunctionError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.utils import argval, is_any_list, is_star
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.transformations.get_variables import get_variables

from satsym.cpmpy.reading import deeply, kind_of
from satsym.errors import CheckError
from satsym.numeric import exact

_SHOWN = 200


class _UnknownError(Exception):
    """CPMpy cannot evaluate it either."""


@deeply()
def check(constraints: Iterable[Any], variables: Iterable[Any], solver: str) -> None:
    """Of the values that the variables have now. If those violate a constraint, they are taken away."""
    evaluation = _Evaluation(listed := list(variables))
    for constraint in constraints:
        try:
            if evaluation.of(constraint):
                continue
        except _UnknownError:
            continue
        for x in listed:
            x.clear()
        text = str(constraint)
        raise CheckError(f"the solution from {solver} violates {text[:_SHOWN]}{'...' * (len(text) > _SHOWN)}")


class _Evaluation:
    def __init__(self, variables: list[Any]) -> None:
        # Two objects of one name are one variable, and a solver gives the value to only one of them.
        self._variables = {x.name: int(x.value()) for x in variables if x.value() is not None}
        self._known: dict[int, tuple[Any, Any]] = {}

    def of(self, part: Any) -> Any:
        if isinstance(part, _NumVarImpl):
            if isinstance(part, NegBoolView):
                return 1 - self.of(part._bv)
            if part.name not in self._variables:
                raise _UnknownError
            return self._variables[part.name]
        if isinstance(part, BoolVal):
            return int(part.args[0])
        if isinstance(part, np.ndarray) and part.dtype != object:
            return part if part.ndim > 1 else part.tolist()
        if not (isinstance(part, Expression) or is_any_list(part)):
            return part if isinstance(part, (int, str)) else exact(part)
        if id(part) not in self._known:
            self._known[id(part)] = part, list(map(self.of, part)) if is_any_list(part) else self._compound(part)
        return self._known[id(part)][1]

    def _compound(self, e: Any) -> Any:
        try:
            value = self._value(e, kind_of(e))
        except IncompleteFunctionError:
            if e.is_bool():
                return 0
            raise
        return int(value) if e.is_bool() else value

    def _value(self, e: Any, kind: str) -> Any:
        if kind == "Operator" and e.name in ("and", "or"):
            return (all if e.name == "and" else any)(map(self.of, e.args))
        if kind == "Operator" and e.name == "->":
            return not self.of(e.args[0]) or self.of(e.args[1])
        if kind in ("Comparison", "Operator"):
            return _OPERATORS[e.name](*map(self.of, e.args))
        if kind == "IfThenElseNum":
            return self.of(e.args[1 if self.of(e.args[0]) else 2])
        if not kind:
            if any(x.value() != self.of(x) for x in get_variables(e)):
                raise _UnknownError
            return _by_cpmpy(e)
        # The other arguments of these hold no expression, and may be large or no numbers.
        evaluated = 1 if kind.endswith("Table") or kind == "Regular" else len(e.args)
        arguments = (*map(self.of, e.args[:evaluated]), *e.args[evaluated:])
        if kind in _INSTEAD:
            return _INSTEAD[kind](*arguments)
        (e := copy.copy(e))._args = _in_short_time(kind, arguments) if "Cumulative" in kind else arguments
        return _by_cpmpy(e)


def _by_cpmpy(e: Any) -> Any:
    try:
        if (value := argval(e)) is not None and not isinstance(value, Expression):
            return value
    except IncompleteFunctionError:
        raise
    except Exception:  # Its `value()` is missing, or fails on these arguments.
        pass
    raise _UnknownError


def _in_short_time(kind: str, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """CPMpy tries every moment of a schedule. So the times are replaced by their ranks, which keeps the answer."""
    has_ends = len(arguments) == 5 + (kind == "CumulativeOptional")
    starts, durations, *rest = arguments
    reached = list(map(operator.add, starts, durations))
    ends = rest.pop(0) if has_ends else reached
    rank = {time: i for i, time in enumerate(sorted({*starts, *reached, *ends}))}
    durations = [rank[end] - rank[start] for start, end in zip(starts, reached, strict=True)]
    return [rank[time] for time in starts], durations, [rank[time] for time in ends], *rest


def _quotient(a: int, b: int) -> int:
    if not b:
        raise IncompleteFunctionError
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _entry(array: Any, *indices: int) -> Any:
    for index in indices:
        if not 0 <= index < len(array):
            raise IncompleteFunctionError
        array = array[index]
    return exact(array)


def _is_inverse(forth: list[int], back: list[int]) -> bool:
    return all(_entry(back, j) == i for i, j in enumerate(forth))


_OPERATORS: dict[str, Callable[..., Any]] = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    "not": operator.not_,
    "-": operator.neg,
    "sub": operator.sub,
    "sum": lambda *values: sum(values),
    "wsum": lambda weights, values: sum(map(operator.mul, weights, values)),
}
_INSTEAD: dict[str, Callable[..., Any]] = {
    "Abs": abs,
    "Division": _quotient,
    "Element": _entry,
    "InDomain": lambda value, values: value in values,
    "Modulo": lambda a, b: a - b * _quotient(a, b),
    "Multiplication": operator.mul,
    "NDElement": _entry,
    # The `value()` of these is wrong: it returns an expression, takes negative indices, or has `all` for `any`.
    "Channel": lambda flags, index: sum(flags) == 1 and _entry(flags, index) == 1,
    "InverseOne": lambda values: _is_inverse(values, values),
    "NegativeShortTable": lambda values, rows: all(
        any(not is_star(cell) and cell != value for cell, value in zip(row, values, strict=True)) for row in rows
    ),
    "SafeOnlyInverse": _is_inverse,
}
