"""Files that appear whole or not at all."""

import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

from satsym.errors import UsageError

Path = str | os.PathLike[str]

_BUFFER = 1 << 16


class _NamedFile(io.FileIO):
    """A failed write names no file, and a temporary name would mean nothing to the user."""

    def __init__(self, path: Path, mode: str, shown: Path) -> None:
        self._shown = shown
        with _blaming(shown):
            super().__init__(path, mode)

    def write(self, data: Any, /) -> int:
        with _blaming(self._shown):
            return super().write(data)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


@contextmanager
def atomic_output(path: Path) -> Iterator[BinaryIO]:
    """A stream that replaces `path` when the block succeeds, and leaves no trace when it does not."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    if not os.path.basename(path) or (mode is not None and not stat.S_ISREG(mode)):
        # A device or a pipe must be written to, not replaced. A directory gets its error here.
        with io.BufferedWriter(_NamedFile(path, "w", path), _BUFFER) as stream:
            yield stream
        return
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".satsym-{os.urandom(6).hex()}.part")
    try:
        with io.BufferedWriter(_NamedFile(temporary, "x", path), _BUFFER) as stream:
            if mode is not None:
                os.fchmod(stream.fileno(), stat.S_IMODE(mode))
            yield stream
        with _blaming(path):
            os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def check_proof_path(proof: Path | None, *formulas: object) -> None:
    """Refuse a proof that would replace a formula. Those may be paths, file descriptors, or no files at all."""
    if proof is None:
        return
    for formula in formulas:
        if isinstance(formula, str | os.PathLike):
            same = os.path.realpath(formula) == os.path.realpath(proof)
        else:
            same = (
                isinstance(formula, int)
                and os.path.isfile(proof)
                and os.path.samestat(os.fstat(formula), os.stat(proof))
            )
        if same:
            raise UsageError(f"{proof}: the proof would overwrite the formula; give it another name")
