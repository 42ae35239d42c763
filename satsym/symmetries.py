"""A formula's group, described for people and programs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any

import numpy as np

from satsym.arrays import Flags, Ints, classes
from satsym.budget import Budget, budget_for
from satsym.constraints import Cardinality, Constraint, listed
from satsym.detect.flips import Flips, find_flips
from satsym.detect.group import Group, detect
from satsym.detect.obstacles import find_obstacles
from satsym.detect.shapes import name_shapes
from satsym.detect.twins import Collapsed, find_twins, generators_of
from satsym.formula.dense import Dense
from satsym.formula.formula import Formula, to_dimacs
from satsym.formula.problem import Problem
from satsym.groups.abelian import two_subgroups
from satsym.groups.permutation import Permutation, identity, sparse_orbits
from satsym.groups.structure import Structure
from satsym.linear.space import VectorSpace
from satsym.options import Options
from satsym.pipeline.reduction import reduced
from satsym.processes.crew import supervised
from satsym.recover.abstract import in_one_form, recover
from satsym.recover.effort import Effort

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
    constraints: list[Cardinality] = field(default_factory=list)
    """The cardinality constraints that were stated or recovered."""
    hidden: "Symmetries | None" = None
    """If encodings or redundant clauses hid symmetry, the group of the formula with constraints in their place.

    It acts on the models, cut to the variables that are not auxiliary, but not on the clauses. If pruning sees a larger
    group once it has set units and pure literals, it is that one, and their variables count as auxiliary.
    """
    other_constraints: list[Constraint] = field(default_factory=list)
    """The weighted and guarded sums, parities, gates and comparisons that were stated or recovered."""
    obstacles: list[Constraint] = field(default_factory=list)
    """A few constraints without which the group, or the hidden one, would be much larger, if such were found."""
    order_without_obstacles: int | None = field(default=None, repr=False)
    """That group has at least this order."""
    finished: bool = True
    """If False, the search was stopped, and this is what it had."""
    names: dict[int, str] | None = None
    """Of the variables that an OPB file does not call x1, x2, ..., by their numbers here."""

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
            "constraints": [vars(constraint) for constraint in self.constraints],
            "hidden": self.hidden and self.hidden.to_json(),
            "other_constraints": [vars(constraint) for constraint in self.other_constraints],
            "obstacles": [vars(constraint) for constraint in self.obstacles],
            "log10_order_without_obstacles": self.order_without_obstacles and math.log10(self.order_without_obstacles),
            "finished": self.finished,
            "names": self.names and {str(v): name for v, name in self.names.items()},
        }


UNKNOWN = Symmetries(1, False, [], [], [], [], finished=False)


def describe_apart(
    read: Callable[[], Problem],
    effort: float,
    seconds: float,
    so_far: list[Symmetries],
    tick: Callable[[], None] = lambda: None,
) -> None:
    """In a worker, which can be stopped. However this ends, the last of `so_far` is the fullest description."""

    def listen(news: Symmetries | None) -> None:
        if news:
            so_far[:] = [news]
        tick()

    listen(supervised(lambda send: describe(read(), effort, send), seconds, listen))


def describe(problem: Problem, effort: float, report: Callable[[Symmetries], None] | None = None) -> Symmetries:
    """`report` gets ever fuller descriptions on the way. The first has the group that pruning uses."""
    dense = Dense(problem, hiding=True)
    formula, frozen, size = dense.formula, dense.frozen, len(dense.formula.literals)
    names, described = to_dimacs(dense.numbering.names[: dense.visible]), list[tuple[Formula, Symmetries]]()

    def group_of(given: Formula) -> Symmetries:
        if not (known := [found for other, found in described if other.equals(given)]):
            described.append((given, _describe(given, frozen, names, effort)))
        return known[0] if known else described[-1][1]

    def with_view(found: Symmetries) -> Symmetries:
        """With the group that pruning uses as the hidden one, if nothing as large has been found."""
        if view.equals(stated) or group_of(view).order <= (found.hidden or found).order:
            return found
        return replace(found, hidden=group_of(view))

    def passed_on(found: Symmetries) -> Symmetries:
        if report:
            report(replace(with_view(found), finished=False))
        return found

    stated = formula if (formula.bounds == 1).all() else in_one_form(formula)
    view = reduced(dense, Options(effort=effort))
    passed_on(replace(UNKNOWN, names=problem.names or None))
    group = passed_on(replace(group_of(stated), names=problem.names or None))
    abstraction = recover(formula, frozen, Effort.patient(formula, effort), len(names))
    constraints, others = listed(formula, abstraction, names, budget_for(size, effort))
    hidden = group_of(abstraction.formula) if abstraction.differs else None
    group = passed_on(replace(group, constraints=constraints, other_constraints=others, hidden=hidden))
    return with_view(_with_obstacles(group, abstraction.formula, frozen, names, budget_for(size, effort)))


def _with_obstacles(group: Symmetries, meant: Formula, frozen: Flags, names: Ints, budget: Budget) -> Symmetries:
    largest = group.hidden or group
    found = find_obstacles(meant, frozen, largest.order, budget) if largest.complete else None
    if found is None or meant.take(found.constraints).literals.max() >= len(names):
        return group
    obstacles = [Constraint.of(meant.sum(c), names, "") for c in found.constraints.tolist()]
    return replace(group, obstacles=obstacles, order_without_obstacles=found.order)


def _describe(formula: Formula, fixed: Flags, names: Ints, effort: float) -> Symmetries:
    """`names` holds the DIMACS literals of the visible points."""

    def budget() -> Budget:
        return budget_for(len(formula.literals), _PATIENCE * effort)

    def cycles(g: Permutation) -> Cycles:
        return [names[cycle].tolist() for cycle in g.cycles() if cycle[0] < len(names)]

    twins = find_twins(formula, fixed, budget())
    rest = Collapsed(formula, twins)
    flips = find_flips(rest.formula, fixed, budget())
    basis = [rest.lift(flips.element(x)) for x in flips.free[:, None]] if flips else []
    subgroups = [Subgroup("flips", len(basis), list(map(cycles, basis)))] if basis else []
    group = _beside_flips(rest.formula, fixed, flips, budget())
    generators = [] if group.complete and group.parts else basis.copy()
    generators += [g for members in twins for g in generators_of(members)]
    structures, share = [f"{len(members)} interchangeable rows of 1 variable" for members in twins], budget()
    for part in group.below(len(names)):
        dense = part.dense()
        structure = Structure.of(dense, share.share(0.5))
        arranged = list(map(Permutation.of, structure.generators())) + part.generators[len(dense) :]
        generators += [rest.lift(g.renamed(part.literals)) for g in arranged]
        structures += name_shapes(structure, share.share(0.3))
        for members in two_subgroups(structure, Random(0), share.share(0.3)):
            if (members >> 1 != identity(len(part.literals)) >> 1).any():
                elements = [cycles(rest.lift(Permutation.of(g).renamed(part.literals))) for g in members]
                subgroups.append(Subgroup("involutions", VectorSpace(members).dimension, elements))
    orbit = sparse_orbits(generators, formula.points)[: len(names)]
    shown = np.flatnonzero((np.bincount(orbit)[orbit] > 1) & (orbit % 2 == 0))
    orbits = [names[shown[members]].tolist() for members in classes(orbit[shown])]
    order = max(group.order, 2 ** len(basis)) * math.prod(math.factorial(len(members)) for members in twins)
    return Symmetries(order, group.complete, list(map(cycles, generators)), orbits, subgroups, structures)


def _beside_flips(formula: Formula, frozen: Flags, flips: Flips | None, budget: Budget) -> Group:
    """Many flips make the graph hard. If the clauses have no symmetry even without signs, they are all there is."""
    if flips and flips.are_many:
        unsigned = formula.renamed(formula.variables, identity(formula.points) & ~1).normalised()
        shape = detect(unsigned, frozen, budget.share(0.5))
        if shape.complete and not shape.parts:
            return shape
    return detect(formula, frozen, budget)
