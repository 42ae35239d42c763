"""Where a user's generator must send the variables that the user knows nothing of.

Those are the selectors of soft clauses, and what reading OPB has made for products, `!=` and carries.
"""

import numpy as np

from satsym.arrays import Flags, Ints, ints
from satsym.detect.graph import Graph, hashed_colours
from satsym.detect.search import as_simple_graph, bliss_graph
from satsym.formula.formula import Formula
from satsym.groups.permutation import Permutation, identity


class Selectors:
    """Each is known by its constraints. Recovery may have rewritten those, so the soft clauses would not do.

    The literals from `own` on were made in reading. From `visible` on they are those of `formula/tags.py`.
    """

    def __init__(self, formula: Formula, own: int, visible: int, frozen: Flags) -> None:
        self._is_unknown, self._visible = (identity(formula.points) >= own) & ~frozen, visible
        self._formula = formula.select(formula.totals(self._is_unknown) > 0) if self._is_unknown.any() else None

    def extended(self, g: Permutation) -> Permutation:
        """A proposal, which the caller must verify."""
        if self._formula is None:
            return g
        is_moved, images = np.zeros_like(self._is_unknown), g.dense(self._formula.points)
        is_moved[g.support] = True
        colours, movable = hashed_colours(self._formula, ~(self._is_unknown | is_moved))
        # A selector must not change places with a variable that the output has.
        colours[self._visible :] += np.uint64(1)
        graph = Graph(self._formula, colours, movable)
        vertices = np.sort(np.concatenate([ints([]), *graph.parts]))
        literals = graph.names[vertices]
        given = is_moved[literals]
        if given.all() or not np.isin(targets := images[literals[given]], literals).all():
            return g
        found = _automorphism(graph, vertices, ints(np.flatnonzero(given)), ints(literals.searchsorted(targets)))
        if found is None:
            return g
        images[literals] = literals[found]
        return Permutation.of(images)


def _automorphism(graph: Graph, vertices: Ints, points: Ints, images: Ints) -> Ints | None:
    """Of the graph on these vertices, one that maps the points to the images.

    If there is one, the graph has the same canonical form with the points marked as with the images marked.
    """
    import pybliss

    simple, labels = as_simple_graph(graph.subgraph(vertices)), []
    if (simple.colours[points] != simple.colours[images]).any():
        return None
    labelled = bliss_graph(simple)
    for marked in (points, images):
        for colour, v in enumerate(marked.tolist(), int(simple.colours.max()) + 1):
            labelled.change_color(v, colour)
        labels.append(np.array(labelled.get_permutation_to_canonical_form(pybliss.Stats()), np.int64))
    found = ints(np.argsort(labels[1])[labels[0][: len(vertices)]])
    is_of_literals = found.max() < len(found) and (found[0::2] ^ 1 == found[1::2]).all()
    return found if is_of_literals and (found[points] == images).all() else None
