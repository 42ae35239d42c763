"""Modulo totalizers (Ogawa, Liu, Hasegawa, Koshimura and Fujita), found from their leaves.

Near its leaves such a tree is a plain totalizer, as small sums need no carry. `counters.py` parses it that far, and so
learns all its inputs. The rest of the tree is then whatever hangs on those subtrees. Its inputs may well be gates that
no other guess could tell from its auxiliaries.
"""

from collections.abc import Iterator

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints
from satsym.recover.pieces import Pieces

_LEAST_INPUTS = 16
"""A smaller tree is found by the other guesses."""


def find_trees(blocks: _native.Blocks, is_leaf: Flags, is_inner: Flags, among: Flags) -> Iterator[Ints]:
    """The pieces above the parsed subtrees. The flags are those of the subtrees' inputs and auxiliaries."""
    if is_leaf.sum() < _LEAST_INPUTS:
        return
    pieces = Pieces.of(blocks, among & ~is_leaf, np.full(len(among), -1, np.int32))
    if not len(pieces.sizes):
        return
    parsed = np.add.reduceat(is_inner[pieces.members], pieces.starts[:-1], dtype=np.int32)
    # A subtree has at least one auxiliary for each input. A totalizer without carries has a literal for each pair of
    # inputs in each of a few clauses, and a modulo totalizer is smaller.
    inputs = pieces.inputs.astype(np.int64)
    is_tree = (inputs >= _LEAST_INPUTS) & (2 * parsed >= inputs) & (pieces.sizes <= 2 * inputs * inputs)
    yield from map(pieces.piece, np.flatnonzero(is_tree).tolist())
