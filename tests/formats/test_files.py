"""Where output goes, and what is left if that fails."""

import bz2
import gzip
import lzma
import subprocess

import pytest
from commands import SATSYM
from depth import paired
from planted import dimacs, pigeonhole
from pysat.formula import CNFPlus
from samples import zstd

import satsym

UNPACK = {".gz": gzip.decompress, ".bz2": bz2.decompress, ".xz": lzma.decompress, ".zst": zstd.decompress}


@pytest.mark.parametrize(
    ("name", "flags"),
    paired(
        ["/dev/stdout", "/dev/fd/1", "link"], [["break", "-o"], ["break", "-o", "out", "--proof"], ["run", "--proof"]]
    ),
)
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
def test_a_full_disk_leaves_neither_packed_file(suffix, process, tmp_path):
    flags = ["-o", f"out{suffix}", "--proof", f"p{suffix}"]
    done = process("break", "-", *flags, input=dimacs(pigeonhole(4, 4) + pigeonhole(20, 3)[20:]), file_size_limit=250)
    assert done.returncode == 1 and "File too large" in done.stderr and not list(tmp_path.iterdir())


def test_a_file_system_without_nameless_files(monkeypatch, tmp_path):
    monkeypatch.delattr("os.O_TMPFILE", raising=False)
    satsym.break_symmetries([[1]]).to_file(tmp_path / "f")
    with pytest.raises(satsym.InputError):
        satsym.break_symmetries(CNFPlus(from_string="p cnf+ 3 1\n1 2 3 <= 1\n"), proof=tmp_path / "p")
    assert [(f.name, f.read_text()) for f in tmp_path.iterdir()] == [("f", "p cnf 1 1\n1 0\n")]
