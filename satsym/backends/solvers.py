"""Which of PySAT's solvers can do what."""

from collections.abc import Sequence
from importlib import import_module

from satsym.errors import SolverError

CP_SAT = "cp-sat"
DEFAULT = "kissat404"
DEFAULT_WITH_PROOF = "cadical195"
ONE_SHOT = frozenset({"kissat404", "lingeling"})
"""Kissat ignores assumptions and aborts when it is used twice; Lingeling aborts on a variable that it eliminated."""

PROOF_LOGGERS = {
    # name: (prefix of its functions in pysolvers, attribute that holds its handle)
    "cadical153": ("cadical153", "cadical"),
    "cadical195": ("cadical195", "cadical"),
    "cadical300": ("cadical300", "cadical"),
    "glucose3": ("glucose3", "glucose"),
    "glucose4": ("glucose41", "glucose"),
    "glucose42": ("glucose421", "glucose"),
    "maplechrono": ("maplechrono", "maplesat"),
}
"""The solvers whose DRAT proofs stream as text and pass checking. MapleSat's, for one, do not."""
STRAY_DELETIONS = frozenset({"glucose42"})
"""These shorten clauses without logging it, and later log the deletion of the shorter ones."""
NO_PROPAGATE = frozenset({"cadical103"})
"""These lack PySAT's `propagate`."""
NEEDS_BOTH_BUDGETS = frozenset({"cryptominisat5"})
"""PySAT's `solve_limited` fails on these unless it has been given a budget of time and one of conflicts."""

_PLAIN_NAMES = {"cadical": "cadical195", "glucose": "glucose42", "minisat": "minisat22"}
"""PySAT knows these solvers only with a version."""


def check_incremental(named: list[str]) -> None:
    if unfit := ONE_SHOT.intersection(named):
        raise SolverError(f"optimisation needs an incremental solver, which {min(unfit)} is not")
    if unfit := NEEDS_BOTH_BUDGETS.intersection(named):
        raise SolverError(f"PySAT's MaxSAT solver does not work with {min(unfit)}")


def name_for_run(name: str, *, proof: bool = False) -> str:
    """As `full_name`, where CP-SAT can serve too."""
    if name.lower() != CP_SAT:
        return full_name(name, proof=proof, others=[CP_SAT])
    if proof:
        raise SolverError(f"the solver {name!r} cannot log a proof; choose from {', '.join(PROOF_LOGGERS)}")
    # That takes over half a second, so it is done once, before any worker is forked.
    try:
        import_module("ortools.sat.python.cp_model")
    except ModuleNotFoundError:
        raise SolverError(f"the solver {name!r} needs OR-Tools: install satsym with the extra [ortools]") from None
    return CP_SAT


def full_name(name: str, *, proof: bool = False, others: Sequence[str] = ()) -> str:
    """PySAT's full name for a solver, if it can do the job. An error offers the `others` too."""
    from satsym.backends.pysat_ import solvers

    aliases = {full: names for full, names in vars(solvers.SolverNames).items() if not full.startswith("_")}
    wanted = _PLAIN_NAMES.get(name.lower(), name.lower())
    full = next((full for full, names in aliases.items() if wanted in (full, *names)), None)
    if full is None:
        raise SolverError(f"unknown solver {name!r}; choose from {', '.join([*aliases, *others])}")
    if full == "cryptosat" and not solvers.cms_present:
        raise SolverError(f"the solver {name!r} needs the package pycryptosat, which is not installed")
    if proof and full not in PROOF_LOGGERS:
        raise SolverError(f"the solver {name!r} cannot log a proof; choose from {', '.join(PROOF_LOGGERS)}")
    return full if full in aliases[full] else str(aliases[full][-1])


def check_binary_proof(named: list[str]) -> None:
    """Of the solvers that log proofs, only CaDiCaL can be asked for binary ones."""
    able = [name for name, (_, attribute) in PROOF_LOGGERS.items() if attribute == "cadical"]
    if unfit := [name for name in named if name not in able]:
        raise SolverError(f"the solver {unfit[0]!r} cannot log a binary proof; choose from {', '.join(able)}")
