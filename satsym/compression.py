"""The compressions that satsym reads, known by their first bytes, and writes, known by a name's ending."""

import re
import sys
from importlib import import_module
from typing import Any, NamedTuple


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
        return module.open(stream)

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
