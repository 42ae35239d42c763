"""The first step of exact MMC, in which the flips are solved for and not branched on.

The flips are a normal elementary Abelian 2-subgroup N, whose orbits are the pairs {x, -x}. So "the image of x is false"
is a 2-constraint on N in the sense of Boy de la Tour and Echenim, and one linear equation. Elimination along the order
finds the pivots: literals that N can make false without changing anything before them. The least image in a coset of N
has them all false. So the search only has to choose the variables that go to the pivots' places, which is a choice in
G/N, and the flip follows. Branching would match the pivots one by one, in up to 2^d ways.
"""

from typing import NamedTuple

import numpy as np

from satsym.arrays import Ints, ints
from satsym.budget import count
from satsym.groups.permutation import compose, identity, inverse, without_repeats
from satsym.linear.system import System

_MOST_PRODUCTS = 3000
"""Of a coset and a generator. With more, the step would take longer to set up than it saves."""
_ITEMS_PER_EQUATION = 0.5
"""For each unknown."""


class LinearStep(NamedTuple):
    pivots: Ints
    flips: Ints
    """For each pivot, the flip that negates it, but no other pivot and no earlier literal."""
    cosets: Ints
    """One element for each image of the set of the pivots' variables."""
    stabiliser: Ints
    """Generators for the elements that permute the pivots."""

    @property
    def images(self) -> int:
        """How many the set of the pivots has: the index of its stabiliser."""
        return len(self.cosets) << len(self.pivots)


def linear_step(generators: Ints, flips: Ints, order: Ints) -> LinearStep:
    """`flips` must generate a normal subgroup, and may be empty. Then the step does nothing."""
    places, basis = _pivots(flips, order)
    # A late pivot is of no use while the assignment is short, and can give the set many images. The first row of a
    # matrix has few, even if the first column begins right after it.
    leading = int(np.count_nonzero(places == np.arange(len(places)) + places[:1]))
    best, pivots = identity(generators.shape[1])[None], order[:0]
    # For one pivot, to branch is to solve.
    for number in sorted({len(places), leading, leading - 1} - {1, 0, -1}, reverse=True):
        most = len(best) - 1 if len(pivots) else max(_MOST_PRODUCTS // (1 + len(generators)), 1)
        if (cosets := _images_of(order[places[:number]], generators, most)) is not None:
            best, pivots = cosets, order[places[:number]]
    chosen, others = basis[: len(pivots)], basis[len(pivots) :]
    if not len(pivots):
        return LinearStep(pivots, chosen, best, generators)
    fixing = _schreier_generators(pivots, chosen, best, generators)
    return LinearStep(pivots, chosen, best, without_repeats(np.concatenate((fixing, others))))


def _pivots(flips: Ints, order: Ints) -> tuple[Ints, Ints]:
    """The places in the order where the flips have a free choice, and for each the flip that makes only that one."""
    negated, dimension = flips & 1 != identity(flips.shape[1]) & 1, len(flips)
    # The unknowns are an element's coefficients, and then whether it negates the first, second, ... pivot.
    independent, system, places = System.over(2, dimension), System.over(2, 2 * dimension), list[int]()
    for place, column in enumerate(negated[:, order].T.tolist() if dimension else ()):
        rank = independent.rank
        independent.add((independent.form(column), 0))
        if independent.rank > rank:
            system.add((system.form(column + [i == rank for i in range(dimension)]), 0))
            places.append(place)
    count(items=_ITEMS_PER_EQUATION * dimension * (len(order) + dimension))
    solutions = ints(system.kernel()).reshape(2 * dimension - len(places), 2 * dimension)
    coefficients = solutions[solutions[:, dimension : dimension + len(places)].any(axis=1), :dimension]
    signs = ints(coefficients.astype(np.float32) @ negated.astype(np.float32)) & 1
    return ints(places), identity(flips.shape[1]) ^ signs


def _key(literals: Ints) -> bytes:
    return np.sort(literals >> 1).tobytes()


def _images_of(pivots: Ints, generators: Ints, most: int) -> Ints | None:
    """One element for each image of the set of these variables, or None if there are too many."""
    found, seen = [identity(generators.shape[1])], {_key(pivots)}
    for element in found:
        for g in generators:
            count(calls=4, entries=8 * len(pivots))
            if (key := _key(g[element[pivots]])) not in seen:
                seen.add(key)
                found.append(compose(g, element))
        if len(found) > most:
            return None
    return ints(found)


def _schreier_generators(pivots: Ints, flips: Ints, cosets: Ints, generators: Ints) -> Ints:
    """Those of Schreier's lemma keep the pivots' variables. A flip then restores the signs."""
    points = identity(generators.shape[1])
    back, signs = {_key(element[pivots]): inverse(element) for element in cosets}, flips ^ points
    found = []
    for element in cosets:
        for g in generators:
            product = compose(g, element)
            product = compose(back[_key(product[pivots])], product)
            wrong = np.isin(pivots ^ 1, product[pivots])
            count(calls=20, entries=int(wrong.sum()) * len(points))
            found.append(compose(points ^ np.bitwise_xor.reduce(signs[wrong]), product))
    return ints(found).reshape(-1, len(points))
