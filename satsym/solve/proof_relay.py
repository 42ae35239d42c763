"""A proof on its way from the solver's process to its file."""

from collections import Counter
from typing import BinaryIO


class ProofRelay:
    """Takes a proof in pieces of any size, and writes whole lines, so that other output can stand between them.

    With `check_deletions`, a deletion is passed on only if the proof has added that very clause. Leaving one out
    costs the checker a little time, whereas the deletion of a clause that is not there makes it stop.
    """

    def __init__(self, target: BinaryIO, *, is_binary: bool, check_deletions: bool) -> None:
        self._end = b"\0" if is_binary else b"\n"
        self._target, self._unfinished = target, b""
        self._present: Counter[int] | None = Counter() if check_deletions else None

    def __call__(self, piece: bytes) -> None:
        lines, newline, self._unfinished = (self._unfinished + piece).rpartition(self._end)
        if self._present is None:
            self._target.write(lines + newline)
        else:
            kept = (line for line in (lines + newline).splitlines(keepends=True) if _applies(line, self._present))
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
