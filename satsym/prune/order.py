"""The one order of a part's literals that all its lex-leader clauses, MMC clauses and cuts refer to.

An order is a sequence of literals, one for each variable. Of the images of a model, the lex-leader is the one
that makes the earliest literals false.
"""

import heapq

import numpy as np
from numpy.typing import NDArray

from satsym.arrays import Ints, ints, offsets
from satsym.budget import count
from satsym.groups.permutation import identity, moving, orbits


def structured_order(generators: Ints, pressure: NDArray[np.float64]) -> Ints:
    """List each orbit from a corner outwards, always by the innermost generator that still leads somewhere.

    A matrix comes out row by row, a graph as its adjacency matrix, a cube by distance from a vertex, however the
    variables are numbered. Orbits under more pressure come first, and a lex-leader makes true the literals
    that are the hardest to make true, because they propagate most.
    """
    size = generators.shape[1]
    points, index = np.nonzero(moving(generators).T)
    starts = offsets(np.bincount(points, minlength=size))
    count(items=2 * len(points) + 4 * size)
    lateness = np.bincount(points, index, size)
    negated = identity(size) ^ 1
    corners = np.lexsort((lateness, np.diff(starts), -pressure, -(pressure + pressure[negated])))
    corners = corners[np.sort(np.unique(orbits(generators)[corners], return_index=True)[1])]
    images, inner, first = generators[index, points].tolist(), (-index).tolist(), starts.tolist()
    order: list[int] = []
    listed = [False] * (size // 2)
    for corner in corners.tolist():
        heap = [(0, 0, corner)]
        while heap:
            point = heapq.heappop(heap)[2]
            if not listed[point >> 1]:
                listed[point >> 1] = True
                order.append(point)
                for k in range(first[point], first[point + 1]):
                    if not listed[images[k] >> 1]:
                        heapq.heappush(heap, (inner[k], len(order), images[k]))
    return ints(order)
