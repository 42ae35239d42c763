"""Canonical forms of assignments: two have the same one exactly when a symmetry maps one to the other."""

from hashlib import blake2b

import numpy as np

from satsym.arrays import Flags, ints
from satsym.detect.graph import Graph, hashed_colours
from satsym.detect.search import as_simple_graph, bliss_graph
from satsym.formula.formula import ODD, Formula
from satsym.groups.permutation import Permutation


class CanonicalForms:
    """bliss labels the formula's graph with the true literals marked. It has no budget: this must be exact.

    The graph does not show whether a parity is odd or even, and so may have more symmetry than the formula. But what
    maps one model to another keeps each parity whose variables they all assign. So with parities, the assignments must
    be such models, and the group's `order` must be given.
    """

    def __init__(self, formula: Formula, frozen: Flags, order: int | None) -> None:
        import pybliss

        graph = Graph(formula, *hashed_colours(formula, frozen))
        vertices = np.sort(np.concatenate([ints([]), *graph.parts]))
        self._moving = graph.names[vertices]
        self._fixed = np.setdiff1d(np.arange(formula.points), self._moving)
        self.order = order or 1
        if not len(vertices):
            return
        self._graph = as_simple_graph(graph.subgraph(vertices))
        self._stats = pybliss.Stats
        self._labelled = bliss_graph(self._graph)
        self._marked = np.zeros(len(vertices), np.bool_)
        self._offset = int(self._graph.colours.max()) + 1
        if (formula.bounds == ODD).any():
            assert order
            return
        found: list[Permutation] = []
        self._labelled.find_automorphisms(
            stats := pybliss.Stats(), lambda _, images: found.append(Permutation.of(ints(images[: len(vertices)])))
        )
        if not all(graph.is_symmetry(g.renamed(vertices)) for g in found):
            raise AssertionError("an automorphism of the graph is no symmetry of the formula")
        self.order = stats.group_size

    def of(self, true: Flags) -> tuple[bytes, int]:
        """A digest of the assignment's canonical form, and the size of its orbit."""
        digest = blake2b(true[self._fixed].tobytes(), digest_size=24)
        if not len(self._moving):
            return digest.digest(), 1
        graph, marked = self._graph, true[self._moving]
        for v in np.flatnonzero(marked != self._marked).tolist():
            self._labelled.change_color(v, int(graph.colours[v] + self._offset * marked[v]))
        self._marked = marked
        label = np.asarray(self._labelled.get_permutation_to_canonical_form(stats := self._stats()), np.int64)
        colours = np.empty(len(label), np.int64)
        colours[label] = graph.colours
        colours[label[: len(marked)]] += self._offset * marked
        tails, heads = label[graph.tails], label[graph.heads]
        digest.update(colours.tobytes() + np.sort(np.minimum(tails, heads) << 32 | np.maximum(tails, heads)).tobytes())
        return digest.digest(), self.order // stats.group_size
