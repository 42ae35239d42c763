"""Generators by guessing, without a search tree.

Going down: give one literal a colour of its own, refine, and repeat until every literal of the part is alone in its
cell. The chosen literals are the base points. Going back up: guess that each base point can be mapped to every literal
of the cell that it came from, let the kernel complete each such map, and verify it. In groups of regular shape (rows,
matrices, graphs, cubes) every guess holds, and the product of the cells' sizes is then the group's order.

Cells of sizes n, n - 1, ..., 2 inside one another, a run, suggest that n objects are permuted in every way. A swap and
a long cycle then give all their swaps. Anders, Brenner and Rattan (SAT 2024) read shapes off cell sizes in this way.
"""

from dataclasses import dataclass, field

import numpy as np

from satsym import _native
from satsym.arrays import Ints, ints
from satsym.budget import Budget
from satsym.detect.graph import Graph
from satsym.groups.permutation import Permutation

_LONG_RUN = 4
_FAILURES = 4
"""How many wrong guesses at one base point end the guessing there."""
_DOUBTS, _DESCENTS = 0.15, 6
"""Wrong guesses may use this share of the budget, so that some is left for a search. After that, one wrong guess
ends the guessing at a base point, and a guess is given up when it has taken as long as this many descents."""


@dataclass
class Factor:
    """A factor of the group, by verified generators on the graph's literal vertices."""

    generators: list[Permutation] = field(default_factory=list)
    order: int = 1
    complete: bool = True
    """If False, the group may be larger and `order` is a lower bound."""


def guess(graph: Graph, part: Ints, orbits: _native.Orbits, budget: Budget) -> Factor:
    """Generators for one part of the graph. `orbits` collects their orbits, and may be shared between parts."""
    return _Guess(graph, part, orbits, budget).run()


class _Guess:
    def __init__(self, graph: Graph, part: Ints, orbits: _native.Orbits, budget: Budget) -> None:
        self.graph, self.partition = graph, graph.partition
        self.partition.focus(part)
        self.orbits, self.budget = orbits, budget
        self.found = Factor()
        self.descent = 0
        """The ticks that going down took."""
        self.doubts = Budget(_DOUBTS * budget.left)
        """For wrong guesses alone: the work of a right one is given back."""
        self.thorough = False
        """Set once a quick match proves wrong. In a geometry, moving two points splits no cell of the others, though
        most of them have to move too."""
        self.base: list[int] = []
        self.run_starts: list[int] = []
        """For each level, the first one of the nested cells that it belongs to."""

    def run(self) -> Factor:
        start = _native.clock()
        self.descend()
        self.descent = _native.clock() - start
        self.doubts.extend(self.descent)
        level = len(self.base)
        while level and self.budget:
            level = self.symmetric_run(level) if self.ends_a_run(level) else self.single(level - 1)
        self.found.complete &= level == 0
        self.partition.backtrack(0)
        self.found.generators.reverse()
        return self.found

    def descend(self) -> None:
        """Choose the base points. A run is followed while it lasts, and then a smallest cell is taken."""
        point = self.partition.smallest()
        start, share = 0, self.budget.share(0.5)
        while point >= 0:
            if not share:
                self.found.complete = False
                return
            cell = self.partition.cell(point)
            self.partition.individualise(point)
            self.base.append(point)
            self.run_starts.append(start)
            point = int(cell[1] if cell[0] == point else cell[0])
            if len(cell) == 2 or len(self.partition.cell(point)) < len(cell) - 1:
                point, start = self.partition.smallest(), len(self.base)

    def ends_a_run(self, level: int) -> bool:
        start = self.run_starts[level - 1]
        return level - start >= _LONG_RUN and self.run_starts[level : level + 1] != [start]

    def match(self, points: list[int], images: list[int]) -> Permutation | None:
        """A verified symmetry that sends the points to the images and fixes the base points above, if one is found."""
        start, ticks = _native.clock(), min(self.budget.left, self.doubts.left + _DESCENTS * self.descent)
        while matched := self.partition.match(ints(points), ints(images), ticks, self.thorough):
            if self.graph.is_symmetry(g := Permutation(*matched)):
                self.doubts.extend(_native.clock() - start)
                return g
            if self.thorough:
                break
            self.thorough = True
        return None

    def keep(self, g: Permutation) -> None:
        self.found.generators.append(g)
        self.orbits.join(*g)

    def symmetric_run(self, end: int) -> int:
        """Guess that the nested cells above `end` are permuted in every way. Returns the next level."""
        start = self.run_starts[end - 1]
        self.partition.backtrack(start)
        run = self.base[start:end]
        run += sorted(set(self.partition.cell(run[0]).tolist()) - set(run))
        swap = self.match(run, [run[1], run[0], *run[2:]]) if len(run) == end - start + 1 else None
        cycle = swap and self.match(run, [*run[1:], run[0]])
        if not (swap and cycle):
            for point in self.base[start : end - 1]:
                self.partition.individualise(point)
            return self.single(end - 1)
        shift, swaps = cycle.dense(len(self.graph.names)), [swap]
        # Conjugates of verified symmetries need no check of their own.
        while len(swaps) < end - start:
            swaps.append(swaps[-1].renamed(shift))
        for objects, swap in enumerate(reversed(swaps), 2):
            self.keep(swap)
            self.found.order *= objects
        return start

    def single(self, level: int) -> int:
        """Guess that one base point's cell is its orbit. Returns the next level."""
        self.partition.backtrack(level)
        point = self.base[level]
        cell = self.partition.cell(point)
        targets = self.targets(point, cell, level)
        # A target that no symmetry was found for stands for its orbit under the generators so far. It leaves a doubt,
        # unless refinement proves that there is no such symmetry.
        missed, doubtful = list[int](), 0
        while True:
            least = self.orbits.least(targets)
            unseen = np.isin(least, least[[0, *missed]], invert=True) if missed else least != least[0]
            if not unseen.any() or (doubtful >= _FAILURES if self.doubts else missed) or not self.budget:
                break
            index = int(np.argmax(unseen))
            if g := self.match([point], [targets[index]]):
                self.keep(g)
            else:
                missed.append(index)
                doubtful += not self.partition.tells_apart(point, targets[index])
        reached = int((least == least[0]).sum())
        self.found.order *= reached
        self.found.complete &= reached == len(cell) or not (doubtful or unseen.any())
        return level

    def targets(self, point: int, cell: Ints, level: int) -> Ints:
        """The cell in the order in which to try images: the point, the next base points, then small known orbits.

        Such images are the point's neighbours in the structure, and give the swaps that move the fewest literals.
        """
        if len(cell) == 2:
            return cell if cell[0] == point else cell[::-1].copy()
        _, suborbit, sizes = np.unique(self.orbits.least(cell), return_inverse=True, return_counts=True)
        nearness = np.full(len(cell), _LONG_RUN)
        for rank, later in enumerate(self.base[level : level + _LONG_RUN]):
            nearness[cell == later] = rank
        return cell[np.lexsort((nearness, sizes[suborbit]))]
