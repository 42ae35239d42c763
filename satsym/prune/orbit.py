"""What the rules of the phase `orbit` are given.

An orbit is a literal, the base point, with all its images under the group. A model in which any of them is true has an
image in which the base point is. So the base point can stand for its orbit. See Anders, Codel and Heule, "Orbitopal
Fixing in SAT".
"""

from dataclasses import dataclass
from functools import cached_property
from random import Random

import numpy as np

from satsym.arrays import Ints, ints
from satsym.groups.permutation import orbits
from satsym.groups.stabiliser import Transversal
from satsym.prune.residual import Residual

_CANDIDATES = 64


@dataclass(frozen=True)
class Orbit:
    literals: Ints
    """The formula's literal for each point of the part."""
    generators: Ints
    base: int
    """The orbit's least point."""
    labels: Ints
    """For each literal of the formula the least point of its orbit, or -1 outside the part."""
    random: Random

    @property
    def literal(self) -> int:
        """The base point's literal."""
        return int(self.literals[self.base])

    def members(self, literals: Ints) -> Ints:
        """Those of the formula's literals that lie in this orbit."""
        return ints(literals[self.labels[literals] == self.base])

    @cached_property
    def transversal(self) -> Transversal:
        return Transversal(self.generators, self.base, self.random)


def candidate_orbits(residual: Residual, literals: Ints, generators: Ints, random: Random) -> list[Orbit]:
    """The orbits of two or more points that look the most promising, best first."""
    least = orbits(generators)
    labels = np.full(residual.formula.points, -1, np.int32)
    labels[literals] = least
    bases = np.flatnonzero(np.bincount(least, minlength=len(least)) > 1)
    # Making a literal true propagates far if many short clauses hold its negation.
    bases = bases[np.argsort(-residual.pressure[literals[bases] ^ 1], kind="stable")[:_CANDIDATES]]
    return [Orbit(literals, generators, base, labels, random) for base in bases.tolist()]
