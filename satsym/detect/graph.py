"""The coloured graph of a formula, refined, and its independent parts.

The graph has a vertex for each literal and for each clause, and joins a clause to its literals and a literal to its
negation. Its automorphisms are the formula's symmetries. Colour refinement gives two literals different colours as soon
as their surroundings differ, so a symmetry can only move a literal within its colour.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Hashes, Ints, classes, distinct, ints
from satsym.formula.formula import Formula
from satsym.groups.permutation import Permutation


def _shared(colours: Hashes) -> tuple[Flags, int]:
    """Which colours occur more than once, and how many colours there are."""
    first = _native.first_equal(colours)
    sizes = np.bincount(first)
    return sizes[first] > 1, int(np.count_nonzero(sizes))


def hashed_colours(formula: Formula, frozen: Flags) -> tuple[Hashes, Flags]:
    """A colour for each literal that no symmetry changes, and which literals share theirs with another.

    Only those can move. These few quick rounds of refinement often leave none, and then no graph has to be built.
    """
    colours = np.where(frozen, np.arange(formula.points, dtype=np.uint64), np.uint64(0))
    used = formula.occurrences > 0
    movable = (used | used[np.arange(formula.points) ^ 1]) & ~frozen
    known = 0
    while movable.any():
        colours = _native.rehash(formula, colours)
        before = int(movable.sum())
        movable[movable], distinct = _shared(colours[movable])
        # Exact refinement takes over once a round no longer pays for its pass over all clauses.
        if known and distinct < 2 * known and movable.sum() > 0.8 * before:
            break
        known = distinct
    return colours, movable & movable[np.arange(formula.points) ^ 1]


def colour_classes(formula: Formula, frozen: Flags, among: Flags) -> int:
    """Into how many classes full refinement divides these variables. The fewer, the more symmetry there may be."""
    colours, movable = hashed_colours(formula, frozen)
    cells = -1 - np.arange(formula.points)
    if movable.any():
        cells[movable] = Graph(formula, colours, movable).partition.cells()
    return len(distinct(np.minimum(cells[0::2], cells[1::2])[among]))


@dataclass(frozen=True)
class Subgraph:
    """A part by itself. Its literals come first, and v ^ 1 is the negation of v."""

    literals: int
    colours: Ints
    tails: Ints
    heads: Ints


class Graph:
    """The graph on the literals that may move, which are called vertices 0, 1, ... Its colours are fully refined."""

    def __init__(self, formula: Formula, colours: Hashes, movable: Flags) -> None:
        self._formula, self._movable = formula, movable
        self.names = ints(np.flatnonzero(movable))
        """The literal of each vertex."""
        self.partition = _native.Partition(formula, self.names, colours)

    @cached_property
    def parts(self) -> list[Ints]:
        """Sets of vertices that are permuted independently of each other, largest first."""
        labels = self.partition.parts()
        inside = ints(np.flatnonzero(labels >= 0))
        return sorted((inside[part] for part in classes(labels[inside])), key=len, reverse=True)

    @cached_property
    def _verifier(self) -> _native.Verifier:
        # A clause without a movable literal is mapped to itself by any permutation of the vertices.
        return _native.Verifier(self._formula.select(self._formula.totals(self._movable) > 0))

    def is_symmetry(self, g: Permutation) -> bool:
        """Check a permutation of vertices against the clauses themselves, not against the graph."""
        return self._verifier.accepts(*g.renamed(self.names))

    def subgraph(self, part: Ints) -> Subgraph:
        """The graph of one part, or of the union of several, for nauty or bliss. A binary clause is an edge."""
        colours, tails, heads = self.partition.subgraph(part)
        return Subgraph(len(part), ints(np.unique(colours, return_inverse=True)[1]), tails, heads)
