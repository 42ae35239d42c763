"""The one formula in a tar or zip archive."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from satsym.errors import InputError

_FORMULA = re.compile(r"\.(cnf\+?|dimacs|knf|opb|wcnf\+?|xcnf)(\.\w{2,4})?$", re.IGNORECASE)


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_tar(head: bytes) -> bool:
    return head[257:265] in (b"ustar\x0000", b"ustar  \x00")


@contextmanager
def only_formula(archive: IO[bytes], head: bytes) -> Iterator[tuple[str, IO[bytes]]]:
    """The formula's name in the archive, and its bytes. Nothing is extracted to disk."""
    if is_zip(head):
        import zipfile

        with zipfile.ZipFile(archive) as zipped:
            if min((entry.header_offset for entry in zipped.infolist()), default=0):
                raise InputError("the archive is damaged (other data precedes it, perhaps another archive)")
            name = _choose([entry.filename for entry in zipped.infolist() if not entry.is_dir()])
            if zipped.getinfo(name).flag_bits & 1:
                raise InputError("the archive is encrypted; unpack it first")
            with zipped.open(name) as stream:
                yield name, stream
    else:
        import tarfile

        with tarfile.open(fileobj=archive, mode="r:") as tar:
            names = [entry.name for entry in tar if entry.isfile()]
            # The library takes a header that it cannot read for the end.
            archive.seek(tar.offset)
            if any(piece.strip(b"\0\r\n") for piece in iter(lambda: archive.read(1 << 16), b"")):
                raise InputError("the archive is damaged or cut off, or another follows it")
            name = _choose(names)
            member = tar.extractfile(name)
            assert member
            yield name, member


def _choose(names: list[str]) -> str:
    """The only file, or the only one that is named like a formula. macOS adds a hidden twin of each file."""
    files = [name for name in names if not name.rpartition("/")[2].startswith("._")]
    formulas = [name for name in files if _FORMULA.search(name)] or files
    if len(formulas) == 1:
        return formulas[0]
    if not formulas:
        raise InputError("the archive holds no file")
    listed = ", ".join(map(repr, formulas[:3])) + ", ..." * (len(formulas) > 3)
    raise InputError(f"the archive holds {len(formulas)} files ({listed}), not one formula; unpack the one you want")
