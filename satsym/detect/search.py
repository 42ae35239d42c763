"""Generators by search: nauty or bliss."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from satsym.arrays import Ints, classes, ints, ranges
from satsym.budget import Budget, count, price
from satsym.detect.graph import Graph, Subgraph
from satsym.detect.guess import Factor
from satsym.groups.permutation import Permutation
from satsym.groups.stabiliser import order_of

if TYPE_CHECKING:
    import pybliss

NAUTY_VERTICES = 512
"""pynauty is dense and cannot be interrupted, so it gets only graphs this small."""

_PASSES = 8
"""How often `_literal_graph` goes over the pairs of literals."""
_CACHED, _UNCACHED_PASSES = 50_000, 4
"""A node of bliss's search tree costs about one pass over the graph, or this many if it is too large for the cache."""

_Report = Callable[[NDArray[Any]], None]


def search(graph: Graph, part: Ints, budget: Budget, *, hard: bool) -> Factor:
    """Verified generators for one part of the graph.

    It is `hard` if guessing has failed on it. Refinement is then weak, and nauty could take minutes on a few dozen
    vertices. So it goes to bliss, which the budget can stop.
    """
    full = graph.subgraph(part)
    found = Factor(complete=False)
    for candidate in _candidates(full, budget):
        found = _verified(graph, part, candidate, budget, hard)
        # The literal graph has every symmetry of the formula. If it has no others, the groups are the same.
        if found.complete or not budget:
            break
    return found


def _verified(graph: Graph, part: Ints, candidate: Subgraph, budget: Budget, hard: bool) -> Factor:
    found = Factor()

    def report(images: NDArray[Any]) -> None:
        g = Permutation.of(ints(images[: len(part)])).renamed(part)
        if graph.is_symmetry(g):
            found.generators.append(g)
        else:
            found.complete = False

    order = (_bliss if hard or len(candidate.colours) > NAUTY_VERTICES else _nauty)(candidate, report, budget)
    found.complete &= order is not None
    found.order = order if order and found.complete else 1 + bool(found.generators)
    found.generators.reverse()
    return found


def _candidates(full: Subgraph, budget: Budget) -> Iterator[Subgraph]:
    """The graphs to try, cheapest first."""
    if full.literals <= NAUTY_VERTICES < len(full.colours) and (small := _literal_graph(full, budget)):
        yield small
    yield as_simple_graph(full)


def as_simple_graph(graph: Subgraph) -> Subgraph:
    """With one kind of edge, and no parallel ones: nauty and bliss know no others.

    The edge between x and -x gets a vertex in its middle, so that no binary clause passes for a negation. So does
    that of a literal which the graph repeats for its weight, coloured by how often.
    """
    edges, times = np.unique(graph.tails.astype(np.int64) << 32 | graph.heads, return_counts=True)
    tails, heads, single = edges >> 32, edges & 0xFFFFFFFF, times == 1
    positive = np.arange(0, graph.literals, 2)
    kinds = np.concatenate((np.ones(len(positive)), times[~single]))
    middles = len(graph.colours) + np.arange(len(kinds))
    return Subgraph(
        graph.literals,
        ints(np.concatenate((graph.colours, graph.colours.max() + kinds))),
        ints(np.concatenate((tails[single], positive, tails[~single], positive + 1, heads[~single]))),
        ints(np.concatenate((heads[single], middles, middles))),
    )


def _literal_graph(full: Subgraph, budget: Budget) -> Subgraph | None:
    """A smaller graph with at least the same symmetries: the literals alone, joined where they share a clause."""
    n = full.literals
    binary = full.heads < n
    members, sizes = full.tails[~binary], np.unique(full.heads[~binary], return_counts=True)[1]
    entries = _PASSES * (int((sizes * sizes).sum()) + 2 * n * n)
    if price(entries=entries) > budget.left // 2:
        return None
    count(entries=entries)
    others = members[ranges(np.repeat(np.cumsum(sizes) - sizes, sizes), np.repeat(sizes, sizes))]
    shared = np.concatenate(
        (np.repeat(members, np.repeat(sizes, sizes)) * n + others, full.tails[binary] * n + full.heads[binary])
    )
    weights = np.triu(np.bincount(shared, minlength=n * n).reshape(n, n), 1)
    values, counts = np.unique(weights[weights > 0], return_counts=True)
    if len(values) > 1 and counts.sum() > n * n // 8:
        weights[weights == values[np.argmax(counts)]] = 0
    weights[np.arange(0, n, 2), np.arange(1, n, 2)] = 1
    tails, heads = np.nonzero(weights)
    return Subgraph(n, full.colours[:n], ints(tails), ints(heads))


def _nauty(graph: Subgraph, report: _Report, budget: Budget) -> int | None:
    """Returns the group's order, or None if that is not certain or the budget does not reach."""
    size = len(graph.colours)
    if price(entries=2 * size * size) > budget.left:
        return None
    import pynauty

    neighbours: dict[int, list[int]] = {v: [] for v in range(size)}
    for tail, head in zip(graph.tails.tolist(), graph.heads.tolist(), strict=True):
        neighbours[tail].append(head)
    cells = [set(cell.tolist()) for cell in classes(graph.colours)]
    generators, mantissa, exponent, _, _ = pynauty.autgrp(pynauty.Graph(size, False, neighbours, cells))
    # nauty goes over its adjacency matrix about twice for each generator.
    count(items=2 * len(graph.tails), entries=2 * size * size * (1 + len(generators)))
    for images in generators:
        report(np.array(images))
    if not exponent:
        return round(float(mantissa))
    # nauty has rounded the order. A stabiliser chain gives a divisor of it, and so the order if the two agree.
    order, _ = order_of(ints(generators)[:, : graph.literals], budget)
    return order if math.isclose(math.log10(order), math.log10(mantissa) + exponent, abs_tol=0.1) else None


def _bliss(graph: Subgraph, report: _Report, budget: Budget) -> int | None:
    """Returns the group's order, or None if the budget ran out first."""
    size = len(graph.colours) + len(graph.tails)
    # Handing the graph over and setting the search up cannot be interrupted.
    if price(items=3 * size) > budget.left:
        return None
    import pybliss

    def should_stop() -> bool:
        count(entries=size if size < _CACHED else _UNCACHED_PASSES * size)
        return not budget

    count(items=2 * size)
    searched, stats = bliss_graph(graph), pybliss.Stats()
    searched.find_automorphisms(stats, lambda _, images: report(images), should_stop)
    return int(stats.group_size) if budget else None


def bliss_graph(graph: Subgraph) -> "pybliss.Graph":
    import pybliss

    converted = pybliss.Graph()
    for colour in graph.colours.tolist():
        converted.add_vertex(colour)
    for tail, head in zip(graph.tails.tolist(), graph.heads.tolist(), strict=True):
        converted.add_edge(tail, head)
    converted.set_splitting_heuristic(pybliss.Graph.SplittingHeuristic.shs_fs)
    return converted
