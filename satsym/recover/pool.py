"""The blocks that have been found, and the choice among those that overlap."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from satsym.arrays import Flags
from satsym.budget import count
from satsym.recover.block import Block
from satsym.recover.merit import interchangeable, is_a_count, is_an_encoding, is_useful, merit_of

_PEERS = 4
_MUCH_LARGER = 1.5


class _Entry(NamedTuple):
    merit: float
    block: Block
    is_encoding: bool

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.block.inputs), self.block.size


class Pool:
    def __init__(self, allowed: Flags, on_encodings: Callable[[], object] = tuple) -> None:
        self._on_encodings = on_encodings
        self.open = allowed.copy()
        """What later guesses may still take for auxiliary. A count *closes* its auxiliaries and its inputs."""
        self.cover = np.zeros(len(allowed), np.int32)
        """For each variable, the size of the largest block that has it as an auxiliary, counted in auxiliaries."""
        self.enclosing = np.zeros(len(allowed), np.int32)
        """As `cover`, of the encodings alone."""
        self.is_input = np.zeros(len(allowed), np.bool_)
        """The inputs of the encodings that treat them all alike."""
        self.encodings = 0
        """How many of the blocks are encodings."""
        self.is_cut_off = False
        """Whether some guess or check ran out of work, and something is left unexplained."""
        self._entries: list[_Entry] = []

    @property
    def is_promising(self) -> bool:
        return self.encodings > 0

    def add(self, block: Block) -> bool:
        """Keep the block if it is of any use, and say whether it was."""
        count(calls=10, items=4 * len(block.inputs))
        if not (block.is_table or is_useful(block)):
            return False
        self._entries.append(entry := _Entry(merit_of(block), block, is_an_encoding(block)))
        auxiliaries = block.auxiliaries
        self.cover[auxiliaries] = np.maximum(self.cover[auxiliaries], len(auxiliaries))
        if entry.is_encoding:
            self.encodings += 1
            if self.encodings == _PEERS:
                self._on_encodings()
            self.enclosing[auxiliaries] = np.maximum(self.enclosing[auxiliaries], len(auxiliaries))
            self.is_input[block.inputs] |= interchangeable(block) == len(block.inputs) and not block.is_table
        if any(map(is_a_count, block.constraints)):
            self.open[auxiliaries] = self.open[block.inputs] = False
        return True

    def choose(self) -> "Choice":
        """The best blocks first, each unless it overlaps with one before it."""
        hidden, taken = np.zeros((2, len(self.open)), np.bool_)
        # An encoder writes many blocks of one shape. A block that includes a neighbour by mistake has a rare one.
        peers = Counter(entry.shape for entry in self._entries)
        self._entries.sort(key=lambda entry: -entry.merit - min(peers[entry.shape], _PEERS))
        count(calls=6 * len(self._entries))
        choice = Choice([], [])
        for _, block, is_encoding in self._entries:
            auxiliaries = block.auxiliaries
            if taken[auxiliaries].any() or hidden[block.inputs].any():
                continue
            # Inside an encoding, a few variables can look like an integer by chance.
            if block.is_table and not is_encoding and self.enclosing[block.inputs].any():
                continue
            # However good its merit, a block that lies inside a much larger encoding is a fragment.
            if block.is_table or self.enclosing[auxiliaries].min() < _MUCH_LARGER * len(auxiliaries):
                hidden[auxiliaries] = taken[auxiliaries] = taken[block.inputs] = True
                choice.blocks.append(block)
                if is_encoding:
                    choice.encodings.append(block)
        return choice


class Choice(NamedTuple):
    blocks: list[Block]
    """They can all be replaced together: no auxiliary of one occurs in another."""
    encodings: list[Block]
    """Those of them that are unlikely to be there by chance."""

    def only(self, keeps: Callable[[Block], bool]) -> "Choice":
        kept = {id(block): block for block in self.blocks if keeps(block)}
        return Choice(list(kept.values()), [block for block in self.encodings if id(block) in kept])

    def explains(self, variables: Flags) -> bool:
        """Whether each of the variables belongs to a block, and no block looks like a fragment."""
        left, encodings = variables.copy(), set(map(id, self.encodings))
        for block in self.blocks:
            if id(block) not in encodings and interchangeable(block) < len(block.inputs):
                return False
            left[block.auxiliaries] = left[block.inputs] = False
        return not left.any()
