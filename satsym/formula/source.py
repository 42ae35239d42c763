"""The bytes of a file as plain ASCII-compatible text, whatever it was packed or encoded with."""

import codecs
import io
import os
import stat
from collections.abc import Iterator
from typing import Any, BinaryIO, Protocol

from satsym.errors import InputError

MAX_BYTES = 32 << 30
MAX_RATIO = 200
"""How much an archive may expand once it has yielded `RATIO_FROM` bytes. Real formulas expand 5 to 30 times."""
RATIO_FROM = 32 << 20

_PIECE = 1 << 20
_UNREAD_ARCHIVES = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}


class _Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class _Rewound(io.RawIOBase):
    """A stream whose first bytes have been looked at. Pipes cannot seek back."""

    def __init__(self, stream: BinaryIO) -> None:
        self.head = stream.read(6)
        self.consumed = 0
        self._stream = stream

    def read(self, size: int = -1, /) -> bytes:
        data = self.head[self.consumed : self.consumed + size] or self._stream.read(size)
        if len(data) < size and 0 < len(self.head) - self.consumed == len(data):
            data += self._stream.read(size - len(data))
        self.consumed += len(data)
        return data


def _unpacked(packed: Any) -> _Readable:
    # Imported here because most inputs need none of them.
    if packed.head.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.open(packed)
    if packed.head.startswith(b"BZh"):
        import bz2

        return bz2.open(packed)
    if packed.head.startswith((b"\xfd7zXZ", b"\x5d\x00\x00")):
        import lzma

        return lzma.open(packed)
    if kind := _UNREAD_ARCHIVES.get(packed.head[:4]):
        raise InputError(f"{kind} archives are not read; unpack it, or use gzip, bzip2 or xz")
    plain: _Readable = packed
    return plain


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the formula is larger than the limit of {MAX_BYTES >> 30} GiB")


def _pieces(stream: BinaryIO) -> Iterator[bytes]:
    packed = _Rewound(stream)
    source, total = _unpacked(packed), 0
    while True:
        try:
            piece = source.read(_PIECE)
        except EOFError:
            raise InputError("the archive is cut off") from None
        except MemoryError:
            raise
        except Exception as error:  # Each library has exceptions of its own.
            if source is packed:
                raise
            raise InputError(f"the archive is damaged ({error})") from None
        if not piece:
            return
        total += len(piece)
        _check_size(total)
        if total > max(RATIO_FROM, MAX_RATIO * packed.consumed):
            raise InputError(
                f"the archive expands past the limit of {MAX_RATIO} times its size; "
                "if it really is a formula, unpack it first"
            )
        yield piece


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark: DIMACS starts with ASCII, so every other byte is zero.
    zeros = [byte == 0 for byte in head[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


def text_pieces(stream: BinaryIO) -> Iterator[bytes]:
    """The stream's text in pieces of any length. Its errors name no place: the reader knows the line."""
    try:
        status = os.fstat(stream.fileno())
    except OSError:
        pass
    else:
        _check_size(status.st_size if stat.S_ISREG(status.st_mode) else 0)
    pieces = _pieces(stream)
    first = next(pieces, b"")
    encoding = _wide_encoding(first)
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from pieces
        return
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    yield decoder.decode(first).encode()
    yield from (decoder.decode(piece).encode() for piece in pieces)
    yield decoder.decode(b"", final=True).encode()
