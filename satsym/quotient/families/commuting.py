"""Elementary Abelian subgroups that need not be normal. One whose quotient is open grows by an element that commutes.

Random elements almost never commute, so they are drawn from its centraliser. That is the group of the formula with the
subgroup's generators drawn into it as arrows.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from random import Random

import numpy as np

from satsym.arrays import Ints, ints, longs, offsets
from satsym.budget import budget_for, count
from satsym.detect.group import detect
from satsym.formula.formula import Formula
from satsym.groups.permutation import commute, identity, moved, orbits, power_of_order
from satsym.groups.stabiliser import random_elements
from satsym.quotient.families.family import Outcome, Subgroup, level_of, prime_of

_SEEDS = 6
_SAMPLES = 4
_PATIENCE = 100
"""A subgroup makes way for the next after so many draws in a row have led to nothing new."""
_WORST_WASTE = 1.5
_TICKS_PER_LITERAL = 600
"""What a centraliser takes, roughly."""


@dataclass(eq=False)
class _Seed:
    subgroup: Subgroup
    p: int
    elements: Iterator[Ints] | None = None
    failures: int = 0


class Commuting:
    weight = 1.0

    def __init__(self, formula: Formula, random: Random) -> None:
        self._formula, self._random = formula, random
        self._seeds: dict[int, list[_Seed]] = {}
        self.price: float = _TICKS_PER_LITERAL * len(formula.literals)

    def levels(self) -> Iterable[int]:
        return self._seeds

    def note(self, subgroup: Subgroup, outcome: Outcome) -> None:
        if outcome is not Outcome.NEW:
            return
        if isinstance(subgroup.source, _Seed):
            subgroup.source.failures = 0
        # The subspaces of a normal subgroup have a family of their own.
        if (p := prime_of(subgroup)) and (len(subgroup.generators) == 1 or isinstance(subgroup.source, _Seed)):
            seeds = self._seeds.setdefault(level_of(subgroup.order * p), [])
            seeds += [_Seed(subgroup, p)] * (len(seeds) < _SEEDS)

    def draw(self, level: int) -> Subgroup | None:
        seeds = self._seeds[level]
        if len(seeds) > 1 and seeds[0].failures > _PATIENCE:
            seeds.pop(0)
        seed, seed.failures = seeds[0], seeds[0].failures + 1
        known, order = seed.subgroup.generators, seed.subgroup.order * seed.p
        seed.elements = seed.elements or random_elements(self._centraliser(known), self._random)
        best, fewest = None, _WORST_WASTE * known.shape[1] / order
        for g in islice(seed.elements, _SAMPLES):
            count(calls=20, entries=10 * len(g))
            if (t := power_of_order(g, seed.p)) is not None and commute(known, t).all():
                larger = np.concatenate((known, [t]))
                # An element that is in the subgroup already would leave the orbits as they are.
                if (number := int((orbits(larger) == identity(len(t))).sum())) < fewest:
                    best, fewest = Subgroup(larger, order, seed), number
        return best

    def _centraliser(self, generators: Ints) -> Ints:
        """An arrow is a sum whose weights tell its ends apart, and whose bound no constraint has."""
        formula, degree, arrows = self._formula, generators.shape[1], []
        for bound, g in enumerate(generators, int(formula.bounds.max(initial=1)) + 1):
            pairs = np.column_stack((tails := moved(g), g[tails]))
            starts, bounds = offsets([2] * len(pairs)), np.full(len(pairs), bound)
            arrows.append(Formula(0, np.sort(pairs).ravel(), starts, bounds, longs(1 + np.argsort(pairs).ravel())))
        drawn = Formula.joined([formula, *arrows])
        parts = detect(drawn, identity(drawn.points) >= degree, budget_for(len(drawn.literals), 0.3)).parts
        return ints([*generators, *(g.renamed(part.literals).dense(degree) for part in parts for g in part.generators)])
