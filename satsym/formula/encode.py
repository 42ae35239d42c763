"""XORs and cardinality constraints as clauses."""

from functools import cache, lru_cache
from itertools import chain, product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from satsym.arrays import Flags, Ints, ints, offsets
from satsym.errors import InputError
from satsym.formula.formula import Formula, from_dimacs, to_dimacs
from satsym.interrupts import pysat_interrupts

_LONGEST_XOR = 6
"""Up to this length an XOR needs no new variable, and so keeps all its symmetry."""
_LONGEST_PAIRWISE = 24
_COUNTER_WIDTH = 30
"""A sequential counter is used while it needs fewer new variables than this for each input."""
_MOST_VARIABLES = 2**29
"""More would not fit the 32 bits of a literal."""


def encode_xors(xors: Formula, variables: int) -> Formula:
    clauses = []
    for c in range(len(xors)):
        odd: set[int] = set()
        parity = 1
        for literal in xors[c].tolist():
            odd ^= {literal & ~1}
            parity ^= literal & 1
        rest = sorted(odd)
        while len(rest) > _LONGEST_XOR:
            variables += 1
            clauses += _xor([*rest[-4:], 2 * variables], 0)
            rest[-4:] = [2 * variables]
        clauses += _xor(rest, parity)
    return Formula.of_lists(variables, clauses)


def _xor(literals: list[int], parity: int) -> list[list[int]]:
    return [[x ^ sign for x, sign in zip(literals, signs, strict=True)] for signs in _wrong(len(literals), parity)]


@cache
def _wrong(size: int, parity: int) -> list[tuple[int, ...]]:
    return [signs for signs in product((0, 1), repeat=size) if sum(signs) % 2 != parity]


def pairwise(literals: Ints) -> Ints:
    """The clauses for "at most one of the literals is false", one in each row."""
    return ints(literals[_pairs(len(literals))])


@lru_cache(maxsize=_LONGEST_PAIRWISE)
def _pairs(size: int) -> Ints:
    return ints(np.column_stack(np.triu_indices(size, 1)))


def spelled_out(formula: Formula) -> Formula:
    """The clauses of `encode_cardinalities` that have no new variable."""
    return encode_cardinalities(formula.select(~_needs_variables(formula)))


def _needs_variables(formula: Formula) -> Flags:
    sizes, bounds = formula.sizes, formula.bounds
    return np.asarray((bounds > 1) & (bounds < sizes) & ((bounds < sizes - 1) | (sizes > _LONGEST_PAIRWISE)))


def encode_cardinalities(formula: Formula, *, defined: bool = False) -> Formula:
    """A CNF with the same models, once they are cut to the formula's variables. New variables follow those.

    If `defined`, each model extends to the new variables in only one way, so that the number of models stays.
    """
    native = formula.bounds != 1
    if not native.any():
        return formula
    parts, constraints = [formula.select(~native)], formula.select(native)
    for c, needs_variables in enumerate(_needs_variables(constraints).tolist()):
        literals, bound, variables = constraints[c], int(constraints.bounds[c]), parts[-1].variables
        if not needs_variables:
            parts.append(Formula.of_rows(variables, _direct(literals, bound)))
        # Sorting networks grow least where both the bound and its complement are large.
        elif defined or bound * (len(literals) - bound) < _COUNTER_WIDTH * len(literals):
            parts.append(_counter(literals ^ 1, len(literals) - bound, variables, defined))
        else:
            parts.append(_network(literals, bound, variables))
    return Formula.joined(parts)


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
    if variables + most * width > _MOST_VARIABLES:
        raise InputError(f"the encoding of the cardinality constraints needs over {_MOST_VARIABLES:,} variables")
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
    from pysat.card import CardEnc, EncType

    with pysat_interrupts():
        encoded = CardEnc.atleast(to_dimacs(literals).tolist(), bound, variables, encoding=EncType.cardnetwrk)
    flat, sizes = list(chain.from_iterable(encoded.clauses)), list(map(len, encoded.clauses))
    return Formula.of_clauses(max(variables, encoded.nv), from_dimacs(flat), offsets(sizes))
