"""A formula's group, as a product of independent parts."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, distinct, ints
from satsym.budget import Budget
from satsym.detect.graph import Graph, hashed_colours
from satsym.detect.guess import Factor, guess
from satsym.detect.hubs import with_hubs
from satsym.detect.parity import Relaxation
from satsym.detect.search import search
from satsym.formula.formula import ODD, Formula
from satsym.groups.permutation import Permutation, identity

_DENSE_ENTRIES = 1 << 25
_SPARSE_ENTRIES = 1 << 22
_SPARSEST = 512
"""Generators that move less than one point in this many get the smaller matrix: it would be nearly all identity."""


@dataclass(frozen=True)
class Part:
    """Verified generators on points 0, 1, ..., where point i is ``literals[i]`` and i ^ 1 is its negation."""

    literals: Ints
    generators: list[Permutation]
    order: int | None = None
    """Of their group, if that is known."""

    def below(self, limit: int) -> "Part":
        """The action on the literals below the limit. No generator may mix them with the others."""
        size = int(self.literals.searchsorted(limit))
        if size == len(self.literals):
            return self
        cut = (Permutation(g.support[g.support < size], g.images[g.support < size]) for g in self.generators)
        return Part(self.literals[:size], [g for g in cut if len(g.support)])

    @property
    def entries(self) -> int:
        """What all its generators take as a matrix."""
        return len(self.generators) * len(self.literals)

    def dense(self) -> Ints:
        """The generators as a matrix, or as many of them as fit in reasonable memory."""
        moved = sum(len(g.support) for g in self.generators)
        wasteful = moved * _SPARSEST < len(self.generators) * len(self.literals)
        chosen = self.generators[: max(1, (_SPARSE_ENTRIES if wasteful else _DENSE_ENTRIES) // len(self.literals))]
        matrix = np.tile(identity(len(self.literals)), (len(chosen), 1))
        for row, g in zip(matrix, chosen, strict=True):
            row[g.support] = g.images
        return matrix


@dataclass(frozen=True)
class Group:
    parts: list[Part]
    order: int
    complete: bool
    """If False, the work ran out: the parts hold a subgroup, and `order` is a lower bound."""

    def below(self, limit: int) -> list[Part]:
        return [cut for part in self.parts if (cut := part.below(limit)).generators]


def detect(
    formula: Formula, frozen: Flags, budget: Budget, *, guessing: bool = True, on_promise: Callable[[], object] = tuple
) -> Group:
    """The symmetries of a normalised formula that move no frozen or unused variable.

    Each part's generators are guessed first. Only if that leaves a doubt are they searched for.
    `on_promise` is called before that, if refinement leaves most of the variables in one part.
    """
    colours, movable = hashed_colours(formula, frozen)
    if not movable.any():
        return Group([], 1, True)
    relaxed = Relaxation.of(formula, colours, movable) if (formula.bounds == ODD).any() else None
    if relaxed is None and guessing and (hubbed := with_hubs(formula, budget)) is not formula:
        group = detect(hubbed, np.pad(frozen, (0, hubbed.points - formula.points)), budget, on_promise=on_promise)
        # No two constraints are equal, so the literals' images determine the hubs', and the orders stay.
        return replace(group, parts=[replace(part.below(formula.points), order=part.order) for part in group.parts])
    if relaxed is None:
        graph = Graph(formula, colours, movable)
        if graph.parts and len(graph.parts[0]) > formula.used.sum():
            on_promise()
        factors, names = _factors(graph, budget, guessing), graph.names
    else:
        graph = Graph(relaxed.formula, relaxed.colours, movable)
        factors = relaxed.restrict(_factors(graph, budget.share(0.6), guessing), graph.names, budget)
        names = identity(formula.points)
    parts = [as_part(names, f.generators, f.order if f.complete else None) for f in factors if f.generators]
    return Group(parts, math.prod(found.order for found in factors), all(found.complete for found in factors))


def _factors(graph: Graph, budget: Budget, guessing: bool) -> list[Factor]:
    """The group of each part of the graph."""
    orbits, factors = _native.Orbits(len(graph.names)), list[Factor]()
    for vertices in graph.parts:
        if not budget:
            return [*factors, Factor(complete=False)]
        found = guess(graph, vertices, orbits, budget) if guessing else Factor(complete=False)
        if not found.complete and budget:
            found = _better(found, search(graph, vertices, budget.share(0.7), hard=guessing))
        factors.append(found)
    return factors


def _better(guessed: Factor, searched: Factor) -> Factor:
    """Guessed generators are sparser, so they stay unless the search found a larger group."""
    if searched.complete and searched.order == guessed.order:
        return Factor(guessed.generators, guessed.order, True)
    generators = guessed.generators + searched.generators
    return Factor(generators, max(guessed.order, searched.order), searched.complete)


def as_part(names: Ints, generators: list[Permutation], order: int | None = None) -> Part:
    """The generators, renumbered to the points that they move."""
    support = distinct(np.concatenate([g.support for g in generators]))
    local = [
        Permutation(ints(support.searchsorted(g.support)), ints(support.searchsorted(g.images))) for g in generators
    ]
    return Part(names[support], local, order)
