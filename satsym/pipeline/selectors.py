"""Where a user's generator must send the selectors of soft clauses, which the user knows nothing of."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from satsym.arrays import Flags, ints
from satsym.formula.formula import Formula, Sum
from satsym.groups.permutation import Permutation


class Selectors:
    """A selector is known by its constraints. Recovery may have rewritten those, so the soft clauses would not do.

    The literals from `visible` on are the selectors and the frozen tags of `formula/tags.py`.
    """

    def __init__(self, formula: Formula, visible: int, frozen: Flags) -> None:
        is_selector = (np.arange(formula.points) >= visible) & ~frozen
        self._constraints = defaultdict[int, list[Sum]](list)
        for constraint in map(formula.sum, np.flatnonzero(formula.totals(is_selector)).tolist()):
            for r in {x & ~1 for x in constraint.literals if is_selector[x]}:
                self._constraints[r].append(constraint)
        self._rounds: list[dict[Hashable, int]] = []
        """For each round, the colour of each description."""
        self._colours = dict.fromkeys(self._constraints, 0)
        # Where selectors stand on others, as gates on gates, each round tells more of them apart.
        while len(set(self._colours.values())) < len(self._colours) or not self._rounds:
            table: dict[Hashable, int] = {}
            colours = {r: table.setdefault(self._description(r, {}, self._colours), len(table)) for r in self._colours}
            if self._rounds and len(table) == len(self._rounds[-1]):
                break
            self._rounds.append(table)
            self._colours = colours

    def extended(self, g: Permutation) -> Permutation:
        """A guess, which the caller must verify. It is g itself if some selector has no image."""
        image, colours = dict(zip(g.support.tolist(), g.images.tolist(), strict=True)), dict.fromkeys(self._colours, 0)
        for table in self._rounds:
            colours = {r: table.get(self._description(r, image, colours), -1) for r in colours}
        if sorted(colours.values()) != sorted(self._colours.values()):
            return g
        pairs = zip(
            sorted(colours, key=colours.__getitem__), sorted(colours, key=self._colours.__getitem__), strict=True
        )
        support = sorted(image := image | {r ^ sign: s ^ sign for r, s in pairs if r != s for sign in (0, 1)})
        return Permutation(ints(support), ints([image[x] for x in support]))

    def _description(self, r: int, image: dict[int, int], colours: dict[int, int]) -> Hashable:
        """The images of its constraints, in which a selector has no name but "this one" or its colour."""

        def named(x: int) -> int:
            return (
                image.get(x, x) if x & ~1 not in colours else -1 - (x & 1) - 2 * (x & ~1 != r) * (2 + colours[x & ~1])
            )

        return frozenset(
            (tuple(sorted(zip(map(named, literals), weights, strict=True))), bound)
            for literals, weights, bound in self._constraints[r]
        )
