"""Steps as lines of a DSR proof (Codel, Avigad and Heule), in text.

A line is ``clause  p true-literals  p from to from to ...  0``, where p is the clause's first literal. Without a
witness it is the clause alone, as in DRAT.
"""

from typing import BinaryIO

import numpy as np

from satsym import _native
from satsym.arrays import Ints, ints
from satsym.prune.step import Step, Witness


class Proof:
    def __init__(self, stream: BinaryIO, names: Ints) -> None:
        self._stream, self._names = stream, names

    def write(self, step: Step) -> None:
        for i, clause in enumerate(step.clauses):
            line = self._names[_line(clause, step.witness(i)) if step.witness else clause]
            self._stream.write(_native.format_lines(line, np.array([0, len(line)])))


def _line(clause: Ints, witness: Witness) -> Ints:
    true = ints([clause[0], *witness.true])
    if witness.symmetry is None:
        return np.concatenate((clause, true))
    support, images = witness.symmetry
    # One pair for each variable that has no value yet. It starts positive, so only an image can equal p.
    wanted = support & 1 == 0
    for literal in true:
        wanted &= support >> 1 != literal >> 1
    pairs = np.column_stack((support[wanted], images[wanted]))
    # A checker counts the occurrences of p, so a pair that would hold it is written negated.
    pairs ^= pairs[:, 1:] == clause[0]
    return np.concatenate((clause, true, true[:1], pairs.ravel()) if len(pairs) else (clause, true))
