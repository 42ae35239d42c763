"""The one exact check: what a piece means, and so whether it is a block."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints
from satsym.budget import Budget, count
from satsym.formula.formula import Formula, Sum
from satsym.groups.permutation import identity
from satsym.processes.stack import with_stack_for
from satsym.recover.counters import Parse
from satsym.recover.integers import Comparison, Integers
from satsym.recover.simple import ALWAYS, NEVER, KnownWeights, as_constraints


class Care(NamedTuple):
    """How much a check may cost. Without a limit, the diagram of a wrong guess would grow exponentially."""

    pace: int
    """Ticks for each literal of the piece."""
    choices: int
    """How many auxiliaries may be left free, to be quantified away at the end."""
    by_elimination: bool = False
    """Whether to quantify each auxiliary away at once instead. See the kernel buckets.cpp."""


QUICK = Care(300, 16)
"""Enough for counters, ladders, and most totalizers and networks."""
PATIENT = Care(15_000, 16)
"""For adders and large networks."""
THOROUGH = Care(30_000, 1000)
"""For modulo totalizers, whose carries are free choices."""

UNNAMED = "auxiliary variables"
_LEAST_TICKS = 2e6

_Meaning = tuple[list[Sum], Ints]


class Block(NamedTuple):
    """Some values of the auxiliary variables satisfy their clauses exactly when the constraints hold.

    An encoder may also write a few clauses on the inputs alone. Those count as a part of the block, and are listed in
    `implied`.
    """

    auxiliaries: Ints
    inputs: Ints
    constraints: list[Sum]
    """On local literals, where input i has 2i and 2i + 1."""
    implied: Ints
    """The numbers of the clauses on the inputs alone that follow from the constraints."""
    size: int
    """How many literals the auxiliaries' clauses have."""
    is_table: bool
    """Whether it is a *table*: a comparison of two integers, read as the pairs of values that it forbids."""
    extra: int | None
    """A table's input that belongs to neither integer."""
    encoding: str = UNNAMED
    """The name of the encoder's method, for reports."""

    def stated(self) -> list[Sum]:
        """The constraints on the formula's literals."""
        inputs = self.inputs.tolist()
        return [c._replace(literals=[2 * inputs[x >> 1] + (x & 1) for x in c.literals]) for c in self.constraints]


def without(formula: Formula, blocks: list[Block]) -> Formula:
    """The formula less the clauses that the blocks' constraints stand for."""
    hidden = np.zeros(formula.variables + 1, np.bool_)
    hidden[np.concatenate([block.auxiliaries for block in blocks])] = True
    kept = formula.totals(hidden.repeat(2)) == 0
    kept[np.concatenate([block.implied for block in blocks])] = False
    return formula.select(kept)


class Checker:
    """Finds the meanings of pieces of one normalised formula. Pieces of equal shape are evaluated once."""

    def __init__(self, formula: Formula, allowed: Flags, integers: Integers) -> None:
        """Only `allowed` variables can be auxiliaries. They must occur in clauses only."""
        self.allowed = allowed
        self.blocks, self.integers = _native.Blocks(formula), integers
        self._weights: KnownWeights = {}
        self._shapes: dict[Hashable, _Meaning | None] = {}

    def check(self, auxiliaries: Ints, budget: Budget, care: Care) -> Block | None:
        """The block of these variables. None unless its meaning is simple.

        Raises OverflowError if it costs too much to tell.
        """
        assert self.allowed[auxiliaries].all()
        count(calls=40)
        inputs, own, direct, literals, starts = self.blocks.cut_out(auxiliaries)
        comparison, all_inputs = self.integers.compared_in(inputs, auxiliaries) or (None, inputs)
        key, size = (len(inputs), own, literals.tobytes(), starts.tobytes(), comparison), int(starts[own])

        def evaluate() -> _Meaning | None:
            variables = len(inputs) + len(auxiliaries) - 1
            on = _native.Functions(len(inputs), int(min(budget.left, _LEAST_TICKS + care.pace * size)))
            clauses = Formula.of_clauses(variables, literals, starts[: own + 1])
            if care.by_elimination:
                f = on.by_elimination(clauses)
            else:
                f = on.meaning(clauses, min(care.choices, len(inputs)), care.pace)
            return self._read(on, f, Formula.of_clauses(variables, literals, starts[own:]), comparison)

        if key not in self._shapes:
            self._shapes[key] = with_stack_for(len(inputs), evaluate)
        if (found := self._shapes[key]) is None:
            return None
        extra = inputs.item(comparison.extra) if comparison and comparison.extra is not None else None
        return Block(auxiliaries, all_inputs, found[0], direct[found[1]], size, comparison is not None, extra)

    def as_parsed(self, parse: Parse) -> Block | None:
        """The block of a counter, without a diagram. None if the parse has not explained all its clauses."""
        assert self.allowed[parse.auxiliaries].all()
        inputs, own, direct, literals, starts = self.blocks.cut_out(parse.auxiliaries)
        sign = {x >> 1: x & 1 for x in parse.inputs}
        if own != len(parse.clauses) or sign.keys() != set(inputs.tolist()):
            return None
        count(calls=40, entries=4 * len(literals), items=len(inputs))
        false = [2 * i + 1 - sign[v] for i, v in enumerate(inputs.tolist())]
        on_inputs = Formula.of_clauses(len(inputs) - 1, literals, starts[own:])
        is_implied = on_inputs.totals(np.isin(identity(2 * len(inputs)), false)) >= parse.forbidden
        meaning = Sum(false, [1] * len(false), len(false) - parse.forbidden + 1)
        return Block(parse.auxiliaries, inputs, [meaning], direct[is_implied], int(starts[own]), False, None)

    def _read(self, on: _native.Functions, f: int, direct: Formula, comparison: Comparison | None) -> _Meaning | None:
        # Any satisfiable set of clauses without inputs means "true", even the whole formula. That is no constraint.
        if f in (NEVER, ALWAYS):
            return None
        if comparison:
            table = comparison.table(on, on.both(f, on.meaning(direct, 0, QUICK.pace)))
            return (table, identity(len(direct))) if table else None
        constraints = as_constraints(on, f, self._weights)
        # If the function is not simple, the encoder may have written a part of it as clauses on the inputs alone, as
        # for the leaves of a tree. So those are added. A unit is more often the modeller's own, and is tried last.
        for leaves in (direct.sizes > 1, direct.sizes == 1) if constraints is None else ():
            whole = on.both(f, on.meaning(direct.select(leaves), 0, QUICK.pace)) if leaves.any() else f
            if whole not in (NEVER, f) and (constraints := as_constraints(on, f := whole, self._weights)):
                break
        return None if constraints is None else (constraints, on.implied(f, direct))
