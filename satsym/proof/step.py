"""A step: clauses that a rule adds, with what justifies them."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from numpy.typing import ArrayLike

from satsym import _native
from satsym.arrays import Ints, ints
from satsym.formula.formula import Formula
from satsym.groups.permutation import Permutation
from satsym.proof.lines import Lines


class Witness(NamedTuple):
    """How to repair a model that violates a clause: apply the symmetry, then make some literals true.

    The clause's first literal is always made true; `true` holds the others.
    """

    symmetry: Permutation = Permutation(ints([]), ints([]))
    true: tuple[int, ...] = ()

    def after(self, clause: Ints) -> Ints:
        """The literals of the clause's line in a proof."""
        return _native.witnessed(clause, self.true, *self.symmetry)


class Step(NamedTuple):
    """Clauses of equal length, one in each row. Each may rest on those before it."""

    rule: str
    clauses: Ints
    witness: Callable[[int], Witness] | None = None
    """The witness of a row, made only for a proof. None for what propagation shows, and for lex and MMC."""
    lemma: bool = False
    """Needed by a proof, but satisfied by the units that follow and so left out of the output."""
    variables: int = 0
    """How many new variables this step and the following ones of its offer use."""
    derivation: Callable[[], Iterable[Lines]] | None = None
    """What a proof says in the place of the clauses, if one line for each will not do."""


def units(literals: ArrayLike) -> Ints:
    return ints(literals).reshape(-1, 1)


def clauses_of(steps: Iterable[Step], variables: int) -> Formula:
    return Formula.of_rows(variables, [step.clauses for step in steps])
