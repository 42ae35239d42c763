"""Proofs, checked line by line by a checker that shares no code with satsym, and by dsr-trim where it is."""

import shutil
import subprocess
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from certifying import certified, dsr_trim
from commands import SATSYM
from depth import is_deep, seeds
from oracles import satisfiable
from planted import dimacs, pigeonhole, planted, shuffled
from sr_checker import RejectedError, as_text, check, parse

import satsym
from satsym.backends.solvers import PROOF_LOGGERS
from satsym.options import RULES
from satsym.proof.writer import ProofFile

CERTIFIED = ["flips", "orbitopal", "negation", "clausal", "cut", "sort"]

needs_dsr_trim = pytest.mark.skipif(not shutil.which("dsr-trim"), reason="dsr-trim is not on PATH")


def is_long(line):
    """Whether the witness is no involution: only those show a substitution in the wrong direction."""
    _, witness = parse([int(token) for token in line.removeprefix("d").split()[:-1]])
    literal = {x: y for x, y in witness.items() if not isinstance(y, bool)}
    return any(literal.get(y, x) != x for x, y in literal.items())


@pytest.mark.parametrize("rule", [*CERTIFIED, None])
def test_every_line_is_redundant(rule, tmp_path):
    others = set(CERTIFIED) - {rule} if rule else ()
    seen = Counter()
    for seed in seeds(60 if rule == "negation" else 24, 4000):
        clauses, frozen = planted(seed)
        result, proof = certified(clauses, tmp_path, frozen, without=others, seed=seed)
        needed = result.added if [] in result.added else result.clauses
        assert set(map(frozenset, needed)) <= set(check(clauses, proof)), f"seed {seed}"
        assert not {"lex", "mmc"} & result.statistics.clauses.keys()
        if rule in result.statistics.clauses or (not rule and result.added):
            seen["satisfiable" if satisfiable(clauses) else "unsatisfiable"] += 1
            seen["long"] += any(map(is_long, proof.splitlines()))
    assert seen["satisfiable"] > 0 and seen["unsatisfiable"] > 0
    assert seen["long"] > 0 or rule in ("flips", "orbitopal", "sort")


@pytest.mark.parametrize(("pigeons", "holes", "capacity"), [(5, 4, 1), (4, 4, 1), (7, 3, 2), (6, 3, 2), (7, 2, 3)])
@pytest.mark.parametrize("without", [(), ("at-most-one",)])
def test_pigeons_with_and_without_strengthening(pigeons, holes, capacity, without, tmp_path):
    clauses = shuffled(pigeonhole(pigeons, holes, capacity), Random(1))
    result, proof = certified(clauses, tmp_path, without=[*without, "sort"])
    assert "orbitopal" in result.statistics.clauses
    assert (frozenset() in check(clauses, proof)) == (pigeons > holes * capacity)


def test_corrupted_proofs_are_rejected(tmp_path):
    clauses = pigeonhole(5, 4)
    lines = certified(clauses, tmp_path)[1].splitlines()
    first = lines[0].split()
    for corrupted in (
        [" ".join([*first[:-3], "0"]), *lines[1:]],
        [" ".join([*first[:-2], str(-int(first[-2])), "0"]), *lines[1:]],
        [f"{first[0]} 0", *lines[1:]],
        [lines[0], lines[-1]],
        lines[1:],
        [lines[0].removesuffix(" 0"), *lines[1:]],
    ):
        with pytest.raises(RejectedError):
            check(clauses, "\n".join(corrupted))


def test_the_checker_sees_a_witness_in_the_wrong_direction():
    rotating = [[1, 2, 3], [-1, -2], [-2, -3], [-3, -1], [-1, 4], [-2, 5], [-3, 6], [-1, -5], [-2, -6], [-3, -4]]
    assert frozenset([1, -2]) in check(rotating, "1 -2 1 1 2 3 -3 -1 4 5 5 6 6 4 0")
    with pytest.raises(RejectedError):
        check(rotating, "1 -2 1 1 -2 -1 3 2 5 4 6 5 4 6 0")


def hard_after_fixing():
    """Unsatisfiable, and left to the solver by a pigeon that is unlike the others."""
    return shuffled([*pigeonhole(6, 5), [1, 7, 13], [2, 8, 19], [3, 14, 20, 26]], Random(2))


@pytest.mark.parametrize("solver", PROOF_LOGGERS)
def test_run_joins_our_steps_and_the_solvers(solver, command, tmp_path):
    clauses = hard_after_fixing()
    (tmp_path / "f.cnf").write_text(dimacs(clauses))
    done = command("run", "f.cnf", "--proof", "p.dsr", "--solver", solver)
    assert done.returncode == 20
    assert "c left out, because a proof cannot certify them: exact, lex, mmc" in done.stdout
    assert "refuted by preprocessing" not in done.stdout
    assert frozenset() in check(clauses, (tmp_path / "p.dsr").read_text())
    if shutil.which("dsr-trim"):
        assert "s VERIFIED UNSAT" in dsr_trim(tmp_path / "f.cnf", tmp_path / "p.dsr")


@pytest.mark.parametrize("solver", PROOF_LOGGERS)
def test_a_long_proof_deletes_only_clauses_that_are_there(solver, command, tmp_path):
    """Glucose 4.2 first fails this after some 100,000 lines. Only a deep run has so many."""
    path, flags = Path(__file__).parents[2] / "bench_cnf/ramsey-3-5-14.cnf", ["--without", "sort"]
    if not is_deep():
        (path := tmp_path / "f.cnf").write_text(dimacs(satsym.generate("counting", 10, 3).clauses))
        flags = ["--strategy", "none"]
    assert command("run", path, "--proof", "p.dsr", "--solver", solver, *flags).returncode == 20
    lines = [line.split() for line in (tmp_path / "p.dsr").read_text().splitlines()]
    present = Counter(frozenset(line.split()) for line in path.read_text().splitlines())
    for tokens in lines:
        if tokens[0] == "d":
            present[clause := frozenset(tokens[1:])] -= 1
            assert present[clause] >= 0
        else:
            witness = tokens.index(tokens[0], 1) if tokens[0] in tokens[1:] else None
            present[frozenset([*tokens[:witness], "0"])] += 1
    least = 100_000 if is_deep() else 10
    assert len(lines) > least and sum(tokens[0] == "d" for tokens in lines) > least // 10


@pytest.mark.parametrize("solver", ["glucose4", "glucose42"])
def test_a_stray_deletion_is_dropped_from_the_proof_of_glucose_4_2(solver, tmp_path, monkeypatch):
    monkeypatch.setattr(ProofFile, "conclude", lambda self: self.stream.write(b"d 98 99 0\n0\n"))
    satsym.run(pigeonhole(5, 4), solver=solver, strategy="none", proof=tmp_path / "p")
    assert ("d 98 99 0" in (tmp_path / "p").read_text()) == (solver != "glucose42")


@pytest.mark.parametrize("solver", ["cadical153", "cadical195", "cadical300"])
def test_a_binary_refutation(solver, command, tmp_path):
    (tmp_path / "f.cnf").write_text(dimacs(clauses := hard_after_fixing()))
    assert command("run", "f.cnf", "--proof", "p.dsr", "--binary-proof", "--solver", solver).returncode == 20
    assert frozenset() in check(clauses, as_text((tmp_path / "p.dsr").read_bytes()))
    if shutil.which("dsr-trim"):
        assert "s VERIFIED UNSAT" in dsr_trim(tmp_path / "f.cnf", tmp_path / "p.dsr")


def test_binary_and_text_say_the_same(tmp_path):
    """The names are large, have gaps, and include the bytes of a line break and of a space."""
    binary = satsym.generate("pigeonhole", 4, variant="binary").clauses
    names = [0, *range(5, 100), *range(2**27 - 200, 2**27 - 100)]
    for clauses in (pigeonhole(5, 4), binary, satsym.generate("hypercube-tseitin", 3).clauses):
        clauses = [[names[-2 * abs(x) if x % 3 else abs(x)] * (x // abs(x)) for x in c] for c in clauses]
        text = certified(clauses, tmp_path)[1]
        satsym.break_symmetries(clauses, proof=tmp_path / "p.bin", binary_proof=True)
        assert text and as_text((tmp_path / "p.bin").read_bytes()) == text
        check(clauses, text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--binary-proof needs --proof"),
        (["--proof", "p.dsr", "--solver", "glucose3"], "cannot log a binary proof; choose from cadical153"),
        (["--proof", "/dev/stdout"], "cannot share standard output"),
    ],
)
def test_a_binary_proof_that_cannot_be_had_is_refused(arguments, message, command, tmp_path):
    done = command("run", "-", "--binary-proof", *arguments, input=dimacs(pigeonhole(3, 2)))
    assert (done.returncode, done.stdout) == (1, "") and message in done.stderr
    assert not list(tmp_path.iterdir())


def test_flips_in_several_batches(tmp_path, monkeypatch):
    clauses = satsym.generate("hypercube-tseitin", 4, shuffle=1).clauses
    whole = certified(clauses, tmp_path)[1]
    monkeypatch.setattr("satsym.prune.rules.flips._BATCH", 5)
    assert certified(clauses, tmp_path)[1] == whole and frozenset() in check(clauses, whole)


@needs_dsr_trim
def test_dsr_trim_accepts_every_line(tmp_path):
    checked = 0
    for seed in seeds(102, 5000):
        clauses, _ = planted(seed)
        result, proof = certified(clauses, tmp_path)
        (tmp_path / "f.cnf").write_text(dimacs(clauses))
        if [] in result.added:
            assert "s VERIFIED UNSAT" in dsr_trim(tmp_path / "f.cnf", tmp_path / "p.dsr"), f"seed {seed}"
        elif proof and satisfiable(clauses):
            assert "s VALID" in dsr_trim("-f", tmp_path / "f.cnf", tmp_path / "p.dsr"), f"seed {seed}"
            checked += 1
    assert checked > 25


@pytest.mark.parametrize("solver", ["kissat404", "maplesat", "minisat22"])
def test_a_solver_without_proofs_is_refused_before_the_input_is_read(solver, command, tmp_path):
    done = command("run", "missing.cnf", "--proof", "p.dsr", "--solver", solver)
    assert (done.returncode, done.stdout) == (1, "")
    assert "cannot log a proof" in done.stderr
    assert not list(tmp_path.iterdir())


def test_no_proof_is_left_without_a_refutation(command, tmp_path):
    done = command("run", "-", "--proof", "p.dsr", input=dimacs(pigeonhole(4, 4)))
    assert done.returncode == 10
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("arguments", [["run"], ["run", "--strategy", "none"], ["break", "-o", "out.cnf"]])
def test_a_full_disk_is_an_error_and_leaves_nothing(arguments, process, tmp_path):
    clauses = pigeonhole(8, 7)
    done = process(*arguments, "-", "--proof", "p.dsr", input=dimacs(clauses), file_size_limit=500)
    assert done.returncode == 1
    assert "p.dsr: File too large" in done.stderr
    assert "UNSAT" not in done.stdout
    assert not list(tmp_path.iterdir())


def test_the_proof_may_not_replace_the_formula(command, tmp_path):
    (tmp_path / "f.cnf").write_text(text := dimacs(pigeonhole(3, 2)))
    assert command("run", "f.cnf", "--proof", "./f.cnf").returncode == 1
    for function in (satsym.run, satsym.break_symmetries):
        with pytest.raises(ValueError, match="would overwrite"):
            function(tmp_path / "f.cnf", proof=str(tmp_path / "f.cnf"))
    with open(tmp_path / "f.cnf") as stream:
        assert subprocess.run([*SATSYM, "run", "-", "--proof", stream.name], stdin=stream).returncode == 1
    assert (tmp_path / "f.cnf").read_text() == text


def test_every_rule_is_certified_or_left_out():
    adds_nothing = {"cardinality", "structure", "at-most-one", "clique", "quotient"}
    assert set(RULES) == {*CERTIFIED, "lex", "mmc", "exact", *adds_nothing}


@pytest.mark.parametrize("function", [satsym.run, satsym.break_symmetries])
def test_a_proof_needs_a_name(function):
    for proof in (True, b"p.dsr"):
        with pytest.raises(TypeError, match="proof must be the path of a file"):
            function([[1]], proof=proof)
    with pytest.raises(ValueError, match="name of the proof is empty"):
        function([[1]], proof="")
