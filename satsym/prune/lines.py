"""A matrix whose rows and columns fall into classes, as with given degrees, capacities or kinds of staff.

Each block is then an orbit of its own, and the group does not say how the blocks fit together. The constraints do: a
*line* is a sum, or the values of an integer, and runs along a row or a column through all its blocks.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, Offsets, ints, ranges
from satsym.budget import count
from satsym.formula.formula import Formula
from satsym.groups.permutation import identity

_DIRECTIONS, _LINES_EACH = 3, 8

Line = tuple[int, ...]
"""Places in the order, ascending."""


def line_by_line(formula: Formula, variables: Ints, orbits: Ints) -> Ints:
    """A rearrangement of these variables, each with its orbit, that lists such a matrix row by row.

    Each row and each column stands where its first variable stood. So all rows have their columns in the same order.
    """
    lines, keys = _lines(formula, variables, orbits), [identity(len(variables))]
    while lines and len(keys) <= _DIRECTIONS:
        first, others = dict[int, int](), []
        count(calls=5, items=sum(map(len, lines)) + 4 * len(lines))
        # Lines that do not meet run the same way. The earliest is the way that the order went.
        for line in lines:
            if first.keys().isdisjoint(line):
                first |= dict.fromkeys(line, line[0])
            else:
                others.append(line)
        keys.insert(1, key := identity(len(variables)))
        key[list(first)], lines = list(first.values()), others
    return ints(np.lexsort(keys))


def _lines(formula: Formula, variables: Ints, orbits: Ints) -> list[Line]:
    """In ascending order. There are none unless one of them runs through several orbits."""
    count(calls=40, entries=10 * len(formula.literals))
    place = np.full(formula.variables + 1, -1, np.int32)
    place[variables] = np.arange(len(variables))
    inside = formula.totals((place >= 0).repeat(2)) > 1
    found = formula.select(inside & ((formula.bounds > 1) | _are_integers(formula)))
    # An equation is two sums on the same variables.
    on_variables = replace(found, literals=found.literals & ~1, bounds=np.ones_like(found.bounds), weights=None)
    found = on_variables.take(_native.distinct_clauses(on_variables))
    # A variable lies on few lines. Sums that come in greater numbers, such as one for each rectangle, are none.
    totals = np.bincount(found.sizes, found.sizes)
    sizes = np.argsort(totals, kind="stable")
    found = found.select(np.isin(found.sizes, sizes[totals[sizes].cumsum() <= _LINES_EACH * len(variables)]))
    count(items=3 * len(found.literals) + 8 * len(found))
    places, orbit = place[found.literals >> 1].tolist(), orbits.tolist()
    lines = {tuple(sorted(p for p in places[a:b] if p >= 0)) for a, b in pairwise(found.starts.tolist())}
    return sorted(lines - {()}) if any(orbit[p] != orbit[line[0]] for line in lines for p in line) else []


def _are_integers(formula: Formula) -> Flags:
    """A guess: the clauses in which each literal excludes the next, and the first the third. A gate's fails that."""
    is_clause, literals, starts = formula.bounds == 1, formula.literals.astype(np.int64), formula.starts[:-1]
    pairs, long = starts[is_clause & (formula.sizes == 2)], np.flatnonzero(is_clause & (formula.sizes > 2))
    count(calls=40, entries=40 * len(formula))
    # A normalised clause is sorted, so each pair has one key. The last key is larger than any other.
    keys = np.sort(np.append(literals[pairs] * formula.points + literals[pairs + 1], formula.points**2))

    def exclude(first: Offsets, second: Offsets) -> Flags:
        wanted = (literals[first] ^ 1) * formula.points + (literals[second] ^ 1)
        return np.asarray(keys[keys.searchsorted(wanted)] == wanted)

    long = long[exclude(starts[long], starts[long] + 2)]
    places = ranges(starts[long], links := formula.sizes[long] - 1)
    held = np.bincount(long.repeat(links), exclude(places, places + 1), len(formula))
    return np.asarray((held > 0) & (held == formula.sizes - 1))
