"""Incremental Gaussian elimination over F_p."""

from collections.abc import Iterable, Sequence

from satsym.linear.field import packing

Equation = int
"""A packed row: the right-hand side, then the factor of each unknown."""


class System:
    """Linear equations in echelon form. Adding one changes no earlier row, so undoing it is free."""

    def __init__(self, p: int, unknowns: int) -> None:
        self.p, self.unknowns = p, unknowns
        self._packing = packing(p, unknowns + 1)
        self._rows = [0] * (unknowns + 1)  # By last non-zero entry, which is 1. Row 0 can only say 0 = 1.
        self._pivots: list[int] = []

    @property
    def consistent(self) -> bool:
        return not self._rows[0]

    @property
    def rank(self) -> int:
        return len(self._pivots) - self._rows[0]

    def add(self, equation: Equation) -> bool:
        """Whether the system is still consistent. If not, it stays so until `undo`."""
        rows, p = self._rows, self.p
        if p == 2:  # The hot loop of MMC: no calls.
            while equation and (row := rows[equation.bit_length() - 1]):
                equation ^= row
        while equation:
            pivot = (equation.bit_length() - 1) // self._packing.width
            leading = equation >> pivot * self._packing.width
            if not rows[pivot]:
                rows[pivot] = self._packing.add_multiple(0, pow(leading, -1, p), equation)
                self._pivots.append(pivot)
                break
            equation = self._packing.add_multiple(equation, p - leading, rows[pivot])
        return not rows[0]

    def mark(self) -> int:
        return len(self._pivots)

    def undo(self, mark: int) -> None:
        """Forget the equations added since `mark`."""
        while len(self._pivots) > mark:
            self._rows[self._pivots.pop()] = 0

    def copy(self) -> "System":
        other = System(self.p, self.unknowns)
        other._rows, other._pivots = self._rows.copy(), self._pivots.copy()
        return other

    def solution(self, free: Iterable[int] = ()) -> list[int]:
        """The solution whose free unknowns take the values `free`, and zero where those run out."""
        if not self.consistent:
            raise ValueError("the system is inconsistent, so it has no solution")
        p, width, dot, values = self.p, self._packing.width, self._packing.dot, iter(free)
        known = p - 1  # With -1 against the right-hand side, an equation holds when the dot product is 0.
        for i, row in enumerate(self._rows[1:], 1):
            known |= (-dot(row, known) if row else next(values, 0)) % p << i * width
        return self._packing.unpack(known)[1:]

    def holds(self, values: Sequence[int]) -> bool:
        known = self._packing.pack([self.p - 1, *values])
        return not any(self._packing.dot(row, known) for row in self._rows)

    def kernel(self) -> list[list[int]]:
        """A basis of the solutions of a system whose right-hand sides are all zero."""
        return [self.solution([0] * i + [1]) for i in range(self.unknowns - self.rank)]
