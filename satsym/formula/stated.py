"""Linear constraints as an OPB file states them: equations whole, and coefficients of any sign and size.

A `Formula` has each as one or two sums with capped weights. Solvers that do arithmetic are better off with the
original.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from satsym.arrays import Ints, Longs, Offsets, offsets, ranges
from satsym.formula.formula import Formula
from satsym.formula.sums import all_at_least

AT_LEAST, EQUAL, AT_MOST = 1, 0, -1


class Row(NamedTuple):
    literals: list[int]
    coefficients: list[int]
    relation: int
    bound: int

    def on_variables(self) -> tuple[dict[int, int], int]:
        """The coefficient of each variable, and the bound, once negations and repeats are gone.

        >>> Row([2, 5, 2], [1, 3, 1], AT_LEAST, 4).on_variables()
        ({1: 2, 2: -3}, 1)
        """
        net, bound = dict[int, int](), self.bound
        for x, c in zip(self.literals, self.coefficients, strict=True):
            net[x >> 1] = net.get(x >> 1, 0) + (-c if x & 1 else c)
            bound -= c * (x & 1)
        return {v: c for v, c in net.items() if c}, bound


def rows_of(formula: Formula) -> Iterator[Row]:
    """Of a formula without parities."""
    starts = formula.starts
    return iter(Rows(formula.literals, formula.all_weights, starts, np.ones_like(formula.bounds), formula.bounds))


@dataclass(frozen=True)
class Rows:
    """Many rows whose numbers are small."""

    literals: Ints
    coefficients: Longs
    starts: Offsets
    relations: Longs
    bounds: Longs

    def __iter__(self) -> Iterator[Row]:
        literals, coefficients = self.literals.tolist(), self.coefficients.tolist()
        ends = zip(pairwise(self.starts.tolist()), self.relations.tolist(), self.bounds.tolist(), strict=True)
        return (Row(literals[a:b], coefficients[a:b], relation, bound) for (a, b), relation, bound in ends)

    def as_formula(self, variables: int) -> Formula:
        """An equation gives two sums, and "at most" is "at least" with all numbers negated."""
        rows, negated = np.nonzero(np.column_stack((self.relations >= 0, self.relations <= 0)))
        signs, sizes = 1 - 2 * negated, np.diff(self.starts)[rows]
        terms = ranges(self.starts[rows], sizes)
        coefficients, bounds = self.coefficients[terms] * np.repeat(signs, sizes), self.bounds[rows] * signs
        return all_at_least(variables, self.literals[terms], coefficients, offsets(sizes), bounds)


@dataclass(frozen=True)
class Stated:
    variables: int
    """How many the file has. The problem's others stand for products and the like, and these determine them."""
    names: tuple[str, ...]
    """Of the last of those variables. The others are x1, x2, ..., unless they are `padded`."""
    usual: list[Rows]
    others: list[tuple[int, Row]]
    """Each with how many of the usual rows precede it."""
    digits: Formula
    """What the problem has in the place of the rows whose numbers do not fit."""
    padded: tuple[tuple[int, str], ...] = ()
    """The variables that are spelled with zeros before their number, as 7 is by x007."""

    def rows(self) -> Iterator[Row]:
        usual, done = (row for block in self.usual for row in block), 0
        for place, row in self.others:
            yield from islice(usual, place - done)
            yield row
            done = place
        yield from usual
