"""A model's pruning, as CPMpy constraints that a modeller might have written.

Each says that a solution is no greater than its image under one symmetry, along the order of `ordering.py`. The least
of the best solutions satisfies them all.
"""

from collections.abc import Iterator, Mapping
from itertools import takewhile
from random import Random
from typing import Any

import cpmpy as cp
import numpy as np

from satsym.arrays import Ints, ints
from satsym.cpmpy.group import ModelGroup
from satsym.cpmpy.images import Images
from satsym.cpmpy.lex import lex_less_or_equal
from satsym.cpmpy.ordering import Ordering
from satsym.groups.permutation import Permutation, compose, identity, moved_in_order, moving
from satsym.groups.stabiliser import Transversal
from satsym.groups.structure import ArrangedPart, Structure
from satsym.prune.ledger import Ledger
from satsym.prune.pruner import Pruner
from satsym.prune.rules.lex import LONGEST_CHAIN

_SMALL_GROUP = 48
"""Each element of a group up to that of the cube gets a constraint."""
_SHORT_CHAIN = 20
"""For the elements that MMC suggests, which are many."""
_BOOLEAN_RULES = frozenset({"cut", "lex", "mmc", "exact"})


class Breaking:
    def __init__(self, group: ModelGroup, ordering: Ordering) -> None:
        self._group, self._ordering, self._images = group, ordering, Images(group)
        self._first_pairs = set[tuple[int, int]]()
        """The comparisons with which the constraints so far begin."""
        self._decided = set[int]()

    def constraints(self) -> list[Any]:
        group, ordering, found = self._group, self._ordering, list[Any]()
        labels = [
            ([x for x in ordering.decisions if group.variables[x].labels == k], v) for k, v in ordering.interchangeable
        ]
        # The generators say nothing of the other variables, so those can have no place in the order.
        labels += [(members, v) for members, v in group.below_the_largest() if set(members) <= set(ordering.decisions)]
        labels = [(members, values) for members, values in labels if members]
        order = ordering.of_integers([members for members, _ in labels])
        for members, values in labels:
            found += self._first_uses(list(filter(set(members).__contains__, order)), values)
        places = _places(order)
        for part in ordering.parts:
            found += self._of_booleans(part) if ordering.is_boolean(part) else self._of_integers(part, places)
        return list({str(constraint): constraint for constraint in found}.values())

    def _of_integers(self, part: ArrangedPart, places: Mapping[int, tuple[int, int]]) -> Iterator[Any]:
        literals, structure = part
        generators = structure.generators()
        for g in _elements(structure) or list(generators):
            yield from self._at_most_its_image(Permutation.of(g).renamed(literals), places, LONGEST_CHAIN)
        is_value = np.array([x & ~1 not in self._group.variables for x in literals.tolist()])
        own = [x for _, x in sorted(places[x] for x in literals.tolist() if x in places)]
        yield from self._cuts(
            literals, generators[~moving(generators)[:, is_value].any(axis=1)], ints(literals.searchsorted(own))
        )

    def _of_booleans(self, part: ArrangedPart) -> Iterator[Any]:
        """The rules for formulas choose the order, and find more elements and short clauses by MMC."""
        literals, structure = part
        residual = self._ordering.residual
        # Sorted rows are all there is to say of one symmetric group.
        is_one = (
            len(structure.symmetric) == 1
            and not len(structure.others)
            and structure.symmetric[0].rows().size == len(literals)
        )
        elements, ledger = _elements(structure), Ledger(residual.formula.variables, residual.formula.points)
        pruner = Pruner(residual, ledger, frozenset({"lex"}) if is_one or elements else _BOOLEAN_RULES, Random(0))
        leaders = pruner.keep_leaders(part, self._group.budget())
        places = _places(literals[leaders.order].tolist())
        for i, g in enumerate(elements or leaders.compared):
            longest = LONGEST_CHAIN if elements or i < len(leaders.generators) else _SHORT_CHAIN
            yield from self._at_most_its_image(Permutation.of(g).renamed(literals), places, longest)
        if not (is_one or elements or leaders.lex_suffices):
            yield from self._cuts(literals, leaders.generators, leaders.order)
        for step in leaders.steps:
            if step.rule == "mmc":
                yield from (cp.any(map(self._images.truth, clause)) for clause in step.clauses.tolist())

    def _cuts(self, literals: Ints, generators: Ints, order: Ints) -> Iterator[Any]:
        """The first variable is at most each other of its orbit, and so on in its stabiliser.

        Of the bounds on one variable only the last is needed, as it implies the others (Puget).
        """
        bases, random, budget = dict[int, int](), Random(0), self._group.budget()
        while len(generators) and budget:
            transversal = Transversal(generators, base := int(moved_in_order(generators, order)[0]), random)
            bases |= dict.fromkeys(transversal.orbit[1:].tolist(), base)
            generators = transversal.stabiliser()
        for point, base in sorted(bases.items()):
            x, y = int(literals[base]), int(literals[point])
            if (x, y) not in self._first_pairs:
                yield from self._lex([x], {x: y, x ^ 1: y ^ 1})

    def _at_most_its_image(self, g: Permutation, places: Mapping[int, tuple[int, int]], longest: int) -> Iterator[Any]:
        image, images = dict(zip(g.support.tolist(), g.images.tolist(), strict=True)), self._images
        changed = [x for _, x in sorted(places[x] for x in images.changed(image) if x in places)]
        # Where it begins by swapping two values in place, the lesser must be used first.
        if changed and (values := images.swapped_values(changed[0], image)):
            return self._first_uses(
                list(takewhile(lambda x: images.swapped_values(x, image) == values, changed[:longest])), values
            )
        compared, settled = list[int](), set[int]()
        for x in changed:
            if x >> 1 not in settled and len(compared) < longest:
                compared.append(x)
                if self._differs_from_its_image(x, image):
                    break
                # If x equals its image under a swap, so does that image.
                if images.is_swapped(x, image):
                    settled.add(image.get(x, x) >> 1)
        return self._lex(compared, image)

    def _differs_from_its_image(self, x: int, image: Mapping[int, int]) -> bool:
        y, values = image.get(x, x), self._group.variables[x & ~1].values
        if y == x ^ 1:
            return values[1] == values[-1] or (values[0] + values[-1]) % 2 == 1
        return self._ordering.differ(x, y) and self._images.of(x, image) is self._group.variables[y].expression

    def _lex(self, compared: list[int], image: Mapping[int, int]) -> Iterator[Any]:
        pairs = [(self._group.variables[x & ~1].expression, self._images.of(x & ~1, image)) for x in compared]
        # A negative literal puts the larger value first.
        pairs = [pair[::-1] if x & 1 else pair for x, pair in zip(compared, pairs, strict=True)]
        self._first_pairs.update(
            (x, image.get(x, x)) for x in compared[:1] if not self._images.renames_values(x, image)
        )
        if len(pairs) > 1:
            yield lex_less_or_equal(*map(list, zip(*pairs, strict=True)))
        elif pairs and image.get(x := compared[0]) == x ^ 1:
            yield self._images.in_its_lower_half(x)
        # Two variables that `_first_uses` has decided are in order already.
        elif pairs and not (self._decided >= {x, image.get(x, x)} and self._differs_from_its_image(x, image)):
            (left, right), is_strict = pairs[0], self._differs_from_its_image(compared[0], image)
            yield left < right if is_strict else left <= right

    def _first_uses(self, order: list[int], values: list[int]) -> Iterator[Any]:
        """Each value is first used after the one before it. While the variables must all differ, that decides them."""
        variables, decided = self._group.variables, 0
        order = [x for x in order if values[0] in variables[x].values]
        for x, value in zip(order, values, strict=False):
            if len(variables[x].values) > len(values) or not all(self._ordering.differ(x, y) for y in order[:decided]):
                break
            decided += 1
            self._decided.add(x)
            yield variables[x].expression == value
        rest = [variables[x] for x in order[decided:][:LONGEST_CHAIN]]
        if rest and len(values) > decided + 1:
            yield cp.Precedence([x.expression for x in rest], values[decided:][: len(rest) + 1])
            # The values that cannot be reached at all need no place in that.
            if beyond := values[decided + len(rest) + 1 :]:
                yield from (cp.InDomain(x.expression, sorted(set(x.values).difference(beyond))) for x in rest)


def _places(order: list[int]) -> dict[int, tuple[int, int]]:
    """For the positive literal of each variable, its place in the order and the literal that stands there."""
    return {x & ~1: (place, x) for place, x in enumerate(order)}


def _elements(structure: Structure) -> list[Ints] | None:
    """All but the identity, unless the group is large or has rows to sort."""
    if any(group.degree > 2 for group in structure.symmetric):
        return None
    generators = structure.generators()
    found = {(one := identity(generators.shape[1])).tobytes(): one}
    waiting = [one]
    for element in waiting:
        for product in (compose(g, element) for g in generators):
            if found.setdefault(product.tobytes(), product) is product:
                waiting.append(product)
        if len(waiting) > _SMALL_GROUP:
            return None
    return waiting[1:]
