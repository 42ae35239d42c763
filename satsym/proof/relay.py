"""A proof on its way from the solver's process to its file."""

from collections import Counter
from typing import BinaryIO

CHECK_DELETIONS = b"c\n"
"""A line for the relay alone: what follows comes from a solver whose deletions are not to be trusted."""


class ProofRelay:
    """Takes a proof in pieces of any size, and writes whole lines, so that other output can stand between them.

    After `CHECK_DELETIONS`, a deletion is passed on only if that very clause has been added since. Leaving one out
    costs the checker a little time, whereas the deletion of a clause that is not there makes it stop. satsym's own
    deletions come before, and must all stay: its witnesses rest on them.
    """

    def __init__(self, target: BinaryIO, *, is_binary: bool) -> None:
        self._target, self._is_binary, self._unfinished = target, is_binary, b""
        self._present: Counter[int] | None = None

    def __call__(self, piece: bytes) -> None:
        lines, end, self._unfinished = (self._unfinished + piece).rpartition(b"\0" if self._is_binary else b"\n")
        lines += end
        if self._present is None:
            trusted, mark, lines = (lines, b"", b"") if self._is_binary else lines.partition(CHECK_DELETIONS)
            self._target.write(trusted)
            self._present = Counter() if mark else None
        if self._present is not None:
            kept = (line for line in lines.splitlines(keepends=True) if _applies(line, self._present))
            self._target.write(b"".join(kept))
        self._target.flush()


def _applies(line: bytes, present: Counter[int]) -> bool:
    """Whether the line should stay. `present` counts the clauses, by their hashes, and is brought up to date."""
    clause = hash(frozenset(line.removeprefix(b"d").split()))
    if not line.startswith(b"d"):
        present[clause] += 1
        return True
    copies = present.pop(clause, 0)
    if copies > 1:
        present[clause] = copies - 1
    return copies > 0
