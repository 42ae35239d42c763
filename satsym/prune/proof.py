"""Steps as lines of a DSR proof (Codel, Avigad and Heule), in text.

A line is ``clause  p true-literals  p from to from to ...  0``, where p is the clause's first literal. Without a
witness it is the clause alone, as in DRAT.
"""

from typing import BinaryIO

import numpy as np

from satsym import _native
from satsym.arrays import Ints
from satsym.prune.step import Step


class Proof:
    def __init__(self, stream: BinaryIO, names: Ints) -> None:
        self._stream, self._names = stream, names

    def write(self, step: Step) -> None:
        if step.witness is None:
            starts = np.arange(len(step.clauses) + 1) * step.clauses.shape[1]
            self._stream.write(_native.format_lines(self._names[step.clauses.ravel()], starts))
            return
        for i, clause in enumerate(step.clauses):
            symmetry, true = step.witness(i)
            self._stream.write(_native.format_witnessed(self._names, clause, true, *symmetry))
