"""One call of a PySAT solver, with every workaround that it needs."""

from collections.abc import Callable
from typing import Any

import numpy as np

from satsym.arrays import Flags, Ints, ints
from satsym.backends.solvers import PROOF_LOGGERS, STRAY_DELETIONS
from satsym.formula.formula import Formula, from_dimacs
from satsym.formula.numbering import Numbering
from satsym.proof.relay import CHECK_DELETIONS
from satsym.proof.writer import ProofFile


def find_model(name: str, formula: Formula, proof: ProofFile | None = None) -> Flags | None:
    """For each literal whether it is true in a model, or None if there is no model.

    The solver is not freed, which would take long, and a proof must be open for reading too. Use a worker.
    """
    from satsym.backends.pysat_ import new_solver

    # These need no solver, and so no time to start one.
    if not formula.sizes.all():
        if proof:
            proof.conclude()
        return None
    if not len(formula):
        return assignment(formula.points, ints([]))
    # A solver's memory follows the largest variable, but a proof has to use the input's names.
    numbering = Numbering(formula) if not proof and formula.variables > len(formula.literals) else None
    solver = new_solver(name)
    kept.append(solver)
    flush = _stream_proof(name, solver.solver, proof) if proof else None
    solver.solver.append_formula((numbering.formula if numbering else formula).lists())
    # The solver has its own copy now, and is about to need the memory.
    points = formula.points
    del formula
    if not solver.solve():
        if flush:
            flush()
        return None
    model = from_dimacs(solver.get_model())
    return assignment(points, numbering.names[model[model < len(numbering.names)]] if numbering else model)


def assignment(points: int, model: Ints) -> Flags:
    """Solvers leave out unused variables, which are then false, and may add some of their own."""
    true = np.zeros(points, np.bool_)
    true[1::2] = True
    model = model[model < points]
    true[model], true[model ^ 1] = True, False
    return true


kept: list[object] = []
"""Solvers that are never freed."""


def _stream_proof(name: str, solver: Any, proof: ProofFile) -> Callable[[], None]:
    """PySAT's own `get_proof` holds the whole proof in memory, so this goes beneath it."""
    import pysolvers

    prefix, attribute = PROOF_LOGGERS[name]
    handle = getattr(solver, attribute)
    if attribute == "cadical":
        getattr(pysolvers, f"{prefix}_set")(handle, "binary", int(proof.is_binary))
    if name in STRAY_DELETIONS:
        proof.stream.write(CHECK_DELETIONS)
    proof.stream.flush()
    stream = getattr(pysolvers, f"{prefix}_tracepr")(handle, proof.stream)
    kept.append(stream)

    def flush() -> None:
        pysolvers.flushpr(stream)
        # A solver that meets a conflict while it loads clauses may log nothing.
        proof.conclude()

    return flush
