"""A model in normal form: few operators, each term once, and arguments whose order does not matter in a fixed one.

Two ways to write the same thing, such as `x == y` and `y - x == 0`, become one term. So a symmetry of the model is a
symmetry of its terms. Terms are numbered, each after its arguments. A Boolean term n has the literals 2n and 2n + 1.

    operator            arguments                           value
    bool, int           a name                              a variable
    or, xor             literals
    ge, eq              an `Affine`                         whether it is at least 0, or is 0
    distinct            `Affine`s                           whether they all differ
    tasks               a name, and rows of `Affine`s       a scheduling constraint, with a row for each task
    max, mul            `Affine`s
    div, mod            two `Affine`s                       rounded towards 0
    cases               pairs of a literal and an `Affine`  the one whose literal is true; exactly one is
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

TRUE, FALSE = 0, 1
MOST_VALUES = 1024
"""The values of a wider integer are not listed."""

Domain = Sequence[int]
"""Ascending. Every value that a term can take is in it."""
_BOOLEAN = range(2)


def size_of(domain: Domain) -> int:
    """`len` overflows on a huge range."""
    return domain[-1] - domain[0] + 1 if isinstance(domain, range) else len(domain)


class Affine(NamedTuple):
    """A constant plus multiples of terms. A Boolean term counts as 0 or 1."""

    parts: tuple[tuple[int, int], ...]
    """Pairs of a term and its coefficient, by ascending term."""
    constant: int = 0

    @staticmethod
    def of(term: int) -> "Affine":
        return Affine(((term, 1),))

    @staticmethod
    def of_literal(literal: int) -> "Affine":
        if literal in (TRUE, FALSE):
            return Affine((), int(literal == TRUE))
        return Affine(((literal >> 1, -1),), 1) if literal & 1 else Affine.of(literal >> 1)

    @staticmethod
    def sum(multiples: Iterable[tuple[int, "Affine"]]) -> "Affine":
        total, constant = defaultdict[int, int](int), 0
        for factor, affine in multiples:
            constant += factor * affine.constant
            for term, coefficient in affine.parts:
                total[term] += factor * coefficient
        return Affine(tuple(sorted(part for part in total.items() if part[1])), constant)

    @staticmethod
    def of_count(literals: Iterable[int]) -> "Affine":
        """How many are true."""
        return Affine.sum((1, Affine.of_literal(x)) for x in literals)

    def times(self, factor: int) -> "Affine":
        return Affine(tuple((term, factor * c) for term, c in self.parts if factor), factor * self.constant)

    def plus(self, constant: int) -> "Affine":
        return Affine(self.parts, self.constant + constant)

    def minus(self, other: "Affine") -> "Affine":
        return Affine.sum([(1, self), (-1, other)]) if other.parts else self.plus(-other.constant)

    @property
    def bare(self) -> int | None:
        """The term, if this is nothing more."""
        return self.parts[0][0] if len(self.parts) == 1 and self.parts[0][1] == 1 and not self.constant else None

    def factored(self) -> tuple[int, "Affine"]:
        """A factor and the least sum of terms whose multiple the parts are. Its first coefficient is positive."""
        factor = math.gcd(*(c for _, c in self.parts)) * (1 if self.parts[0][1] > 0 else -1)
        return factor, Affine(tuple((term, c // factor) for term, c in self.parts))


class Term(NamedTuple):
    operator: str
    arguments: tuple[Any, ...]


class Terms:
    """The terms of one model. Its methods make them, and return a literal or an `Affine`."""

    def __init__(self) -> None:
        self.terms, self.domains = [Term("true", ())], list[Domain]([_BOOLEAN])
        self._numbers: dict[Term, int] = {}

    def is_boolean(self, term: int) -> bool:
        return self.domains[term] is _BOOLEAN

    def bounds(self, affine: Affine) -> tuple[int, int]:
        low = high = affine.constant
        for term, c in affine.parts:
            ends = c * self.domains[term][0], c * self.domains[term][-1]
            low, high = low + min(ends), high + max(ends)
        return low, high

    def values(self, affine: Affine) -> Domain:
        if len(affine.parts) == 1 and size_of(self.domains[affine.parts[0][0]]) <= MOST_VALUES:
            ((term, c),) = affine.parts
            return sorted(c * value + affine.constant for value in self.domains[term])
        low, high = self.bounds(affine)
        return range(low, high + 1)

    def reachable(self, roots: Iterable[int], seen: set[int]) -> list[int]:
        """These terms and all below them, in ascending order. Those in `seen` are passed over, and the others join
        it.
        """
        found, waiting = [], list(roots)
        while waiting:
            if (number := waiting.pop()) not in seen:
                seen.add(number)
                found.append(number)
                waiting += self.below(number)
        return sorted(found)

    def below(self, number: int) -> list[int]:
        literals, affines = self.arguments(number)
        return [x >> 1 for x in literals] + [term for affine in affines for term, _ in affine.parts]

    def arguments(self, number: int) -> tuple[list[int], list[Affine]]:
        literals, affines = list[int](), list[Affine]()
        match self.terms[number]:
            case "or" | "xor", arguments:
                literals += arguments
            case "cases", arguments:
                literals, affines = [x for x, _ in arguments], [affine for _, affine in arguments]
            case "tasks", [_, *rows]:
                affines = [affine for row in rows for affine in row]
            case operator, arguments if operator not in ("bool", "int"):
                affines += arguments
        return literals, affines

    def arguments_of_largest(self, affine: Affine) -> list[Affine]:
        """Those whose largest it is. To bound it from above is to bound each of them."""
        match affine.parts:
            case [(term, factor)] if factor > 0 and self.terms[term].operator == "max":
                inside = (argument.times(factor).plus(affine.constant) for argument in self.terms[term].arguments)
                return [argument for each in inside for argument in self.arguments_of_largest(each)]
        return [affine]

    def _term(self, operator: str, arguments: Iterable[Any], domain: Domain = _BOOLEAN) -> int:
        term = Term(operator, tuple(arguments))
        if (number := self._numbers.setdefault(term, len(self.terms))) == len(self.terms):
            self.terms.append(term)
            self.domains.append(domain)
        return number

    def variable(self, name: Hashable, domain: Domain) -> Affine:
        """One with two values is a Boolean in disguise, and one with a single value is a constant."""
        if (size := size_of(domain)) > 2:
            return Affine.of(self._term("int", [name], domain))
        if size == 1:
            return Affine((), domain[0])
        return Affine(((self._term("bool", [name]), domain[1] - domain[0]),), domain[0])

    def helper(self, domain: Domain) -> Affine:
        """A new variable. Its name is a number, which that of no variable of CPMpy's is."""
        return self.variable(len(self.terms), domain)

    # Boolean terms

    def truth(self, affine: Affine) -> int:
        """Whether it is not 0."""
        match affine:
            case ([(term, 1)], 0) | ([(term, -1)], 1) if self.is_boolean(term):
                return 2 * term + affine.constant
        return self.zero(affine) ^ 1

    def any(self, literals: Iterable[int]) -> int:
        flat = set[int]()
        for x in literals:
            term = self.terms[x >> 1]
            flat.update(term.arguments if term.operator == "or" and not x & 1 else [x])
        if TRUE in flat or any(x ^ 1 in flat for x in flat):
            return TRUE
        flat.discard(FALSE)
        return 2 * self._term("or", sorted(flat)) if len(flat) > 1 else max(flat, default=FALSE)

    def all(self, literals: Iterable[int]) -> int:
        return self.any(x ^ 1 for x in literals) ^ 1

    def odd(self, literals: Iterable[int]) -> int:
        flat, sign = set[int](), 0
        for x in literals:
            term = self.terms[x >> 1]
            sign ^= x & 1 if x >> 1 else x == TRUE
            flat ^= set(term.arguments) if term.operator == "xor" else {x & ~1} - {TRUE}
        return sign ^ (2 * self._term("xor", sorted(flat)) if len(flat) > 1 else max(flat, default=FALSE))

    def not_negative(self, affine: Affine) -> int:
        low, high = self.bounds(affine)
        if low >= 0 or high < 0:
            return TRUE if low >= 0 else FALSE
        factor, least = affine.factored()
        if factor < 0:
            return self.not_negative(affine.times(-1).plus(-1)) ^ 1
        if all(self.is_boolean(term) for term, _ in least.parts):
            literals, lightest = [2 * t + (c < 0) for t, c in least.parts], min(abs(c) for _, c in affine.parts)
            if low + lightest >= 0 or high - lightest < 0:
                return self.any(literals) if low + lightest >= 0 else self.all(literals)
        constant = affine.constant // factor
        if least.bare and (term := self.terms[least.bare]).operator == "max":
            return self.any(self.not_negative(argument.plus(constant)) for argument in term.arguments)
        return 2 * self._term("ge", [least.plus(constant)])

    def zero(self, affine: Affine) -> int:
        low, high = self.bounds(affine)
        if not (affine.parts and low <= 0 <= high):
            return TRUE if low == 0 == high else FALSE
        factor, least = affine.factored()
        constant, rest = divmod(affine.constant, factor)
        if rest or (least.bare and -constant not in self.domains[least.bare]):
            return FALSE
        if all(self.is_boolean(term) for term, _ in least.parts):
            if 0 in (low, high):
                return self.not_negative(affine if high == 0 else affine.times(-1))
            if [abs(c) for _, c in least.parts] == [1, 1]:
                return self.odd(2 * term + (c < 0) for term, c in least.parts)
        return 2 * self._term("eq", [least.plus(constant)])

    def equal(self, a: Affine, b: Affine | int) -> int:
        return self.zero(a.minus(b) if isinstance(b, Affine) else a.plus(-b))

    def at_most(self, a: Affine, b: Affine | int) -> int:
        return self.not_negative(b.minus(a) if isinstance(b, Affine) else a.times(-1).plus(b))

    def is_index(self, affine: Affine, size: int) -> int:
        return self.all([self.not_negative(affine), self.at_most(affine, size - 1)])

    def among(self, affine: Affine, values: Iterable[int]) -> int:
        wanted, possible = set(values), self.values(affine)
        if size_of(possible) <= len(wanted) and wanted.issuperset(possible):
            return TRUE
        return self.any([self.equal(affine, value) for value in sorted(wanted)])

    def distinct(self, affines: Sequence[Affine]) -> int:
        if len(set(affines)) < len(affines):
            return FALSE
        if len(affines) < 3:
            return self.equal(*affines) ^ 1 if len(affines) == 2 else TRUE
        return 2 * self._term("distinct", sorted(affines))

    def tasks(self, name: Hashable, rows: Iterable[Iterable[Affine]]) -> int:
        return 2 * self._term("tasks", [name, *sorted(map(tuple, rows))])

    # Integer terms

    def _integer(self, operator: str, arguments: Iterable[Any], low: int, high: int) -> Affine:
        return Affine((), low) if low == high else Affine.of(self._term(operator, arguments, range(low, high + 1)))

    def largest(self, affines: Iterable[Affine]) -> Affine:
        arguments = set(affines)
        if len(arguments) == 1:
            return arguments.pop()
        low, high = map(max, zip(*map(self.bounds, arguments), strict=True))
        if any(affine.times(-1) in arguments for affine in arguments):
            low = max(low, 0)
        return self._integer("max", sorted(arguments), low, high)

    def product(self, a: Affine, b: Affine) -> Affine:
        if not (a.parts and b.parts):
            return b.times(a.constant) if b.parts else a.times(b.constant)
        x, y = self._switch(a), self._switch(b)
        if x and y:
            return self._function_of_two(x[0], y[0], [p * q for p in x[1:] for q in y[1:]])
        if switch := x or y:
            other = b if x else a
            return self.cases([(switch[0] ^ 1, other.times(switch[1])), (switch[0], other.times(switch[2]))])
        ends = [p * q for p in self.bounds(a) for q in self.bounds(b)]
        return self._integer("mul", sorted((a, b)), max(min(ends), 0) if a == b else min(ends), max(ends))

    def _switch(self, affine: Affine) -> tuple[int, int, int] | None:
        """If it depends on one Boolean term alone: its literal, and the values where that is false and true."""
        (term, c), *others = affine.parts
        return None if others or not self.is_boolean(term) else (2 * term, affine.constant, affine.constant + c)

    def _function_of_two(self, x: int, y: int, table: list[int]) -> Affine:
        """`table[2 * i + j]` is the value where x is i and y is j."""
        if table == table[::-1]:
            return Affine.of_literal(self.odd([x, y])).times(table[1] - table[0]).plus(table[0])
        usual = max(table, key=table.count) if len(set(table)) < 4 else 0
        corners = (self.all([x ^ (i < 2), y ^ (i % 2 == 0)]) if v != usual else FALSE for i, v in enumerate(table))
        return Affine.sum((v - usual, Affine.of_literal(c)) for v, c in zip(table, corners, strict=True)).plus(usual)

    def quotient(self, a: Affine, b: Affine) -> Affine:
        """The caller sees to it that b is not 0. So too for `remainder`."""
        low, high = self.bounds(b)
        divisors = [d for d in (low, high, -1, 1) if d and low <= d <= high] or [1]
        ends = [divided(p, d) for p in self.bounds(a) for d in divisors]
        return self._integer("div", (a, b), min(ends), max(ends))

    def remainder(self, a: Affine, b: Affine) -> Affine:
        (low, high), most = self.bounds(a), max(*map(abs, self.bounds(b)), 1) - 1
        return self._integer("mod", (a, b), min(max(low, -most), 0), max(min(high, most), 0))

    def cases(self, pairs: Iterable[tuple[int, Affine]]) -> Affine:
        """The caller sees to it that exactly one of the literals is true."""
        conditions = defaultdict[Affine, list[int]](list)
        for literal, affine in pairs:
            if literal != FALSE:
                conditions[affine].append(literal)
        if len(conditions) < 2:
            return next(iter(conditions), Affine(()))
        merged, values = (
            sorted((self.any(c), affine) for affine, c in conditions.items()),
            list(map(self.values, conditions)),
        )
        listed = sorted({v for each in values for v in each}) if max(map(size_of, values)) <= MOST_VALUES else []
        if len(listed) == 2:
            is_high = self.any(self.all([literal, self.equal(affine, listed[1])]) for literal, affine in merged)
            return Affine.of_literal(is_high).times(listed[1] - listed[0]).plus(listed[0])
        whole = range(min(each[0] for each in values), max(each[-1] for each in values) + 1)
        return Affine.of(self._term("cases", merged, listed if 0 < len(listed) <= MOST_VALUES else whole))


def divided(a: int, b: int) -> int:
    """Rounded towards 0, as in CPMpy."""
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
