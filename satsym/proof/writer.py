"""Steps as lines of a DSR proof (Codel, Avigad and Heule), in text or in binary.

A line is ``clause  p true-literals  p from to from to ...  0``, where p is the clause's first literal. Without a
witness it is the clause alone, as in DRAT.
"""

from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import ints, offsets
from satsym.formula.formula import Formula
from satsym.formula.numbering import Numbering
from satsym.proof.lines import Lines
from satsym.proof.step import Step

_BATCH = 64


class ProofFile(NamedTuple):
    stream: BinaryIO
    is_binary: bool

    def conclude(self) -> None:
        """Add the empty clause."""
        self.stream.write(b"a\0" if self.is_binary else b"0\n")


class Proof:
    def __init__(self, file: ProofFile, numbering: Numbering, declared: int) -> None:
        """Steps come in the dense numbering, and are written under the names that the output has."""
        self._file, self._numbering, self._declared = file, numbering, declared
        self._is_empty = True

    def write(self, step: Step) -> None:
        for lines in step.derivation() if step.derivation else _one_for_each(step):
            self.put(lines)

    def put(self, lines: Lines) -> None:
        if self._is_empty and len(lines.deleted):
            self._is_empty = False
            # dsr-trim can take a binary proof for text if it begins with a deletion. So a copy comes and goes first.
            if lines.deleted[0]:
                self.put(Lines(lines.clauses.take(ints([0, 0])), np.array([False, True])))
        literals = self._numbering.outer(lines.clauses.literals, self._declared)
        stream, is_binary = self._file
        stream.write(_native.format_proof(literals, lines.clauses.starts, lines.deleted, is_binary))


def _one_for_each(step: Step) -> Iterator[Lines]:
    if step.witness is None:
        yield Lines.adding(Formula.of_rows(0, [step.clauses]))
        return
    for first in range(0, len(step.clauses), _BATCH):
        batch = enumerate(step.clauses[first : first + _BATCH], first)
        lines = [step.witness(i).after(clause) for i, clause in batch]
        yield Lines.adding(Formula.of_clauses(0, np.concatenate(lines), offsets(list(map(len, lines)))))
