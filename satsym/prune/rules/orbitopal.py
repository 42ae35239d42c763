"""Orbitopal fixing (Anders, Codel and Heule), for a matrix of literals whose rows can be permuted in every way.

If at most k entries of a column can be true, the rows can be arranged so that these are among the first k. So all later
entries of that column are false. The later rows can still be permuted among themselves, and the next column is treated
in the same way on those. Pigeons and holes are such a matrix, and so are vertices and colours.
"""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from satsym import _native
from satsym.arrays import Ints, ints
from satsym.budget import count, price
from satsym.groups.permutation import Permutation
from satsym.proof.step import Step, Witness, units
from satsym.prune.protocol import Context, Offer, Rows
from satsym.prune.rules.at_most_one import can_be_at_most_one
from satsym.prune.rules.clique import large_clique
from satsym.prune.rules.cut import cuts

_LARGEST_CAPACITY = 8
_MISSES = 12
"""How many useless columns in a row end the search for more."""


def rows(context: Context, given: Rows) -> Iterator[Offer]:
    with context.residual.probe() as probe:
        orbitope = _Orbitope(context, given)
        offer = Offer(list(orbitope.steps()), probe.gain)
        # Columns of several true entries may leave rows that no column decides. Sorting all rows then does more.
        stalled = orbitope.has_wide_columns and not orbitope.has_placed_all_rows()
    if offer.gain == math.inf or not stalled or not context.is_sparing:
        yield offer


class _Orbitope:
    """Fixes one column after another on the trail, so it must be used inside a probe."""

    def __init__(self, context: Context, given: Rows) -> None:
        self.residual, self.trail = context.residual, context.residual.trail
        self.rules, self.budget = context.rules, context.budget
        self.literals, self.group = given
        self.row = 0
        """The rows from here on have not been used yet."""
        self.classes = 0
        """How many columns have used them."""
        self.checked = 0
        """How much of the trail `interchangeable` has seen."""

    @property
    def has_wide_columns(self) -> bool:
        return self.row > self.classes

    def steps(self) -> Iterator[Step]:
        if not self.interchangeable():
            return
        misses = 0
        for points in self.in_turn(self.columns()):
            done = self.trail.conflict or self.row >= self.group.degree - 1 or misses == _MISSES
            if done or not self.budget:
                return
            start, steps = _native.clock(), self.fix(points[self.row :])
            misses = 0 if steps else misses + 1
            yield from steps
            if steps and not self.trail.conflict and not self.interchangeable():
                return
            # There are only so many rows to use up, so the budget is for the columns that fix nothing.
            self.budget.extend((_native.clock() - start) * bool(steps))

    def has_placed_all_rows(self) -> bool:
        """The last class of a partition needs no step: propagation makes its column true in just the unused rows."""
        if self.row >= self.group.degree - 1:
            return True
        values = self.residual.values[self.literals[self.group.rows()]]
        is_last_class = (values[: self.row] < 0).all(axis=0) & (values[self.row :] > 0).all(axis=0)
        # After a single column, its own negation looks like that.
        return self.classes > 1 and bool(is_last_class.any())

    def interchangeable(self) -> bool:
        """Whether the unused rows can still be permuted: their swaps must map true literals to true ones.

        The group was found before anything on the trail was set, and another group's units need not respect it.
        """
        new, self.checked = self.trail.since(self.checked), self.trail.size
        points = np.minimum(self.literals.searchsorted(new), len(self.literals) - 1)
        mapped = self.group.swapped(points[self.literals[points] == new], self.row)
        return bool((self.residual.values[self.literals[mapped]] > 0).all())

    def columns(self) -> Ints:
        """The unset columns, each as its points: first a clique of conflicting ones, then the others."""
        columns = self.group.rows().T
        heads = self.literals[columns[:, 0]]
        unset = np.flatnonzero(self.residual.values[heads] == 0)
        columns = columns[unset[np.argsort(-self.residual.pressure[heads[unset] ^ 1], kind="stable")]]
        clique = self.clique(columns) if "clique" in self.rules and self.group.degree > 2 else []
        return np.concatenate((columns[clique], np.delete(columns, clique, axis=0)))

    def in_turn(self, columns: Ints) -> Iterator[Ints]:
        """After a column of several true entries, one that has none in the used rows goes first.

        Together they make a partition, such as the first round of a tournament.
        """
        while len(columns):
            k = 0
            if self.has_wide_columns:
                count(calls=8, entries=3 * columns.size)
                values = self.residual.values[self.literals[columns[:, : self.row + 1]]]
                k = int(np.argmax((values[:, :-1] < 0).all(axis=1) & (values[:, -1] == 0)))
            yield columns[k]
            columns = np.delete(columns, k, axis=0) if k else columns[1:]

    def clique(self, columns: Ints) -> list[int]:
        """Columns that each need a true entry, and of which no two can have it in the same row.

        Fixing such a column decides it, and leaves the next one no choice but a row of its own.
        """
        budget = self.budget.share(0.5)
        label = np.full(self.residual.formula.points, -1, np.int32)
        label[self.literals[columns]] = np.arange(len(columns))[:, None]
        heads = self.literals[columns[:, 0]].tolist()
        needed = [c for c, head in enumerate(heads) if self.trail.clause_within(head, label) >= 0]
        # The matrix of conflicts is quadratic, and is passed over several times.
        needed = needed[: int((budget.left / price(entries=8)) ** 0.5)]
        label[:] = -1
        label[self.literals[columns[needed, 0]] ^ 1] = np.arange(len(needed))
        conflicts = np.zeros((len(needed), len(needed) + 1), np.bool_)
        for i, c in enumerate(needed):
            if not budget:
                break
            implied = self.residual.implied(heads[c])
            conflicts[i, slice(None) if implied is None else label[implied]] = True
        adjacent = conflicts[:, :-1] | conflicts[:, :-1].T
        np.fill_diagonal(adjacent, False)
        packed = np.packbits(adjacent, axis=1, bitorder="little")
        neighbours = [int.from_bytes(row.tobytes(), "little") for row in packed]
        return [needed[v] for v in sorted(large_clique(neighbours, self.group.degree + 1, budget))]

    def capacity(self, column: Ints) -> int | None:
        """How many of the column's entries can be true together, if propagation shows that to be few and not all."""
        if "at-most-one" in self.rules and can_be_at_most_one(self.residual, column):
            return 1
        with self.residual.probe():
            entries = column[: _LARGEST_CAPACITY + 1].tolist()
            return next((k for k, literal in enumerate(entries) if not self.trail.assign(literal)), None)

    def fix(self, points: Ints) -> list[Step]:
        """Fix one column on the unused rows, and return the steps. There are none unless they decide all its entries.

        Fixing uses up the column's first rows. If their entries stayed unset, lex-leader clauses would make more of
        them.
        """
        column = self.literals[points]
        if self.residual.values[column[0]] or not (capacity := self.capacity(column)):
            return []
        steps = [self.to_first_row(column)] if capacity == 1 else self.to_first_rows(points, capacity)
        with self.residual.probe() as probe:
            self.residual.apply(steps[-1])
            steps.append(self.residual.set_pure_literals())
            if not (self.trail.conflict or (self.residual.values[column[:capacity]] > 0).all()):
                return []
            probe.keep()
        self.row, self.classes = self.row + capacity, self.classes + 1
        return steps

    @cached_property
    def sparse_swaps(self) -> list[Permutation]:
        return [swap.renamed(self.literals) for swap in self.group.sparse_swaps()]

    def to_first_row(self, column: Ints) -> Step:
        """The units for one true entry, from the last row up. The witness moves a true entry to the row above."""

        def witness(i: int) -> Witness:
            return Witness(self.sparse_swaps[-1 - i], (column.item(-2 - i),))

        return Step("orbitopal", units(column[:0:-1] ^ 1), witness)

    def to_first_rows(self, points: Ints, capacity: int) -> list[Step]:
        """The units for several true entries, after the cuts that prove them.

        By the cuts, a true entry in a late row makes all the first ones true. It is then one too many.
        """
        row_of = {point: row for row, point in enumerate(points.tolist(), self.row)}

        def swap(row: int, point: int) -> Ints:
            return self.group.exchange(row, row_of[point])

        sorting = [
            cuts(self.literals, points[k], ints(points[capacity:]), partial(swap, self.row + k), lemma=True)
            for k in range(capacity)
        ]
        return [*sorting, Step("orbitopal", units(self.literals[points[capacity:]] ^ 1))]
