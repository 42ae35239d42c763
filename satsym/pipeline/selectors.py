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
        self._alike = defaultdict[Hashable, list[int]](list)
        for r in self._constraints:
            self._alike[self._description(r, {})].append(r)

    def extended(self, g: Permutation) -> Permutation:
        """A guess, which the caller must verify. It is g itself if some selector has no image."""
        image = dict(zip(g.support.tolist(), g.images.tolist(), strict=True))
        moves: dict[int, int] = {}
        for sources in self._alike.values():
            targets = self._alike.get(self._description(sources[0], image), [])
            if len(targets) != len(sources):
                return g
            moves |= {r ^ sign: s ^ sign for r, s in zip(sources, targets, strict=True) if r != s for sign in (0, 1)}
        support = sorted(image := image | moves)
        return Permutation(ints(support), ints([image[x] for x in support]))

    def _description(self, r: int, image: dict[int, int]) -> Hashable:
        """The images of its constraints, in which a selector has no name but "this one" or "another"."""

        def named(x: int) -> int:
            return image.get(x, x) if x & ~1 not in self._constraints else -1 - (x & 1) - 2 * (x & ~1 == r)

        return frozenset(
            (tuple(sorted(zip(map(named, literals), weights, strict=True))), bound)
            for literals, weights, bound in self._constraints[r]
        )
