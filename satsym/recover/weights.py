"""Integer weights for a function that is a linear inequality or equation.

Both searches work in floating point and only make proposals. `simple.py` builds the proposed function and compares.
Each of their rounds asks the diagram, which raises OverflowError once its ticks are used up.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from satsym import _native
from satsym.budget import count
from satsym.formula.formula import Sum

_Floats = NDArray[np.float64]

_TOLERANCE = 1e-7
_MOST_CLASSES = 64
_MOST_TERMS = 300
_LARGEST_WEIGHT = 10**9


def separating_weights(on: _native.Functions, f: int, literals: list[int], classes: list[int]) -> list[int] | None:
    """A weight for each class 0, 1, ..., under which every model of f is heavier than every other assignment.

    f must rise with each literal. The weights solve a linear program. It has a row for each pair of a model and a
    non-model, so only those rows are added that the weights so far violate: the lightest model's and the heaviest
    non-model's.
    """
    size, negated = max(classes) + 1, [x ^ 1 for x in literals]

    def difference(weights: _Floats) -> _Floats:
        each = weights[classes].tolist()
        model, other = on.lightest(f, literals, each), on.lightest(f ^ 1, negated, each)
        return np.bincount(classes, np.add(model, other, dtype=np.float64) - 1, size).astype(np.float64)

    if size > _MOST_CLASSES:
        return None
    program, weights, added = _Program(size), np.ones(size), set[bytes]()
    # The program rounds in its own way, and may take a row for satisfied that still looks violated from here.
    while (row := difference(weights)) @ weights < 1 - _TOLERANCE and row.tobytes() not in added:
        added.add(row.tobytes())
        if (solved := program.with_row(row)) is None:
            return None
        weights = solved
    # Rounding errors matter less at each larger scale. The least one that works is wanted.
    for scale in [*range(1, 13), *(2**i for i in range(4, len(literals).bit_length() + 2))]:
        rounded = np.rint(scale * weights)
        if rounded.max() < _LARGEST_WEIGHT and difference(rounded) @ rounded > 0:
            return [int(weight) for weight in rounded]
    return None


class _Program:
    """Minimise the sum of the weights, where each is at least 1 and each row times them is too. By the dual simplex."""

    def __init__(self, size: int) -> None:
        # Each line gives a quantity that may not be negative, as a constant plus multiples of those that are 0 now.
        # The first ones are the weights less 1.
        self._lines = np.column_stack((np.zeros(size), np.eye(size)))
        self._size = size

    def with_row(self, row: _Floats) -> _Floats | None:
        """The best weights once this row is added, or None if there are none."""
        size = self._size
        lines = self._lines = np.vstack((self._lines, row @ self._lines[:size]))
        lines[-1, 0] += row.sum() - 1
        # The limit stands in for a rule against cycling.
        for _ in range(4 * len(lines)):
            count(calls=12, entries=4 * lines.size)
            violated = lines[np.argmin(lines[:, 0])].copy()
            if violated[0] > -_TOLERANCE:
                return lines[:size, 0] + 1
            helpful = 1 + np.flatnonzero(violated[1:] > _TOLERANCE)
            if not len(helpful):
                break
            pivot = helpful[np.argmin(lines[:size, helpful].sum(axis=0) / violated[helpful])]
            column = lines[:, pivot] / violated[pivot]
            lines -= np.outer(column, violated)
            lines[:, pivot] = column
        return None


def equation(on: _native.Functions, f: int, literals: list[int]) -> Sum | None:
    """A sum that equals its bound in every model of f, if there is just one such up to a factor."""
    if len(literals) > _MOST_TERMS:
        return None

    def extreme(direction: _Floats) -> _Floats:
        signed = [x ^ (d < 0) for x, d in zip(literals, direction.tolist(), strict=True)]
        return np.asarray(np.array(on.lightest(f, signed, np.abs(direction).tolist())) ^ (direction < 0), np.float64)

    origin, untested, level = extreme(np.ones(len(literals))), np.eye(len(literals)), []
    while len(untested):
        count(calls=20, entries=4 * untested.size, items=4 * len(literals))
        direction, untested = untested[0], untested[1:]
        step = max((extreme(sign * direction) - origin for sign in (1, -1)), key=lambda s: abs(s @ direction))
        if abs(step @ direction) < _TOLERANCE:
            level.append(direction)
        else:
            # Two models differ along this direction. The others are tilted so as not to see that step.
            untested = untested - np.outer(untested @ step / (direction @ step), direction)
    if len(level) != 1 or not np.isfinite(level[0]).all() or np.abs(level[0]).min() < _TOLERANCE:
        return None
    ratios = [Fraction(r).limit_denominator(10**5) for r in (level[0] / np.abs(level[0]).min()).tolist()]
    factor = math.lcm(*(r.denominator for r in ratios))
    weights = [int(r * factor) for r in ratios]
    if max(map(abs, weights)) > _LARGEST_WEIGHT:
        return None
    total = sum(abs(w) for w, true in zip(weights, origin.tolist(), strict=True) if true == (w > 0))
    return Sum([x ^ (w < 0) for x, w in zip(literals, weights, strict=True)], list(map(abs, weights)), total)
