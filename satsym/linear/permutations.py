"""Generators as people write them, and what is wrong if they generate no elementary Abelian group."""

import math
import operator
import re
import struct
from collections.abc import Iterable, Sequence
from itertools import chain, combinations
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

Images = NDArray[np.int32]
Permutation = Any
"""An image list, a list of cycles, a string of cycles, or a sympy permutation."""

_CHUNK = 1024
"""Packing visits each int object several times, so it takes no more at once than stay in the cache."""


def integers(values: Sequence[Any], what: str) -> Images:
    chunks = (values[start : start + _CHUNK] for start in range(0, len(values), _CHUNK))
    try:
        # Several times faster than numpy on a list, and it refuses floats.
        return np.frombuffer(b"".join(struct.pack(f"{len(c)}i", *c) for c in chunks), np.int32)
    except (struct.error, TypeError):
        raise TypeError(f"{what} must be integers below 2^31") from None


def _parse(g: Permutation, name: str) -> tuple[Images, bool]:
    """The images, and whether the notation fixes the degree."""
    if hasattr(g, "array_form"):
        return integers(g.array_form, f"the images of {name}"), False
    if isinstance(g, np.ndarray) and g.ndim == 1 and g.dtype == np.int32:
        return g, True
    if isinstance(g, np.ndarray):
        g = g.tolist()
    if isinstance(g, str):
        if not re.fullmatch(r"\s*(\([\d\s,]*\)\s*)*", g):
            raise ValueError(f"{name} is not in cycle notation, such as '(0 1)(2 3)'")
        g = [list(map(int, re.findall(r"\d+", cycle))) for cycle in g.split(")")]
    if not isinstance(g, Iterable) or isinstance(g, dict | set):
        raise TypeError(f"{name} is no image list, list of cycles or sympy permutation")
    items = g if isinstance(g, list) else list(g)
    if items and not isinstance(items[0], Iterable):
        return integers(items, f"the images of {name}"), True
    if not all(isinstance(cycle, Iterable) for cycle in items):
        raise TypeError(f"{name} mixes cycles and points")
    cycles = [list(cycle) for cycle in items]
    points = integers(list(chain.from_iterable(cycles)), f"the points of {name}")
    if len(np.unique(points)) < len(points) or points.min(initial=0) < 0:
        raise ValueError(f"{name} is not a permutation: its cycles must be disjoint, with no negative point")
    images = np.arange(points.max(initial=-1) + 1, dtype=np.int32)
    images[points] = [x for cycle in cycles for x in cycle[1:] + cycle[:1]]
    return images, False


def as_matrix(generators: Iterable[Permutation], degree: int | None = None, at_least: int = 0) -> Images:
    """One image list in each row. If neither they nor `degree` fix it, there are `at_least` points."""
    generators = getattr(generators, "generators", generators)  # sympy's PermutationGroup
    if isinstance(generators, str) or not isinstance(generators, Iterable):
        raise TypeError(f"the generators must be a list of permutations, not {generators!r}")
    if degree is not None and (degree := operator.index(degree)) < 0:
        raise ValueError(f"the degree is a number of points and cannot be {degree}")
    parsed = [_parse(g, f"generator {i}") for i, g in enumerate(generators)]
    if degree is None:
        degree = next((len(g) for g, exact in parsed if exact), max([at_least, *(len(g) for g, _ in parsed)]))
    matrix = np.empty((len(parsed), degree), np.int32)
    for i, (g, exact) in enumerate(parsed):
        if len(g) > degree or (exact and len(g) < degree):
            raise ValueError(f"generator {i} acts on {len(g)} points, but the degree is {degree}")
        if len(g) and not 0 <= g.min() <= g.max() < degree:
            raise ValueError(f"generator {i} is not a permutation of range({degree}): an image lies outside")
        matrix[i, : len(g)] = g
        matrix[i, len(g) :] = range(len(g), degree)
    return matrix


def is_prime(number: int) -> bool:
    return number > 1 and all(number % factor for factor in range(2, math.isqrt(number) + 1))


def _cycle(g: Images, point: int) -> list[int]:
    cycle = [point]
    while (image := g.item(cycle[-1])) != point and len(cycle) <= len(g):
        cycle.append(image)
    return cycle


def infer_prime(generators: Images) -> int:
    """The length of the first cycle. The trivial group counts as a 2-group."""
    for g in generators:
        if len(moved := np.flatnonzero(g != np.arange(len(g)))):
            p = len(_cycle(g, int(moved[0])))
            return p if is_prime(p) and p <= len(g) else explain(generators)
    return 2


def _order(g: Images) -> int:
    seen: set[int] = set()
    order = 1
    for point in np.flatnonzero(g != np.arange(len(g))).tolist():
        if point not in seen:
            seen.update(cycle := _cycle(g, point))
            order = math.lcm(order, len(cycle))
    return order


def check_permutations(generators: Images) -> None:
    for i, g in enumerate(generators):
        if (counts := np.bincount(g)).max(initial=0) > 1:
            raise ValueError(f"generator {i} is not a permutation: {counts.argmax()} is the image of several points")


def explain(generators: Images) -> NoReturn:
    """Raise the reason why the group is not elementary Abelian. It is slow, so it runs only on failure."""
    check_permutations(generators)
    orders = {i: order for i, g in enumerate(generators) if (order := _order(g)) > 1}
    first = min(orders)
    for i, order in orders.items():
        if order > generators.shape[1] or not is_prime(order):
            raise ValueError(f"generator {i} has order {order}, which is not prime")
        if order != orders[first]:
            raise ValueError(f"generator {i} has order {order}, but generator {first} has order {orders[first]}")
    pairs = combinations(orders, 2)
    i, j = next((i, j) for i, j in pairs if (generators[i][generators[j]] != generators[j][generators[i]]).any())
    raise ValueError(f"generators {i} and {j} do not commute")
