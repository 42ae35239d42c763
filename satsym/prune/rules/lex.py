"""Lex-leader clauses (Crawford, Ginsberg, Luks and Roy): an assignment is at most its image under a symmetry g.

Along the order, each literal x is compared with y = g(x): while all earlier pairs are equal, x implies y. A new
variable for each pair says whether they all are. This is the compact encoding of BreakID, with those variables fully
defined.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from satsym.arrays import Ints, ints
from satsym.groups.permutation import moved_in_order, orbits
from satsym.proof.step import Step, units
from satsym.prune.leaders import Leaders
from satsym.prune.protocol import Context, Offer

LONGEST_CHAIN = 50
"""Later pairs are left out. They matter only to the few assignments that agree with their image so far."""


def twins(context: Context, given: Ints) -> Iterator[Offer]:
    """Literals that can be permuted in every way are sorted, with the true ones first."""
    yield Offer([Step("lex", np.column_stack((given[:-1], given[1:] ^ 1)))])


def leaders(context: Context, given: Leaders) -> Iterator[Offer]:
    return chains(context, given, given.generators)


def chains(context: Context, given: Leaders, elements: Iterable[Ints]) -> Iterator[Offer]:
    """The clauses of each element, under the given order."""
    for g in elements:
        given.compared.append(g)
        yield Offer(lex_leader(given.literals, g, given.order, LONGEST_CHAIN, context.variables() + 1))


def lex_leader(literals: Ints, g: Ints, order: Ints, longest: int, fresh: int) -> list[Step]:
    """The clauses for g on its first `longest` pairs. New variables are numbered from `fresh`."""
    left = _compared(g, order)[:longest]
    return at_most(literals[left], literals[g[left]], fresh) if len(left) else []


def at_most(x: Ints, y: Ints, fresh: int) -> list[Step]:
    """The clauses for "the word x is at most the word y"."""
    first = Step("lex", units(y[0]) if y[0] == x[0] ^ 1 else ints([[x[0] ^ 1, y[0]]]))
    if len(x) == 1:
        return [first]
    # equal[k]: the pairs 0 to k are all equal.
    equal = 2 * (fresh + np.arange(len(x) - 1))
    unequal = equal ^ 1
    columns = [
        # As x implies y, a pair is equal if x is true or y is false.
        (x[:1] ^ 1, equal[:1]),
        (y[:1], equal[:1]),
        (unequal[:-1], x[1:-1] ^ 1, equal[1:]),
        (unequal[:-1], y[1:-1], equal[1:]),
        # After equal pairs, x implies y.
        (unequal, x[1:] ^ 1, y[1:]),
        # These two say when `equal` is false. Without them, one model of the input could extend in many ways.
        (unequal[1:], equal[:-1]),
        (unequal, x[:-1], y[:-1] ^ 1),
    ]
    return [first._replace(variables=len(equal)), *(Step("lex", ints(np.column_stack(c))) for c in columns)]


def _compared(g: Ints, order: Ints) -> Ints:
    """The moved points in order, without the pairs whose outcome the earlier ones settle."""
    points = moved_in_order(g[None], order)
    cycle = orbits(g[None])
    backwards = np.minimum(cycle[points], cycle[points ^ 1])[::-1]
    last = len(points) - 1 - np.unique(backwards, return_index=True)[1]
    # The last variable of a cycle equals its image if the others do, unless the cycle negates; then it differs.
    negating = cycle[points[last]] == cycle[points[last] ^ 1]
    end = last[negating].min(initial=len(points)) + 1
    return ints(np.delete(points[:end], last[~negating & (last < end)]))
