"""The one order of a part's literals that all its lex-leader clauses, MMC clauses and cuts refer to.

An order is a sequence of literals, one for each variable. Of the images of a model, the lex-leader is the one that
makes the earliest literals false. Any order is sound. A good one lists a matrix row by row, so that the clauses of
neighbouring rows compare neighbouring literals.
"""

from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Ints, ints, offsets
from satsym.budget import count
from satsym.groups.permutation import moving, orbits
from satsym.options import Opinion
from satsym.prune.lines import line_by_line
from satsym.prune.residual import Residual

_MOST_ORBITS = 1000


class Preference(NamedTuple):
    """What overrules the structure."""

    first: Ints = ints([])
    """The user's literals."""
    opinion: Opinion = "structure"

    def concerns(self, literals: Ints) -> bool:
        return bool(np.isin(self.first, literals).any())

    def applied(self, order: Ints, literals: Ints) -> Ints:
        """To an order of a part's points."""
        order = np.sort(order) if self.opinion == "numbering" else order ^ (self.opinion == "polarity")
        first = literals.searchsorted(self.first[np.isin(self.first, literals)])
        return ints(np.concatenate((first, order[~np.isin(order >> 1, first >> 1)])))


def structured_order(generators: Ints, literals: Ints, residual: Residual, *, by_conflicts: bool) -> Ints:
    """An order that is read off the generators, as `Structure.generators` lists them, and not off the numbering.

    Each orbit is listed from a corner, a point that few generators move. The walk always goes on by the latest
    generator that leads to a new variable. So a matrix comes out row by row, a graph as its adjacency matrix, and a
    cube by distance from a vertex.

    Orbits come first that are under more pressure from the constraints in both directions, so the tightest rows of a
    matrix do. Of a variable's two literals the order holds the more common one, as making that one false propagates
    most. So a sparse matrix has its ones first.
    `by_conflicts` costs a pass over the formula, and keeps related orbits together.
    """
    size, orbit = generators.shape[1], orbits(generators)
    points, index = np.nonzero(moving(generators).T)
    starts = offsets(np.bincount(points, minlength=size))
    lateness, pressure = np.bincount(points, index, size), residual.pressure
    ranked = np.lexsort(
        (lateness, np.diff(starts), -residual.commonness[literals], -(pressure[literals] * pressure[literals ^ 1]))
    )
    of_variable = np.minimum(orbit[0::2], orbit[1::2]).repeat(2)
    corners = ints(ranked[np.sort(np.unique(of_variable[ranked], return_index=True)[1])])
    sizes = np.bincount(of_variable)[of_variable[corners]]
    # The values of integers are many orbits of one size. Among unlike orbits, pressure is the better guide.
    if by_conflicts and 2 < len(corners) <= _MOST_ORBITS and 2 * np.bincount(sizes).max() > len(corners):
        number = np.zeros(size, np.int32)
        number[of_variable[corners]] = np.arange(len(corners))
        corners = corners[_by_conflicts(number[of_variable], literals, residual)]
    order = _native.walk_orbits(corners, starts, generators[index, points], ints(-index))
    if by_conflicts and len(corners) > 1:
        order = order[line_by_line(residual.formula, literals[order] >> 1, of_variable[order])]
    return order


def _by_conflicts(orbit: Ints, literals: Ints, residual: Residual) -> list[int]:
    """The orbits 0, 1, ..., but next is always the one that has the most binary clauses with those before it.

    That keeps the values of an integer together, and colours a graph outwards from a dense part.
    """
    formula, size = residual.formula, int(orbit.max()) + 1
    label = np.full(formula.points, size, np.int64)
    label[literals] = orbit
    pairs = label[formula.select((formula.sizes == 2) & (formula.bounds == 1)).literals].reshape(-1, 2)
    count(calls=4 * size, entries=8 * len(pairs) + 6 * size * size)
    shared = np.bincount(pairs @ [size + 1, 1], minlength=(size + 1) ** 2).reshape(size + 1, -1)[:size, :size]
    # Gates hang on their arguments by binary clauses too, but come in larger orbits.
    members = np.bincount(orbit)
    shared = (shared + shared.T) * (members[:, None] == members)
    ties, order = np.zeros(size), list[int]()
    for _ in range(size):
        order.append(int(np.argmax(ties)))
        ties += shared[order[-1]]
        ties[order[-1]] = -np.inf
    return order
