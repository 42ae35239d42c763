"""How likely a block is to be what an encoder wrote.

Every block is exact, but many are only a piece of an encoding, or have swallowed a gate beside it. The whole encoding
is large, and treats many of its inputs alike.
"""

import math
from collections import Counter

from satsym.formula.formula import ODD, Sum
from satsym.recover.block import Block

LEAST_INPUTS = 3
_SEVERAL, _MANY_INPUTS = 5, 8
_TABLE = 1e9
"""The merit of a comparison, which beats any other reading of its clauses."""


def _terms(constraint: Sum) -> list[int]:
    """The weights without those of the guards."""
    if constraint.bound == ODD:
        return constraint.weights[::2]
    return [w for w in constraint.weights if w < constraint.bound] or constraint.weights


def is_a_count(constraint: Sum) -> bool:
    """A piece of a clause, a parity or an at-most-one is one again. A piece of any other count is not simple."""
    _, weights, bound = constraint
    return len(weights) >= _SEVERAL and set(weights) == {1} and 1 < bound < len(weights) - 1


def interchangeable(block: Block) -> int:
    """The most inputs of equal weight."""
    return max(max(Counter(_terms(c)).values()) for c in block.constraints)


def is_an_encoding(block: Block) -> bool:
    """Whether circuits rarely hold such a block by chance."""
    if len(block.auxiliaries) < _SEVERAL - 1 and block.size < 8 * len(block.inputs):
        return False
    if block.is_table or all(c.bound == 1 for c in block.constraints):
        return block.is_table
    # Any part of a system of equations means a parity. An encoder needs a gate for nearly each input.
    if block.constraints[0].bound == ODD and len(block.auxiliaries) < len(block.inputs) - 3:
        return False
    return interchangeable(block) >= _SEVERAL or min(len(block.inputs), len(block.auxiliaries)) >= _MANY_INPUTS


def _is_a_clause(block: Block) -> bool:
    return len(block.constraints) == 1 and block.constraints[0].bound == 1


def _is_a_short_clause(block: Block) -> bool:
    """Two clauses that share a variable nearly always mean a third, so such a block says little."""
    return _is_a_clause(block) and len(block.inputs) < _MANY_INPUTS


def merit_of(block: Block) -> float:
    """A block beats its pieces by its size. One that has swallowed a gate is hardly larger, and has an odd input."""
    if block.is_table:
        # A variable beside the two integers may only select between "less" and "greater", and is then better inside.
        return _TABLE * (1 + (block.extra is None)) + len(block.constraints)
    trust = 0 if _is_a_short_clause(block) else 0.5 if _is_a_clause(block) else 1
    return 2 * math.log2(len(block.auxiliaries)) + trust * interchangeable(block)


def is_useful(block: Block) -> bool:
    """Nearly any few clauses mean something simple. Replacing them here and there would only break symmetry."""
    scopes = [{x >> 1 for x in c.literals} for c in block.constraints]
    used, short = set[int]().union(*scopes), [scope for scope in scopes if len(scope) <= 2]
    if len(used) < LEAST_INPUTS or 2 * len(used) <= len(block.inputs) or sum(map(len, scopes)) >= block.size:
        return False
    if len(block.auxiliaries) == 1 and _is_a_short_clause(block):
        return False
    # One sum, perhaps with two bounds, or a gate.
    if not all(scope == used for scope in scopes if len(scope) > 2):
        return False
    if short:
        return len(used) > LEAST_INPUTS and all(len(scope) == 2 for scope in short)
    return len(used) >= _MANY_INPUTS or interchangeable(block) >= LEAST_INPUTS
