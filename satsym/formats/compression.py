"""The compressions that satsym reads, known by their first bytes, and writes, known by a name's ending."""

import io
import re
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

_PIECE = 1 << 16


class _Streams(io.RawIOBase):
    """All the streams of an xz or bzip2 file, between which null bytes may stand in multiples of `padding`.

    Line ends may stand there too, as a stray `echo` leaves one. Python's own readers stop in silence at such padding,
    and at a later stream that is damaged near its start.
    """

    def __init__(self, source: Any, new_decompressor: Callable[[], Any], padding: int) -> None:
        self._source, self._new_decompressor, self._padding = source, new_decompressor, padding
        self._decompressor = new_decompressor()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any, /) -> int:
        while self._decompressor:
            packed = b""
            if self._decompressor.eof:
                packed = self._after_padding(self._decompressor.unused_data)
                self._decompressor = self._new_decompressor() if packed else None
            elif self._decompressor.needs_input and not (packed := self._source.read(_PIECE)):
                raise EOFError
            if self._decompressor and (data := self._decompressor.decompress(packed, len(buffer))):
                buffer[: len(data)] = data
                return len(data)
        return 0

    def _after_padding(self, packed: bytes) -> bytes:
        """The start of the next stream, if there is one."""
        nulls = 0
        while packed or (packed := self._source.read(_PIECE)):
            rest = packed.lstrip(b"\0\r\n")
            nulls, packed = nulls + packed.count(0, 0, len(packed) - len(rest)), rest
            if rest:
                break
        if nulls % self._padding:
            raise ValueError("bad padding after a stream")
        return packed


class Compression(NamedTuple):
    suffix: str
    magic: bytes
    """A pattern for the first bytes."""
    module: str
    """Imported on use, since most runs need none of them."""

    def reader(self, stream: Any) -> Any:
        module = import_module(self.module)
        if self.suffix == ".zst":
            # The default refuses what `zstd --long` writes.
            window = module.DecompressionParameter.window_log_max
            return module.open(stream, options={window: window.bounds()[1]})
        if self.suffix == ".gz":
            return module.open(stream)
        streams = (module.LZMADecompressor, 4) if self.suffix == ".xz" else (module.BZ2Decompressor, 1)
        return io.BufferedReader(_Streams(stream, *streams))

    def writer(self, stream: Any) -> Any:
        """Closing it writes the archive's end, and leaves `stream` open."""
        module = import_module(self.module)
        if self.suffix == ".gz":
            # Without a name and a time, equal input gives equal bytes.
            return module.GzipFile("", "wb", 6, stream, mtime=0)
        if self.suffix == ".zst":
            return module.open(stream, "wb", options={module.CompressionParameter.checksum_flag: 1})
        return module.open(stream, "wb")


COMPRESSIONS = (
    Compression(".gz", rb"\x1f\x8b", "gzip"),
    Compression(".bz2", rb"BZh", "bz2"),
    Compression(".xz", rb"\xfd7zXZ|\x5d\x00\x00", "lzma"),
    Compression(
        ".zst",
        rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
        "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd",
    ),
)


def compression_of_data(head: bytes) -> Compression | None:
    return next((kind for kind in COMPRESSIONS if re.match(kind.magic, head)), None)


def compression_of_name(name: str) -> Compression | None:
    return next((kind for kind in COMPRESSIONS if name.lower().endswith(kind.suffix)), None)
