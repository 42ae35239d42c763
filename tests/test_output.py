"""What `satsym break` keeps of a file, and where output goes."""

import bz2
import gzip
import io
import lzma
import subprocess
import warnings
from itertools import combinations
from math import comb

import pytest
from conftest import SATSYM
from oracles import models, projections
from planted import dimacs, pigeonhole, planted
from pysat.formula import CNF, CNFPlus
from test_reader import zstd

import satsym
from satsym.formats import source
from satsym.formats.read import read_problem

EXACTLY_ONE = "p cnf 3 4\n1 2 3 0\n-1 -2 0\n-1 -3 0\n-2 -3 0\n"
UNPACK = {".gz": gzip.decompress, ".bz2": bz2.decompress, ".xz": lzma.decompress, ".zst": zstd.decompress}


@pytest.mark.parametrize("piece", [3, 1 << 20])
def test_every_comment_is_read(piece, monkeypatch):
    monkeypatch.setattr(source, "_PIECE", piece)
    text = b"c caf\xe9\r\nc\r\np cnf 2 1 c why\r\n1\r\ncomment 5 0\r\n2 0 c 7 0\r\n  c end"
    comments = read_problem(io.BytesIO(text), "f").comments
    assert (comments.text, comments.leading) == (b"c caf\xe9\nc\nc why\ncomment 5 0\nc 7 0\nc end\n", 9)


@pytest.mark.parametrize("body", ["p cnf 2 1\nc b\n1 2 0\n", "p wcnf 2 1 9\n1 1 2 0\nc b\n", "h 1 2 0\nc b\n1 1 0\n"])
def test_comments_stay_on_their_side_of_the_header(body, command):
    lines = command("break", "-", input="c 1 = left seat\n" + body).stdout.splitlines()
    assert [line for line in lines if line[0] == "c"] == ["c 1 = left seat", "c b"]
    assert lines[0] == "c 1 = left seat" and lines[1][0] == ("p" if body[0] == "p" else "c")


def test_a_comment_from_python_cannot_become_a_clause(tmp_path):
    formula = CNF(from_clauses=[[1]])
    formula.comments = ["c one\n-1 0", "two"]
    satsym.break_symmetries(formula).to_file(tmp_path / "f")
    assert (tmp_path / "f").read_text() == "p cnf 1 1\nc one\nc -1 0\nc two\n1 0\n"


@pytest.mark.parametrize(
    ("lines", "frozen"),
    [
        ("c assume 1\n", [1]),
        ("c assume -2 0\n", [2]),
        ("c t pmc\nc p show 1 0\nc p optshow 1 2 0\nc MUST MULTIPLY BY 8 0\n", [1, 2]),
        ("c t pwmc\nc p show 1 0\nc p weight -3 0.5 0\n", [1, 3]),
        ("c assume 1 pigeon to a hole\nc the mc of c t mc\nc weights 0.5 were used\nc assume 99999999999\n", []),
    ],
)
def test_comments_that_freeze(lines, frozen, command):
    clauses = pigeonhole(4, 4)
    done = command("break", "-q", "-", input=lines + dimacs(clauses))
    pruned = CNF(from_string=done.stdout)
    assert (done.stderr, pruned.comments) == ("", lines.splitlines())
    assert pruned.clauses == satsym.break_symmetries(clauses, frozen).clauses != clauses
    assert projections(pruned.clauses, frozen) == projections(clauses, frozen)


@pytest.mark.parametrize(
    "lines",
    [
        "c t mc\n",
        "c t pmc\n",
        "c t pmc\nc p show 0\n",
        "c t wmc\nc p show 1 0\n",
        "c p weight 1 0.9 0\n",
        "c MUST MULTIPLY BY 8\n",
        "c ind 1 0\nc weights 0.3 0.7 0.2 0.8 0.5 0.5\n",
    ],
)
def test_a_count_of_all_models_passes_through(lines, command):
    text = lines + EXACTLY_ONE
    done = command("break", "-q", "-", input=text)
    assert (done.returncode, done.stdout) == (0, text) and "--prune-anyway" in done.stderr
    forced = command("break", "-q", "-", "--prune-anyway", input=text)
    assert forced.stderr == "" and len(forced.stdout) > len(text)
    with pytest.warns(satsym.InputWarning, match="counting task"):
        assert satsym.break_symmetries(CNF(from_string=text)).added == []
    with warnings.catch_warnings(action="error"):
        assert satsym.break_symmetries(CNF(from_string=text), prune_anyway=True).added
        assert satsym.run(CNF(from_string=text)).pruned


@pytest.mark.parametrize("least", range(8))
def test_a_count_survives_the_encoding_of_constraints(least, command):
    text = f"c t mc\np knf 14 2\nk {least} 1 2 3 4 5 6 0\nx 7 8 9 10 11 12 13 14 0\n"
    output = CNF(from_string=command("break", "-", input=text).stdout)
    with satsym.Solver("m22", output, strategy="none") as solver:
        assert sum(1 for _ in solver.enum_models()) == 2**7 * sum(comb(6, k) for k in range(least, 7))


def test_new_variables_add_no_models():
    chains = 0
    for seed in range(150):
        clauses, frozen = planted(seed)
        result = satsym.break_symmetries(clauses, frozen, strategy="linear")
        n = result.nv - result.statistics.variables
        if n <= 9 and result.statistics.variables:
            every = models(result.clauses, result.nv)
            assert len(every) == len({frozenset(x for x in m if abs(x) <= n) for m in every}), f"seed {seed}"
            chains += 1
    assert chains > 30


def test_no_clause_is_added_twice_or_repeats_an_encoded_one():
    clauses = satsym.break_symmetries([[1, 2], [-2, -1, -1]]).clauses
    assert len(set(map(frozenset, clauses))) == len(clauses) > 2
    for n in range(3, 7):
        formula = CNFPlus()
        formula.extend([[-a, -b, -c] for a, b, c in combinations(range(1, n + 1), 3)])
        formula.extend([[[1, 2, n + 1], 1], [[-1, -2, n + 2], 1]])
        clauses = satsym.break_symmetries(formula, strategy="linear").clauses
        assert len(set(map(frozenset, clauses))) == len(clauses)


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link"])
@pytest.mark.parametrize("flags", [["break", "-o"], ["break", "-o", "out", "--proof"], ["run", "--proof"]])
def test_a_descriptor_is_written_in_place(name, flags, command, tmp_path):
    (tmp_path / "link").symlink_to("/dev/stdout")
    (tmp_path / "f.cnf").write_text(dimacs(pigeonhole(5, 4)))
    command(*flags, "expected", "f.cnf", "-q")
    (log := tmp_path / "log").write_text("before\n")
    with log.open("a") as stream:
        subprocess.run([*SATSYM, *flags, name, "f.cnf", "-q"], cwd=tmp_path, stdout=stream)
        stream.write("after\n")
    answer = "s UNSATISFIABLE\n" * (flags[0] == "run")
    assert log.read_text() == f"before\n{(tmp_path / 'expected').read_text()}{answer}after\n"


@pytest.mark.parametrize("suffix", UNPACK)
def test_a_name_says_the_compression(suffix, command, tmp_path):
    for ending in ("", suffix):
        command("gen", "pigeonhole", 4, "-o", f"gen{ending}")
        command("break", f"gen{ending}", "-o", f"break{ending}", "--proof", f"steps{ending}")
        command("run", f"gen{ending}", "--strategy", "none", "--proof", f"proof{ending}")
        satsym.break_symmetries(tmp_path / "gen").to_file(tmp_path / f"python{ending}")
    for name in ("gen", "break", "steps", "proof", "python"):
        assert UNPACK[suffix]((tmp_path / (name + suffix)).read_bytes()) == (tmp_path / name).read_bytes() != b""


@pytest.mark.parametrize("suffix", UNPACK)
def test_a_full_disk_leaves_neither_packed_file(suffix, command, tmp_path):
    flags = ["-o", f"out{suffix}", "--proof", f"p{suffix}"]
    done = command("break", "-", *flags, input=dimacs(pigeonhole(4, 4) + pigeonhole(20, 3)[20:]), file_size_limit=250)
    assert done.returncode == 1 and "File too large" in done.stderr and not list(tmp_path.iterdir())


def test_a_file_system_without_nameless_files(monkeypatch, tmp_path):
    monkeypatch.delattr("os.O_TMPFILE", raising=False)
    satsym.break_symmetries([[1]]).to_file(tmp_path / "f")
    with pytest.raises(satsym.InputError):
        satsym.break_symmetries(CNFPlus(from_string="p cnf+ 3 1\n1 2 3 <= 1\n"), proof=tmp_path / "p")
    assert [(f.name, f.read_text()) for f in tmp_path.iterdir()] == [("f", "p cnf 1 1\n1 0\n")]
