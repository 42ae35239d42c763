"""Integers as Boolean variables. Literals are those of DIMACS here, with `ALWAYS` and its negation for constants.

Each integer is made in one encoding, and gets the literals of the others only when a constraint asks for them.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import groupby, pairwise

from satsym.cpmpy.terms import Domain, size_of
from satsym.formula.digits import at_least_in_digits
from satsym.formula.formula import Sum
from satsym.formula.sums import fits, reduced

ALWAYS = 1 << 40

Weighed = tuple[list[tuple[int, int]], int]
"""Pairs of a literal and its weight, and a constant."""


def inner(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)


def outer(literal: int) -> int:
    return -(literal >> 1) if literal & 1 else literal >> 1


class Clauses:
    """Where the encoding goes. Sums stay whole, so that their symmetry is found before they are encoded."""

    def __init__(self, new: Callable[[], int]) -> None:
        self.new = new
        self.clauses: list[list[int]] = []
        self.sums: list[Sum] = []

    def add(self, *literals: int) -> None:
        if ALWAYS not in literals:
            self.clauses.append([x for x in literals if x != -ALWAYS])

    def at_least(self, weighed: Iterable[tuple[int, int]], bound: int, unless: Sequence[int] = ()) -> None:
        """Each of the literals `unless` satisfies it by itself."""
        pairs = list(weighed)
        bound -= sum(weight for x, weight in pairs if x == ALWAYS)
        pairs = [(inner(x), weight) for x, weight in pairs if abs(x) != ALWAYS]
        literals, weights, bound = reduced([x for x, _ in pairs], [weight for _, weight in pairs], bound)
        if ALWAYS in unless or not bound:
            return
        escapes = [inner(x) for x in unless if x != -ALWAYS]
        constraint = Sum(literals + escapes, weights + [bound] * len(escapes), bound)
        if min(weights, default=bound) == bound:
            self.add(*map(outer, constraint.literals))
        elif fits(constraint):
            self.sums.append(constraint)
        else:
            # The variables are handed out in sequence, so the digits can take the next ones.
            digits = at_least_in_digits(first := self.new(), *constraint)
            for _ in range(first, digits.variables):
                self.new()
            self.sums += map(digits.sum, range(len(digits)))


class Integer:
    values: Domain
    is_listed: bool
    """Whether it is cheap to go through its values."""

    def at_least(self, value: int) -> int:
        raise NotImplementedError

    def equals(self, value: int) -> int:
        raise NotImplementedError

    def weighed(self, *, in_binary: bool) -> Weighed:
        """Literals whose weights add up to it."""
        raise NotImplementedError

    def value(self, is_true: Callable[[int], bool]) -> int:
        """In a model. This and `literals_of` are for the integer of a variable."""
        raise NotImplementedError

    def literals_of(self, value: int) -> list[int]:
        """Those that are true where it has the value."""
        raise NotImplementedError


class Listed(Integer):
    """By a literal for each "is v" (the direct encoding), or for each "is at least v" (the order encoding)."""

    is_listed = True

    def __init__(self, out: Clauses, values: Domain, *, direct: bool, literal: int = 0) -> None:
        """One with two values can be given its `literal`, which stands for the higher."""
        self._out, self.values, self.is_direct = out, values, direct and len(values) > 2
        self._equals: dict[int, int] = {}
        """By the index of the value."""
        if self.is_direct:
            self._equals = {i: out.new() for i in range(len(values))}
            out.add(*self._equals.values())
            out.at_least([(-x, 1) for x in self._equals.values()], len(values) - 1)
        else:
            self._order = [ALWAYS, literal, -ALWAYS] if literal else self._new_order([out.new() for _ in values[1:]])

    def _new_order(self, steps: list[int]) -> list[int]:
        for low, high in pairwise(steps):
            self._out.add(low, -high)
        return [ALWAYS, *steps, -ALWAYS]

    @cached_property
    def _order(self) -> list[int]:
        """For each index whether the value has at least that."""
        last = len(self.values) - 1
        order = self._new_order([-self._equals[0], *(self._out.new() for _ in range(2, last)), self._equals[last]])
        for i in range(1, last):
            self._tie(self._equals[i], order[i], order[i + 1])
        return order

    def _tie(self, equals: int, here: int, above: int) -> None:
        self._out.add(-equals, here)
        self._out.add(-equals, -above)
        self._out.add(equals, -here, above)

    def at_least(self, value: int) -> int:
        i = bisect_left(self.values, value)
        return self._order[i] if 0 < i < len(self.values) else -ALWAYS if i else ALWAYS

    def equals(self, value: int) -> int:
        if (i := bisect_left(self.values, value)) == len(self.values) or self.values[i] != value:
            return -ALWAYS
        if i not in self._equals:
            here, above = self._order[i : i + 2]
            self._equals[i] = -above if here == ALWAYS else here if above == -ALWAYS else self._out.new()
            if 0 < i < len(self.values) - 1:
                self._tie(self._equals[i], here, above)
            if len(self._equals) == len(self.values) > 2:
                self._out.add(*self._equals.values())
        return self._equals[i]

    def weighed(self, *, in_binary: bool) -> Weighed:
        if in_binary and len(self.values) > 2 * (self.values[-1] - self.values[0]).bit_length():
            return self._bits, self.values[0]
        return [(self._order[i], b - a) for i, (a, b) in enumerate(pairwise(self.values), 1)], self.values[0]

    @cached_property
    def _bits(self) -> list[tuple[int, int]]:
        """A clause for each run of values that agree in a bit."""
        low = self.values[0]
        bits = [(self._out.new(), 1 << k) for k in range((self.values[-1] - low).bit_length())]
        for bit, weight in bits:
            first = 0
            for is_set, run in groupby((value - low) & weight for value in self.values):
                end = first + len(list(run))
                self._out.add(-self._order[first], self._order[end], bit if is_set else -bit)
                first = end
        return bits

    def value(self, is_true: Callable[[int], bool]) -> int:
        if self.is_direct:
            return next(self.values[i] for i, x in self._equals.items() if is_true(x))
        return self.values[sum(map(is_true, self._order[1:-1]))]

    def literals_of(self, value: int) -> list[int]:
        if self.is_direct:
            return [x if self.values[i] == value else -x for i, x in self._equals.items()]
        return [x if v <= value else -x for v, x in zip(self.values[1:], self._order[1:], strict=False)]


class Wide(Integer):
    """In binary, counted from its least value."""

    is_listed = False

    def __init__(self, out: Clauses, values: Domain) -> None:
        self._out, self.values, width = out, values, values[-1] - values[0]
        self._bits = [(out.new(), 1 << k) for k in range(width.bit_length())]
        self._at_least, self._equals = dict[int, int](), dict[int, int]()
        self._bound(values[-1] + 1, -ALWAYS)
        if size_of(values) <= width:
            out.add(*map(self.equals, values))

    def at_least(self, value: int) -> int:
        if not self.values[0] < value <= self.values[-1]:
            return ALWAYS if value <= self.values[0] else -ALWAYS
        if value not in self._at_least:
            self._bound(value, self._at_least.setdefault(value, self._out.new()))
        return self._at_least[value]

    def _bound(self, value: int, reached: int) -> None:
        """A comparison with a constant is a clause for each bit."""
        least, top = value - self.values[0], (1 << len(self._bits)) - 1
        for sign, bound in ((1, least), (-1, top - least + 1)):
            for k, (bit, weight) in enumerate(self._bits):
                if bound & weight:
                    self._out.add(-sign * reached, sign * bit, *(sign * x for x, w in self._bits[k:] if not bound & w))

    def equals(self, value: int) -> int:
        if not self.values[0] <= value <= self.values[-1]:
            return -ALWAYS
        if value not in self._equals:
            self._equals[value] = gate = self._out.new()
            literals = self.literals_of(value)
            self._out.add(gate, *(-x for x in literals))
            for x in literals:
                self._out.add(-gate, x)
        return self._equals[value]

    def weighed(self, *, in_binary: bool) -> Weighed:
        return self._bits, self.values[0]

    def value(self, is_true: Callable[[int], bool]) -> int:
        return self.values[0] + sum(weight for bit, weight in self._bits if is_true(bit))

    def literals_of(self, value: int) -> list[int]:
        return [bit if (value - self.values[0]) & weight else -bit for bit, weight in self._bits]


class Scaled(Integer):
    """A multiple of another, plus a constant. It needs no variable."""

    def __init__(self, base: Integer, factor: int, shift: int = 0) -> None:
        self._base, self._factor, self._shift, self.is_listed = base, factor, shift, base.is_listed
        ends = sorted(
            factor * v + shift for v in (base.values if base.is_listed else (base.values[0], base.values[-1]))
        )
        self.values = ends if base.is_listed else range(ends[0], ends[-1] + 1)

    def at_least(self, value: int) -> int:
        if self._factor > 0:
            return self._base.at_least(-((self._shift - value) // self._factor))
        return -self._base.at_least((value - self._shift) // self._factor + 1)

    def equals(self, value: int) -> int:
        own, rest = divmod(value - self._shift, self._factor)
        return -ALWAYS if rest else self._base.equals(own)

    def weighed(self, *, in_binary: bool) -> Weighed:
        pairs, constant = self._base.weighed(in_binary=in_binary)
        return [(x, self._factor * weight) for x, weight in pairs], self._factor * constant + self._shift
