"""The one order of a part's literals that all its lex-leader clauses, MMC clauses and cuts refer to.

An order is a sequence of literals, one for each variable. Of the images of a model, the lex-leader is the one that
makes the earliest literals false. Any order is sound. A good one lists a matrix row by row, so that the clauses of
neighbouring rows compare neighbouring literals.
"""

import numpy as np
from numpy.typing import NDArray

from satsym import _native
from satsym.arrays import Ints, ints, offsets
from satsym.groups.permutation import identity, moving, orbits


def structured_order(generators: Ints, pressure: NDArray[np.float64]) -> Ints:
    """An order that is read off the generators, as `Structure.generators` lists them, and not off the numbering.

    Each orbit is listed from a corner, a point that few generators move. The walk always goes on by the latest
    generator that leads to a new variable. So a matrix comes out row by row, a graph as its adjacency matrix, and a
    cube by distance from a vertex.

    `pressure` says for each point how strongly the clauses ask for it. Orbits under more pressure come first. Of a
    variable's two literals the order holds the one under more pressure, as making that one false propagates most.
    """
    size = generators.shape[1]
    points, index = np.nonzero(moving(generators).T)
    starts = offsets(np.bincount(points, minlength=size))
    lateness = np.bincount(points, index, size)
    corners = np.lexsort((lateness, np.diff(starts), -pressure, -(pressure + pressure[identity(size) ^ 1])))
    corners = corners[np.sort(np.unique(orbits(generators)[corners], return_index=True)[1])]
    return _native.walk_orbits(ints(corners), starts, generators[index, points], ints(-index))
