"""Rows over F_p, each packed into one Python int, so that a row operation is a few machine loops."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]


class Packing:
    """Rows of `length` entries. Entry i takes `width` bits from bit i * width on: a single bit if p = 2."""

    def __init__(self, p: int, length: int) -> None:
        self.p, self.length = p, length
        self._bits = (p - 1).bit_length()
        # Four times the bits of an entry leave room to divide all entries by p with one multiplication.
        self.width = 1 if p == 2 else 4 * self._bits
        self._ones = ((1 << self.width * length) - 1) // ((1 << self.width) - 1)
        self._reciprocal = (1 << 3 * self._bits) // p + 1
        self._quotients = self._ones * ((1 << self._bits) - 1)

    def pack(self, entries: Iterable[int]) -> int:
        return sum(entry << i * self.width for i, entry in enumerate(entries))

    def pack_rows(self, matrix: Ints) -> list[int]:
        """`pack` for each row of a matrix that may be large."""
        bits = np.zeros((*matrix.shape, self.width), np.uint8)
        for bit in range(self._bits):
            bits[:, :, bit] = matrix >> bit & 1
        rows = np.packbits(bits.reshape(len(matrix), matrix.shape[1] * self.width), axis=1, bitorder="little")
        return [int.from_bytes(row.tobytes(), "little") for row in rows]

    def unpack(self, row: int) -> list[int]:
        mask = (1 << self.width) - 1
        return [row >> shift & mask for shift in range(0, self.width * self.length, self.width)]

    def add_multiple(self, row: int, factor: int, other: int) -> int:
        """row + factor * other, where 0 <= factor < p."""
        if self.p == 2:
            return row ^ other if factor else row
        row += factor * other
        return row - self.p * (row * self._reciprocal >> 3 * self._bits & self._quotients)

    def dot(self, row: int, other: int) -> int:
        if self.p == 2:
            return (row & other).bit_count() & 1
        bits = range(self._bits)
        return (
            sum((row >> i & other >> j & self._ones).bit_count() << i + j for i in bits for j in bits)
            % self.p
        )


packing = lru_cache(maxsize=256)(Packing)
