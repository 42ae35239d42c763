"""Incremental Gaussian elimination over F_p, with undo. For p = 2 a row is the bits of one integer."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from operator import mul
from typing import Any

Form = Any
"""A linear form, in the representation of the system that made it."""
Equation = tuple[Form, int]


class System(ABC):
    """Rows in echelon form. A row's pivot is its first unknown."""

    def __init__(self, p: int, unknowns: int) -> None:
        self.p, self.unknowns = p, unknowns
        self._rows: dict[int, Any] = {}

    @staticmethod
    def over(p: int, unknowns: int) -> "System":
        return _Binary(p, unknowns) if p == 2 else _Odd(p, unknowns)

    @abstractmethod
    def form(self, coefficients: Sequence[int]) -> Form: ...

    @abstractmethod
    def combination(self, factors: Sequence[int], forms: Sequence[Form]) -> Form: ...

    @abstractmethod
    def add(self, equation: Equation) -> bool:
        """Returns False, and changes nothing, if the equation contradicts the others."""

    @abstractmethod
    def _substitute(self, free: dict[int, int], homogeneous: bool) -> list[int]: ...

    def add_all(self, equations: Iterable[Equation]) -> bool:
        return all(map(self.add, equations))

    @property
    def rank(self) -> int:
        """Also the mark to undo to."""
        return len(self._rows)

    @property
    def pivots(self) -> list[int]:
        return sorted(self._rows)

    def undo(self, rank: int) -> None:
        while len(self._rows) > rank:
            self._rows.popitem()

    def solution(self) -> list[int]:
        """The one whose free unknowns are zero."""
        return self._substitute({}, homogeneous=False)

    def kernel(self) -> list[list[int]]:
        """A basis of the solutions of the homogeneous system."""
        return [self._substitute({i: 1}, homogeneous=True) for i in range(self.unknowns) if i not in self._rows]


class _Binary(System):
    """Unknown i is bit `unknowns - i` of a row, and bit 0 is the right-hand side."""

    def form(self, coefficients: Sequence[int]) -> int:
        return int(bytes(coefficients).translate(_DIGITS) + b"0", 2)

    def combination(self, factors: Sequence[int], forms: Sequence[int]) -> int:
        total = 0
        for factor, form in zip(factors, forms, strict=True):
            if factor:
                total ^= form
        return total

    def add(self, equation: Equation) -> bool:
        row, rows, top = equation[0] | equation[1], self._rows, self.unknowns + 1
        while row > 1:
            pivot = top - row.bit_length()
            if pivot not in rows:
                rows[pivot] = row
                return True
            row ^= rows[pivot]
        return not row

    def _substitute(self, free: dict[int, int], homogeneous: bool) -> list[int]:
        n = self.unknowns
        bits = sum(value << n - i for i, value in free.items()) | (not homogeneous)
        for pivot in sorted(self._rows, reverse=True):
            bits |= ((self._rows[pivot] & bits).bit_count() & 1) << n - pivot
        return [bits >> n - i & 1 for i in range(n)]


_DIGITS = bytes.maketrans(b"\0\1", b"01")


class _Odd(System):
    """A row lists the coefficients and then the right-hand side. Its pivot's coefficient is 1."""

    def form(self, coefficients: Sequence[int]) -> list[int]:
        return list(coefficients)

    def combination(self, factors: Sequence[int], forms: Sequence[list[int]]) -> list[int]:
        return [sum(map(mul, factors, column)) % self.p for column in zip(*forms, strict=True)]

    def add(self, equation: Equation) -> bool:
        row, p = [*equation[0], equation[1]], self.p
        for i in range(self.unknowns):
            if (factor := row[i]) and i in self._rows:
                row = [(a - factor * b) % p for a, b in zip(row, self._rows[i], strict=True)]
            elif factor:
                inverse = pow(factor, -1, p)
                self._rows[i] = [a * inverse % p for a in row]
                return True
        return not row[-1]

    def _substitute(self, free: dict[int, int], homogeneous: bool) -> list[int]:
        values = [free.get(i, 0) for i in range(self.unknowns)]
        for pivot in sorted(self._rows, reverse=True):
            row = self._rows[pivot]
            values[pivot] = ((0 if homogeneous else row[-1]) - sum(map(mul, row, values))) % self.p
        return values


def span(p: int, length: int, vectors: Iterable[Sequence[int]]) -> System:
    """A system whose rank is the dimension of the vectors' span, and whose kernel is orthogonal to it."""
    system = System.over(p, length)
    for vector in vectors:
        if system.rank == length:
            break
        system.add((system.form(vector), 0))
    return system
