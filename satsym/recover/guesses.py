"""Guesses at which variables are auxiliary. A wrong one only costs time, as every piece is checked.

Most come from a *rank*: a number for each variable that tends to be low for auxiliaries and high for inputs. Each
threshold on it, a *level*, gives the guess that the variables up to there are auxiliary.

A guess has *votes*, which say how much speaks for it. Where a quick check cannot decide some pieces of equal size,
`sieve.py` adds up the votes of the guesses that gave them, and spends more on those that have many.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, distinct, ints
from satsym.budget import Budget, count
from satsym.formula.formula import Formula
from satsym.recover.block import UNNAMED, Block, without
from satsym.recover.census import Census

_FAMILIES = 3
_FEW_CLAUSES = 30
_STEP = 1.4
"""From one level of a rank to the next."""


class Guess(NamedTuple):
    auxiliary: Flags
    """For each variable."""
    votes: int = 1
    encoding: str = UNNAMED
    """The name to report for the blocks that come of it."""


def levels(rank: Ints, among: Flags) -> Iterator[Guess]:
    """The highest level comes first, so that a whole encoding is met before its fragments.

    A wide gap in the ranks is likely to be the one between auxiliaries and inputs, so a level in it gets more votes.
    """
    values = distinct(rank[among])
    level = float(values.max(initial=0))
    while len(lower := values[values < level]):
        count(calls=8, entries=len(rank))
        yield Guess(rank <= lower[-1], 1 + int(math.log(values[len(lower)] / max(lower[-1], 1), _STEP)))
        level = min(lower[-1] / _STEP + 1, lower[-1])


def by_span(formula: Formula, blocks: _native.Blocks, among: Flags, budget: Budget) -> Ints | None:
    """An encoder writes a block in one go, so an auxiliary's last clause comes soon after its first.

    None if the clauses seem to be in no order.
    """
    spans = blocks.spans()
    short = np.count_nonzero(among & (spans < max(len(formula) // 8, _FEW_CLAUSES)))
    return spans if 3 * short > np.count_nonzero(among) else None


def by_length(formula: Formula, blocks: _native.Blocks, among: Flags, budget: Budget) -> Ints:
    """Encodings consist of short clauses. A long one is the modeller's own."""
    longest, long = np.full(formula.variables + 1, 3, np.int32), formula.select(formula.sizes > 3)
    count(entries=20 * len(long.literals))
    np.maximum.at(longest, long.literals >> 1, np.repeat(ints(long.sizes), long.sizes))
    return longest


def by_degree(formula: Formula, blocks: _native.Blocks, among: Flags, budget: Budget) -> Ints:
    """The variables that a model is about often occur in many clauses."""
    return formula.occurrences[0::2] + formula.occurrences[1::2]


def by_fan_out(formula: Formula, blocks: _native.Blocks, among: Flags, budget: Budget) -> Ints | None:
    """An input occurs in many constraints, so its clauses fall into many groups that share no other variable."""
    return blocks.sides(among, 0, budget.left // 2)


def by_sides(formula: Formula, blocks: _native.Blocks, among: Flags, budget: Budget) -> Ints | None:
    """Into how many groups a variable's neighbours fall, if those that share a clause without it are joined.

    An auxiliary's neighbours are all in one circuit, and hang together. An input has a group in each of its blocks.
    """
    return blocks.sides(among, 1, budget.left // 2)


def by_far_sides(formula: Formula, blocks: _native.Blocks, among: Flags, budget: Budget) -> Ints | None:
    """As `by_sides`, where the connection may pass through one more variable."""
    return blocks.sides(among, 2, budget.left // 2)


Ranking = Callable[[Formula, _native.Blocks, Flags, Budget], Ints | None]
RANKINGS: tuple[Ranking, ...] = (by_length, by_fan_out, by_span, by_degree, by_sides, by_far_sides)


def at_most_ones(census: Census) -> Iterator[Guess]:
    """The auxiliaries of sequential, bitwise and product encodings occur only in binary clauses.

    Those of a ladder encoding also have one ternary clause for each sign.
    """
    counts, binary = census.counts, census.binary
    ternary = np.bincount(census.triples.ravel(), minlength=len(counts))
    simple = (binary > 0) & (binary == counts)
    ladder = (binary > 0) & (binary + ternary == counts) & (ternary <= 1) & (counts <= 3)
    return (
        Guess(flags[0::2] & flags[1::2], 2, name) for flags, name in ((simple, "binary clauses"), (ladder, "ladder"))
    )


def families(encodings: list[Block], among: Flags) -> Iterator[Guess]:
    """The encodings of one size, such as the rows of a matrix, may cover all the problem's variables.

    Then every other variable is auxiliary, which shows the encodings of the columns.
    """
    by_size: defaultdict[int, list[Ints]] = defaultdict(list)
    for block in encodings:
        by_size[len(block.inputs)].append(block.inputs)
    for size in sorted(by_size, key=lambda size: -size * len(by_size[size]))[:_FAMILIES]:
        auxiliary = among.copy()
        auxiliary[np.concatenate(by_size[size])] = False
        yield Guess(auxiliary, 2)


def beside(formula: Formula, blocks: list[Block], votes: int) -> Iterator[Guess]:
    """Two guesses from the blocks so far.

    The first is that every variable is auxiliary but their inputs. The second is that two blocks are fragments of one,
    if they share an input that occurs nowhere else.
    """
    uses = np.bincount(np.concatenate([block.inputs for block in blocks]), minlength=formula.variables + 1)
    yield Guess(uses == 0, votes)
    links = uses == 2
    links[[block.extra for block in blocks if block.extra is not None and uses[block.extra] == 1]] = True
    if links.any() and (links := links & ~without(formula, blocks).used).any():
        links[np.concatenate([block.auxiliaries for block in blocks])] = True
        yield Guess(links)


def look_alikes(kinds: Ints, blocks: list[Block]) -> Iterator[Guess]:
    """A variable that looks like a known auxiliary probably is one, and so is one that looks like no known input.

    `kinds` is as from `kinds_of`.
    """
    is_auxiliary, is_input = np.zeros((2, len(kinds)), np.bool_)
    is_auxiliary[kinds[np.concatenate([block.auxiliaries for block in blocks])]] = True
    is_input[kinds[np.concatenate([block.inputs for block in blocks])]] = True
    yield Guess(~is_input[kinds], 2)
    yield Guess(is_auxiliary[kinds], 2)


def kinds_of(formula: Formula) -> Ints:
    """For each variable, the first one whose clauses have the same sizes."""
    colours = _native.rehash(formula, np.zeros(formula.points, np.uint64))
    return _native.first_equal(np.minimum(colours[0::2], colours[1::2]))
