"""A part's group, arranged for pruning: its symmetric groups and what else generates it."""

from dataclasses import dataclass

import numpy as np

from satsym.arrays import Ints
from satsym.budget import CALL, Budget
from satsym.groups.permutation import identity, inverse
from satsym.groups.stabiliser import without_repeats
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
        """All generators, outermost first: the ones that follow each generate a natural subgroup."""
        lone = [group.swaps for group in self.symmetric if group.degree == 2]
        return np.concatenate([self.others, *lone, *(g.swaps for g in self.symmetric if g.degree > 2)])


def sparser(generators: Ints, budget: Budget) -> Ints:
    """Generators of the same group that move fewer points, by dividing one by another while that helps."""
    generators = generators.copy()
    points = identity(generators.shape[1])
    supports = (generators != points).sum(axis=1)
    pending = set(range(len(generators)))
    while pending and budget:
        i = min(pending, key=lambda k: supports[k])
        pending.remove(i)
        h = generators[i]
        support = np.flatnonzero(h != points)
        on_support = generators[:, support]
        # Dividing by h fixes the points where the two agree, and moves those of h's that were fixed.
        gain = (on_support == h[support]).sum(axis=1) - (on_support == support).sum(axis=1)
        budget.spend(12 * CALL + on_support.size + len(points) // 8)
        for j in np.flatnonzero(gain > 0).tolist():
            if j != i:
                generators[j] = inverse(h)[generators[j]]
                supports[j] -= gain[j]
                pending.update((i, j))
    return without_repeats(generators)
