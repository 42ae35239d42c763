"""Whatever a caller hands over as a formula, checked and copied."""

import operator
import os
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple, Protocol

import numpy as np

from satsym.arrays import Ints, ints, longs, offsets
from satsym.errors import InputError
from satsym.formats.read import issue_warning, read_problem
from satsym.formula.comments import Comments
from satsym.formula.formula import MAX_VARIABLE, Formula, from_dimacs
from satsym.formula.problem import Problem, Soft
from satsym.formula.sums import at_most
from satsym.numeric import as_integers, exact


class PySATFormula(Protocol):
    """PySAT's CNF, CNFPlus, WCNF or WCNFPlus."""

    nv: int


Source = Iterable[Iterable[int]] | PySATFormula | str | os.PathLike[str]


def load(source: Source) -> Problem:
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:
            return read_problem(stream, os.fspath(source))
    given: Any = source
    if not isinstance(declared := exact(getattr(given, "nv", 0)), int):
        raise InputError(f"the formula's nv must be a whole number, not {given.nv!r}")
    if declared > MAX_VARIABLE:
        raise InputError(f"the formula declares more variables than the limit of {MAX_VARIABLE:,}")
    weighted = hasattr(given, "soft")
    hard = load_clauses(given.hard if weighted else getattr(given, "clauses", given), "clause")
    stated = enumerate(() if (sums := getattr(given, "atms" if weighted else "atmosts", None)) is None else sums, 1)
    if checked := [check_at_most(constraint, f"at-most constraint {number}") for number, constraint in stated]:
        hard += load_at_most(checked)
    soft = _load_soft(given) if weighted else None
    variables = max(declared, hard.variables, soft.clauses.variables if soft else 0)
    # PySAT keeps a file's comments, and with them the variables that a model counter projects on.
    comments = Comments.of(getattr(given, "comments", ()))
    for _, remark in comments.remarks():
        issue_warning(remark)
    return Problem(replace(hard, variables=variables), soft=soft, comments=comments).freezing(comments.frozen())


def _load_soft(given: Any) -> Soft:
    clauses = load_clauses(given.soft, "soft clause")
    weights, scale = as_integers(listed := list(given.wght), "a soft clause's weight")
    if len(weights) != len(clauses):
        raise InputError(f"there are {len(clauses)} soft clauses, but {len(weights)} weights")
    return Soft(clauses, weights, scale=scale, given=listed)


def load_clauses(given: Any, what: str) -> Formula:
    try:
        clauses = [clause if type(clause) is list else list(clause) for clause in given]
    except TypeError:
        raise InputError("expected a path, a PySAT formula, or clauses as lists of integers") from None
    flat = list(chain.from_iterable(clauses))
    if not _all_literals(flat):
        flat = [check_literal(x, f"{what} {c + 1}") for c, clause in enumerate(clauses) for x in clause]
    literals = from_dimacs(flat)
    return Formula.of_clauses(int(literals.max(initial=0)) >> 1, literals, offsets(list(map(len, clauses))))


class AtMost(NamedTuple):
    """The true ones of these DIMACS literals weigh at most the bound."""

    literals: list[int]
    bound: int
    weights: list[int]
    """Empty if all are 1."""


def check_at_most(constraint: Any, place: str) -> AtMost:
    """From PySAT's ``[literals, k]`` or ``[literals, k, weights]``, whose weights are a list or a dict by literal."""
    parts = list(constraint) if isinstance(constraint, Iterable) else []
    if len(parts) < 2 or not isinstance(parts[0], Iterable):
        raise InputError("an at-most constraint must be [literals, bound] or [literals, bound, weights]")
    literals, weights = list(parts[0]), parts[2] if len(parts) > 2 else None
    if not _all_literals(literals):
        literals = [check_literal(x, place) for x in literals]
    if (bound := exact(parts[1])) is None:
        raise InputError(f"{place}: its bound must be a finite number, not {parts[1]!r}")
    if not (weights is None or isinstance(weights, Iterable)) or getattr(weights, "shape", None) == ():
        raise InputError(f"{place}: its weights must be a list of numbers")
    # An iterator that yields nothing has more likely been used up, so it does not mean that all weights are 1.
    if weights is None or (isinstance(weights, Sized) and not len(weights)):
        return AtMost(literals, bound // 1, [])
    listed = [weights.get(x, 1) for x in literals] if isinstance(weights, Mapping) else weights
    whole, scale = as_integers(listed, f"{place}: a weight")
    if len(whole) != len(literals):
        raise InputError(f"{place}: it has {len(literals)} literals, but {len(whole)} weights")
    checked = AtMost(literals, bound * scale.factor // 1, whole)
    try:
        at_most(from_dimacs(literals).tolist(), whole, checked.bound)
    except InputError as error:
        raise InputError(f"{place}: {error}{', once they are made whole; round them' * (scale.factor > 1)}") from None
    return checked


def load_at_most(constraints: Sequence[AtMost]) -> Formula:
    formula = load_clauses([c.literals for c in constraints], "at-most constraint")
    sums = [at_most(formula[i].tolist(), c.weights, c.bound) for i, c in enumerate(constraints) if c.weights]
    bounds = [min(max(len(c.literals) - c.bound, 0), len(c.literals) + 1) for c in constraints]
    counting = Formula(formula.variables, formula.literals ^ 1, formula.starts, longs(bounds))
    only_counts = np.array([not c.weights for c in constraints], np.bool_)
    return counting.select(only_counts) + Formula.of_sums(formula.variables, sums)


def load_variables(variables: Iterable[int], what: str) -> Ints:
    """The variables of these literals."""
    return ints([abs(check_literal(x, what)) for x in variables])


def load_order(literals: Iterable[int]) -> tuple[int, ...]:
    if isinstance(literals, str) or not isinstance(literals, Iterable):
        raise InputError(f"the order must be a list of literals, such as [5, -3], not {literals!r}")
    return tuple(check_literal(x, "order") for x in literals)


def _all_literals(values: list[Any]) -> bool:
    """The quick test for the usual case, in which nothing needs converting or reporting."""
    if not set(map(type, values)) <= {int}:
        return False
    return all(values) and max(max(values, default=0), -min(values, default=0)) <= MAX_VARIABLE


def check_literal(value: Any, place: str) -> int:
    if isinstance(value, bool | np.bool_) or not hasattr(value, "__index__") or np.ndim(value) or value == 0:
        raise InputError(f"{place}: {value!r} is no literal: expected a non-zero integer")
    literal = operator.index(value)
    if abs(literal) > MAX_VARIABLE:
        raise InputError(f"{place}: variable {abs(literal)} is past the limit of {MAX_VARIABLE:,}")
    return literal
