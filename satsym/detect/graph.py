"""The coloured graph of a formula, refined, and its independent parts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Hashes, Ints, classes, ints
from satsym.budget import Budget
from satsym.formula.formula import Formula
from satsym.groups.permutation import Permutation


def _shared(colours: Hashes) -> tuple[Flags, int]:
    """Which colours occur more than once, and how many colours there are."""
    ordered = np.sort(colours)
    again = ordered[1:][ordered[1:] == ordered[:-1]]
    repeated = np.concatenate((again[:1], again[1:][again[1:] != again[:-1]]))
    if not len(repeated):
        return np.zeros(len(colours), np.bool_), len(colours)
    return repeated.take(repeated.searchsorted(colours), mode="clip") == colours, len(colours) - len(again)


def hashed_colours(formula: Formula, frozen: Flags, budget: Budget) -> tuple[Hashes, Flags]:
    """Colours that no symmetry changes, and the literals that share theirs. Most formulas end here."""
    colours = np.where(frozen, np.arange(formula.points, dtype=np.uint64), np.uint64(0))
    used = formula.occurrences > 0
    movable = (used | used[np.arange(formula.points) ^ 1]) & ~frozen
    known = 0
    while movable.any():
        colours = _native.rehash(formula, colours)
        before = int(movable.sum())
        budget.spend(len(formula.literals) + 16 * before)
        movable[movable], count = _shared(colours[movable])
        # Exact refinement takes over once a round no longer pays for its pass over all clauses.
        if known and count < 2 * known and movable.sum() > 0.8 * before:
            break
        known = count
    return colours, movable & movable[np.arange(formula.points) ^ 1]


@dataclass(frozen=True)
class Subgraph:
    """A part by itself. Its literals come first, and v ^ 1 is the negation of v."""

    literals: int
    colours: Ints
    tails: Ints
    heads: Ints


class Graph:
    """A vertex for each literal that may move and for each clause on them; a binary clause is an edge."""

    def __init__(self, formula: Formula, colours: Hashes, movable: Flags, budget: Budget) -> None:
        self.names = ints(np.flatnonzero(movable))
        """The literal of each literal vertex."""
        inside = formula.totals(movable)
        self._formula = formula = formula.select(inside > 0)
        inside = inside[inside > 0]
        vertex = np.full(formula.points, -1, np.int32)
        vertex[self.names] = np.arange(len(self.names))
        edge = (inside == 2) & (formula.sizes == 2) & (formula.bounds == 1)
        pairs = vertex[formula.select(edge).literals]
        clauses = formula.select(~edge)
        members = vertex[clauses.literals]
        owners = np.repeat(np.arange(len(clauses), dtype=np.int32) + len(self.names), clauses.sizes)
        self._tails = np.concatenate((pairs[0::2], members[members >= 0]))
        self._heads = np.concatenate((pairs[1::2], owners[members >= 0]))
        # A clause's literals that cannot move become part of its colour.
        scrambled = (colours ^ colours >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
        clause_colours = clauses.totals(scrambled) + clauses.bounds.astype(np.uint64)
        self.partition = _native.Partition(
            len(self.names), np.concatenate((colours[self.names], clause_colours)), self._tails, self._heads
        )
        self._part_of = self.partition.parts()
        self._charged, self._budget = 0, budget
        budget.spend(6 * len(formula.literals))
        self.charge(budget)

    def charge(self, budget: Budget) -> bool:
        """Charge for the refinement since the last call; return whether any budget is left."""
        work, self._charged = self.partition.work - self._charged, self.partition.work
        return budget.spend(work)

    def parts(self) -> list[Ints]:
        """Sets of literal vertices that are permuted independently of each other, largest first."""
        labels = self._part_of[: len(self.names)]
        return sorted((part for part in classes(labels) if labels[part[0]] >= 0), key=len, reverse=True)

    @cached_property
    def _verifier(self) -> _native.Verifier:
        self._budget.spend(4 * len(self._formula.literals))
        return _native.Verifier(self._formula)

    def is_symmetry(self, g: Permutation, budget: Budget) -> bool:
        """Check a permutation of literal vertices against the clauses themselves, not against the graph."""
        before = self._verifier.work
        accepted = self._verifier.accepts(*g.renamed(self.names))
        budget.spend(self._verifier.work - before)
        return accepted

    def subgraph(self, part: Ints, budget: Budget) -> Subgraph:
        """Of one part, or of the union of several."""
        inside = np.isin(self._part_of, np.unique(self._part_of[part]))
        vertex = ints(np.cumsum(inside) - 1)
        kept = inside[self._tails] & inside[self._heads]
        budget.spend(len(kept) + len(inside))
        colours = ints(np.unique(self.partition.colours()[inside], return_inverse=True)[1])
        return Subgraph(len(part), colours, vertex[self._tails[kept]], vertex[self._heads[kept]])
