"""Whatever a caller hands over as a formula, checked and copied."""

import operator
import os
from collections.abc import Iterable
from itertools import chain
from typing import Any, Protocol

import numpy as np

from satsym.arrays import Ints, ints, offsets
from satsym.errors import InputError
from satsym.formula.dimacs import read_dimacs
from satsym.formula.formula import MAX_VARIABLE, Formula, from_dimacs


class CNF(Protocol):
    """What satsym reads of ``pysat.formula.CNF``."""

    nv: int
    clauses: list[list[int]]


Source = Iterable[Iterable[int]] | CNF | str | os.PathLike[str]


def load(source: Source, *, allow_missing_clauses: bool = False) -> Formula:
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:
            return read_dimacs(stream, os.fspath(source), allow_missing_clauses=allow_missing_clauses)
    if hasattr(source, "soft") or getattr(source, "atmosts", None):
        raise InputError("weighted formulas and native cardinality constraints are not read")
    declared = getattr(source, "nv", 0)
    if declared > MAX_VARIABLE:
        raise InputError(f"the formula declares more variables than the limit of {MAX_VARIABLE:,}")
    given: Any = getattr(source, "clauses", source)
    try:
        clauses = [clause if type(clause) is list else list(clause) for clause in given]
    except TypeError:
        raise InputError("expected a path, a PySAT CNF, or clauses as lists of integers") from None
    flat = list(chain.from_iterable(clauses))
    if not _all_literals(flat):
        flat = [_literal(x, f"clause {c + 1}") for c, clause in enumerate(clauses) for x in clause]
    literals = from_dimacs(flat)
    variables = max(declared, int(literals.max(initial=0)) >> 1)
    return Formula.of_clauses(variables, literals, offsets([len(clause) for clause in clauses]))


def load_variables(variables: Iterable[int], what: str) -> Ints:
    """The variables of these literals."""
    return ints([abs(_literal(x, what)) for x in variables])


def _all_literals(values: list[Any]) -> bool:
    """The quick test for the usual case, in which nothing needs converting or reporting."""
    if not set(map(type, values)) <= {int}:
        return False
    return all(values) and max(max(values, default=0), -min(values, default=0)) <= MAX_VARIABLE


def _literal(value: Any, place: str) -> int:
    if isinstance(value, bool | np.bool_) or not hasattr(value, "__index__") or np.ndim(value) or value == 0:
        raise InputError(f"{place}: {value!r} is no literal: expected a non-zero integer")
    literal = operator.index(value)
    if abs(literal) > MAX_VARIABLE:
        raise InputError(f"{place}: variable {abs(literal)} is past the limit of {MAX_VARIABLE:,}")
    return literal
