"""Packed files: every stream is read, or the file is refused."""

import bz2
import gzip
import io
import lzma
import warnings
from contextlib import suppress

import pytest
from samples import TEXT, read, tarred, zipped, zstd

import satsym
from satsym.formats import source
from satsym.formats.load import load
from satsym.formats.read import read_problem


@pytest.mark.parametrize("packer", [gzip, bz2, lzma, zstd])
def test_a_cut_off_or_damaged_archive_is_refused(packer):
    packed = packer.compress(TEXT.encode())
    with pytest.raises(satsym.InputError, match=r"^f.cnf:\d+: the archive is cut off"):
        read(packed[:-5])
    with pytest.raises(satsym.InputError, match=r"the archive is (damaged|cut off)"):
        read(packed[:6] + b"garbage" * 3 + packed[27:])


def test_size_limits(monkeypatch, tmp_path):
    with pytest.raises(satsym.InputError, match="expands past the limit"):
        read(gzip.compress(b" " * (1 << 20)) * 100_000)
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    (tmp_path / "f.cnf").write_text(TEXT)
    with pytest.raises(satsym.InputError, match="larger than the limit"):
        load(tmp_path / "f.cnf")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"7z\xbc\xaf" + bytes(30), "7z archives"),
        (zipped({"a.cnf": TEXT, "b.cnf": TEXT}), r"2 files \('a.cnf', 'b.cnf'\)"),
        (tarred({"a": b"1", "b": b"2"}), "2 files"),
        (zipped({}), "no file"),
        (zipped({"a.cnf": TEXT})[:-30], "damaged"),
        (tarred({"a.cnf": TEXT.encode()})[:530], "damaged"),
        (gzip.compress(b""), "the input is empty"),
        (zipped({"a": zipped({"a": zipped({"a": zipped({"a": zipped({"a": TEXT})})})})}), "inside one another"),
        (zipped({"a.cnf": " " * (40 << 20)}), "expands past the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_archives_without_one_formula_are_refused(data, cause):
    with pytest.raises(satsym.InputError, match=cause):
        read(data)


def test_a_wcnf_is_known_by_its_name_in_an_archive_or_by_the_flag(command):
    text = "2 1 0\n3 -1 0\n"
    assert read_problem(io.BytesIO(zipped({"a.wcnf": text})), "f.zip").soft.weights == [2, 3]
    assert "--format wcnf" in command("run", "-", input=text).stderr
    assert command("run", "-q", "-", "--format", "wcnf", input=text).stdout == "o 2\ns OPTIMUM FOUND\nv 0\n"
    assert "header says cnf" in command("run", "-", "--format", "wcnf", input=TEXT).stderr
    empty = command("run", "-", "--format", "wcnf")
    assert empty.returncode == 30 and "has no clauses" in empty.stderr


@pytest.mark.parametrize("module", [gzip, bz2, lzma, zstd], ids=lambda module: module.__name__)
def test_every_stream_of_an_archive_is_read_or_it_is_refused(module):
    """Without a header, a file that is read in part would pass for whole."""
    first, second = module.compress(b"h 1 0\n"), module.compress(b"h 2 0\n")
    for padding in (0, 4, 1 << 17) if module is not zstd else (0,):
        assert list(read(first + bytes(padding) + second + bytes(padding)).lists()) == [[1], [2]]
    for at in range(len(second)):
        for rest in (second[: at + 1][: len(second) - 1], second[:at] + bytes([second[at] ^ 0x55]) + second[at + 1 :]):
            # Some bytes of a header mean nothing, and zstd has no checksum unless it is asked for one.
            with suppress(satsym.InputError), warnings.catch_warnings(action="ignore"):
                clauses = list(read(first + rest).lists())
                assert clauses == [[1], [2]] or (module is zstd and len(rest) == len(second) and at > 4), at
    for rest in (b"h 2 0\n", *[bytes(3) + second] * (module is lzma)):
        with pytest.raises(satsym.InputError, match=r"damaged|cut off"):
            read(first + rest)


@pytest.mark.parametrize("module", [bz2, lzma])
def test_a_line_end_after_an_archive_loses_nothing(module):
    assert list(read(module.compress(b"h 1 0\n") + b"\n" + module.compress(b"h 2 0\n") + b"\r\n").lists()) == [[1], [2]]


def test_a_tar_or_zip_of_which_a_part_would_be_missed_is_refused():
    files = {"a.cnf": TEXT.encode()}, {"b.cnf": b"p cnf 0 1\n0\n"}
    both = tarred(files[0] | files[1])
    joined = (b"".join(map(pack, files)) for pack in (tarred, zipped))
    for data in (both[:1100], both[:1030] + b"?" + both[1031:], *joined):
        with pytest.raises(satsym.InputError, match="damaged"):
            read(data)
