"""Cardinality, weighted and parity constraints as clauses."""

from dataclasses import replace
from functools import lru_cache
from itertools import chain

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from satsym.arrays import Flags, Ints, ints, offsets
from satsym.encode import pysat_
from satsym.encode.weighted import encode_sum
from satsym.errors import UnsupportedError
from satsym.formula.formula import ODD, Formula, from_dimacs, to_dimacs
from satsym.formula.parities import parities_as_clauses, with_short_parities_as_clauses
from satsym.formula.problem import Problem

_LONGEST_PAIRWISE = 24
_COUNTER_WIDTH = 30
"""A sequential counter is used while it needs fewer new variables than this for each input."""
_LARGEST_TOTALIZER = 100_000
"""In clauses, roughly."""
_MOST_VARIABLES = 2**29
"""More would not fit the 32 bits of a literal."""


def as_cnf(problem: Problem, added: Formula, *, counting: bool = False) -> list[Formula]:
    """The hard part and the added clauses as CNF, in pieces. Other constraints are encoded last of all.

    With `counting`, a file that counts all its models gets an encoding that keeps their number.
    """
    if (problem.hard.bounds == 1).all():
        return [problem.hard, added]
    defined = counting and problem.comments.counts_every_model
    return [encode_cardinalities(replace(problem.hard, variables=added.variables), defined=defined), added]


def pairwise(literals: Ints) -> Ints:
    """The clauses for "at most one of the literals is false", one in each row."""
    return ints(literals[_pairs(len(literals))])


@lru_cache(maxsize=_LONGEST_PAIRWISE)
def _pairs(size: int) -> Ints:
    return ints(np.column_stack(np.triu_indices(size, 1)))


def spelled_out(formula: Formula) -> Formula:
    """The clauses of the constraints that `encode_cardinalities` is sure to write without new variables."""
    formula = with_short_parities_as_clauses(formula)
    return encode_cardinalities(formula.select(formula.is_cardinality & ~_needs_variables(formula)))


def _needs_variables(formula: Formula) -> Flags:
    sizes, bounds = formula.sizes, formula.bounds
    return np.asarray((bounds > 1) & (bounds < sizes) & ((bounds < sizes - 1) | (sizes > _LONGEST_PAIRWISE)))


def encode_cardinalities(formula: Formula, *, defined: bool = False) -> Formula:
    """Any formula as a CNF with the same models, once they are cut to the formula's variables.

    New variables follow those. If `defined`, each model extends to them in only one way, so that the number of models
    stays.
    """
    if (formula.bounds == 1).all():
        return formula
    counting, is_parity = formula.is_cardinality, formula.bounds == ODD
    # Many weighted constraints only count, once their weights are reduced.
    sums = formula.select(~counting & ~is_parity).normalised()
    parts = _encode_counting(formula.select(counting) + sums.select(sums.is_cardinality), defined)
    for c in np.flatnonzero(~sums.is_cardinality).tolist():
        parts.append(encode_sum(sums.sum(c), parts[-1].variables, defined=defined))
        _check_variables(parts[-1].variables)
    parts.append(parities_as_clauses(formula.select(is_parity).normalised(), parts[-1].variables))
    return Formula.joined(parts)


def encode_bound(formula: Formula) -> Formula:
    """As `encode_cardinalities`, for a bound on an objective. A count gets a totalizer, unless that is large.

    Its variables count parts of the objective, and a refutation that has them is often half as long.
    """
    normal = formula.normalised()
    most = normal.sizes - normal.bounds
    is_tree = normal.is_cardinality & _needs_variables(normal) & (most * normal.sizes <= _LARGEST_TOTALIZER)
    parts = [encode_cardinalities(normal.select(~is_tree))]
    for c in np.flatnonzero(is_tree).tolist():
        parts.append(_totalizer(normal[c] ^ 1, int(most[c]), parts[-1].variables))
    return Formula.joined(parts)


def _check_variables(variables: int) -> None:
    if variables > _MOST_VARIABLES:
        raise UnsupportedError(f"the encoding of the constraints needs over {_MOST_VARIABLES:,} variables")


def _encode_counting(formula: Formula, defined: bool) -> list[Formula]:
    native = formula.bounds != 1
    parts, constraints = [replace(formula.select(~native), weights=None)], formula.select(native)
    for c, needs_variables in enumerate(_needs_variables(constraints).tolist()):
        literals, bound, variables = constraints[c], int(constraints.bounds[c]), parts[-1].variables
        if not needs_variables:
            parts.append(Formula.of_rows(variables, _direct(literals, bound)))
        # Sorting networks grow least where both the bound and its complement are large.
        elif defined or bound * (len(literals) - bound) < _COUNTER_WIDTH * len(literals):
            parts.append(_counter(literals ^ 1, len(literals) - bound, variables, defined))
        else:
            parts.append(_network(literals, bound, variables))
    return parts


def _direct(literals: Ints, bound: int) -> list[Ints]:
    """Matrices of clauses, for a constraint that needs no new variable."""
    if bound <= 0:
        return []
    if bound > len(literals):
        return [np.empty((1, 0), np.int32)]
    return [literals[:, None] if bound == len(literals) else pairwise(literals)]


def _counter(inputs: Ints, most: int, variables: int, defined: bool) -> Formula:
    """At most `most` inputs are true: Sinz's sequential counter, without the variables that Knuth showed needless.

    PySAT has this encoding too, but takes quadratic time for it, and never defines its variables.
    """
    width = len(inputs) - most
    _check_variables(variables + most * width)
    # reached[k, j]: at least k + 1 of the inputs up to x[k, j], which is input k + j, are true.
    reached = 2 * (variables + 1 + np.arange(most * width, dtype=np.int32)).reshape(most, width)
    x = sliding_window_view(inputs, width)
    clauses = [
        (x[0] ^ 1, reached[0]),
        (reached[:, :-1] ^ 1, reached[:, 1:]),
        (x[1:-1] ^ 1, reached[:-1] ^ 1, reached[1:]),
        (x[-1] ^ 1, reached[-1] ^ 1),
    ]
    if defined:
        clauses += [
            (reached[1:] ^ 1, reached[:-1]),
            (reached[:, 0] ^ 1, x[:-1, 0]),
            (reached[:, 1:] ^ 1, reached[:, :-1], x[:-1, 1:]),
        ]
    rows = [np.column_stack([column.ravel() for column in columns]) for columns in clauses]
    return Formula.of_rows(variables + most * width, rows)


def _network(literals: Ints, bound: int, variables: int) -> Formula:
    return _of_pysat(*pysat_.at_most(to_dimacs(literals ^ 1).tolist(), len(literals) - bound, variables, "cardnetwrk"))


def _totalizer(inputs: Ints, most: int, variables: int) -> Formula:
    return _of_pysat(*pysat_.totalizer(to_dimacs(inputs).tolist(), most, variables))


def _of_pysat(variables: int, clauses: list[list[int]]) -> Formula:
    literals = from_dimacs(list(chain.from_iterable(clauses)))
    return Formula.of_clauses(variables, literals, offsets(list(map(len, clauses))))
