"""Splitting a formula into the pieces of a guess."""

from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Hashes, Ints, Offsets, offsets, ranges
from satsym.budget import count


class Pieces(NamedTuple):
    """One entry for each piece, apart from `members`."""

    members: Ints
    """The auxiliary variables, piece after piece."""
    starts: Offsets
    sizes: Ints
    """In literals."""
    inputs: Ints
    """How many."""
    names: Hashes
    """A hash of the set of auxiliaries."""
    boundaries: Hashes
    """A hash of the set of inputs, in which all values of an integer count as one. It is odd if the piece may compare
    two integers: if its inputs are those and at most one more variable."""

    @staticmethod
    def of(blocks: _native.Blocks, auxiliary: Flags, integers: Ints) -> "Pieces":
        """Pieces on the same two integers are joined.

        "Not equal" may be written as "less or greater", and only both halves together treat all values alike.
        """
        pieces = Pieces(*blocks.split(auxiliary, integers))
        count(calls=30, entries=8 * len(pieces.sizes) + 4 * len(auxiliary))
        compares = pieces.boundaries % 2 == 1
        return pieces.joined(np.where(compares, pieces.boundaries, pieces.names)) if compares.any() else pieces

    def piece(self, number: int) -> Ints:
        return self.members[self.starts[number] : self.starts[number + 1]]

    @property
    def lengths(self) -> Offsets:
        return np.diff(self.starts)

    def joined(self, keys: Hashes) -> "Pieces":
        """With the pieces of equal key as one."""
        count(calls=20, entries=40 * len(keys) + 4 * len(self.members))
        order = np.argsort(keys, kind="stable")
        firsts = np.unique(keys[order], return_index=True)[1]
        return Pieces(
            self.members[ranges(self.starts[order], self.lengths[order])],
            offsets(np.add.reduceat(self.lengths[order], firsts)),
            np.add.reduceat(self.sizes[order], firsts),
            np.maximum.reduceat(self.inputs[order], firsts),
            np.add.reduceat(self.names[order], firsts),
            self.boundaries[order[firsts]],
        )
