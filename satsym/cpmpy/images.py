"""What a symmetry makes of a variable, as a CPMpy expression. A symmetry is given by the images of the points it
moves.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import cpmpy as cp

from satsym.cpmpy.group import ModelGroup


class Images:
    def __init__(self, group: ModelGroup) -> None:
        self._variables, self._points = group.variables, group.graph.values
        self._values = {point: value for (_, value), point in self._points.items()}
        self._having = defaultdict[int, list[int]](list)
        """For the point of each value, the variables that can take it."""
        for x, (_, values, labels) in self._variables.items():
            for value in () if labels is None else values:
                self._having[self._points[labels or 0, value]].append(x)

    def changed(self, image: Mapping[int, int]) -> set[int]:
        """The positive literals of the variables that it moves, or whose values it renames."""
        renamed = (x for x, y in image.items() if x in self._values and self._values[x] != self._values[y])
        return {x for x in image if x in self._variables}.union(*(self._having[point] for point in renamed))

    def of(self, x: int, image: Mapping[int, int]) -> Any:
        """For a positive literal, the value that its variable has in the image of a solution."""
        y = image.get(x, x)
        own, source = self._variables[x], self._variables[y & ~1]
        if own.labels is None:
            ends = source.values[0], source.values[-1]
            table = dict(zip(ends[:: -1 if y & 1 else 1], (own.values[0], own.values[-1]), strict=True))
        else:
            table = {after: before for before, after in self._renaming(x, image).items()}
        return _looked_up(table, source.expression, own.expression.is_bool())

    def _renaming(self, x: int, image: Mapping[int, int]) -> dict[int, int]:
        _, values, labels = self._variables[x & ~1]
        if labels is None:
            return {}
        return {value: self._values[image.get(point := self._points[labels, value], point)] for value in values}

    def renames_values(self, x: int, image: Mapping[int, int]) -> bool:
        return any(before != after for before, after in self._renaming(x, image).items())

    def swapped_values(self, x: int, image: Mapping[int, int]) -> list[int]:
        """The two values, if the variable stays and only those are swapped."""
        changed = [before for before, after in self._renaming(x, image).items() if before != after]
        return changed if x not in image and len(changed) == 2 else []

    def is_swapped(self, x: int, image: Mapping[int, int]) -> bool:
        """Whether doing it twice brings the variable and its values back."""
        y = image.get(x, x)
        back = self._renaming(y, image)
        return image.get(y, y) == x and all(back[after] == before for before, after in self._renaming(x, image).items())

    def truth(self, literal: int) -> Any:
        """For a variable with two values, that it has the higher, or for a negative literal the lower."""
        x, values, _ = self._variables[literal & ~1]
        return (~x if literal & 1 else x) if x.is_bool() else x == values[not literal & 1]

    def in_its_lower_half(self, literal: int) -> Any:
        """That it is at most its reflection, or for a negative literal at least."""
        x, values, _ = self._variables[literal & ~1]
        if x.is_bool():
            return self.truth(literal ^ 1)
        twice = values[0] + values[-1]
        return x >= -(-twice // 2) if literal & 1 else x <= twice // 2


def _looked_up(table: dict[int, int], x: Any, as_boolean: bool) -> Any:
    if len(shifts := {after - before for before, after in table.items()}) == 1:
        return x + shift if (shift := shifts.pop()) else x
    if len(sums := {after + before for before, after in table.items()}) == 1:
        return ~x if as_boolean and x.is_bool() else sums.pop() - x
    if len(table) == 2:
        (_, at_low), (high, at_high) = sorted(table.items())
        return at_low + (at_high - at_low) * (x == high)
    # A hole in its domain gets any value.
    first = min(table)
    return cp.Element([table.get(v, table[first]) for v in range(first, max(table) + 1)], x - first)
