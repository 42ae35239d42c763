"""Lines of a proof, before they are written."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from satsym.arrays import Flags, Ints
from satsym.formula.formula import Formula


class Lines(NamedTuple):
    """Each adds or deletes one clause. An addition without a witness is RUP, or RAT on its first literal."""

    clauses: Formula
    """The literals of each line. Those of a witness follow the clause's."""
    deleted: Flags

    @staticmethod
    def adding(clauses: Formula) -> "Lines":
        return Lines(clauses, np.zeros(len(clauses), np.bool_))

    @staticmethod
    def of(lines: Iterable[tuple[list[int], bool]]) -> "Lines":
        """From the literals of each line, and whether it is a deletion."""
        clauses, deleted = zip(*lines, strict=True)
        return Lines(Formula.of_lists(0, clauses), np.array(deleted))

    def renamed(self, names: Ints) -> "Lines":
        return Lines(self.clauses.renamed(0, names), self.deleted)

    def undone(self) -> "Lines":
        """Backwards, with additions and deletions exchanged. Each deleted clause must have been redundant."""
        return Lines(self.clauses.take(np.arange(len(self.clauses))[::-1]), ~self.deleted[::-1])
