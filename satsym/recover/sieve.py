"""Which pieces of a guess get the exact check, with how much care, and what that costs or earns."""

from dataclasses import dataclass

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, classes
from satsym.budget import Budget, count
from satsym.recover.block import PATIENT, QUICK, THOROUGH, UNNAMED, Block, Care, Checker
from satsym.recover.counters import Parse
from satsym.recover.merit import LEAST_INPUTS
from satsym.recover.pieces import Pieces
from satsym.recover.pool import Pool

SHARE = 0.4
"""Of the budget that is left, for each kind of guess."""
_TICKS_PER_LITERAL = 60
"""Even the best of blocks costs this much."""
_MISSES = 2
"""Pieces of equal size come from one encoder or from none. After so many wrong ones, the others are not checked."""
_EARNED = 1.5
"""A block gives this many times its cost back to the budget. So only work that leads nowhere is limited."""
_REWARDS = 3
_DENSE = 12
"""A piece with fewer literals than this for each input is no adder or network, and gets only a quick check."""
_PATIENT_VOTES, _THOROUGH_VOTES = 2, 5
_TICKS_PER_PARSED_CLAUSE = 20_000
"""A parse is nearly always right, so its check gets a budget of its own."""
_MOST_FOR_A_DIAGRAM = 200
"""Inputs of a parsed counter. Its diagram takes cubic time, so beyond that the parse itself is the argument."""


@dataclass
class _Costly:
    """Pieces of equal size whose diagrams grew too large for a quick check."""

    pieces: list[Ints]
    votes: float = 0
    """Of all guesses that gave them. Many equal pieces that several guesses give are likely blocks."""
    care: Care = QUICK


class Sieve:
    """Puts the blocks that it finds into the pool. Each encoding fills the budget up to `reward` ticks, a few times."""

    def __init__(self, checker: Checker, pool: Pool, budget: Budget, reward: float) -> None:
        self._checker, self._pool, self._whole = checker, pool, budget
        self._reward, self._rewards_left, self._rewarded = reward, _REWARDS * reward, 0
        self._settled: set[int] = set()
        """The names of the pieces that need no further check."""
        self._costly: dict[int, _Costly] = {}
        """By their size."""
        self.budget = budget
        """For the present kind of guess."""
        self.has_news = False
        """Whether a block has been found that may tell about others."""

    def take_turn(self, share: float = SHARE) -> None:
        self.budget = self._whole.share(share)

    def sift(self, auxiliary: Flags, votes: int, encoding: str) -> None:
        """Check the pieces that hang together through these variables."""
        if not (auxiliary.any() and self.budget):
            return
        pieces = Pieces.of(self._checker.blocks, auxiliary, self._checker.integers.owner)
        self._check_pieces(pieces, votes, encoding)
        # Some encodings fall into several pieces on the same inputs. A bitwise at-most-one has one for each bit.
        if self.budget and (_native.first_equal(pieces.boundaries) != np.arange(len(pieces.names))).any():
            unknown = self._pool.enclosing[pieces.members[pieces.starts[:-1]]] < pieces.lengths
            self._check_pieces(pieces.joined(np.where(unknown, pieces.boundaries, pieces.names)), 0, encoding)

    def retry(self) -> bool:
        """Give the most likely of the costly pieces a thorough check. Returns False if none is left."""
        if not self._costly:
            return False
        pieces = self._costly.pop(max(self._costly, key=lambda shape: self._costly[shape].votes)).pieces
        if self._is_unexplained(pieces[0]):
            self._check_alike(pieces, THOROUGH, self.budget, UNNAMED)
        return True

    def check(self, piece: Ints, care: Care, budget: Budget, encoding: str) -> bool | None:
        """Whether the piece is a useful block. None if more care or time might still show that."""
        if not budget:
            return None
        start = _native.clock()
        try:
            block = self._checker.check(piece, budget, care)
        except OverflowError:
            return None
        return self._keep(block, encoding, _native.clock() - start, budget)

    def check_counter(self, parse: Parse) -> None:
        start, budget = _native.clock(), Budget(_TICKS_PER_PARSED_CLAUSE * len(parse.clauses))
        if len(parse.inputs) > _MOST_FOR_A_DIAGRAM and (block := self._checker.as_parsed(parse)):
            self._keep(block, parse.encoding, _native.clock() - start, budget)
        else:
            self.check(parse.auxiliaries, PATIENT, budget, parse.encoding)

    def _keep(self, block: Block | None, encoding: str, ticks: float, budget: Budget) -> bool:
        if block is None or not self._pool.add(block._replace(encoding=encoding)):
            return False
        self.has_news |= len(block.inputs) > LEAST_INPUTS
        self._earn(_EARNED * ticks, budget)
        return True

    def _check_pieces(self, pieces: Pieces, votes: int, encoding: str) -> None:
        wanted = self._worth_a_look(pieces)
        shapes = pieces.inputs[wanted].astype(np.int64) << 32 | pieces.sizes[wanted]
        is_dense = (pieces.sizes >= _DENSE * pieces.inputs) & (pieces.lengths > pieces.inputs)
        # Many equal pieces are the most likely to be right.
        for same in sorted(classes(shapes), key=lambda same: -len(same) * pieces.sizes.item(wanted[same[0]])):
            if not self.budget:
                return
            numbers, shape = wanted[same].tolist(), shapes.item(same[0])
            count(calls=6, items=8 * len(numbers))
            alike = list(map(pieces.piece, numbers))
            settled = shape not in self._costly and self._check_alike(alike, QUICK, self.budget, encoding) is not None
            if not settled and self.budget:
                settled = not is_dense[numbers[0]] or self._vote(shape, alike, votes, encoding)
            if settled:
                self._settled.update(pieces.names[numbers].tolist())

    def _worth_a_look(self, pieces: Pieces) -> Ints:
        pool, members, firsts = self._pool, pieces.members, pieces.starts[:-1]
        is_small_part = np.minimum.reduceat(pool.cover[members], firsts) >= 2 * pieces.lengths
        # A piece that takes the inputs of known encodings for auxiliaries is several constraints at once. It may
        # well mean something simple, but would remove the very variables that the problem is about.
        hides_inputs = np.add.reduceat(pool.is_input[members], firsts, dtype=np.int32) >= pieces.inputs
        affordable = pieces.sizes < self.budget.left / _TICKS_PER_LITERAL
        wanted = np.flatnonzero((pieces.inputs >= LEAST_INPUTS) & affordable & ~is_small_part & ~hides_inputs)
        count(calls=10, items=2 * len(wanted))
        return wanted[[name not in self._settled for name in pieces.names[wanted].tolist()]].astype(np.int32)

    def _vote(self, shape: int, alike: list[Ints], votes: int, encoding: str) -> bool:
        """Check costly pieces with as much care as their votes deserve. Returns whether that settled them."""
        costly = self._costly.setdefault(shape, _Costly(alike))
        costly.pieces, costly.votes = alike, costly.votes + votes * len(alike) ** 0.5
        care = THOROUGH if costly.votes >= _THOROUGH_VOTES else PATIENT if costly.votes >= _PATIENT_VOTES else QUICK
        if self._pool.is_promising:
            # Beside known encodings, a costly piece is often several blocks together. Cheaper guesses go first.
            care = min(care, PATIENT) if len(alike) > 1 else QUICK
        if care > costly.care and self._is_unexplained(alike[0]):
            costly.care, budget = care, self._whole.share(0.6) if len(alike) > 2 else self.budget
            if self._check_alike(alike, care, budget, encoding) is not None:
                del self._costly[shape]
        return shape not in self._costly

    def _is_unexplained(self, piece: Ints) -> bool:
        """Whether most of it lies outside the known blocks. If not, it is just several of them joined."""
        return bool(2 * np.count_nonzero((self._pool.cover[piece] > 4) | ~self._pool.open[piece]) < len(piece))

    def _check_alike(self, alike: list[Ints], care: Care, budget: Budget, encoding: str) -> bool | None:
        """As `check`, for any of these pieces."""
        undecided: list[Ints] = []
        for i, piece in enumerate(alike[: _MISSES if care == QUICK else 1]):
            if found := self.check(piece, care, budget, encoding):
                # The others are most likely blocks too, so none is given up early.
                for other in undecided + alike[i + 1 :]:
                    self.check(other, THOROUGH, budget, encoding)
                return True if budget else None
            undecided += [piece] * (found is None)
        return None if undecided else False

    def _earn(self, ticks: float, budget: Budget) -> None:
        """Circuits are full of small blocks, so nothing is earned before there is an encoding."""
        if not self._pool.is_promising:
            return
        for paid in {budget, self.budget}:
            paid.extend(ticks)
        if self._pool.encodings > self._rewarded:
            more = min(max(self._reward - self._whole.left, 0), self._rewards_left)
            self.budget.extend(SHARE * more)
            self._whole.extend((1 - SHARE) * more)
            self._rewarded, self._rewards_left = self._pool.encodings, self._rewards_left - more
