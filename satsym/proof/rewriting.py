"""A proof's way from the input to the abstract formula, and back.

A witness must map every clause of the proof's formula to one that follows, so the encodings that hide a symmetry have
to go first. The proof resolves away each variable that the abstract formula lacks. That turns an encoding into its
sum's direct clauses, and it also covers all that simplification does. After the pruning steps the same lines, undone,
bring the input's clauses back. So the output is the input plus pruning, as it is without a proof.

The proof does not rest on recovery being right: `_native.derive` checks each line that it makes.
"""

from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints
from satsym.encode.direct import direct_clauses, is_small
from satsym.formula.formula import Formula
from satsym.proof.lines import Lines
from satsym.recover.block import Block

# At effort 1.
_MOST_LITERALS = 1_000_000
_TICKS = 150e6
_TICKS_PER_LITERAL = 100


class Rewriting(NamedTuple):
    lines: Lines
    formula: Formula
    """The abstract formula, and the units or the conflict that the lines have come upon."""


def is_short(block: Block) -> bool:
    """Whether the block's constraints have few enough direct clauses."""
    return all(c.bound == 1 or is_small(c) for c in block.constraints)


def certify(stated: Formula, units: Ints, abstract: Formula, frozen: Flags, effort: float) -> Rewriting | None:
    """`stated` holds the clauses as the input has them, and `units` all that has been set in it.

    None if there are too many direct clauses, or resolution does not reach them in time.
    """
    if (target := direct_clauses(abstract, effort * _MOST_LITERALS)) is None:
        return None
    ticks = effort * (_TICKS + _TICKS_PER_LITERAL * len(stated.literals))
    if (found := _native.derive(stated, units, target, abstract.used | frozen[0::2], int(min(ticks, 2**60)))) is None:
        return None
    literals, starts, deleted, new_units, refuted = found
    implied = np.empty((1, 0), np.int32) if refuted else new_units[:, None]
    lines = Lines(Formula.of_clauses(stated.variables, literals, starts), deleted.view(np.bool_))
    return Rewriting(lines, (abstract + Formula.of_rows(stated.variables, [implied])).normalised())
