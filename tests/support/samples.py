"""One small formula in every guise that must read like a clean file."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from importlib import import_module

from satsym.formats.compression import compression_of_name
from satsym.formats.read import read_problem

zstd = import_module(compression_of_name(".zst").module)


TEXT = "c a comment\np cnf 12 3\n1 -2 0\n12 3 -1 0\n-11 0\n"

CLAUSES = [[1, -2], [12, 3, -1], [-11]]


def read(data, **options):
    stream = io.BytesIO(data.encode() if isinstance(data, str) else data)
    return read_problem(stream, "f.cnf", **options).constraints


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as archive:
        for name, content in files.items():
            (entry := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


CLEAN = {
    "plain": TEXT,
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16-le": TEXT.encode("utf-16-le"),
    "utf-16-be": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "latin-1": ("c caf\xe9 \x85 1 2 0\n" + TEXT).encode("latin-1"),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "tabs": TEXT.replace(" ", "\t"),
    "blank lines": TEXT.replace("\n", "\n \n\n  "),
    "comments": "c\np cnf 12 3 c why\n1\ncomment 5 0\n-2 0 c 7 0\n12 3 -1 0\n-11 0\nc end",
    "shared and spanning lines": "p  cnf  12  3 \n1 -2 0 12\n3\n-1 0 -11\n0",
    "trailer": TEXT + "%\n0\n\n",
    "ctrl-z": TEXT + "\x1a",
    "gz": gzip.compress(TEXT.encode()),
    "gz, two members": gzip.compress(TEXT[:20].encode()) + gzip.compress(TEXT[20:].encode()),
    "bz2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode("utf-16")),
    "zst": zstd.compress(TEXT.encode()),
    "zst, skippable frame first": b"\x50\x2a\x4d\x18" + bytes(4) + zstd.compress(TEXT.encode()),
    "zip": zipped({"a": TEXT}),
    "zip from macOS": zipped({"d/": "", "d/f.cnf": TEXT, "__MACOSX/d/._f.cnf": "\0", "README": "words"}),
    "tar": tarred({"BZh.cnf": TEXT.encode(), "README": b"words"}),
    "xz in tar in gz": gzip.compress(tarred({"f.cnf.xz": lzma.compress(TEXT.encode())})),
}


INCREMENTAL = ["cadical103", "cadical153", "cadical195", "cadical300", "ergo", "gluecard3", "gluecard4", "glucose3"]
INCREMENTAL += ["glucose4", "glucose42", "maplechrono", "maplecm", "maplesat", "mergesat3", "minicard", "minisat22"]
INCREMENTAL += ["minisat-gh", "minisatep"]
