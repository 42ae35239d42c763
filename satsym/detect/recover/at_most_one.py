"""At-most-one encodings of any design: sequential, ladder, bitwise, product.

The auxiliary variables are guessed from how they occur. The meaning is then checked by propagation: each input
makes all the others false, and it extends to a model of the block, as does the assignment with no true input.
"""

from collections.abc import Iterator

import numpy as np

from satsym import _native
from satsym.arrays import Flags, classes, distinct, ints
from satsym.budget import Budget, count
from satsym.detect.recover.block import Block
from satsym.detect.recover.census import Census
from satsym.formula.formula import Formula
from satsym.formula.probe import Probe
from satsym.groups.permutation import Permutation, sparse_orbits

_LEAST_INPUTS = 3
_LONGEST_CHECK = 10**8
_CALLS_PER_CHECK = 100
"""The numpy calls that it takes to set one block up for its check."""


def find_at_most_ones(census: Census, budget: Budget) -> Iterator[Block]:
    """The blocks that mean "at most one". Work on a block that proves to be one is given back to the budget."""
    formula, auxiliary, counts, binary = census.formula, census.auxiliary, census.counts, census.binary
    ternary = np.bincount(census.triples.ravel(), minlength=formula.points)

    def both(flags: Flags) -> Flags:
        return np.repeat(flags[0::2] & flags[1::2], 2)

    simple = both(auxiliary & (binary > 0) & (binary == counts))
    rungs = both(auxiliary & (binary > 0) & (binary + ternary == counts) & (ternary <= 1) & (counts <= 3))
    claimed: set[int] = set()
    for guess in (simple,) if np.array_equal(simple, rungs) else (simple, rungs):
        for clauses in _candidates(formula, guess):
            before = _native.clock()
            if claimed.isdisjoint(clauses) and (block := _verified(census, clauses, guess)):
                budget.extend(_native.clock() - before)
                claimed.update(clauses)
                yield block
            elif not budget:
                break


def _candidates(formula: Formula, guess: Flags) -> Iterator[list[int]]:
    """Clauses connected by guessed variables. Those on the same inputs go together, as the bits of a code do."""
    if not guess.any():
        return
    numbers = distinct(formula.starts.searchsorted(np.flatnonzero(guess[formula.literals]), "right") - 1)
    inner = formula.take(numbers)
    owners = ints(np.repeat(np.arange(len(inner)), inner.sizes))
    links = guess[inner.literals]
    edges = Permutation(owners[links], ints(len(inner) + (inner.literals[links] >> 1)))
    component = sparse_orbits([edges], len(inner) + inner.variables + 1)[: len(inner)]
    incidence = distinct(component[owners[~links]].astype(np.int64) << 32 | inner.literals[~links] >> 1)
    inputs = np.bincount(incidence >> 32, minlength=len(inner))
    # The sum of the inputs' scrambled numbers names the set; a collision only makes a guess fail.
    name = np.zeros(len(inner), np.uint64)
    np.add.at(name, incidence >> 32, ((incidence & 0xFFFFFFFF).astype(np.uint64) + np.uint64(0x9E3779B9)) ** 5)
    wanted = np.flatnonzero(inputs[component] >= _LEAST_INPUTS)
    # Large blocks hide the most symmetry, so they get the budget first.
    for members in sorted(classes(name[component[wanted]]), key=len, reverse=True):
        yield numbers[wanted[members]].tolist()


def _with_direct_pairs(census: Census, clauses: list[int], guess: Flags) -> Formula:
    """The clauses, and the binary ones between their inputs: the leaves of a tree need no auxiliary variable."""
    block = census.formula.take(ints(clauses))
    boundary = distinct(block.literals[~guess[block.literals]])
    numbers, counts = np.unique(ints([c for x in boundary.tolist() for c in census.index.of(x)]), return_counts=True)
    direct = census.formula.take(numbers[counts == 2])
    return block + direct.select((direct.sizes == 2) & (direct.bounds == 1))


def _verified(census: Census, clauses: list[int], guess: Flags) -> Block | None:
    count(calls=_CALLS_PER_CHECK)
    whole = _with_direct_pairs(census, clauses, guess)
    variables, local = np.unique(whole.literals >> 1, return_inverse=True)
    block = Formula(len(variables), ints(2 * local + 2 + (whole.literals & 1)), whole.starts, whole.bounds)
    inner = np.concatenate(([True], guess[2 * variables]))
    trail = _native.Propagator(block)
    positive, hidden = 2 * np.flatnonzero(~inner), 2 * np.flatnonzero(inner)[1:]

    def excluded(literal: int) -> int:
        with Probe(trail):
            return int(np.count_nonzero(trail.values[positive])) if trail.assign(literal) else 0

    def fits(literal: int) -> bool:
        with Probe(trail) as probe:
            if consistent := trail.assign(literal):
                probe.keep()
            return consistent

    def extends(assumed: list[int]) -> bool:
        """Whether a greedy choice of the auxiliary variables satisfies the block under these literals."""
        with Probe(trail):
            if not all(map(trail.assign, assumed)):
                return False
            unset = hidden[trail.values[hidden] == 0].tolist()
            return all(trail.values[x] or fits(x) or fits(x ^ 1) for x in unset)

    if trail.size or trail.conflict or len(positive) * len(block.literals) > _LONGEST_CHECK:
        return None
    inputs = []
    for x in positive.tolist():
        literal = x if excluded(x) == len(positive) else x ^ 1
        if excluded(literal) != len(positive):
            return None
        inputs.append(literal)
    false = ints(inputs) ^ 1
    for literal in inputs:
        with Probe(trail):
            trail.assign(literal)
            alone = np.count_nonzero(trail.values[false] > 0) == len(inputs) - 1
        if not (alone and extends([literal])):
            return None
    if not extends(false.tolist()):
        return None
    outer = 2 * variables[(ints(inputs) >> 1) - 1] + (ints(inputs) & 1)
    return Block(outer.tolist(), 1, set(clauses), "ladder" if (block.sizes == 3).any() else "binary clauses")
