"""Sorted rows: the lex-leader clauses that have a short proof.

If rows can be permuted in every way, some image of each model has them in order. The columns that they are sorted by,
the *key*, are then frozen, and other rules go on with the symmetries that fix those.

A graph's vertices have no rows, since each edge belongs to two. But if a few vertices are set aside, each other vertex
has a row: its edges to those.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from satsym.arrays import Ints, ints
from satsym.groups.permutation import Permutation, moved, moving
from satsym.groups.symmetric import SymmetricGroup
from satsym.proof.insertion import insertion_sort, price_of_sorting
from satsym.proof.lines import Lines
from satsym.proof.step import Step
from satsym.prune.leaders import Leaders
from satsym.prune.protocol import Context, Offer
from satsym.prune.rules.lex import LONGEST_CHAIN, at_most

_FEWEST_ROWS, _SHORTEST_KEY = 3, 2
"""With fewer rows or columns, cuts do as well, and use up less symmetry."""
_MOST_ASIDE = 2


def sorting(context: Context, given: Leaders) -> Iterator[Offer]:
    taken = np.zeros(len(given.literals), np.bool_)
    for whole in given.structure.symmetric:
        for aside in range(min(_MOST_ASIDE, whole.degree - _FEWEST_ROWS) + 1):
            if not context.budget:
                return
            group = SymmetricGroup(whole.swaps[aside:])
            key = _key(group, given.order)[:, :LONGEST_CHAIN]
            # The proof is quadratic in the number of rows, so many rows get a short key or none.
            while key.size and _price(group, key) > context.budget.left:
                key = key[:, : key.shape[1] // 2]
            if key.shape[1] < _SHORTEST_KEY:
                continue
            if not moving(group.swaps)[:, taken].any():
                taken[key] = taken[key ^ 1] = True
                yield Offer(_steps(context, given.literals, group, key))
            break


def _key(group: SymmetricGroup, order: Ints) -> Ints:
    """The columns that hold a literal of the order, in that order."""
    rows = group.rows()
    place = np.full(2 * len(order), len(order))
    place[order] = np.arange(len(order))
    first = place[rows].min(axis=0)
    # A column and its negation are both there, and the order may have literals of each.
    is_chosen = first < place[rows ^ 1].min(axis=0)
    return ints(rows[:, is_chosen][:, np.argsort(first[is_chosen])])


def _price(group: SymmetricGroup, key: Ints) -> float:
    return price_of_sorting(len(key), key.shape[1], len(moved(group.swaps[0])))


def _steps(context: Context, literals: Ints, group: SymmetricGroup, key: Ints) -> Iterator[Step]:
    rows, fresh = literals[key], context.variables() + 1
    swaps = [Permutation.of(swap).renamed(literals) for swap in group.swaps]
    derivation: Callable[[], Iterable[Lines]] = partial(insertion_sort, rows, swaps, fresh)
    for i in range(len(swaps)):
        for step in at_most(rows[i], rows[i + 1], fresh + i * (rows.shape[1] - 1)):
            yield step._replace(rule="sort", derivation=derivation)
            # The first step's derivation covers them all, so the others have no lines.
            derivation = list
