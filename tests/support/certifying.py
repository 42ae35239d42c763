"""Making a proof and having it checked."""

import shutil
import subprocess

from oracles import projections, satisfiable
from planted import dimacs
from sr_checker import Clauses, check

import satsym


def certified(clauses, tmp_path, frozen=(), **options):
    result = satsym.break_symmetries(clauses, frozen, proof=tmp_path / "p.dsr", **options)
    return result, (tmp_path / "p.dsr").read_text()


def dsr_trim(*arguments):
    return subprocess.run(["dsr-trim", *arguments], capture_output=True, text=True, timeout=60).stdout


FIXING = ["flips", "orbitopal", "negation", "clausal", "cut"]


def open_clauses(clauses, true):
    return {frozenset(c) for c in clauses if true.isdisjoint(c) and not any(-x in c for x in c)}


def proved(clauses, tmp_path, frozen=(), **options):
    """The pruned formula, after a check that the proof ends in just that. More could spoil a solver's RAT steps."""
    result, proof = certified(clauses, tmp_path, frozen, **options)
    reached = check(clauses, proof)
    if [] in result.added:
        assert frozenset() in reached and not satisfiable(clauses)
    else:
        true = Clauses(reached).true
        assert open_clauses(reached, true) == open_clauses(result.clauses, true) or not satisfiable(clauses)
        assert projections(result.clauses, frozen) == projections(clauses, frozen)
    if shutil.which("dsr-trim") and proof and ([] in result.added or satisfiable(clauses)):
        (tmp_path / "f.cnf").write_text(dimacs(clauses))
        flags, verdict = ([], "s VERIFIED UNSAT") if [] in result.added else (["-f"], "s VALID")
        assert verdict in dsr_trim(*flags, tmp_path / "f.cnf", tmp_path / "p.dsr")
    return result
