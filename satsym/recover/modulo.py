"""Modulo totalizers (Ogawa, Liu, Hasegawa, Koshimura and Fujita), found from their leaves.

Near its leaves such a tree is a plain totalizer, as small sums need no carry. `counters.py` parses it that far, and so
learns all its inputs. The rest of the tree is then whatever hangs on those subtrees. Its inputs may well be gates that
no other guess could tell from its auxiliaries.
"""

from collections.abc import Iterator

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints
from satsym.formula.formula import Formula
from satsym.recover.counters import Counters
from satsym.recover.pieces import Pieces

_LEAST_INPUTS = 16
"""A smaller tree is found by the other guesses."""


def find_trees(formula: Formula, blocks: _native.Blocks, counters: Counters, among: Flags) -> Iterator[Ints]:
    """The pieces above the parsed subtrees that look like modulo totalizers."""
    if counters.is_leaf.sum() < _LEAST_INPUTS:
        return
    pieces = Pieces.of(blocks, among & ~counters.is_leaf, np.full(len(among), -1, np.int32))
    if not len(pieces.sizes):
        return
    # A carry's clauses say "left and right imply the digit or the carry". A sorting network has the same leaves, but no
    # clause of four literals.
    in_carries = formula.select(formula.sizes == 4).used
    parsed, carrying = (
        np.add.reduceat(flags[pieces.members], pieces.starts[:-1], dtype=np.int32)
        for flags in (counters.is_inner, in_carries)
    )
    inputs = pieces.inputs.astype(np.int64)
    # A whole tree has an auxiliary of each kind for about every input, and fewer literals than a plain totalizer.
    is_tree = (inputs >= _LEAST_INPUTS) & (2 * np.minimum(parsed, carrying) >= inputs) & (pieces.sizes <= 2 * inputs**2)
    yield from map(pieces.piece, np.flatnonzero(is_tree).tolist())
