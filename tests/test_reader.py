import bz2
import gzip
import io
import lzma
import tarfile
import warnings
import zipfile
from contextlib import suppress
from importlib import import_module

import numpy as np
import pytest
from pysat.formula import CNF

import satsym
from satsym.formats import source
from satsym.formats.compression import compression_of_name
from satsym.formats.load import load
from satsym.formats.read import read_problem
from satsym.formula.formula import MAX_VARIABLE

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


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("piece", [4, 5, 7, 1 << 20])
@pytest.mark.parametrize("name", CLEAN)
def test_reads_like_a_clean_file(name, piece, monkeypatch):
    monkeypatch.setattr(source, "_PIECE", piece)
    formula = read(CLEAN[name])
    assert (formula.variables, list(formula.lists())) == (12, CLAUSES)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "variables", "clauses"),
    [
        ("p cnf 0 0\n", 0, []),
        ("p cnf 0 1\n0\n", 0, [[]]),
        ("p cnf 1 2\n1 0\n0\n", 1, [[1], []]),
        ("p cnf 2 3\n1 1 2 0\n1 1 2 0\n1 -1 0\n", 2, [[1, 1, 2], [1, 1, 2], [1, -1]]),
        ("p cnf 200001 1\n1 0\n", 200001, [[1]]),
    ],
)
def test_edge_cases(text, variables, clauses):
    formula = read(text)
    assert (formula.variables, list(formula.lists())) == (variables, clauses)


@pytest.mark.parametrize(
    ("text", "warning", "variables", "clauses"),
    [
        ("1 2 0\n-3\n2 0\n", "no 'p cnf' header", 3, [[1, 2], [-3, 2]]),
        ("c only a comment", "no 'p cnf' header.*--format wcnf", 0, []),
        (TEXT.removesuffix(" 0\n"), "lacks its 0.*cut off", 12, CLAUSES),
        (TEXT.removesuffix(" 0\n") + "\n%\n0\n", "lacks its 0", 12, CLAUSES),
        ("p knf 3 1\nk 2 1 2", "lacks its 0", 3, [[1, 2]]),
        ("h 1 0\n3 -1", "lacks its 0", 1, [[1]]),
        ("p cnf 1 1\n1 5 0\n", "too low", 5, [[1, 5]]),
        ("p cnf 2 1\n1 0\n2 0\n", "too low", 2, [[1], [2]]),
        ("p cnf 2 1\n1 0\n0\n2 0\n", "too low", 2, [[1], [], [2]]),
        ("p cnf 2 1\n1 2 0\n0\n", "stray 0", 2, [[1, 2]]),
    ],
)
def test_reads_with_a_warning(text, warning, variables, clauses):
    with pytest.warns(satsym.InputWarning, match=warning):
        formula = read(text)
    assert (formula.variables, list(formula.lists())) == (variables, clauses)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p cnf 2 1\nc\n1 two 0\n", 3, "bad token 'two'"),
        ("p cnf 2 1\n1 2.0 0\n", 2, "bad token '2.0'"),
        ("p cnf 2 1\n1-2 0\n", 2, "bad token '1-2'"),
        ("p cnf 2 1\n1 - 2 0\n", 2, "bad token '-'"),
        ("p cnf 2 1\n1 -0\n", 2, "bad token '-0'"),
        ("p cnf 2 1\n1 cat 0\n", 2, "bad token 'cat'"),
        ("p cnf 2 1\n1 \x1b[0m 0\n", 2, r"bad token '\\x1b"),
        (f"p cnf 2 1\n{MAX_VARIABLE + 1} 0\n", 2, "past the limit"),
        (f"p cnf 2 1\n-{2**32 + 1} 0\n", 2, "past the limit"),
        ("p cnf 2 1\n" + "9" * 5000 + " 0\n", 2, "past the limit"),
        ("p cnf 99999999999 1\n1 0\n", 1, "more variables than the limit"),
        ("p cnf 1 99999999999\n1 0\n", 1, "more clauses than the limit"),
        ("c\np cnf 2 2\n1 2\n-1 0\n", 2, "promises 2 clauses, but the file has 1"),
        ("p cnf 2\n1 0\n", 1, "bad header"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n", 3, "second header"),
        ("p cnf 1 1\n1 0\n%\n-1 0\n", 3, "clauses follow this '%'"),
        ("p cnf 2 1\ne 1 0\na 2 0\n1 2 0\n", 2, "QDIMACS"),
        ("p knf 4 2\ng 2 0\n1 0\n", 2, "bad token 'g'"),
        ("p cnf+ 3 1\nw 3*1 2 <= 4\n", 2, "all its weights"),
        ("p cnf+ 3 1\nw 3*1 2*2 0\n", 2, "needs a bound"),
        ("p cnf+ 3 1\nw 3*1 2*2\n", 2, "needs a bound"),
        ("p cnf+ 3 1\nw 3*1 2.5*2 <= 4\n", 2, r"bad term '2.5\*2'"),
        ("p cnf+ 3 1\nw 3*0 <= 4\n", 2, "bad term"),
        ("p cnf+ 3 1\n3*1 <= 4\n", 2, "bad token"),
        (f"p cnf+ 3 1\nw {2**62}*1 {2**62 + 1}*2 5*3 >= {2**62 + 3}\n", 2, "do not fit"),
        ("p wcnf+ 3 2 9\n1 1 0\n8 1 2 3 <= 1\n", 3, "only a clause can be soft"),
        (f"h 1 0\n-{10**30} 1 0\n", 2, "bad weight"),
        ("p cnf 2 1\nc a\n1 0 c b\nc p optshow 1 x 0\n", 4, "bad variable 'x'"),
        ("", 1, "the input is empty"),
        (" \n\n", 1, "the input is empty"),
        ("p inccnf\n1 2 0\na 1 0\n", 1, "incremental"),
    ],
)
def test_refusals_name_file_line_and_cause(text, line, cause, newline):
    with pytest.raises(satsym.InputError, match=f"^f.cnf:{line}: .*{cause}"):
        read(text.replace("\n", newline))


def test_missing_clauses_can_be_allowed():
    with pytest.warns(satsym.InputWarning, match="promises 2"):
        assert list(read("p cnf 2 2\n1 2\n-1 0\n", allow_missing_clauses=True).lists()) == [[1, 2, -1]]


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


def test_python_sources(tmp_path):
    (tmp_path / "f.cnf").write_text(TEXT)
    with warnings.catch_warnings(action="error"):
        for given in (
            CLAUSES,
            (tuple(c) for c in CLAUSES),
            [np.array(c) for c in CLAUSES],
            CNF(from_clauses=CLAUSES),
            tmp_path / "f.cnf",
            str(tmp_path / "f.cnf"),
        ):
            assert list(load(given).constraints.lists()) == CLAUSES


@pytest.mark.parametrize("bad", [0, 1.0, True, "1", None, [1], 2**32 + 1, -(2**70)])
def test_a_bad_literal_is_refused_with_its_clause(bad):
    with pytest.raises(satsym.InputError, match="clause 2"):
        load([[1], [2, bad]])


@pytest.mark.parametrize("bad", [[1, 2], None, 3])
def test_what_is_no_list_of_clauses_is_refused(bad):
    with pytest.raises(satsym.InputError, match="expected a path"):
        load(bad)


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


@pytest.mark.parametrize("words", ["ind 12 of 20", "ind 2nd try", "ind 3 has 0 edges", "p show 3 examples"])
@pytest.mark.parametrize("text", ["c\nc {}\np cnf 1 1\n1 0\n", "*\n* {}\n+1 x1 >= 1 ;\n"])
def test_prose_that_begins_like_a_list_of_variables(words, text):
    with pytest.warns(satsym.InputWarning, match=f"f:2: the comment '{words}' is read as prose"):
        problem = read_problem(io.BytesIO(text.format(words).encode()), "f")
    assert (problem.variables, len(problem.frozen)) == (1, 0)
    assert problem.comments.counting_task is problem.comments.shown() is None


@pytest.mark.parametrize("words", ["1 two 0", "1 2 x3", "1 2 O", "1,2,3", "1 2 0 are the inputs", "1 99999999999"])
def test_a_damaged_list_of_variables_is_refused(words):
    with pytest.raises(satsym.InputError, match="bad variable"):
        read(f"c ind {words}\n{TEXT}")
