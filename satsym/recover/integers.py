"""Comparisons of two integers, each of which is an exactly-one constraint on a literal for each value.

An encoder may write "a = b" as a weighted sum, which tells the values apart. It treats them alike only where each
integer has exactly one value. So such a block is read as a table: the pairs of values that it forbids.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Ints, ints
from satsym.budget import Budget, count
from satsym.formula.formula import Formula, Sum
from satsym.recover.simple import ALWAYS, NEVER

_MOST_VALUES = 32


class Comparison(NamedTuple):
    """The two integers of a block, on local literals. Values that the block does not mention follow its inputs."""

    left: tuple[int, ...]
    right: tuple[int, ...]
    inputs: int

    @property
    def extra(self) -> int | None:
        """The input that belongs to neither, if there is one."""
        return min(set(range(self.inputs)) - {x >> 1 for x in self.left + self.right}, default=None)

    def table(self, on: _native.Functions, f: int) -> list[Sum]:
        """Constraints that say what f and the two exactly-one constraints say."""
        count(items=8 * len(self.left) * len(self.right) * self.inputs)
        extra, clauses = self.extra, []
        for a, b in product(self.left, self.right):
            rest = on.cofactor(f, [x ^ (x not in (a, b)) for x in self.left + self.right if x >> 1 < self.inputs])
            if rest != ALWAYS:
                needed = [] if rest == NEVER or extra is None else [2 * extra + (rest != on.odd([2 * extra]))]
                clauses.append([a ^ 1, b ^ 1, *needed])
        if not clauses:
            return []
        # The two exactly-one constraints are stated too, since they may have rested on the clauses that are replaced.
        sums = [(list(values), 1) for values in self[:2]] + [
            ([x ^ 1 for x in values], len(values) - 1) for values in self[:2]
        ]
        return [Sum(literals, [1] * len(literals), bound) for literals, bound in [*((c, 1) for c in clauses), *sums]]


class Integers:
    """The formula's integers. Each is a clause of which propagation lets only one literal be true.

    Those that share a variable with another are left out.
    """

    def __init__(self, formula: Formula, budget: Budget) -> None:
        found = formula.take(_native.exactly_ones(formula, _MOST_VALUES, budget.left))
        shared = found.occurrences.reshape(-1, 2).sum(axis=1).repeat(2) > 1
        self._clauses = found = found.select(found.totals(shared) == 0)
        self.owner = np.full(formula.variables + 1, -1, np.int32)
        """For each variable, the number of its integer, or -1."""
        self.owner[found.literals >> 1] = np.repeat(np.arange(len(found)), found.sizes)

    def __len__(self) -> int:
        return len(self._clauses)

    def are_two_in(self, inputs: Ints) -> bool:
        return len(set(self.owner[inputs].tolist()) - {-1}) == 2

    def compared_in(self, inputs: Ints, auxiliaries: Ints) -> tuple[Comparison, Ints] | None:
        """None unless the inputs are several values of each of two integers, and at most one more variable.

        Beside the comparison, it returns the inputs with the integers' other values appended.
        """
        if not 4 <= len(inputs) <= 2 * _MOST_VALUES + 1 or len(self) < 2:
            return None
        owners = self.owner[inputs].tolist()
        both = [number for number in dict.fromkeys(owners) if number >= 0]
        if len(both) != 2 or owners.count(-1) > 1 or min(map(owners.count, both)) < 2:
            return None
        # The table names every value, so none may be an auxiliary, which would vanish with the block.
        if not set(both).isdisjoint(self.owner[auxiliaries].tolist()):
            return None
        local = {v: i for i, v in enumerate(inputs.tolist())}
        left, right = (
            tuple(sorted(2 * local.setdefault(x >> 1, len(local)) + (x & 1) for x in self._clauses[number].tolist()))
            for number in both
        )
        return Comparison(left, right, len(inputs)), ints(list(local))
