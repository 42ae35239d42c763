"""Reading a model that another solver will solve. Pruning rests only on what that solver is sure to read alike."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import Expression
from cpmpy.expressions.globalconstraints import DirectConstraint, GlobalConstraint
from cpmpy.expressions.globalfunctions import GlobalFunction
from cpmpy.expressions.utils import flatlist, is_any_list
from cpmpy.solvers.utils import SolverLookup
from cpmpy.transformations.get_variables import get_variables

from satsym.cpmpy.reading import Reader, kind_of
from satsym.cpmpy.terms import TRUE, Affine

_SCHEDULING = frozenset(
    {"DynamicCumulative"}
    | {name + optional for name in ("Cumulative", "NoOverlap", "Reservoir") for optional in ("", "Optional")}
)
"""Their lists have an entry for each task. Whatever a solver makes of one, the order of the tasks does not matter."""
_KEEP_ARGUMENTS_DEFINED = frozenset(
    {"Abs", "AllDifferent", "Element", "NDElement", "Division", "Maximum", "Minimum", "Modulo", "Multiplication"}
)
"""The decomposition of any other can let a partial function be undefined in a constraint that must hold."""


class CautiousReader(Reader):
    """What it cannot rely on stands for a new variable. That one is frozen, and so are those of the expression."""

    def __init__(self) -> None:
        super().__init__()
        self.frozen = set[int]()

    def freeze(self, affines: Iterable[Affine]) -> None:
        self.frozen.update(term for affine in affines for term, _ in affine.parts)

    def _state(self, constraint: Any) -> None:
        if self._can_rely_on(constraint):
            with suppress(_failures(constraint)):
                return super()._state(constraint)
        return self.require(self.terms.truth(self._unknown(constraint)))

    def _compound(self, expression: Any) -> Affine:
        if self._can_rely_on(expression):
            with suppress(_failures(expression)):
                if (kind := kind_of(expression)) in _SCHEDULING and (size := len(expression.args[0])):
                    columns = self.nested(each if is_any_list(each) else [each] * size for each in expression.args)
                    return Affine.of_literal(self.terms.tasks((kind, len(columns)), zip(*columns, strict=True)))
                return super()._compound(expression)
        return self._unknown(expression)

    def _can_rely_on(self, e: Any) -> bool:
        if not isinstance(e, GlobalConstraint | GlobalFunction):
            return not isinstance(e, DirectConstraint)
        kind, is_nested = kind_of(e), self._conditions is not None
        if (kind in _DISPUTED and _DISPUTED[kind](e, is_nested)) or not (kind or _is_its_decomposition(e)):
            return False
        if is_nested or kind in _KEEP_ARGUMENTS_DEFINED or not e.has_subexpr():
            return True
        with suppress(NotSupportedError):
            return all(self.where_defined(x)[1] == TRUE for x in flatlist(e.args) if isinstance(x, Expression))
        return False

    def _unknown(self, expression: Any) -> Affine:
        variables = get_variables([expression, list(vars(expression).values())])
        # A decomposition can speak of variables that are nowhere in the object.
        if not kind_of(expression):
            with suppress(Exception):
                (scratch := Reader()).number(expression)
            variables += [x for x, _ in scratch.variables.values()]
        unknown = self.terms.helper(range(2) if expression.is_bool() else range(-(2**999), 2**999))
        self.freeze([unknown, *self.numbers(variables)])
        return unknown


def _failures(expression: Any) -> type[Exception]:
    """A decomposition is other people's code, and may fail in any way."""
    return NotSupportedError if kind_of(expression) else Exception


def _is_its_decomposition(e: Any) -> bool:
    """Of a class of the user's: whether nothing else says what it means, neither `value()` nor a solver."""
    has_value = type(e).value not in (GlobalConstraint.value, GlobalFunction.value)
    solvers = SolverLookup.base_solvers()
    return not (has_value or any(e.name in solver.supported_global_constraints for _, solver in solvers))


def _repeats(values: Iterable[Any]) -> bool:
    return len(listed := list(values)) > len(set(listed))


def _has_no_index(entries: Iterable[Any], size: int) -> bool:
    return any(not (isinstance(x, Expression) or 0 <= x < size) for x in entries)


def _is_misread(automaton: Any, is_nested: bool) -> bool:
    """CPMpy adds a state for "rejected" if it is nested, and may give that the name of another."""
    return len(automaton.trans_dict) < len(automaton.args[1]) or (is_nested and len(automaton.nodes) in automaton.nodes)


_DISPUTED: dict[str, Callable[[Any, bool], bool]] = {
    "Among": lambda e, _: _repeats(e.args[1]),
    "GlobalCardinalityCount": lambda e, _: _repeats(e.args[1]),
    "LexLessEq": lambda e, _: not len(e.args[0]),
    "Regular": _is_misread,
    "Circuit": lambda e, _: _has_no_index(e.args, len(e.args)),
    "Inverse": lambda e, _: _has_no_index([*e.args[0], *e.args[1]], len(e.args[1])),
    "InverseOne": lambda e, is_nested: is_nested or _has_no_index(e.args[0], len(e.args[0])),
    "SafeOnlyInverse": lambda e, is_nested: is_nested or _has_no_index(e.args[0], len(e.args[1])),
    **dict.fromkeys(("NotInDomain", "SubCircuit", "SubCircuitWithStart"), lambda _, is_nested: is_nested),
}
"""Where CPMpy's decomposition differs from `value()`, given the expression and whether it is nested in another."""
