"""Steps as lines of a DSR proof (Codel, Avigad and Heule), in text or in binary.

A line is ``clause  p true-literals  p from to from to ...  0``, where p is the clause's first literal. Without a
witness it is the clause alone, as in DRAT.
"""

from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Ints, ints, offsets
from satsym.formula.formula import Formula
from satsym.prune.lines import Lines
from satsym.prune.step import Step

_BATCH = 64


class ProofFile(NamedTuple):
    stream: BinaryIO
    is_binary: bool

    def conclude(self) -> None:
        """Add the empty clause."""
        self.stream.write(b"a\0" if self.is_binary else b"0\n")


class Proof:
    def __init__(self, file: ProofFile, names: Ints, declared: int) -> None:
        """`names` holds the input's name of each literal. New variables follow the `declared` ones."""
        self._file, self._names, self._shift = file, names, 2 * declared + 2 - len(names)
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
        literals, names = lines.clauses.literals, self._names
        # Without a shift there are no gaps, and each literal is its own name.
        if self._shift:
            literals = ints(np.where(literals < len(names), names.take(literals, mode="clip"), literals + self._shift))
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
