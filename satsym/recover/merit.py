"""How likely a block is to be what an encoder wrote.

Every block is exact. But many are fragments, and others include a neighbouring gate that is no part of the constraint.
A whole encoding is large, and gives many of its inputs the same weight.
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
    """Whether it is a cardinality constraint other than "at least one" or "at most one".

    A block with that meaning is nearly always whole, since a part of a counter means nothing simple. That does not hold
    for clauses, parities and at-most-one constraints: a part of their encodings means a smaller one of the same kind.
    """
    _, weights, bound = constraint
    return len(weights) >= _SEVERAL and set(weights) == {1} and 1 < bound < len(weights) - 1


def interchangeable(block: Block) -> int:
    """The most inputs of equal weight."""
    # A table has hundreds of clauses, which are quick to count.
    return max(len(c.weights) if c.bound == 1 else max(Counter(_terms(c)).values()) for c in block.constraints)


def is_an_encoding(block: Block) -> bool:
    """Whether circuits rarely hold such a block by chance."""
    if len(block.auxiliaries) < _SEVERAL - 1 and block.size < 8 * len(block.inputs):
        return False
    if block.is_table or all(c.bound == 1 for c in block.constraints):
        return block.is_table
    # A few XORs of a system also mean a parity together. An encoder's chain has a gate for nearly every input.
    if block.constraints[0].bound == ODD and len(block.auxiliaries) < len(block.inputs) - 3:
        return False
    return interchangeable(block) >= _SEVERAL or min(len(block.inputs), len(block.auxiliaries)) >= _MANY_INPUTS


def _is_a_clause(block: Block) -> bool:
    return len(block.constraints) == 1 and block.constraints[0].bound == 1


def _is_a_short_clause(block: Block) -> bool:
    """Any two clauses that clash on a variable mean their resolvent, so such a block is no sign of an encoder."""
    return _is_a_clause(block) and len(block.inputs) < _MANY_INPUTS


def merit_of(block: Block) -> float:
    """Size counts, so that a block beats its fragments. So do inputs of equal weight.

    A block that includes a neighbouring gate is hardly larger than the right one, but has fewer such inputs.
    """
    if block.is_table:
        # An extra input often just selects between "less" and "greater". The table that takes it for an auxiliary
        # is then the whole "not equal", so one without an extra input wins.
        return _TABLE * (1 + (block.extra is None)) + len(block.constraints)
    trust = 0 if _is_a_short_clause(block) else 0.5 if _is_a_clause(block) else 1
    return 2 * math.log2(len(block.auxiliaries)) + trust * interchangeable(block)


def is_useful(block: Block) -> bool:
    """Whether the constraints are shorter than the clauses, and of a shape that encoders write.

    Nearly any few clauses mean something simple. Replacing those here and there would only destroy symmetry.
    """
    scopes = [{x >> 1 for x in c.literals} for c in block.constraints]
    used, short = set[int]().union(*scopes), [scope for scope in scopes if len(scope) <= 2]
    if len(used) < LEAST_INPUTS or 2 * len(used) <= len(block.inputs) or sum(map(len, scopes)) >= block.size:
        return False
    if len(block.auxiliaries) == 1 and _is_a_short_clause(block):
        return False
    # The long constraints must all be on the same variables, as in a sum with two bounds, or in a gate.
    if not all(scope == used for scope in scopes if len(scope) > 2):
        return False
    if short:
        return len(used) > LEAST_INPUTS and all(len(scope) == 2 for scope in short)
    return len(used) >= _MANY_INPUTS or interchangeable(block) >= LEAST_INPUTS
