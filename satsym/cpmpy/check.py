"""No solution is passed on unless it satisfies the user's constraints.

A global constraint is judged by its own `value()`, on the values of its arguments. Those are computed here, since
CPMpy's arithmetic overflows and rounds, and lets an undefined function falsify too much. Nothing here uses `terms.py`.
"""

import copy
import operator
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import partial
from itertools import accumulate, compress, repeat
from typing import Any

import numpy as np
from cpmpy.exceptions import IncompleteFunctionError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.utils import flatlist, is_any_list, is_star
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.transformations.get_variables import get_variables

from satsym.cpmpy.reading import deeply, kind_of
from satsym.errors import CheckError
from satsym.numeric import exact

_SHOWN = 200


class _UnknownError(Exception):
    """CPMpy cannot evaluate it either."""


class Checker:
    def __init__(self) -> None:
        self._constraints: list[Any] = []
        self._passed, self._values = 0, dict[str, int]()
        """So many of the constraints hold for these values. They are looked at again only if one of theirs changes."""
        self._indexed, self._uses = 0, defaultdict[str, list[int]](list)

    def add(self, constraints: Iterable[Any]) -> None:
        self._constraints += constraints

    @deeply()
    def check(self, variables: Collection[Any], solver: str) -> None:
        """Of the values that the variables have now. If those violate a constraint, they are taken away."""
        # Two objects of one name are one variable, and a solver gives the value to only one of them.
        values = {x.name: int(x.value()) for x in variables if x.value() is not None}
        evaluation = _Evaluation(values)
        for i in [*self._affected(values), *range(self._passed, len(self._constraints))]:
            if evaluation.refutes(self._constraints[i]):
                for x in variables:
                    x.clear()
                text = str(self._constraints[i])
                raise CheckError(f"the solution from {solver} violates {text[:_SHOWN]}{'...' * (len(text) > _SHOWN)}")
        self._passed, self._values = len(self._constraints), values

    def _affected(self, values: dict[str, int]) -> set[int]:
        for i in range(self._indexed, self._passed):
            for x in get_variables(self._constraints[i]):
                self._uses[x.name].append(i)
        self._indexed = self._passed
        return {i for name, value in values.items() if value != self._values.get(name) for i in self._uses[name]}


class _Evaluation:
    def __init__(self, values: dict[str, int]) -> None:
        self._variables = values
        self._known: dict[int, tuple[Any, Any]] = {}
        self._of_the_user: list[Any] = []

    def refutes(self, constraint: Any) -> bool:
        try:
            return not (self.of(constraint) or any(map(self._has_other_variables, self._of_the_user)))
        except _UnknownError:
            return False

    def _has_other_variables(self, e: Any) -> bool:
        """A class of the user's may keep some outside its arguments, and a solver gives those no value."""
        try:
            first, second = ({x.name for x in get_variables(e.decompose())} for _ in range(2))
        except Exception:
            return False
        # Its helpers are new each time.
        return not self._variables.keys() >= first & second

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
            # Its `value()` lets CPMpy evaluate the arguments.
            if any(self.of(x) != _plain_value(x) for x in flatlist(e.args) if isinstance(x, Expression)):
                raise _UnknownError
            self._of_the_user.append(e)
            return _by_cpmpy(e)
        # The other arguments of these hold no expression, and may be large or no numbers.
        evaluated = 1 if kind.endswith("Table") or kind == "Regular" else len(e.args)
        arguments = (*map(self.of, e.args[:evaluated]), *e.args[evaluated:])
        if kind in _INSTEAD:
            return _INSTEAD[kind](*arguments)
        (e := copy.copy(e))._args = arguments
        return _by_cpmpy(e)


def _plain_value(e: Any) -> Any:
    try:
        return exact(e.value())
    except Exception:  # Its `value()` is missing, or fails on these arguments.
        return None


def _by_cpmpy(e: Any) -> Any:
    if (value := _plain_value(e)) is None:
        raise _UnknownError
    return value


def _fits(*arguments: Any, is_optional: bool = False, may_supply: bool = False) -> bool:
    """`Cumulative.value()` adds up all tasks at every moment, which can take far longer than to solve the model."""
    starts, durations, *given, demands, capacity = arguments[:-1] if is_optional else arguments
    ends = given[0] if given else list(map(operator.add, starts, durations))
    changes = defaultdict[int, int](int)
    for i in compress(range(len(starts)), arguments[-1] if is_optional else repeat(True)):
        if not 0 <= durations[i] == ends[i] - starts[i] or not (may_supply or demands[i] >= 0):
            return False
        changes[starts[i]] += demands[i]
        changes[ends[i]] -= demands[i]
    peak = max(accumulate((changes[time] for time in sorted(changes)), initial=0))
    return bool(peak <= capacity or not starts or max(ends) < min(starts))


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
    "Among": lambda values, wanted: sum(value in wanted for value in flatlist(values)),
    "Count": lambda values, wanted: flatlist(values).count(wanted),
    "Cumulative": _fits,
    "CumulativeOptional": partial(_fits, is_optional=True),
    "DynamicCumulative": partial(_fits, may_supply=True),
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
