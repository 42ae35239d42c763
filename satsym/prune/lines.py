"""A matrix whose rows and columns fall into classes, as with given degrees, capacities or kinds of staff.

Each block is then an orbit of its own, and the group does not say how the blocks fit together. The constraints do: a
*line* is a sum, or the values of an integer, and runs along a row or a column through all its blocks.
"""

import numpy as np

from satsym import _native
from satsym.arrays import Ints, ints
from satsym.budget import count
from satsym.formula.formula import Formula
from satsym.groups.permutation import identity

_DIRECTIONS = 3
_MOST_VALUES, _TICKS_PER_LITERAL = 64, 30

Line = tuple[int, ...]
"""Places in the order, ascending."""


def line_by_line(formula: Formula, variables: Ints, orbits: Ints) -> Ints:
    """A rearrangement of these variables, each with its orbit, that lists such a matrix row by row.

    Each row and each column stands where its first variable stood. So all rows have their columns in the same order.
    """
    lines, keys = _lines(formula, variables, orbits), [identity(len(variables))]
    while lines and len(keys) <= _DIRECTIONS:
        key, is_taken = identity(len(variables)), np.zeros(len(variables), np.bool_)
        count(calls=3 * len(lines))
        # Lines that do not meet run the same way. The earliest is the way that the order went.
        for line in sorted(lines):
            if not is_taken[places := list(line)].any():
                key[places], is_taken[places] = line[0], True
                lines.remove(line)
        keys.insert(1, key)
    return ints(np.lexsort(keys))


def _lines(formula: Formula, variables: Ints, orbits: Ints) -> set[Line]:
    """None, unless one of them runs through several orbits."""
    count(calls=30, entries=10 * len(formula.literals))
    place = np.full(formula.variables + 1, -1, np.int32)
    place[variables] = np.arange(len(variables))
    inside = formula.totals((place >= 0).repeat(2)) > 1
    clauses = formula.select((formula.bounds == 1) & inside)
    integers = clauses.take(_native.exactly_ones(clauses, _MOST_VALUES, _TICKS_PER_LITERAL * len(clauses.literals)))
    found = formula.select((formula.bounds > 1) & inside) + integers
    count(calls=4 * len(found), items=2 * len(found.literals))
    lines = {tuple(sorted(p for p in place[found[c] >> 1].tolist() if p >= 0)) for c in range(len(found))}
    orbit = orbits.tolist()
    return lines - {()} if any(orbit[p] != orbit[line[0]] for line in lines for p in line) else set()
