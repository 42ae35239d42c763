"""A model's group, arranged for pruning, and the one order of its variables that all constraints refer to."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from satsym.arrays import ints
from satsym.budget import Budget
from satsym.cpmpy.group import Labels, ModelGroup, restricted
from satsym.formula.formula import Formula, Sum
from satsym.formula.sums import fits, reduced
from satsym.groups.permutation import Permutation, moving
from satsym.groups.structure import ArrangedPart, Structure
from satsym.groups.symmetric import SymmetricGroup
from satsym.pipeline.known import as_parts
from satsym.prune.order import structured_order
from satsym.prune.residual import Residual
from satsym.prune.rules.clique import large_clique


class Ordering:
    def __init__(self, group: ModelGroup) -> None:
        self._group, self.decisions = group, group.decisions()
        self.interchangeable = list(group.interchangeable)
        flags = group.flags(self.decisions)
        generators = [restricted(g, flags) for g in group.generators]
        self.parts = self._arranged(generators)
        """Without the swaps of interchangeable values."""
        # More values are interchangeable once the variables that follow them are left out.
        if more := self._swapped_values():
            self.interchangeable += more
            self.parts = self._arranged(generators)
        self.residual = Residual(implied := self._boolean_constraints(), np.zeros(implied.points, np.bool_))
        self.differing = self._differing()
        """For each variable, the numbers of the sets in which it stands that must all differ."""

    def _arranged(self, generators: list[Permutation]) -> list[ArrangedPart]:
        group, budget = self._group, self._group.budget()
        parts = as_parts(list(map(self._keeping_values_in_order, generators)), [], group.graph.leaves)
        return [
            ArrangedPart(part.literals, _by_name(Structure.of(part.dense(), budget.share(0.5)), budget))
            for part in sorted(parts, key=lambda part: part.literals[0])
            if budget
        ]

    def _swapped_values(self) -> list[Labels]:
        """Those of the symmetric groups that move nothing else."""
        values, found = {point: value for value, point in self._group.graph.values.items()}, []
        for literals, structure in self.parts:
            for symmetric in structure.symmetric:
                points = literals[moving(symmetric.swaps).any(axis=0)][::2].tolist()
                if len(points) == symmetric.degree and all(x in values for x in points):
                    found.append(Labels(values[points[0]][0], [values[x][1] for x in points]))
        return found

    def _keeping_values_in_order(self, g: Permutation) -> Permutation:
        """Times swaps of interchangeable values, so that it does as little to them as it can."""
        image, values = dict(zip(g.support.tolist(), g.images.tolist(), strict=True)), self._group.graph.values
        for number, members in self.interchangeable:
            points = [values[number, value] for value in members]
            for x, y in zip(points, sorted(image.get(x, x) for x in points), strict=True):
                image[x], image[x + 1] = y, y + 1
        support = sorted(x for x, y in image.items() if x != y)
        return Permutation(ints(support), ints([image[x] for x in support]))

    def _boolean_constraints(self) -> Formula:
        """Those on Boolean variables alone. They tell which value to put first, and which prefixes cannot occur."""
        group, sums = self._group, list[Sum]()
        terms, literal_of, variables = group.reader.terms, group.graph.literal_of, group.graph.leaves // 2 - 1

        def add(pairs: list[tuple[int, int]], bound: int) -> None:
            if all(terms.terms[term].operator == "bool" for term, _ in pairs):
                sums.append(reduced([literal_of[term] for term, _ in pairs], [c for _, c in pairs], bound))

        for literal in group.reader.required:
            match terms.terms[literal >> 1], literal & 1:
                case ("or", literals), 0:
                    add([(x >> 1, 1 - 2 * (x & 1)) for x in literals], 1 - sum(x & 1 for x in literals))
                case ("ge" | "eq" as operator, [affine]), sign if operator == "ge" or not sign:
                    for side in (
                        [affine.times(-1).plus(-1)] if sign else [affine, affine.times(-1)][: 1 + (operator == "eq")]
                    ):
                        add(list(side.parts), -side.constant)
        # As in `formula/tags.py`, a literal that costs is in a clause with a variable that pays.
        for term, c in group.cost.parts:
            if terms.terms[term].operator == "bool":
                sums.append(Sum([literal_of[term] ^ (c > 0), 2 * (variables := variables + 1)], [1, 1], 1))
        return Formula.of_sums(variables, list(filter(fits, sums))).normalised()

    def _differing(self) -> dict[int, set[int]]:
        group, sets = self._group, defaultdict[int, set[int]](set)
        for literal in group.reader.required:
            match group.reader.terms.terms[literal >> 1], literal & 1:
                case ("distinct", affines), 0:
                    members = [affine.bare for affine in affines if affine.bare]
                case ("eq", [([(a, 1), (b, -1)], 0)]), 1:
                    members = [a, b]
                case _:
                    continue
            for term in members:
                if group.reader.terms.terms[term].operator == "int":
                    sets[group.graph.literal_of[term]].add(literal)
        return sets

    def differ(self, x: int, y: int) -> bool:
        return x != y and not self.differing[x].isdisjoint(self.differing[y])

    def is_boolean(self, part: ArrangedPart) -> bool:
        variables = [self._group.variables.get(x) for x in part.literals[0::2].tolist()]
        return all(each and each.values[1] == each.values[-1] for each in variables)

    def of_integers(self, labels: list[list[int]]) -> list[int]:
        """The order of all variables but those of Boolean parts. `labels` are the classes whose values are sorted.

        Each orbit is listed row by row, and the orbits by their names. But labels come first, since the first uses of
        their values say most, and among them those that must all differ, since that decides them.
        """
        group, budget, orbits = self._group, self._group.budget(), defaultdict[int, list[int]](list)
        for literals, structure in (part for part in self.parts if not self.is_boolean(part)):
            for x in literals[
                structured_order(structure.generators(), literals, self.residual, by_conflicts=False)
            ].tolist():
                if x & ~1 in group.variables:
                    is_boolean = group.variables[x & ~1].values[1] == group.variables[x & ~1].values[-1]
                    orbits[group.orbits[x] >> 1].append(x if is_boolean else x & ~1)
        listed = {x & ~1 for members in orbits.values() for x in members}
        moved = {x for part in self.parts for x in part.literals.tolist()}
        swapped = {number for (number, _), x in group.graph.values.items() if x in moved}
        first = {x for members in labels for x in members} | {
            x for x in self.decisions if group.variables[x].labels in swapped
        }
        blocks = [*orbits.values(), *([x] for x in first - listed)]
        order = [x for block in sorted(blocks, key=lambda block: (block[0] not in first, min(block))) for x in block]
        cliques = {x for members in labels for x in self._clique(order, set(members), budget.share(0.5))}
        return sorted(order, key=lambda x: x not in cliques)

    def _clique(self, order: list[int], members: set[int], budget: Budget) -> list[int]:
        vertices, masks = [x for x in order if x in members], defaultdict[int, int](int)
        for i, x in enumerate(vertices):
            for number in self.differing[x]:
                masks[number] |= 1 << i
        neighbours = [0] * len(vertices)
        for i, x in enumerate(vertices):
            for number in self.differing[x]:
                neighbours[i] |= masks[number] & ~(1 << i)
        most = max(len(self._group.variables[x].values) for x in vertices)
        clique = large_clique(neighbours, most, budget)
        return [vertices[i] for i in clique] if len(clique) > 1 else []


def _by_name(structure: Structure, budget: Budget) -> Structure:
    """With the objects of each symmetric group in the order of their values, or else of their variables' names."""
    groups = []
    for group in structure.symmetric:
        rows = group.rows() if group.degree > 2 else ints([])
        order = np.argsort(rows.min(axis=1)).tolist() if rows.size else []
        if order == list(range(len(order)))[::-1] != []:
            group = SymmetricGroup(group.swaps[::-1])
        elif order != sorted(order):
            swaps = [group.exchange(*sorted(pair)) for pair in pairwise(order) if budget]
            group = SymmetricGroup(np.array(swaps)) if len(swaps) == len(group.swaps) else group
        groups.append(group)
    return Structure(groups, structure.others)
