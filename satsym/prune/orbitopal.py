"""Orbitopal fixing (Anders, Codel and Heule): interchangeable rows, and columns with few true entries.

If at most k entries of a column are true, the rows can be arranged so that these are among the first k. All
later entries are false, and the later rows are still interchangeable for the next column.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from satsym.arrays import Ints, ints
from satsym.budget import CALL, Budget
from satsym.groups.permutation import Permutation
from satsym.groups.symmetric import SymmetricGroup
from satsym.prune.at_most_one import can_be_at_most_one
from satsym.prune.clique import large_clique
from satsym.prune.cut import cuts
from satsym.prune.residual import Residual
from satsym.prune.step import Step, Witness, units

_LARGEST_CAPACITY = 8
_MISSES = 12
"""How many useless columns in a row end the search for more."""


class Plan(NamedTuple):
    gain: int
    """How many variables the steps set; more than there are if they refute the formula."""
    steps: list[Step]


def plan_orbitopal(
    residual: Residual, literals: Ints, group: SymmetricGroup, rules: frozenset[str], budget: Budget
) -> Plan:
    """Try the rule out, and leave the residual formula as it was."""
    mark = residual.trail.size
    steps = list(_Orbitope(residual, literals, group, rules, budget).steps())
    gain = residual.formula.points if residual.trail.conflict else residual.trail.size - mark
    residual.trail.undo(mark)
    return Plan(gain, steps)


class _Orbitope:
    def __init__(
        self, residual: Residual, literals: Ints, group: SymmetricGroup, rules: frozenset[str], budget: Budget
    ) -> None:
        self.residual, self.trail, self.literals = residual, residual.trail, literals
        self.group, self.rules, self.budget = group, rules, budget
        self.row = 0
        """The rows from here on are still interchangeable."""
        self.checked = 0
        self.exchanges = lru_cache(maxsize=1)(group.exchanges)

    def steps(self) -> Iterator[Step]:
        self.budget.spend(20 * CALL + self.group.swaps.size // 4)
        if not self.interchangeable():
            return
        misses = 0
        for points in self.columns():
            done = self.trail.conflict or self.row >= self.group.degree - 1 or misses == _MISSES
            if done or not self.residual.charge(self.budget):
                return
            steps = self.fix(points[self.row :])
            misses = 0 if steps else misses + 1
            yield from steps
            if steps and not self.trail.conflict and not self.interchangeable():
                return

    def interchangeable(self) -> bool:
        """Whether the swaps of the remaining rows keep the literals that were fixed since the last check."""
        new, self.checked = self.trail.since(self.checked), self.trail.size
        points = np.minimum(self.literals.searchsorted(new), len(self.literals) - 1)
        images = self.group.swaps[self.row :, points[self.literals[points] == new]]
        self.budget.spend(10 * CALL + images.size + 4 * len(new))
        return bool((self.residual.values[self.literals[images]] > 0).all())

    def columns(self) -> Ints:
        """The columns as rows of a matrix: a clique of conflicting ones, then the others."""
        columns = self.group.rows().T
        heads = self.literals[columns[:, 0]]
        unset = np.flatnonzero(self.residual.values[heads] == 0)
        columns = columns[unset[np.argsort(-self.residual.pressure[heads[unset] ^ 1], kind="stable")]]
        clique = self.clique(columns) if "clique" in self.rules and self.group.degree > 2 else []
        return np.concatenate((columns[clique], np.delete(columns, clique, axis=0)))

    def clique(self, columns: Ints) -> list[int]:
        """Columns that each need a true entry and cannot share a row. Each then takes a row of its own."""
        share = self.budget.share(0.5)
        label = np.full(self.residual.formula.points, -1, np.int32)
        label[self.literals[columns]] = np.arange(len(columns))[:, None]
        heads = self.literals[columns[:, 0]].tolist()
        share.spend(len(label) // 8 + len(heads) * CALL // 4)
        needed = [c for c, head in enumerate(heads) if self.trail.clause_within(head, label) >= 0]
        needed = needed[: int((max(share.left, 0) // 4) ** 0.5)]
        label[:] = -1
        label[self.literals[columns[needed, 0]] ^ 1] = np.arange(len(needed))
        conflicts = np.zeros((len(needed), len(needed) + 1), np.bool_)
        for i, c in enumerate(needed):
            if not (share.spend(4 * CALL + len(needed) // 4) and self.residual.charge(share)):
                break
            implied = self.residual.implied(heads[c])
            conflicts[i, slice(None) if implied is None else label[implied]] = True
        adjacent = conflicts[:, :-1] | conflicts[:, :-1].T
        np.fill_diagonal(adjacent, False)
        packed = np.packbits(adjacent, axis=1, bitorder="little")
        neighbours = [int.from_bytes(row.tobytes(), "little") for row in packed]
        return [needed[v] for v in sorted(large_clique(neighbours, self.group.degree + 1, share))]

    def capacity(self, column: Ints) -> int | None:
        """How many entries propagation allows to be true, if that is few and not all."""
        mark, capacity = self.trail.size, None
        for k, literal in enumerate(column[: _LARGEST_CAPACITY + 1].tolist()):
            if not self.trail.assign(literal):
                capacity = k
                break
        self.trail.undo(mark)
        return capacity

    def fix(self, points: Ints) -> list[Step]:
        """Fix one column, if that decides it. A column left half open is worth more to lex-leader clauses."""
        column, mark = self.literals[points], self.trail.size
        self.budget.spend(20 * CALL)
        if self.residual.values[column[0]]:
            return []
        if "at-most-one" in self.rules and can_be_at_most_one(self.residual, column):
            capacity: int | None = 1
        else:
            capacity = self.capacity(column)
        if not capacity:
            return []
        steps = [self.to_first_row(column)] if capacity == 1 else self.to_first_rows(points, capacity)
        self.residual.apply(steps[-1])
        steps.append(self.residual.pure_literals())
        if self.trail.conflict or (self.residual.values[column[:capacity]] > 0).all():
            self.row += capacity
            return steps
        self.trail.undo(mark)
        return []

    @cached_property
    def sparse_swaps(self) -> list[Permutation]:
        return [Permutation.of(swap).renamed(self.literals) for swap in self.group.swaps]

    def to_first_row(self, column: Ints) -> Step:
        """From the last row up: a true entry moves to the row above."""

        def witness(i: int) -> Witness:
            return Witness(self.sparse_swaps[-1 - i], (column.item(-2 - i),))

        return Step("orbitopal", units(column[:0:-1] ^ 1), witness)

    def to_first_rows(self, points: Ints, capacity: int) -> list[Step]:
        """By these cuts, a late true entry makes all the first ones true, and is then one too many."""
        row_of = {point: row for row, point in enumerate(points.tolist(), self.row)}

        def swap(row: int, point: int) -> Ints:
            return self.exchanges(row)[row_of[point] - row - 1]

        sorting = [
            cuts(self.literals, points[k], ints(points[capacity:]), partial(swap, self.row + k), lemma=True)
            for k in range(capacity)
        ]
        return [*sorting, Step("orbitopal", units(self.literals[points[capacity:]] ^ 1))]
