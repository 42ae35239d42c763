"""XORs and cardinality constraints as clauses."""

from functools import cache
from itertools import combinations, product

from satsym.formula.formula import Formula, from_dimacs

_LONGEST_XOR = 6
"""Up to this length an XOR needs no new variable, and so keeps all its symmetry."""
_LONGEST_PAIRWISE = 24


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


def pairwise(literals: list[int]) -> list[list[int]]:
    """At most one of the literals is false."""
    return [list(pair) for pair in combinations(literals, 2)]


def encode_cardinalities(formula: Formula) -> Formula:
    """An equivalent CNF. New variables follow the formula's."""
    native = formula.bounds != 1
    if not native.any():
        return formula
    from pysat.card import CardEnc, EncType

    constraints, variables = formula.select(native), formula.variables
    clauses: list[list[int]] = []
    for c, signed in enumerate(constraints.lists()):
        literals, bound = constraints[c].tolist(), int(constraints.bounds[c])
        if bound <= 0:
            continue
        if bound >= len(literals):
            clauses += [[x] for x in literals] if bound == len(literals) else [[]]
        elif bound == len(literals) - 1 < _LONGEST_PAIRWISE:
            clauses += pairwise(literals)
        else:
            # Sorting networks grow least where both the bound and its complement are large.
            small = bound * (len(literals) - bound) < 30 * len(literals)
            encoded = CardEnc.atleast(
                signed, bound, variables, encoding=EncType.seqcounter if small else EncType.cardnetwrk
            )
            clauses += [from_dimacs(clause).tolist() for clause in encoded.clauses]
            variables = max(variables, encoded.nv)
    return formula.select(~native) + Formula.of_lists(variables, clauses)
