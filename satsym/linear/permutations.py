"""Reading permutations, and saying why some do not generate an elementary Abelian group."""

import math
import operator
import struct
from collections.abc import Collection, Iterable
from itertools import combinations
from typing import Any, NoReturn

import numpy as np

from satsym.linear.field import Ints

Permutation = Any
"""An image list, a list of disjoint cycles, or an object with sympy's `array_form`."""


def as_points(values: Collection[Any], name: str) -> Ints:
    """The values as an array. Unlike numpy, `struct` refuses floats and strings, and it is faster."""
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind == "i":
        return values
    try:
        return np.frombuffer(struct.Struct(f"{len(values)}i").pack(*values), np.int32)
    except struct.error:
        for value in values:
            if not isinstance(value, int | np.integer):
                raise TypeError(f"{name} holds {value!r}, but points are integers") from None
        raise ValueError(f"{name} holds {max(values, key=abs)}, which is too large for a point") from None


def image_rows(generators: Iterable[Permutation], n: int | None = None, at_least: int = 0) -> list[Ints]:
    """The images of range(n) under each generator. They are in range, but may yet repeat."""
    generators = getattr(generators, "generators", generators)  # sympy's PermutationGroup
    if not isinstance(generators, Iterable):
        raise TypeError(f"the generators must be a list of permutations, not {type(generators).__name__}")
    if n is not None and operator.index(n) < 0:
        raise ValueError(f"n is the number of points and cannot be {n}")
    read = [_read(g, f"generator {i}") for i, g in enumerate(generators)]
    if n is None:
        lengths = [len(row) for row, whole in read if whole]
        n = lengths[0] if lengths else max([at_least, *(len(row) for row, _ in read)])
    return [_fit(row, whole, n, f"generator {i}") for i, (row, whole) in enumerate(read)]


def image_row(permutation: Permutation, n: int) -> Ints:
    return _fit(*_read(permutation, "the permutation"), n, "the permutation")


def _read(g: Permutation, name: str) -> tuple[Ints, bool]:
    """The images, and whether they cover all points: cycles and sympy leave out the last fixed ones."""
    if hasattr(g, "array_form"):
        return as_points(g.array_form, name), False
    if not isinstance(g, list | tuple | range | np.ndarray):
        raise TypeError(f"{name} must be an image list, a list of cycles or a sympy permutation, not {g!r}")
    if len(g) and not isinstance(g[0], list | tuple | range | np.ndarray):
        return as_points(g, name), True
    if not all(isinstance(cycle, list | tuple | range | np.ndarray) for cycle in g):
        raise TypeError(f"{name} mixes cycles and points")
    sources = as_points([a for cycle in g for a in cycle], name)
    if sources.min(initial=0) < 0:
        raise ValueError(f"{name} is not a permutation: it holds the negative point {sources.min()}")
    counts = np.bincount(sources)
    if counts.max(initial=0) > 1:
        raise ValueError(
            f"{name} is not a product of disjoint cycles: {counts.argmax()} occurs more than once"
        )
    row = np.arange(len(counts), dtype=np.int32)
    row[sources] = [a for cycle in g for a in (*cycle[1:], *cycle[:1])]
    return row, False


def _fit(row: Ints, whole: bool, n: int, name: str) -> Ints:
    if len(row) > n or (whole and len(row) < n):
        raise ValueError(f"{name} acts on {len(row)} points, but the group acts on {n}")
    if len(row) and not 0 <= row.min() <= row.max() < n:
        stray = row.min() if row.min() < 0 else row.max()
        raise ValueError(f"{name} is not a permutation of range({n}): it has the image {stray}")
    return row if whole else np.concatenate((row, np.arange(len(row), n, dtype=row.dtype)))


def infer_prime(generators: list[Ints]) -> int:
    """The length of the first cycle. Any prime suits the trivial group: it gets 2."""
    for g in generators:
        if (moved := g != np.arange(len(g))).any():
            start = a = int(moved.argmax())
            length = 1
            while (a := g.item(a)) != start and length <= len(g):
                length += 1
            return length if a == start and _is_prime(length) else reject(generators)
    return 2


def cycle_minima(g: Ints, longest: int) -> Ints:
    """The least point of each point's cycle, by doubling, if no cycle is longer than `longest`."""
    least: Ints = np.arange(len(g))
    for _ in range((longest - 1).bit_length()):
        least, g = np.minimum(least, least[g]), g[g]
    return least


def reject(generators: list[Ints]) -> NoReturn:
    """Raise the reason why the group is not elementary Abelian. This is slow, so it runs only on failure."""
    first_of_order: dict[int, int] = {}
    for i, g in enumerate(generators):
        if (counts := np.bincount(g)).max() > 1:
            raise ValueError(
                f"generator {i} is not a permutation: several points have the image {counts.argmax()}"
            )
        order = math.lcm(*set(np.bincount(cycle_minima(g, len(g))).tolist()) - {0})
        if order > 1:
            if not _is_prime(order):
                raise ValueError(f"generator {i} has order {order}, which is not a prime")
            first_of_order.setdefault(order, i)
    if len(first_of_order) > 1:
        (p, i), (q, j), *_ = first_of_order.items()
        raise ValueError(
            f"generator {i} has order {p} but generator {j} has order {q}: they must share one prime"
        )
    pairs = combinations(enumerate(generators), 2)
    i, j = next((i, j) for (i, g), (j, h) in pairs if (g[h] != h[g]).any())
    raise ValueError(f"generators {i} and {j} do not commute")


def _is_prime(number: int) -> bool:
    return all(number % divisor for divisor in range(2, math.isqrt(number) + 1))
