"""The bytes of a file as plain ASCII-compatible text, whatever it was packed or encoded with."""

import codecs
import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO

from satsym.errors import InputError
from satsym.formats.archives import is_tar, is_zip, only_formula
from satsym.formats.compression import compression_of_data

MAX_BYTES = 32 << 30
MAX_RATIO = 200
"""How much an archive may expand once it has yielded `RATIO_FROM` bytes. Real formulas expand 5 to 30 times."""
RATIO_FROM = 32 << 20

_PIECE = 1 << 20
_HEAD = 512
"""This many bytes show every kind of packing."""
_DEEPEST = 4
"""How many packings may lie inside one another. A .cnf.xz in a .tar.gz has three."""
_IN_MEMORY = 64 << 20


class _Rewound(io.RawIOBase):
    """A stream whose first bytes have been looked at. Pipes cannot seek back."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.head = stream.read(_HEAD)
        self.consumed = 0
        self._stream = stream

    def read(self, size: int = -1, /) -> bytes:
        data = self.head[self.consumed : self.consumed + size]
        if len(data) < size:
            data += self._stream.read(size - len(data))
        self.consumed += len(data)
        return data


class Text:
    """A stream's text, in pieces of any length. Its errors name no place: the reader knows the line."""

    def __init__(self, stream: IO[bytes], name: str = "") -> None:
        self.name = name
        """Once the first piece has been read from a tar or zip archive, the formula's name in there."""
        self._stream = stream

    def __iter__(self) -> Iterator[bytes]:
        """There is always a first piece, though it may be empty."""
        _check_size(_size_on_disk(self._stream))
        self._outermost = _Rewound(self._stream)
        pieces = self._unpacked(self._outermost, 0)
        first = next(pieces, b"")
        encoding = wide_encoding(first)
        if encoding is None:
            return chain([first.removeprefix(codecs.BOM_UTF8)], pieces)
        decoded = codecs.iterdecode(chain([first], pieces), encoding, errors="replace")
        return chain([next(decoded, "").encode()], map(str.encode, decoded))

    def _unpacked(self, source: _Rewound, depth: int) -> Iterator[bytes]:
        if depth > _DEEPEST:
            raise InputError("too many archives lie inside one another; unpack it first")
        if source.head.startswith(b"7z\xbc\xaf"):
            raise InputError("7z archives are not read; unpack it, or use gzip, bzip2, xz, zstd, tar or zip")
        # A tar archive starts with a file's name, which could look like any other packing.
        if is_tar(source.head) or is_zip(source.head):
            with self._seekable(source) as archive, _unpacking(), only_formula(archive, source.head) as found:
                self.name, member = found
                yield from self._unpacked(_Rewound(member), depth + 1)
        elif compression := compression_of_data(source.head):
            with _unpacking():
                yield from self._unpacked(_Rewound(compression.reader(source)), depth + 1)
        else:
            yield from self._pieces(source)

    def _pieces(self, source: _Rewound) -> Iterator[bytes]:
        while piece := source.read(_PIECE):
            _check_size(source.consumed)
            if source.consumed > max(RATIO_FROM, MAX_RATIO * self._outermost.consumed):
                raise InputError(
                    f"the archive expands past the limit of {MAX_RATIO} times its size; "
                    "if it really is a formula, unpack it first"
                )
            yield piece

    @contextmanager
    def _seekable(self, source: _Rewound) -> Iterator[IO[bytes]]:
        """A copy, since an archive has to be read to its end before its formula can be chosen."""
        import tempfile

        with tempfile.SpooledTemporaryFile(_IN_MEMORY) as copy:
            for piece in self._pieces(source):
                try:
                    copy.write(piece)
                except OSError as error:
                    raise InputError(f"cannot copy the archive to {tempfile.gettempdir()}: {error.strerror}") from None
            copy.seek(0)
            yield copy


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except EOFError:
        raise InputError("the archive is cut off") from None
    except Exception as error:  # Each library has exceptions of its own.
        raise InputError(f"the archive is damaged ({error})") from None


def _size_on_disk(stream: IO[bytes]) -> int:
    try:
        status = os.fstat(stream.fileno())
    except OSError:
        return 0
    return status.st_size if stat.S_ISREG(status.st_mode) else 0


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the formula is larger than the limit of {MAX_BYTES >> 30} GiB")


def wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark: DIMACS starts with ASCII, so every other byte is zero.
    zeros = [byte == 0 for byte in head[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None
