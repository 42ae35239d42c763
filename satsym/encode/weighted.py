"""A weighted constraint as clauses, by pindakaas."""

from functools import cache, lru_cache, partial
from itertools import chain, zip_longest

import numpy as np

from satsym.arrays import ints, offsets
from satsym.encode.adders import by_adders
from satsym.encode.versions import require
from satsym.formula.formula import Formula, Sum, from_dimacs
from satsym.processes.stack import with_stack_for

_DIAGRAM_WIDTH = 200
"""A decision diagram propagates best. It is used if it has at most this many nodes for each literal."""
_DIAGRAM_DEPTH = 5000
"""Longer constraints get adders too, so that no diagram is huge."""
_LONGEST_CACHED = 64
_OLDEST_PINDAKAAS = "0.5.1"


def encode_sum(constraint: Sum, variables: int, *, defined: bool) -> Formula:
    """Of a normalised constraint. New variables follow `variables`; if `defined`, the literals determine them."""
    terms = sorted(zip(constraint.weights, constraint.literals, strict=True), key=lambda term: -term[0])
    weights, literals = zip(*terms, strict=True)
    encode = _cached if len(terms) <= _LONGEST_CACHED else _encoded
    encoded = encode(weights, constraint.bound, defined)
    new = encoded.variables - len(terms)
    positive = np.concatenate(([0], literals, 2 * np.arange(variables + 1, variables + new + 1)))
    return encoded.renamed(variables + new, ints(np.column_stack((positive, positive ^ 1)).ravel()))


def _encoded(weights: tuple[int, ...], bound: int, defined: bool) -> Formula:
    """The encoding on the variables 1, 2, ..."""
    if sum(weights) < bound:
        return Formula.of_lists(len(weights), [[]])
    if not _is_pindakaas_fit():
        return by_adders(weights, bound)
    # Adders grow only with the number of bits, and their clauses define each of their variables.
    if defined or not _has_small_diagram(weights, bound):
        return _by_pindakaas(weights, bound, "ADDER")
    return with_stack_for(len(weights), partial(_by_pindakaas, weights, bound, "DECISION_DIAGRAM"))


@cache
def _is_pindakaas_fit() -> bool:
    """Some extras of CPMpy install version 0.5. It is known by its lack of diagrams, and its adders lose models."""
    import pindakaas

    require(pindakaas, _OLDEST_PINDAKAAS)
    try:
        _by_pindakaas((3, 2, 2, 1), 4, "DECISION_DIAGRAM")
    except pindakaas.InvalidEncoder:
        return False
    return True


def _by_pindakaas(weights: tuple[int, ...], bound: int, encoder: str) -> Formula:
    from pindakaas import CNF, Encoder

    cnf = CNF()
    terms = [x * weight for x, weight in zip(cnf.new_vars(len(weights)), weights, strict=True)]
    # Each addition copies its operands, so adding from left to right would take quadratic time.
    while len(terms) > 1:
        terms = [a if b is None else a + b for a, b in zip_longest(terms[0::2], terms[1::2])]
    cnf.add_encoding(terms[0] >= bound, getattr(Encoder, encoder))
    clauses = [list(map(int, clause)) for clause in cnf.clauses()]
    literals = from_dimacs(list(chain.from_iterable(clauses)))
    variables = max(len(weights), int(literals.max(initial=0)) >> 1)
    return Formula.of_clauses(variables, literals, offsets(list(map(len, clauses))))


_cached = lru_cache(maxsize=256)(_encoded)


def _has_small_diagram(weights: tuple[int, ...], bound: int) -> bool:
    """A layer has at most one node for each sum that is still open, and for each subset of the terms on one side."""
    size, sums = len(weights), min(bound, sum(weights) - bound + 1)
    if size > _DIAGRAM_DEPTH:
        return False
    return sum(min(sums, 1 << min(layer, size - layer, 62)) for layer in range(size)) <= _DIAGRAM_WIDTH * size
