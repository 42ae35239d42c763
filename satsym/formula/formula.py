"""The one representation of a formula.

Inside satsym, variable v has the literals 2v and 2v + 1, so negation is ``^ 1`` and a literal indexes an array.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satsym import _native
from satsym.arrays import Flags, Ints, Offsets, ints, offsets, ranges
from satsym.budget import count

MAX_VARIABLE = 2**27
"""The largest variable that an input may name."""

_BATCH = 1 << 16


def from_dimacs(literals: ArrayLike) -> Ints:
    signed = ints(literals)
    return ints(2 * np.abs(signed) + (signed < 0))


def to_dimacs(literals: NDArray[Any]) -> Ints:
    return ints((literals >> 1) * (1 - 2 * (literals & 1)))


@dataclass(frozen=True)
class Formula:
    """Constraints "at least ``bounds[c]`` of ``literals[starts[c]:starts[c + 1]]``". A clause has bound 1."""

    variables: int
    literals: Ints
    starts: Offsets
    bounds: Ints

    @staticmethod
    def of_clauses(variables: int, literals: Ints, starts: Offsets) -> "Formula":
        return Formula(variables, literals, starts, np.ones(len(starts) - 1, np.int32))

    @staticmethod
    def of_lists(variables: int, clauses: Sequence[Sequence[int]]) -> "Formula":
        """From clauses that already use the inner literals."""
        starts = offsets([len(clause) for clause in clauses])
        literals = np.fromiter(chain.from_iterable(clauses), np.int32, starts[-1])
        return Formula.of_clauses(variables, literals, starts)

    @staticmethod
    def of_rows(variables: int, matrices: Sequence[Ints]) -> "Formula":
        """From matrices that hold one clause in each row."""
        sizes = np.repeat(ints([matrix.shape[1] for matrix in matrices]), [len(matrix) for matrix in matrices])
        literals = np.concatenate([ints([]), *(matrix.ravel() for matrix in matrices)], dtype=np.int32)
        return Formula.of_clauses(variables, literals, offsets(sizes))

    @staticmethod
    def joined(parts: Sequence["Formula"]) -> "Formula":
        """The constraints of one or more formulas, in order."""
        shifts = offsets([len(part.literals) for part in parts])
        starts = [part.starts[1:] + shift for part, shift in zip(parts, shifts, strict=False)]
        return Formula(
            max(part.variables for part in parts),
            np.concatenate([part.literals for part in parts]),
            np.concatenate([shifts[:1], *starts]),
            np.concatenate([part.bounds for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.bounds)

    def __getitem__(self, clause: int) -> Ints:
        return self.literals[self.starts[clause] : self.starts[clause + 1]]

    def __add__(self, other: "Formula") -> "Formula":
        return Formula.joined([self, other])

    @property
    def points(self) -> int:
        """The length of an array that is indexed by literals."""
        return 2 * self.variables + 2

    @property
    def sizes(self) -> Offsets:
        return np.diff(self.starts)

    @cached_property
    def occurrences(self) -> Ints:
        """How often each literal occurs."""
        return _native.count_literals(self)

    def totals(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each clause, the sum of its literals' values."""
        if values.dtype == np.bool_:
            return _native.count_in_clauses(self, values)
        sums = np.zeros(len(self.literals) + 1, values.dtype)
        np.cumsum(values[self.literals], out=sums[1:])
        return np.diff(sums[self.starts])

    def is_satisfied_by(self, true: Flags) -> bool:
        return bool(np.all(self.totals(true) >= self.bounds))

    def select(self, chosen: Flags) -> "Formula":
        return self if chosen.all() else self.take(np.flatnonzero(chosen))

    def take(self, clauses: NDArray[Any]) -> "Formula":
        firsts = self.starts[clauses]
        sizes = self.starts[clauses + 1] - firsts
        count(calls=15, entries=8 * int(sizes.sum()))
        return Formula(self.variables, self.literals[ranges(firsts, sizes)], offsets(sizes), self.bounds[clauses])

    def restricted(self, kept: Flags) -> "Formula":
        """With only these literals left in each constraint."""
        return Formula(self.variables, self.literals[kept[self.literals]], offsets(self.totals(kept)), self.bounds)

    def renamed(self, variables: int, names: Ints) -> "Formula":
        return Formula(variables, names[self.literals], self.starts, self.bounds)

    def normalised(self, values: NDArray[np.int8] | None = None) -> "Formula":
        """What is left under an assignment, sorted and without the repeats and tautologies that hide symmetry."""
        return Formula(self.variables, *_native.normalise(self, values))

    def batches(self) -> Iterator[Offsets]:
        """Slices of `starts`, with few enough literals at a time to convert in little memory."""
        first = 0
        while first < len(self):
            starts = self.starts[first : first + _BATCH + 1]
            yield (starts := starts[: max(int(starts.searchsorted(starts[0] + 4 * _BATCH)), 2)])
            first += len(starts) - 1

    def lists(self) -> Iterator[list[int]]:
        """The clauses as lists of DIMACS literals."""
        for starts in self.batches():
            flat = to_dimacs(self.literals[starts[0] : starts[-1]]).tolist()
            yield from (flat[a:b] for a, b in pairwise((starts - starts[0]).tolist()))
