"""The everyday models as CNF, encoded by other people's tools: CPMpy with PySAT or with pindakaas."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import cpmpy as cp
from cpmpy.tools.dimacs import write_dimacs
from pysat.card import CardEnc, EncType
from pysat.pb import EncType as WeightedType
from pysat.pb import PBEnc

from problems.files import write_cnf
from problems.models import CASES, FORCED_CASES, built
from problems.textbook import Constraints

Clauses = list[list[int]]


def through_pysat(constraints: Constraints) -> Clauses:
    solver = cp.SolverLookup.get("pysat")
    clauses = []
    solver._add_clause, solver._append_formula = clauses.append, lambda f: clauses.extend(getattr(f, "clauses", f))
    solver.add(constraints)
    return clauses


def through_pindakaas(constraints: Constraints) -> Clauses:
    lines = write_dimacs(cp.Model(constraints), p_header=False).splitlines()
    return [list(map(int, line.split()))[:-1] for line in lines if line[:1] != "c"]


def through_forced(counting: int, weighted: int, constraints: Constraints) -> Clauses:
    """PySAT, with one of its encodings for every cardinality constraint and one for every weighted constraint."""

    def forced(plain: Callable[..., Any], encoding: int) -> Callable[..., Any]:
        return lambda *arguments, **named: plain(*arguments, **named | {"encoding": encoding})

    with ExitStack() as stack:
        for home, encoding, names in (
            (CardEnc, counting, "atmost atleast equals"),
            (PBEnc, weighted, "leq geq equals"),
        ):
            for name in names.split():
                stack.enter_context(patch.object(home, name, forced(getattr(home, name), encoding)))
        return through_pysat(constraints)


ENCODERS = {"pysat": through_pysat, "pindakaas": through_pindakaas}
FORCED = {
    "networks": partial(through_forced, EncType.cardnetwrk, WeightedType.sortnetwrk),
    "modulo-adder": partial(through_forced, EncType.kmtotalizer, WeightedType.adder),
    "totalizer-merge": partial(through_forced, EncType.totalizer, WeightedType.binmerge),
}


def write(folder: Path, seed: int = 0) -> None:
    """Each model goes into `plain` as it is, and into `textbook` with symmetry breaking. Files that are there stay."""
    for cases, encoders in ((CASES, ENCODERS), (FORCED_CASES, FORCED)):
        for name, model, textbook in built(cases, seed):
            for encoder, encode in encoders.items():
                for kind, constraints in (("plain", model), ("textbook", model + textbook)):
                    if not (path := folder / kind / f"{name}.{encoder}.cnf.gz").exists():
                        write_cnf(path, encode(constraints))
