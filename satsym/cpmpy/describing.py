"""A model's symmetries in its own names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from satsym.arrays import Ints
from satsym.cpmpy.group import ModelGroup
from satsym.cpmpy.images import Images
from satsym.cpmpy.ordering import Ordering
from satsym.groups.permutation import Permutation, identity
from satsym.groups.symmetric import SymmetricGroup
from satsym.statistics import order_in_words

_SHOWN = 5


@dataclass(frozen=True)
class ModelSymmetries:
    """The symmetries of a CPMpy model. `print` shows them."""

    order: int = field(repr=False)
    complete: bool
    """If False, the work ran out, and `order` is a lower bound."""
    structures: list[str]
    """What is interchangeable or reflected, in words for people."""
    generators: list[list[tuple[Any, Any]]] = field(repr=False)
    """Each as pairs of a variable and an expression. Give those the expressions' values in a solution, all at once, and
    you have another that is as good."""

    def __str__(self) -> str:
        return "\n".join([f"order: {order_in_words(self.order, self.complete)}", *self.structures])


class Describing:
    def __init__(self, group: ModelGroup) -> None:
        self._group, self._images = group, Images(group)
        self._values = {point: value for value, point in group.graph.values.items()}

    def symmetries(self) -> ModelSymmetries:
        generators = [pairs for g in self._group.generators if (pairs := self._pairs(g))]
        return ModelSymmetries(*self._group.order(), list(self._structures()), generators)

    def _pairs(self, g: Permutation) -> list[tuple[Any, Any]]:
        image = dict(zip(g.support.tolist(), g.images.tolist(), strict=True))
        changed = sorted(self._images.changed(image))
        return [(self._group.variables[x].expression, self._images.of(x, image)) for x in changed]

    def _structures(self) -> Iterator[str]:
        group, ordering = self._group, Ordering(self._group)
        for number, values in ordering.interchangeable:
            if members := self._members(number):
                yield f"interchangeable values: {_some(values)} in {_some(members)}"
        for counted, values in group.below_the_largest():
            members = [group.variables[x].expression for x in counted]
            yield f"interchangeable values, but for the objective: {_some(values)} in {_some(members)}"
        for literals, structure in ordering.parts:
            for symmetric in structure.symmetric:
                yield self._of_objects(symmetric, literals) or self._of_element(symmetric.swaps[0], literals)
            yield from (self._of_element(g, literals) for g in structure.others)

    def _members(self, number: int) -> list[Any]:
        return [each.expression for each in self._group.variables.values() if each.labels == number]

    def _of_objects(self, group: SymmetricGroup, literals: Ints) -> str | None:
        """None for a single swap that does more than exchange two variables."""
        variables, swap = self._group.variables, Permutation.of(group.swaps[0]).renamed(literals)
        if group.degree == 2:
            is_plain = len(swap.support) == 4 and swap.images[0] == swap.support[2] and swap.images[0] in variables
            return f"interchangeable variables: {_some([x for x, _ in self._pairs(swap)])}" if is_plain else None
        columns = [column for column in literals[group.rows()].T.tolist() if column[0] % 2 == 0]
        for column in columns:
            if len(numbers := {self._values.get(x, (None, 0))[0] for x in column}) == 1 and None not in numbers:
                values, members = sorted(self._values[x][1] for x in column), self._members(self._values[column[0]][0])
                return f"interchangeable values: {_some(values)} in {_some(members)}, with what depends on them"
        columns = [[variables[x & ~1].expression for x in column] for column in columns if column[0] in variables]
        if len(columns) == 1:
            return f"interchangeable variables: {_some(columns[0])}"
        if columns:
            rows = [f"({_some(row, 3)})" for row in zip(*columns, strict=True)]
            return f"{group.degree} interchangeable rows: {_some(rows, 3)}"
        return f"{group.degree} interchangeable objects; two are swapped by {_in_words(self._pairs(swap))}"

    def _of_element(self, g: Ints, literals: Ints) -> str:
        is_reflection = ((g ^ identity(len(g))) <= 1).all()
        pairs = self._pairs(Permutation.of(g).renamed(literals))
        return f"{'reflection' if is_reflection else 'symmetry'}: {_in_words(pairs)}"


def _in_words(pairs: list[tuple[Any, Any]]) -> str:
    return _some([f"{x} -> {image}" for x, image in pairs])


def _some(items: Sequence[Any], shown: int = _SHOWN) -> str:
    return ", ".join(map(str, items if len(items) <= shown else [*items[: shown - 1], "...", items[-1]]))
