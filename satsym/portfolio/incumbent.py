"""The best model so far. The portfolio checks and posts it, and the searches can read it while they run."""

import math
import mmap
import zlib

import numpy as np

from satsym.arrays import Flags
from satsym.backends.one_call import assignment
from satsym.formula.formula import Formula, literal_flags
from satsym.portfolio.events import Bound, Emit, Model
from satsym.portfolio.objective import Objective

_STAMP = 4


class Incumbent:
    """One model, in memory that forked processes share. A checksum tells a reader whether it has seen a whole one."""

    def __init__(self, points: int) -> None:
        self._variables = points // 2
        self._memory = mmap.mmap(-1, _STAMP + (self._variables + 7) // 8)

    @property
    def stamp(self) -> bytes:
        """It changes with the model."""
        return self._memory[:_STAMP]

    def post(self, true: Flags) -> None:
        bits = np.packbits(true[0::2]).tobytes()
        self._memory[_STAMP:] = bits
        self._memory[:_STAMP] = _stamp_of(bits)

    def read(self) -> Flags | None:
        if self.stamp != _stamp_of(bits := self._memory[_STAMP:]):
            return None
        return literal_flags(np.unpackbits(np.frombuffer(bits, np.uint8), count=self._variables).view(np.bool_))


def _stamp_of(bits: bytes) -> bytes:
    """Never 0, which stands for no model."""
    return (zlib.crc32(bits) or 1).to_bytes(_STAMP)


class View:
    """The problem and the incumbent as one search sees them: in the numbers of a compact copy of the objective."""

    def __init__(self, objective: Objective, incumbent: Incumbent, emit: Emit, added: Formula | None = None) -> None:
        """With pruning clauses, `best` is of no use: it may violate them."""
        self._whole, self._incumbent, self._emit = objective, incumbent, emit
        self.objective, numbering = (objective if added is None else objective.with_pruning(added)).compact()
        self._names = numbering.names[numbering.names < objective.hard.points]
        self._best: Model | None = None
        self._seen, self._bound = b"", -math.inf

    def best(self) -> Model | None:
        """Of all the models that any search has found."""
        if (stamp := self._incumbent.stamp) != self._seen and (true := self._incumbent.read()) is not None:
            self._seen = stamp
            self._keep(true)
        return self._best

    def found(self, true: Flags) -> bool:
        """Returns whether no search has a model as good. It may go on past the objective's variables."""
        whole = self._whole.completed(assignment(self._whole.hard.points, self._names[true[: len(self._names)]]))
        self.best()
        if is_best := self._keep(whole):
            self._emit(Model(whole, self._whole.cost(whole)))
        return is_best

    def proved(self, bound: float) -> None:
        if bound > self._bound:
            self._bound = bound
            self._emit(Bound(bound))

    def _keep(self, true: Flags) -> bool:
        if is_better := (cost := self._whole.cost(true)) < (self._best.cost if self._best else math.inf):
            self._best = Model(true[self._names], cost)
        return is_better
