"""Parities as clauses. A short one is always held so, which makes it match those that the input wrote as clauses."""

from functools import cache
from itertools import product

from satsym.formula.formula import ODD, Formula

LONGEST_XOR = 6
"""Up to this length an XOR is written without new variables."""


def with_short_parities_as_clauses(formula: Formula) -> Formula:
    """Parities of at most six variables become clauses, to match those that were written so. The rest stays.

    The result has no new variable, and is not normalised.
    """
    is_parity = formula.bounds == ODD
    if not is_parity.any():
        return formula
    parities = formula.select(is_parity).normalised()
    short = parities.sizes <= 2 * LONGEST_XOR
    clauses = parities_as_clauses(parities.select(short), formula.variables)
    return Formula.joined([formula.select(~is_parity), clauses, parities.select(~short)])


def parities_as_clauses(parities: Formula, variables: int) -> Formula:
    """Of normalised parities. A long one is cut into pieces, by new variables that its own determine."""
    clauses = []
    for c in range(len(parities)):
        rest, parity = parities[c][0::2].tolist(), 1
        if rest and rest[0] & 1:
            rest[0], parity = rest[0] ^ 1, 0
        while len(rest) > LONGEST_XOR:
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
