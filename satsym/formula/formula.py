"""The one representation of a formula.

Inside satsym, variable v has the literals 2v and 2v + 1, so negation is ``^ 1`` and a literal indexes an array.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satsym import _native
from satsym.arrays import Flags, Ints, Longs, Offsets, ints, longs, offsets, ranges
from satsym.budget import count

MAX_VARIABLE = 2**27
"""The largest variable that an input may name."""

MAX_WEIGHT = 2**62
"""The weights of one constraint must add up to less."""
ODD = -1
"""The bound that marks a parity constraint."""

_BATCH = 1 << 16


def from_dimacs(literals: ArrayLike) -> Ints:
    signed = ints(literals)
    return ints(2 * np.abs(signed) + (signed < 0))


def to_dimacs(literals: NDArray[Any]) -> Ints:
    return ints((literals >> 1) * (1 - 2 * (literals & 1)))


def literal_flags(values: Flags) -> Flags:
    """From whether each variable is true, whether each literal is."""
    return np.column_stack((values, ~values)).ravel()


class Sum(NamedTuple):
    """One linear constraint: the true literals weigh at least the bound."""

    literals: list[int]
    weights: list[int]
    bound: int


@dataclass(frozen=True)
class Formula:
    """Constraints "the true ones of ``literals[starts[c]:starts[c + 1]]`` weigh at least ``bounds[c]``".

    A clause has bound 1. A guard g, under which alone a constraint has to hold, is the literal "not g" with the bound
    as its weight.

    The bound `ODD` marks a parity constraint: an odd number of its literals is true. It lists each of them and then its
    negation, as it depends on both. So code that only asks where literals occur needs to know nothing of it.
    """

    variables: int
    literals: Ints
    starts: Offsets
    bounds: Longs
    weights: Longs | None = None
    """A positive one for each entry of `literals`. None if all are 1."""

    @staticmethod
    def of_clauses(variables: int, literals: Ints, starts: Offsets) -> "Formula":
        return Formula(variables, literals, starts, np.ones(len(starts) - 1, np.int64))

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
    def of_sums(variables: int, sums: Sequence["Sum"]) -> "Formula":
        lists = Formula.of_lists(variables, [literals for literals, _, _ in sums])
        weights = longs([weight for _, weights, _ in sums for weight in weights])
        bounds = longs([bound for _, _, bound in sums])
        return replace(lists, bounds=bounds, weights=weights if (weights != 1).any() else None)

    def as_parities(self) -> "Formula":
        """For each clause, the constraint that an odd number of its literals is true."""
        pairs = np.column_stack((self.literals, self.literals ^ 1)).ravel()
        return Formula(self.variables, pairs, 2 * self.starts, np.full(len(self), ODD, np.int64))

    @staticmethod
    def joined(parts: Sequence["Formula"]) -> "Formula":
        """The constraints of one or more formulas, in order."""
        shifts = offsets([len(part.literals) for part in parts])
        starts = [part.starts[1:] + shift for part, shift in zip(parts, shifts, strict=False)]
        weighted = any(part.weights is not None for part in parts)
        return Formula(
            max(part.variables for part in parts),
            np.concatenate([part.literals for part in parts]),
            np.concatenate([shifts[:1], *starts]),
            np.concatenate([part.bounds for part in parts]),
            np.concatenate([part.all_weights for part in parts]) if weighted else None,
        )

    def __len__(self) -> int:
        return len(self.bounds)

    def __getitem__(self, clause: int) -> Ints:
        return self.literals[self.starts[clause] : self.starts[clause + 1]]

    def __add__(self, other: "Formula") -> "Formula":
        return Formula.joined([self, other])

    def equals(self, other: "Formula") -> bool:
        """Whether it has the same constraints in the same sequence."""
        parts = ((f.literals, f.starts, f.bounds, () if f.weights is None else f.weights) for f in (self, other))
        return all(map(np.array_equal, *parts))

    @property
    def points(self) -> int:
        """The length of an array that is indexed by literals."""
        return 2 * self.variables + 2

    @property
    def sizes(self) -> Offsets:
        return np.diff(self.starts)

    @property
    def all_weights(self) -> Longs:
        return np.ones(len(self.literals), np.int64) if self.weights is None else self.weights

    @property
    def total_weights(self) -> Longs:
        return self.sizes if self.weights is None else self._summed(self.weights)

    def sum(self, constraint: int) -> "Sum":
        first, end = self.starts[constraint : constraint + 2].tolist()
        weights = [1] * (end - first) if self.weights is None else self.weights[first:end].tolist()
        return Sum(self.literals[first:end].tolist(), weights, int(self.bounds[constraint]))

    @property
    def is_cardinality(self) -> Flags:
        """Which constraints only count their true literals. Clauses do."""
        if self.weights is None:
            return np.asarray(self.bounds != ODD)
        return np.asarray((self.bounds == 1) | ((self.bounds != ODD) & (self.total_weights == self.sizes)))

    @cached_property
    def occurrences(self) -> Ints:
        """How often each literal occurs."""
        return _native.count_literals(self)

    @property
    def used(self) -> Flags:
        """For each variable, whether it occurs."""
        return np.asarray(self.occurrences[0::2] + self.occurrences[1::2] > 0)

    def totals(self, flags: Flags) -> Ints:
        """For each constraint, how many of its literals have their flag set."""
        return _native.count_in_clauses(self, flags)

    def weight_of(self, flags: Flags) -> NDArray[Any]:
        """For each constraint, the weight of its literals that have their flag set."""
        return self.totals(flags) if self.weights is None else self._summed(self.weights * flags[self.literals])

    def _summed(self, entries: NDArray[Any]) -> Longs:
        # The running sum may wrap around, but its differences are still right.
        return np.diff(offsets(entries)[self.starts])

    def is_satisfied_by(self, true: Flags) -> bool:
        parities = self.select(self.bounds == ODD)
        odd = np.diff(offsets(true[parities.literals[0::2]])[parities.starts // 2]) % 2
        return bool(np.all(self.weight_of(true) >= self.bounds) and odd.all())

    def is_satisfied_by_all(self, rows: Flags) -> bool:
        """As `is_satisfied_by`, for each row of a matrix."""
        if len(rows) < 2 or len(self.literals) > _BATCH or self.weights is not None or (self.bounds == ODD).any():
            return all(map(self.is_satisfied_by, rows))
        step = 16 * _BATCH // (1 + len(self.literals))
        for first in range(0, len(rows), step):
            chunk = rows[first : first + step].T
            sums = np.zeros((len(self.literals) + 1, chunk.shape[1]), np.int32)
            np.cumsum(chunk[self.literals], axis=0, out=sums[1:])
            if (np.diff(sums[self.starts], axis=0) < self.bounds[:, None]).any():
                return False
        return True

    def select(self, chosen: Flags) -> "Formula":
        return self if chosen.all() else self.take(np.flatnonzero(chosen))

    def take(self, clauses: NDArray[Any]) -> "Formula":
        firsts = self.starts[clauses]
        sizes = self.starts[clauses + 1] - firsts
        count(calls=15, entries=8 * int(sizes.sum()))
        return self._of_entries(ranges(firsts, sizes), sizes, self.bounds[clauses])

    def restricted(self, kept: Flags) -> "Formula":
        """With only these literals left in each constraint."""
        return self._of_entries(kept[self.literals], self.totals(kept), self.bounds)

    def _of_entries(self, entries: NDArray[Any], sizes: NDArray[Any], bounds: Longs) -> "Formula":
        weights = None if self.weights is None else self.weights[entries]
        if weights is not None and (weights == 1).all():
            weights = None
        return Formula(self.variables, self.literals[entries], offsets(sizes), bounds, weights)

    def renamed(self, variables: int, names: Ints) -> "Formula":
        return replace(self, variables=variables, literals=names[self.literals])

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
