"""The sets of clauses that hang together through the variables which a guess takes for auxiliary."""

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
    """Of the set of auxiliaries."""
    boundaries: Hashes
    """Of the set of inputs, where the values of an integer count as one. Odd if that is two integers and one input more
    at most."""

    @staticmethod
    def of(blocks: _native.Blocks, auxiliary: Flags, integers: Ints) -> "Pieces":
        """The pieces of a comparison are joined, as their encoder would treat the values differently."""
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
