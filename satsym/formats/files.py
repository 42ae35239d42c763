"""Output files: they appear whole or not at all, and are compressed as their names say."""

import io
import math
import os
import re
import select
import selectors
import stat
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any, BinaryIO

from satsym.errors import LimitError, UsageError
from satsym.formats.compression import compression_of_name

Path = str | os.PathLike[str]

_BUFFER = 1 << 16
_MOST_LINKS = 40
_LONGEST_WAIT = 2e6
"""The system takes no longer timeout, in seconds."""


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Give this name to an `OSError`. A failed read or write names no file, and a temporary name would not help."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


class _NamedFile(io.FileIO):
    """Writes to a descriptor that someone else closes."""

    def __init__(self, descriptor: int, shown: Path, deadline: float) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._shown, self._deadline = shown, math.inf if self.seekable() else deadline
        self.abandoned = False
        """After a failure, what is still buffered is dropped. Writing it to a full pipe could wait for ever."""

    def write(self, data: Any, /) -> int:
        if self.abandoned:
            return len(data)
        if self._deadline < math.inf:
            with selectors.DefaultSelector() as selector:
                selector.register(self, selectors.EVENT_WRITE)
                if not selector.select(min(max(self._deadline - time.monotonic(), 0), _LONGEST_WAIT)):
                    raise LimitError("time limit reached")
            # A pipe that is ready takes this much without blocking.
            data = data[: select.PIPE_BUF]
        with blaming(self._shown):
            return super().write(data)


class _Packing(io.RawIOBase):
    """Closing this writes the archive to its end, so that a full disk shows then and not later."""

    def __init__(self, compressor: BinaryIO, stream: BinaryIO) -> None:
        self._compressor, self._stream = compressor, stream

    def writable(self) -> bool:
        return True

    def write(self, data: Any, /) -> int:
        return self._compressor.write(data)

    def close(self) -> None:
        super().close()
        self._compressor.close()
        self._stream.close()


@contextmanager
def atomic_output(path: Path, deadline: float = math.inf) -> Iterator[BinaryIO]:
    """A stream that replaces `path` when the block succeeds, and leaves no trace when it does not.

    A device, a pipe or an open descriptor such as /dev/stdout cannot be replaced, and is written in place. Waiting for
    its reader ends with a `LimitError` at the `deadline`, on the clock of `time.monotonic`.
    """
    with ExitStack() as stack:
        file = _NamedFile(stack.enter_context(_destination(path)), path, deadline)
        stream: BinaryIO = stack.enter_context(io.BufferedWriter(file, _BUFFER))
        if compression := compression_of_name(os.fspath(path)):
            stream = stack.enter_context(io.BufferedWriter(_Packing(compression.writer(stream), stream), _BUFFER))
        try:
            yield stream
        except BaseException:
            file.abandoned = True
            raise


def _destination(path: Path) -> AbstractContextManager[int]:
    with blaming(path):
        process, number = _descriptor_behind(path)
        if process == os.getpid():
            # Opening it anew would lose its position, and with it what a shell's >> has kept.
            return _closing(os.dup(number))
        try:
            mode = os.stat(path).st_mode
        except FileNotFoundError:
            mode = None
        if process or not os.path.basename(path) or (mode is not None and not stat.S_ISREG(mode)):
            # A directory gets its error here.
            return _closing(os.open(path, os.O_WRONLY | os.O_APPEND * bool(process)))
    return _replacement(path, mode)


def is_descriptor(path: Path) -> bool:
    """Whether the path stands for a file that is open already, as /dev/stdout does."""
    return bool(_descriptor_behind(path)[0])


def _descriptor_behind(path: Path) -> tuple[int, int]:
    """The process and the number of the open descriptor that the path leads to, or (0, 0)."""
    name = os.fspath(path)
    for _ in range(_MOST_LINKS):
        folder = os.path.realpath(os.path.dirname(name))
        name = os.path.join(folder, os.path.basename(name))
        if match := re.fullmatch(r"(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d{1,9})", name):
            return int(match[1] or os.getpid()), int(match[2])
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return 0, 0


@contextmanager
def _closing(descriptor: int) -> Iterator[int]:
    try:
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def _replacement(path: Path, mode: int | None) -> Iterator[int]:
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".satsym-{os.urandom(6).hex()}.part")
    try:
        with blaming(path):
            nameless = _nameless_file(os.path.dirname(target))
            opened = os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666) if nameless is None else nameless
        with _closing(opened):
            if mode is not None:
                os.fchmod(opened, stat.S_IMODE(mode))
            yield opened
            with blaming(path):
                # A network file system reports a full disk only when a descriptor is closed.
                os.close(os.dup(opened))
                if nameless is not None:
                    # Any `src_dir_fd` makes Python follow the link to the file.
                    os.link(f"/proc/self/fd/{opened}", temporary, src_dir_fd=opened)
                os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _nameless_file(folder: str) -> int | None:
    """A file that not even SIGKILL leaves behind, where the system has such files."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None


def is_same_file(path: Path, other: object) -> bool:
    """`other` may be a path, a file descriptor, or no file at all. A terminal is no file here."""
    if isinstance(other, str | os.PathLike):
        return bool(os.path.realpath(other) == os.path.realpath(path))
    if not (isinstance(other, int) and os.path.exists(path)):
        return False
    return not stat.S_ISCHR(os.stat(path).st_mode) and os.path.samestat(os.fstat(other), os.stat(path))


def check_proof_path(proof: Path | None, *formulas: object) -> None:
    """Refuse a proof that would replace a formula. Those are as for `is_same_file`."""
    if not isinstance(proof, str | os.PathLike | None):
        raise TypeError(f"proof must be the path of a file, not {proof!r}")
    if proof == "":
        raise UsageError("the name of the proof is empty")
    if proof is None or os.path.realpath(proof) == os.devnull:
        return
    for formula in formulas:
        if is_same_file(proof, formula):
            raise UsageError(f"{proof}: the proof would overwrite the formula; give it another name")
