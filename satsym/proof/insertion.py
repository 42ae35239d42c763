"""The proof that interchangeable rows may be sorted: an insertion sort, with one witness for each comparison.

"Row x is at most row y" is a *chain* of gates. Its variable e[t] stands for "from entry t on, x is at most y", and
implies the majority of -x[t], y[t] and e[t + 1]. The *head* e[0] is left out once the chain is known to hold.

Take neighbouring rows a, b, c, d, where c is on its way to the front. The others are in order, so a <= b <= d, and c
has passed d, so c <= d. With a <= b weakened to "a <= b or a <= c", all this survives the exchange of b and c. So that
exchange is a witness for b <= c. Transitivity then gives a <= c, and the rows one step up are in the same state.

That is about 10 lines for each entry of each ordered pair of rows. None is a unit, which checkers would not delete.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from satsym.arrays import Ints, ints
from satsym.budget import count, price
from satsym.formula.formula import Formula
from satsym.groups.permutation import Permutation
from satsym.proof.lines import Lines
from satsym.proof.step import Witness

_Clauses = list[list[int]]

# What one comparison costs: numpy calls, and array entries for each column.
_CALLS, _ENTRIES = 15, 300


def price_of_sorting(rows: int, width: int, moved: int) -> float:
    """The ticks that `insertion_sort` takes, if a swap moves so many literals."""
    return rows * (rows - 1) / 2 * price(calls=_CALLS, entries=_ENTRIES * width + 4 * moved)


def insertion_sort(rows: Ints, swaps: Sequence[Permutation], fresh: int) -> Iterator[Lines]:
    """Lines that end with the lex-leader clauses of each two neighbouring rows, and no other new clause.

    ``swaps[i]`` is the symmetry that exchanges the rows i and i + 1. A row has two entries or more.
    The new variables are numbered from `fresh`.
    """
    height, width = rows.shape
    # The chains of neighbours come first, since they stay. Then two chains that skip a row, and the heads.
    inner = 2 * (fresh + np.arange((height + 1) * (width - 1)).reshape(height + 1, width - 1))
    heads = 2 * (fresh + inner.size + np.arange(6))
    for last in range(1, height):
        for c in range(last, 0, -1):
            a, b, d = c - 2, c - 1, min(c + 1, last)
            # As in `_comparison`: the chains ab, ac, bc, bd and cd, and a filler after the copy of a head.
            slots = [a, height - 1 + c % 2, b, height - 1 + b % 2, c, 0]
            literals = np.concatenate((rows[[a, b, c, d]], np.column_stack((heads, inner[slots])))).ravel()
            names = ints(np.column_stack((literals, literals ^ 1)).ravel())
            before, clause, chains, after = _comparison(width, has_a=c > 1, has_d=c < last)
            count(calls=_CALLS, entries=_ENTRIES * width + 4 * len(swaps[b].support))
            symmetry = Permutation(*map(np.concatenate, zip(swaps[b], chains.renamed(names), strict=True)))
            line = Witness(symmetry).after(names[clause])
            yield from (before.renamed(names), Lines.adding(Formula.of_rows(0, [line[None]])), after.renamed(names))
    for b in range(height - 1):
        definitions = _definitions(rows[b].tolist(), rows[b + 1].tolist(), inner[b].tolist())
        yield Lines.of((clause, False) for clause in definitions)


@lru_cache(maxsize=4)
def _comparison(width: int, *, has_a: bool, has_d: bool) -> tuple[Lines, Ints, Permutation, Lines]:
    """On stand-in literals: the lines before the witnessed clause, that clause, how the chains move, and the rest."""
    a, b, c, d, ab, ac, bc, bd, cd, spare = (2 * np.arange(10 * width)).reshape(10, width).tolist()
    # The chain of b <= c also gets each gate's converse, and may have any value if the rows are equal. Exchanging b
    # and c then just negates its variables.
    converse = [[x ^ 1 for x in clause] for clause in _chain(b, c, bc)]
    defined = sorted(_chain(b, c, bc) + converse, key=lambda clause: -clause[0])
    # With a copy of bc[0], the clause for b <= c need not be a unit.
    copy, goal = [[spare[0] ^ 1, bc[0]], [spare[0], bc[0] ^ 1]], [bc[0], spare[0]]
    pairs = [(e, e ^ 1) for e in [*bc, spare[0]]]
    before, after = [(defined + copy, False)], [(_holds(b, c, bc), False)]
    spent = [goal, *copy, *converse, *_gate(b, c, bc, 0)]
    if has_a:
        either = [*_gate(a, b, ab, 0), [ab[0], ac[0]]]
        transitive = [[ac[t], ab[t] ^ 1, bc[t] ^ 1] for t in range(width - 1, 0, -1)]
        pairs += [*zip(ab, ac, strict=True), *zip(ac, ab, strict=True)]
        before += [(_chain(a, c, ac) + either, False), (_holds(a, b, ab), True)]
        after += [(transitive + _holds(a, c, ac), False)]
        spent += [*transitive, *either, *_chain(a, b, ab, 1), *_gate(a, c, ac, 0)]
    if has_d:
        pairs += [*zip(bd[1:], cd[1:], strict=True), *zip(cd[1:], bd[1:], strict=True)]
        spent += _holds(b, d, bd) + _chain(b, d, bd, 1)
    before_lines, after_lines = (
        Lines.of((clause, deleted) for clauses, deleted in groups for clause in clauses)
        for groups in (before, [*after, (spent, True)])
    )
    return before_lines, ints(goal), Permutation(*map(ints, zip(*pairs, strict=True))), after_lines


def _gate(x: list[int], y: list[int], e: list[int], t: int) -> _Clauses:
    later = e[t + 1 : t + 2]
    return [[e[t] ^ 1, x[t] ^ 1, y[t]], *([e[t] ^ 1, entry, *later] for entry in (x[t] ^ 1, y[t]) if later)]


def _chain(x: list[int], y: list[int], e: list[int], first: int = 0) -> _Clauses:
    """The last gate comes first, so that each clause's first literal is pure when it is added."""
    return [clause for t in reversed(range(first, len(e))) for clause in _gate(x, y, e, t)]


def _holds(x: list[int], y: list[int], e: list[int]) -> _Clauses:
    """The first gate, with its variable true."""
    return [clause[1:] for clause in _gate(x, y, e, 0)]


def _definitions(x: list[int], y: list[int], equal: list[int]) -> _Clauses:
    """``equal[t]`` is true only if the entries up to t are equal. Each clause is blocked when it is added."""
    clauses = []
    for t, e in enumerate(equal):
        clauses += [[e ^ 1, x[t], y[t] ^ 1], *([e ^ 1, earlier] for earlier in equal[max(t - 1, 0) : t])]
    return clauses
