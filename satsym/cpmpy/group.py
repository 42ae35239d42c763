"""A model's symmetries: reading it, drawing it, and detecting the automorphisms of the graph."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from cpmpy.expressions import globalconstraints
from cpmpy.expressions.core import Comparison
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list

from satsym.arrays import Flags, Ints, ints
from satsym.budget import Budget, budget_for
from satsym.cpmpy.cautious import CautiousReader
from satsym.cpmpy.graph import ModelGraph, Verifier
from satsym.cpmpy.labels import classes_of_labels, joined_by_counts
from satsym.cpmpy.names import reserve
from satsym.cpmpy.reading import is_variable
from satsym.cpmpy.terms import Affine, Domain
from satsym.detect.group import as_part, detect
from satsym.groups.permutation import Permutation, identity, sparse_orbits
from satsym.groups.stabiliser import order_of
from satsym.numeric import as_integers


class Variable(NamedTuple):
    """One of the user's."""

    expression: Any
    values: Domain
    labels: int | None
    """The number of its class, if it is a label."""


class Labels(NamedTuple):
    """Values that can be permuted in every way, in all the variables of a class at once and in nothing else."""

    number: int
    values: list[int]


class ModelGroup:
    """Its points are the graph's literals. Those of the user's variables come first, by their names."""

    def __init__(
        self, constraints: Any, objective: Any, is_minimised: bool, frozen: Sequence[Any], effort: float
    ) -> None:
        self.constraints, self.effort = toplevel_list(constraints), effort
        stated = get_variables([self.constraints, objective.vars if isinstance(objective, FloatSum) else objective])
        self.reservation = reserve([*stated, *get_variables(list(frozen))])
        self.reader = reader = CautiousReader()
        reader.add(self.constraints)
        self.cost = self._cost(objective).times(1 if is_minimised else -1)
        reader.freeze(reader.numbers(frozen))
        terms = reader.terms
        self._used = terms.reachable([*(x >> 1 for x in reader.required), *(t for t, _ in self.cost.parts)], set())
        leaves = {number for number in self._used if terms.terms[number].operator in ("bool", "int")}
        pairs = [(x, affine) for x in sorted(stated, key=_by_name) if (affine := reader.number(x)).parts]
        pairs = [(x, affine) for x, affine in pairs if affine.parts[0][0] in leaves]
        self.terms_of_variables = own = [affine.parts[0][0] for _, affine in pairs]
        self._leaves = own + sorted(leaves.difference(own))
        self.graph = self._drawn(self._used, self.cost)
        self.variables = {
            self.graph.literal_of[term]: Variable(x, terms.values(affine), self.graph.class_of.get(term))
            for term, (x, affine) in zip(own, pairs, strict=True)
        }
        """By their positive literals."""
        formula = self.graph.formula()
        self._size = len(formula.literals)
        is_frozen = np.zeros(formula.points // 2, np.bool_)
        is_frozen[[self.graph.literal_of[term] >> 1 for term in reader.frozen & leaves]] = True
        self._found = detect(formula, is_frozen.repeat(2), self.budget())
        parts = self._found.below(self.graph.leaves)
        self.generators = [g.renamed(part.literals) for part in parts for g in part.generators]
        """On all variables and values. Detection has checked that each maps the graph onto itself."""

    def budget(self) -> Budget:
        return budget_for(self._size, self.effort)

    def _cost(self, objective: Any) -> Affine:
        if not isinstance(objective, FloatSum):
            return Affine(()) if objective is None else self.reader.objective(objective)
        weights, _ = as_integers(objective.coeffs, "a coefficient")
        return Affine.sum(zip(weights, self.reader.numbers(objective.vars), strict=True))

    def _drawn(self, used: list[int], cost: Affine) -> ModelGraph:
        reader, numbers = self.reader, [term for term, _ in cost.parts]
        labels = classes_of_labels(reader.terms, used, [*numbers, *reader.frozen])
        graph = ModelGraph(reader.terms, self._leaves, joined_by_counts(reader.terms, used, cost, labels))
        graph.draw(used, dict.fromkeys(self.terms_of_variables, "own"))
        for literal in reader.required:
            graph.require(literal)
        graph.keep(cost)
        return graph

    @cached_property
    def orbits(self) -> Ints:
        return sparse_orbits(self.generators, self.graph.leaves)

    @cached_property
    def interchangeable(self) -> list[Labels]:
        return _interchangeable(self.graph, self.orbits, self.budget())

    def below_the_largest(self) -> list[tuple[list[int], list[int]]]:
        """Variables and values that would be interchangeable, but that the cost is the largest of those variables.

        A swap that brings the smaller value to the front cannot raise that, so such values may be used in order too.
        """
        terms, required = self.reader.terms, [x >> 1 for x in self.reader.required]
        arguments = terms.arguments_of_largest(self.cost)
        shapes = {(a.parts[0][1], a.constant) if len(a.parts) == 1 else (0, 0) for a in arguments}
        if len(arguments) < 2 or len(shapes) > 1 or min(shapes)[0] <= 0:
            return []
        graph = self._drawn(terms.reachable([*required, *self._leaves], set()), Affine(()))
        counted, own = {a.parts[0][0] for a in arguments}, set(self.terms_of_variables)
        if not counted <= own:
            return []
        found = []
        for number, values in _interchangeable(graph, np.zeros(graph.leaves, np.int32), self.budget()):
            members = [term for term in self._leaves if graph.class_of.get(term) == number]
            if counted.issuperset(members):
                found.append(([graph.literal_of[term] for term in members], values))
        return found

    @cached_property
    def is_visible(self) -> Flags:
        """For each point, whether it is one of the user's variables or a value of such a one."""
        return self.flags(self.variables)

    def flags(self, literals: Iterable[int]) -> Flags:
        """For each point, whether it is one of these variables or a value of their classes."""
        chosen = list(literals)
        labels = {self.variables[x].labels for x in chosen}
        flags = np.zeros(self.graph.leaves // 2, np.bool_)
        flags[ints([*chosen, *(x for (k, _), x in self.graph.values.items() if k in labels)]) >> 1] = True
        return flags.repeat(2)

    def order(self) -> tuple[int, bool]:
        """How many symmetries there are, and whether that is all or a lower bound."""
        cut = [g for g in (restricted(g, self.is_visible) for g in self.generators) if len(g.support)]
        if self._found.complete and sum(len(g.support) for g in cut) == sum(len(g.support) for g in self.generators):
            return self._found.order, True
        if not cut:
            return 1, self._found.complete
        order, is_whole = order_of(as_part(identity(self.graph.leaves), cut).dense(), self.budget())
        return order, self._found.complete and is_whole

    def decisions(self) -> list[int]:
        """The user's variables, without those that more central ones determine. Those would add
        nothing.
        """
        pairs = [pair for constraint in self.constraints for pair in _definitions(constraint)]
        uses = Counter(x.name for c in self.constraints for x in get_variables(c)) if pairs else Counter()
        defined = {
            x.name
            for x, rest in pairs
            if (others := [uses[y.name] for y in get_variables(rest)]) and uses[x.name] < max(3, *others)
        }
        left_out = {self.orbits[x] >> 1 for x, each in self.variables.items() if each.expression.name in defined}
        kept = [x for x in self.variables if self.orbits[x] >> 1 not in left_out]
        return kept if any(self.flags(kept)[g.support].any() for g in self.generators) else list(self.variables)


def _definitions(constraint: Any) -> list[tuple[Any, Any]]:
    """Pairs of a variable and what determines it, by an equation or as the last column of a table."""
    if isinstance(constraint, Comparison) and constraint.name == "==":
        return [
            (x, rest)
            for x, rest in (constraint.args, constraint.args[::-1])
            if is_variable(x) and not is_variable(rest)
        ]
    if type(constraint) is globalconstraints.Table and is_variable(constraint.args[0][-1]):
        (*others, last), rows = constraint.args
        return [(last, others)] * (len({tuple(row[:-1]) for row in rows}) == len(rows))
    return []


def restricted(g: Permutation, flags: Flags) -> Permutation:
    """To a union of orbits."""
    return Permutation(g.support[flags[g.support]], g.images[flags[g.support]])


def _interchangeable(graph: ModelGraph, orbits: Ints, budget: Budget) -> list[Labels]:
    """Swaps are tried only within each class and orbit."""
    sets, verifier = dict[tuple[int, int], list[list[int]]](), cache(lambda: Verifier(graph))
    for (number, value), x in graph.values.items():
        candidates = sets.setdefault((number, orbits[x]), [])
        # Trying every set would take quadratic time where no swap works. `Ordering` finds what this misses.
        for values in candidates[:-3:-1]:
            y = graph.values[number, values[-1]]
            if budget and verifier().accepts(ints([y, y + 1, x, x + 1]), ints([x, x + 1, y, y + 1])):
                values.append(value)
                break
        else:
            candidates.append([value])
    return [Labels(number, values) for (number, _), each in sets.items() for values in each if len(values) > 1]


def _by_name(x: Any) -> list[Any]:
    """So that x[2] comes before x[10]. It only breaks ties, and makes the constraints easier to read."""
    return [(len(word), word) if i % 2 else (0, word) for i, word in enumerate(re.split(r"(\d+)", x.name))]
