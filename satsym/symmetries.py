"""A formula's group, described for people and programs."""

import math
from dataclasses import dataclass, field
from random import Random
from typing import Any

import numpy as np

from satsym.arrays import Flags, Ints, classes, ints
from satsym.budget import Budget
from satsym.detect.flips import Flips, find_flips
from satsym.detect.group import Group, Part, detect
from satsym.detect.shapes import name_shapes
from satsym.formula.formula import Formula, to_dimacs
from satsym.formula.numbering import Numbering
from satsym.groups.abelian import two_subgroups
from satsym.groups.permutation import Permutation, identity, sparse_orbits
from satsym.groups.structure import Structure
from satsym.linear.space import VectorSpace
from satsym.pipeline import budget_for
from satsym.prune.flips import is_large

Cycles = list[list[int]]

FORMAT_VERSION = 1
_PATIENCE = 10
"""Here the group is the goal, so it gets this many times the budget that pruning gives it."""


@dataclass(frozen=True)
class Subgroup:
    """An elementary Abelian 2-subgroup: a vector space over GF(2), of order ``2 ** dimension``."""

    kind: str
    """"flips" for the subgroup that only negates variables, otherwise "involutions"."""
    dimension: int
    generators: list[Cycles] = field(repr=False)


@dataclass(frozen=True)
class Symmetries:
    """The permutations of literals that commute with negation and map the clause set onto itself.

    Variables that are frozen or occur in no clause stay fixed. Repeated clauses and tautologies do not count.
    """

    order: int = field(repr=False)
    complete: bool
    """If False, the work ran out: there may be more symmetry, and `order` is a lower bound."""
    generators: list[Cycles]
    """Each as its cycles of literals. Every one has been checked against the clauses."""
    orbits: list[list[int]]
    """The orbits with more than one literal. Of an orbit and its negation, one is listed."""
    subgroups: list[Subgroup]
    structures: list[str]
    """The recognised shapes, in words."""

    def to_json(self) -> dict[str, Any]:
        """What ``satsym symmetries --json`` prints."""
        return {
            "format": "satsym-symmetries",
            "version": FORMAT_VERSION,
            # Python's own parser refuses longer numbers.
            "order": self.order if self.order < 10**4000 else None,
            "log10_order": math.log10(self.order),
            "complete": self.complete,
            "structures": self.structures,
            "orbits": self.orbits,
            "generators": self.generators,
            "subgroups": [vars(subgroup) for subgroup in self.subgroups],
        }


def describe(formula: Formula, frozen: Ints, effort: float) -> Symmetries:
    numbering = Numbering(formula)
    formula, fixed = numbering.formula.normalised(), numbering.flags(frozen)
    names = to_dimacs(numbering.names)

    def budget() -> Budget:
        return budget_for(formula, _PATIENCE * effort)

    def cycles(g: Permutation) -> Cycles:
        return [names[cycle].tolist() for cycle in g.cycles()]

    flips = find_flips(formula, fixed, budget())
    basis = [flips.element(x) for x in flips.free[:, None]] if flips else []
    subgroups = [Subgroup("flips", len(basis), list(map(cycles, basis)))] if basis else []
    group = _beside_flips(formula, fixed, flips, budget())
    generators = [] if group.complete and group.parts else basis.copy()
    structures, share = [], budget()
    for part in group.parts:
        dense = part.dense()
        structure = Structure.of(dense, share.share(0.5))
        arranged = list(map(Permutation.of, structure.generators())) + part.generators[len(dense) :]
        generators += [g.renamed(part.literals) for g in arranged]
        structures += name_shapes(structure, share.share(0.3))
        for members in two_subgroups(structure, Random(0), share.share(0.3)):
            if (members >> 1 != identity(len(part.literals)) >> 1).any():
                listed = [cycles(Permutation.of(g).renamed(part.literals)) for g in members]
                subgroups.append(Subgroup("involutions", VectorSpace(members).dimension, listed))
    orbit = sparse_orbits(generators, formula.points)
    shown = np.flatnonzero((np.bincount(orbit)[orbit] > 1) & (orbit % 2 == 0))
    orbits = [names[shown[members]].tolist() for members in classes(orbit[shown])]
    order = max(group.order, 2 ** len(basis))
    return Symmetries(order, group.complete, list(map(cycles, generators)), orbits, subgroups, structures)


def _beside_flips(formula: Formula, frozen: Flags, flips: Flips | None, budget: Budget) -> Group:
    """Many flips make the graph hard. If the clauses have no symmetry even without signs, they are all there is."""
    if flips and is_large(flips):
        unsigned = formula.renamed(formula.variables, identity(formula.points) & ~1).normalised()
        shape = detect(unsigned, frozen, budget.share(0.5))
        if shape.complete and not shape.parts:
            return shape
    return detect(formula, frozen, budget)
