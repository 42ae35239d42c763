"""From CPMpy's expressions to terms. A global constraint without a reader here is read as its decomposition."""

import operator
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions import globalconstraints as constraints
from cpmpy.expressions import globalfunctions as functions
from cpmpy.expressions.core import BoolVal, Comparison, Expression, Operator
from cpmpy.expressions.utils import flatlist, is_star
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import no_partial_functions, safen_objective

from satsym.cpmpy.terms import FALSE, MOST_VALUES, TRUE, Affine, Domain, Terms, size_of
from satsym.numeric import exact

_FRAMES = 10_000


@contextmanager
def deeply() -> Iterator[None]:
    """Each level of an expression takes several calls here, where it takes CPMpy one or two."""
    sys.setrecursionlimit(max(before := sys.getrecursionlimit(), _FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


class Reader:
    """Whatever it reads is added to one set of terms."""

    def __init__(self) -> None:
        self.terms = Terms()
        self.required: list[int] = []
        """The literals that the model says are true."""
        self.variables: dict[str, tuple[Any, Affine]] = {}
        """By name, each with what it stands for. Those of decompositions are among them."""
        self._read: dict[int, tuple[Any, Affine]] = {}
        """By the identity of the expression, which is kept so that no other takes that."""

    @deeply()
    def add(self, stated: Any) -> None:
        listed = no_partial_functions(toplevel_list(stated))
        # A variable that is new gets a domain with holes, so that no time goes into values that it cannot have.
        for constraint in listed:
            if type(constraint) is constraints.InDomain and is_variable(x := constraint.args[0]) and not x.is_bool():
                self._variable(x, sorted({v for v in map(_whole, constraint.args[1]) if x.lb <= v <= x.ub}))
        for constraint in listed:
            self._state(constraint)

    @deeply()
    def objective(self, expression: Any) -> Affine:
        if isinstance(expression, Expression):
            expression, defining = safen_objective(expression)
            self.add(defining)
        return self.number(expression)

    def require(self, literal: int) -> None:
        term = self.terms.terms[literal >> 1]
        if term.operator == "or" and literal & 1:
            self.required += [x ^ 1 for x in term.arguments]
        elif literal != TRUE:
            self.required.append(literal)

    def _state(self, constraint: Any) -> None:
        """A constraint that must hold often has a simpler decomposition than one that may be false."""
        if isinstance(constraint, constraints.GlobalConstraint) and not self._knows(constraint):
            self._read_arguments(constraint)
            try:
                return self.add(list(constraint.decompose_positive()))
            except NotImplementedError:
                pass
        self.require(self.truth(constraint))

    def truth(self, expression: Any) -> int:
        value = self.number(expression)
        match value:
            case ([(term, 1)], 0) | ([(term, -1)], 1) if self.terms.is_boolean(term):
                return 2 * term + value.constant
        return self.terms.zero(value) ^ 1

    def numbers(self, expressions: Iterable[Any]) -> list[Affine]:
        return [self.number(expression) for expression in expressions]

    def number(self, expression: Any) -> Affine:
        if isinstance(expression, NegBoolView):
            return self._variable(expression._bv).times(-1).plus(1)
        if isinstance(expression, _NumVarImpl):
            return self._variable(expression)
        if isinstance(expression, BoolVal):
            return Affine((), int(expression.args[0]))
        if not isinstance(expression, Expression):
            return Affine((), _whole(expression))
        if id(expression) not in self._read:
            value = self._compound(expression)
            self._read[id(expression)] = expression, value if isinstance(value, Affine) else Affine.of_literal(value)
        return self._read[id(expression)][1]

    def _variable(self, x: Any, domain: Domain = ()) -> Affine:
        if x.name not in self.variables:
            self.variables[x.name] = x, self.terms.variable(x.name, domain or range(int(x.lb), int(x.ub) + 1))
        return self.variables[x.name][1]

    def _knows(self, expression: Any) -> bool:
        """By the very class, since a subclass may mean something else."""
        return type(expression) in _READERS

    def _compound(self, expression: Any) -> Affine | int:
        if reader := _READERS.get(type(expression)):
            return reader(self, expression)
        self._read_arguments(expression)
        try:
            value, defining = getattr(expression, "decompose", _cannot)()
        except NotImplementedError:
            return self._unknown(expression)
        self.add(defining)
        if not expression.is_bool():
            return self.objective(value)
        # The negation keeps a partial function within the decomposition from counting as one that must be defined.
        safe, *defining = no_partial_functions(
            [Operator("not", [Operator("and", [BoolVal(True), *toplevel_list(value)])])]
        )
        self.add(defining)
        return self.truth(safe) ^ 1

    def _read_arguments(self, expression: Any) -> None:
        """A partial function among them must be defined. Within the decomposition, it would only falsify a part."""
        self.numbers(x for x in flatlist(expression.args) if isinstance(x, Expression) and not is_variable(x))

    def _unknown(self, expression: Any) -> Affine:
        raise NotSupportedError(f"satsym cannot encode {expression}, which has no decomposition")


def is_variable(expression: Any) -> bool:
    return isinstance(expression, _NumVarImpl) and not isinstance(expression, NegBoolView)


def _cannot() -> Any:
    raise NotImplementedError


def _whole(value: Any) -> int:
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
            return Affine.sum(zip(map(_whole, e.args[0]), read.numbers(e.args[1]), strict=True))
    factors = {"sum": [1] * len(e.args), "sub": [1, -1], "-": [-1]}.get(e.name)
    return Affine.sum(zip(factors, read.numbers(e.args), strict=True)) if factors else read._unknown(e)


def _values_of(terms: Terms, affines: list[Affine]) -> list[int] | None:
    """All that any of them can take, unless those are too many."""
    domains = list(map(terms.values, affines))
    return (
        sorted({v for domain in domains for v in domain}) if all(size_of(d) <= MOST_VALUES for d in domains) else None
    )


def _all_different_except(read: Reader, e: Any) -> int:
    terms, affines, spared = read.terms, read.numbers(e.args[0]), set(map(_whole, e.args[1]))
    if (values := _values_of(terms, affines)) is None:
        pairs = combinations([(a, terms.among(a, spared)) for a in affines], 2)
        return terms.all([terms.any([terms.equal(a, b) ^ 1, p, q]) for (a, p), (b, q) in pairs])
    counts = (
        Affine.sum((-1, Affine.of_literal(terms.equal(a, v))) for a in affines) for v in values if v not in spared
    )
    return terms.all([terms.not_negative(count.plus(1)) for count in counts])


def _all_equal(read: Reader, e: Any) -> int:
    terms, affines = read.terms, read.numbers(e.args)
    if len(affines) > 3 and (values := _values_of(terms, affines)):
        return terms.any([terms.all([terms.equal(a, v) for a in affines]) for v in values])
    return terms.all([terms.equal(a, b) for a, b in combinations(affines, 2)])


def cells_of(read: Reader, table: Any) -> list[list[int]]:
    """For each row and column, the literal that says that they agree."""
    columns, rows = read.numbers(table.args[0]), np.asarray(table.args[1], object).tolist()
    literals = [
        {v: TRUE if is_star(v) else read.terms.equal(column, _whole(v)) for v in dict.fromkeys(row[i] for row in rows)}
        for i, column in enumerate(columns)
    ]
    return [cells for row in rows if FALSE not in (cells := list(map(operator.getitem, literals, row)))]


def _table(read: Reader, e: Any) -> int:
    return read.terms.any(list(map(read.terms.all, cells_of(read, e))))


def _division(read: Reader, e: Any) -> Affine:
    """Where a partial function may be undefined, CPMpy has already guarded it. So here it must be defined."""
    a, b = read.numbers(e.args)
    read.require(read.terms.zero(b) ^ 1)
    return read.terms.quotient(a, b) if e.name == "div" else read.terms.remainder(a, b)


def _element(read: Reader, e: Any) -> Affine:
    terms, entries, index = read.terms, read.numbers(e.args[0]), read.number(e.args[1])
    read.require(terms.all([terms.not_negative(index), terms.not_negative(index.plus(-len(entries))) ^ 1]))
    return terms.cases([(terms.equal(index, i), entry) for i, entry in enumerate(entries)])


def _power(read: Reader, e: Any) -> Affine:
    base, result = read.number(e.args[0]), Affine((), 1)
    for bit in f"{_whole(e.args[1]):b}":
        result = reduce(read.terms.product, [result, result, base][: 2 + int(bit)])
    return result


_READERS: dict[type, Callable[[Reader, Any], Affine | int]] = {
    Comparison: _comparison,
    Operator: _operator,
    constraints.AllDifferent: lambda read, e: read.terms.distinct(read.numbers(e.args)),
    constraints.AllDifferentExcept0: _all_different_except,
    constraints.AllDifferentExceptN: _all_different_except,
    constraints.AllEqual: _all_equal,
    constraints.InDomain: lambda read, e: read.terms.among(read.number(e.args[0]), map(_whole, e.args[1])),
    constraints.NegativeTable: lambda read, e: _table(read, e) ^ 1,
    constraints.ShortTable: _table,
    constraints.Table: _table,
    constraints.Xor: lambda read, e: read.terms.odd(list(map(read.truth, e.args))),
    functions.Abs: lambda read, e: read.terms.largest(read.number(e.args[0]).times(sign) for sign in (1, -1)),
    functions.Division: _division,
    functions.Element: _element,
    functions.Maximum: lambda read, e: read.terms.largest(read.numbers(e.args)),
    functions.Minimum: lambda read, e: read.terms.largest(a.times(-1) for a in read.numbers(e.args)).times(-1),
    functions.Modulo: _division,
    functions.Multiplication: lambda read, e: read.terms.product(*read.numbers(e.args)),
    functions.Power: _power,
}
