"""A part's group, arranged for pruning: its symmetric groups and what else generates it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from satsym.arrays import Ints
from satsym.budget import Budget
from satsym.groups.permutation import compose, images, inverse, moved, moving, without_repeats
from satsym.groups.symmetric import SymmetricGroup, find_symmetric_groups


@dataclass(frozen=True)
class Structure:
    symmetric: list[SymmetricGroup]
    """Largest first. A lone involution is a symmetric group of degree 2."""
    others: Ints

    @staticmethod
    def of(generators: Ints, budget: Budget) -> "Structure":
        return Structure(*find_symmetric_groups(sparser(generators, budget.share(0.3)), budget))

    def generators(self) -> Ints:
        """All generators as a matrix. The swaps of the larger symmetric groups come last, in the order of their paths.

        So the last few rows always generate a natural subgroup, which is what the variable order is read from.
        """
        lone = [group.swaps for group in self.symmetric if group.degree == 2]
        return np.concatenate([self.others, *lone, *(g.swaps for g in self.symmetric if g.degree > 2)])


class ArrangedPart(NamedTuple):
    """A part of the formula's group, ready for the rules. Its point i is the formula's literal ``literals[i]``."""

    literals: Ints
    structure: Structure


def sparser(generators: Ints, budget: Budget) -> Ints:
    """Generators of the same group that move fewer points, by dividing one by another while that helps."""
    generators = generators.copy()
    supports = moving(generators).sum(axis=1)
    pending = set(range(len(generators)))
    while pending and budget:
        i = min(pending, key=lambda k: supports[k])
        pending.remove(i)
        h = generators[i]
        support = moved(h)
        on_support = images(generators, support)
        # Dividing by h fixes the points where the two agree, and moves those of h's that were fixed.
        gain = (on_support == h[support]).sum(axis=1) - (on_support == support).sum(axis=1)
        for j in np.flatnonzero(gain > 0).tolist():
            if j != i:
                generators[j] = compose(inverse(h), generators[j])
                supports[j] -= gain[j]
                pending.update((i, j))
    return without_repeats(generators)
