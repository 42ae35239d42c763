"""From CPMpy's expressions to terms. CPMpy's own classes have a meaning here; any other is read as its decomposition.

A partial function, such as a division, falsifies the nearest truth value above it where it is undefined.
"""

import operator
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.expressions.utils import flatlist, is_any_list, is_star
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import _no_partial_functions

from satsym.cpmpy.automata import Edge, layers_of
from satsym.cpmpy.meanings import MEANINGS, cardinalities
from satsym.cpmpy.terms import FALSE, TRUE, Affine, Domain, Terms
from satsym.numeric import exact

_FRAMES = 10_000
_TAKE_ROWS_UNCHECKED = frozenset(
    {"GlobalCardinalityCount", "Inverse", "LexLess", "LexLessEq", "NValue", "NValueExcept", "Precedence"}
)
"""CPMpy lets a list of rows pass for a list of numbers in these. Only their decomposition then says what they mean."""


@contextmanager
def deeply() -> Iterator[None]:
    """Each level of an expression takes several calls here, where it takes CPMpy one or two."""
    sys.setrecursionlimit(max(before := sys.getrecursionlimit(), _FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


def kind_of(expression: Any) -> str:
    """The name of CPMpy's class whose meaning it has, or "". A subclass has none if it says anew what it means."""
    kind = _kind_of_class(expression.__class__)
    # A count goes into the rows that are arrays, but takes a list for one thing.
    if kind in ("Among", "Count"):
        return "" if any(isinstance(x, list | tuple) for x in expression.args[0]) else kind
    if kind not in _TAKE_ROWS_UNCHECKED:
        return kind
    entries = expression.args if kind == "NValue" else chain.from_iterable(filter(is_any_list, expression.args))
    return "" if any(map(is_any_list, entries)) else kind


@cache
def _kind_of_class(cls: Any) -> str:
    for base in cls.__mro__:
        if base.__module__.startswith(("cpmpy.", "satsym.")):
            if base.__name__ in MEANINGS or base.__name__ in _READERS:
                return str(base.__name__)
        elif any(name == "value" or name.startswith("decompose") for name in vars(base)):
            break
    return ""


class _Read(NamedTuple):
    expression: Any
    """It is kept so that no other takes its identity."""
    value: Affine
    conditions: list[int]
    """Where it is defined."""


class Reader:
    """Whatever it reads is added to one set of terms."""

    def __init__(self) -> None:
        self.terms = Terms()
        self.required: list[int] = []
        """The literals that the model says are true."""
        self.variables: dict[str, tuple[Any, Affine]] = {}
        """By name, each with what it stands for. Those of decompositions are among them."""
        self._conditions: list[int] | None = None
        """Where the expression at hand is defined. None if it must be."""
        self._read: dict[tuple[int, bool], _Read] = {}
        """By the identity of the expression, and whether it may be undefined."""

    @deeply()
    def add(self, stated: Any) -> None:
        listed = toplevel_list(stated)
        # A variable that is new gets a domain with holes, so that no time goes into values that it cannot have.
        for x, values in (pair for constraint in listed for pair in _confined(constraint)):
            if is_variable(x) and not x.is_bool():
                self._variable(x, sorted({v for v in map(whole, values) if x.lb <= v <= x.ub}))
        with self._under(None):
            for constraint in listed:
                self._state(constraint)

    @deeply()
    def objective(self, expression: Any) -> Affine:
        return self.number(expression)

    def require(self, literal: int) -> None:
        term = self.terms.terms[literal >> 1]
        if term.operator == "or" and literal & 1:
            self.required += [x ^ 1 for x in term.arguments]
        elif literal != TRUE:
            self.required.append(literal)

    def _state(self, constraint: Any) -> None:
        """A constraint that must hold often has a simpler form than one that may be false."""
        match kind_of(constraint):
            case "Table" | "ShortTable":
                self._require_table(self.numbers(constraint.args[0]), _rows(constraint))
            case "Regular" | "MDD" if layers := layers_of(constraint):
                self._require_word(self.numbers(constraint.args[0]), layers)
            case "" if isinstance(constraint, GlobalConstraint):
                self._require_decomposition(constraint)
            case "":
                self.require(self.truth(constraint))
            case _:
                self.require(self.terms.truth(self._compound(constraint)))

    def _require_table(self, columns: list[Affine], rows: Sequence[Sequence[Any]]) -> None:
        self.require(_in_table(self.terms, columns, rows))

    def _require_word(self, letters: list[Affine], layers: list[list[Edge]]) -> None:
        """A table for each step, on new variables for the states."""
        state = Affine(())
        for letter, edges in zip(letters, layers, strict=True):
            after = self.terms.helper(range(1 + max(number for *_, number in edges)))
            self._require_table([state, letter, after], edges)
            state = after

    def _require_decomposition(self, constraint: Any) -> None:
        # A partial function among the arguments must be defined. Within the decomposition it would only falsify a part.
        self.numbers(x for x in flatlist(constraint.args) if isinstance(x, Expression) and not is_variable(x))
        try:
            decomposition = list(constraint.decompose_positive())
        except NotImplementedError:
            return self.require(self.truth(constraint))
        return self.add(decomposition)

    def truth(self, expression: Any) -> int:
        return self.terms.truth(self.number(expression))

    def numbers(self, expressions: Iterable[Any]) -> list[Affine]:
        return [self.number(expression) for expression in expressions]

    def nested(self, arguments: Iterable[Any]) -> list[Any]:
        return [self.nested(each) if is_any_list(each) else self.number(each) for each in arguments]

    def number(self, expression: Any) -> Affine:
        if isinstance(expression, NegBoolView):
            return self._variable(expression._bv).times(-1).plus(1)
        if isinstance(expression, _NumVarImpl):
            return self._variable(expression)
        if isinstance(expression, BoolVal):
            return Affine((), int(expression.args[0]))
        if not isinstance(expression, Expression):
            return Affine((), whole(expression))
        outer, is_bool = self._conditions, expression.is_bool()
        if (key := (id(expression), is_bool or outer is not None)) not in self._read:
            conditions = list[int]()
            # As `_under`, which would be slow here.
            self._conditions = conditions if key[1] else None
            try:
                value = self._compound(expression)
            finally:
                self._conditions = outer
            if is_bool and conditions:
                value, conditions = Affine.of_literal(self.terms.all([self.terms.truth(value), *conditions])), []
            self._read[key] = _Read(expression, value, list(dict.fromkeys(conditions)))
        if outer is not None:
            outer += self._read[key].conditions
        return self._read[key].value

    @contextmanager
    def _under(self, conditions: list[int] | None) -> Iterator[None]:
        outer, self._conditions = self._conditions, conditions
        try:
            yield
        finally:
            self._conditions = outer

    def where_defined(self, expression: Any) -> tuple[Affine, int]:
        """Its value, and the literal that says whether it has one."""
        with self._under(conditions := list[int]()):
            return self.number(expression), self.terms.all(conditions)

    def undefined_unless(self, literal: int) -> int:
        """Says so of the function at hand. Returns where it needs some value all the same: nowhere, if it must be."""
        if self._conditions is None:
            self.require(literal)
            return FALSE
        self._conditions += [literal] * (literal != TRUE)
        return literal ^ 1

    def _variable(self, x: Any, domain: Domain = ()) -> Affine:
        if x.name not in self.variables:
            self.variables[x.name] = x, self.terms.variable(x.name, domain or range(int(x.lb), int(x.ub) + 1))
        return self.variables[x.name][1]

    def _compound(self, expression: Any) -> Affine:
        if not (kind := kind_of(expression)):
            return self._decomposed(expression)
        if kind in _READERS:
            value = _READERS[kind](self, expression)
        else:
            arguments = expression.args
            if kind in ("Among", "Count"):
                arguments = flatlist(arguments[0]), arguments[1]
            value = MEANINGS[kind](self.terms, *self.nested(arguments))
        return value if isinstance(value, Affine) else Affine.of_literal(value)

    def _decomposed(self, expression: Any) -> Affine:
        # What defines a decomposition's variables must hold anyway, so it needs arguments that are never undefined.
        is_partial, (total,), defining, guards = _no_partial_functions((expression,), False, frozenset())
        if not is_partial:
            try:
                total, defining = getattr(expression, "decompose", _cannot)()
            except NotImplementedError:
                raise NotSupportedError(f"satsym cannot encode {expression}, which has no decomposition") from None
        self.add(defining)
        self.undefined_unless(self.terms.all(map(self.truth, guards)))
        if expression.is_bool():
            return Affine.of_literal(self.terms.all(map(self.truth, toplevel_list(total))))
        return self.number(total)


def is_variable(expression: Any) -> bool:
    return isinstance(expression, _NumVarImpl) and not isinstance(expression, NegBoolView)


def _confined(constraint: Any) -> list[tuple[Any, Any]]:
    """Expressions, each with the only values that the constraint leaves it."""
    match kind_of(constraint):
        case "InDomain":
            return [constraint.args]
        case "GlobalCardinalityCount" if constraint.closed:
            return [(x, constraint.args[1]) for x in constraint.args[0]]
    return []


def _cannot() -> Any:
    raise NotImplementedError


def whole(value: Any) -> int:
    if not isinstance(number := exact(value), int):
        raise NotSupportedError(f"satsym takes only whole numbers in a model, not {value!r}")
    return number


# Each of these returns an `Affine` for a number, and a literal for a truth value.


def _comparison(read: Reader, e: Any) -> int:
    difference = read.number(e.args[0]).minus(read.number(e.args[1]))
    if e.name in ("==", "!="):
        return read.terms.zero(difference) ^ bool(e.name == "!=")
    return read.terms.not_negative(difference.times(1 if e.name in (">=", "<") else -1)) ^ (e.name in ("<", ">"))


def _operator(read: Reader, e: Any) -> Affine | int:
    match e.name:
        case "and":
            return read.terms.all(list(map(read.truth, e.args)))
        case "or":
            return read.terms.any(list(map(read.truth, e.args)))
        case "->":
            return read.terms.any([read.truth(e.args[0]) ^ 1, read.truth(e.args[1])])
        case "not":
            return read.truth(e.args[0]) ^ 1
        case "wsum":
            return Affine.sum(zip(map(whole, e.args[0]), read.numbers(e.args[1]), strict=True))
    factors = {"sum": [1] * len(e.args), "sub": [1, -1], "-": [-1]}[e.name]
    return Affine.sum(zip(factors, read.numbers(e.args), strict=True))


def _division(read: Reader, e: Any) -> Affine:
    terms, (a, b) = read.terms, read.numbers(e.args)
    is_undefined = read.undefined_unless(terms.zero(b) ^ 1)
    b = terms.cases([(is_undefined, Affine((), 1)), (is_undefined ^ 1, b)])
    return terms.quotient(a, b) if kind_of(e) == "Division" else terms.remainder(a, b)


def _element(read: Reader, e: Any) -> Affine:
    terms, (array, *rest) = read.terms, e.args
    shape, entries = (array.shape, array.flat) if len(rest) > 1 else ([len(array)], array)
    entries, axes = read.numbers(entries), list(zip(read.numbers(rest), shape, strict=True))
    is_undefined = read.undefined_unless(terms.all([terms.is_index(index, size) for index, size in axes]))
    places = map(terms.all, product(*([terms.equal(index, i) for i in range(size)] for index, size in axes)))
    least = Affine((), min(terms.bounds(entry)[0] for entry in entries) if is_undefined != FALSE else 0)
    return terms.cases([*zip(places, entries, strict=True), (is_undefined, least)])


def _either(read: Reader, e: Any) -> Affine:
    """Only the branch that is taken must be defined."""
    terms, condition = read.terms, read.truth(e.args[0])
    branches = list(zip((condition, condition ^ 1), map(read.where_defined, e.args[1:]), strict=True))
    read.undefined_unless(terms.all([terms.any([taken ^ 1, is_defined]) for taken, (_, is_defined) in branches]))
    return terms.cases([(taken, value) for taken, (value, _) in branches])


def _rows(table: Any) -> list[list[Any]]:
    return list(np.asarray(table.args[1], object).tolist())


def cells_of(terms: Terms, columns: list[Affine], rows: Sequence[Sequence[Any]]) -> list[list[int]]:
    """For each row and column, the literal that says that they agree."""
    literals = [
        {v: TRUE if is_star(v) else terms.equal(column, whole(v)) for v in dict.fromkeys(row[i] for row in rows)}
        for i, column in enumerate(columns)
    ]
    return [cells for row in rows if FALSE not in (cells := list(map(operator.getitem, literals, row)))]


def _in_table(terms: Terms, columns: list[Affine], rows: Sequence[Sequence[Any]]) -> int:
    return terms.any(list(map(terms.all, cells_of(terms, columns, rows))))


def _table(read: Reader, e: Any) -> int:
    return _in_table(read.terms, read.numbers(e.args[0]), _rows(e))


def _automaton(read: Reader, e: Any) -> int:
    """Each state of each step gets a new variable, or the terms would nest as deep as the word is long."""
    terms, states, letters = read.terms, {0: TRUE}, read.numbers(e.args[0])
    if (layers := layers_of(e)) is None:
        return FALSE
    for letter, edges in zip(letters, layers, strict=True):
        ways = defaultdict[int, list[int]](list)
        for state, value, after in edges:
            ways[after].append(terms.all([states[state], terms.equal(letter, value)]))
        states = {after: terms.truth(terms.helper(range(2))) for after in ways}
        for after, each in ways.items():
            read.require(terms.odd([states[after], terms.any(each)]) ^ 1)
    return states[0]


_READERS: dict[str, Callable[[Reader, Any], Affine | int]] = {
    "Comparison": _comparison,
    "Division": _division,
    "Element": _element,
    "GlobalCardinalityCount": lambda read, e: cardinalities(read.terms, *read.nested(e.args), is_closed=e.closed),
    "IfThenElseNum": _either,
    "MDD": _automaton,
    "Modulo": _division,
    "NDElement": _element,
    "NegativeShortTable": lambda read, e: _table(read, e) ^ 1,
    "NegativeTable": lambda read, e: _table(read, e) ^ 1,
    "Operator": _operator,
    "Regular": _automaton,
    "ShortTable": _table,
    "Table": _table,
}
