"""A problem kept to the assignments that the user's permutations fix. Those need not be symmetries of it."""

from dataclasses import replace

import numpy as np

from satsym.arrays import Flags, Ints, distinct, ints
from satsym.errors import CheckError, InputError, UsageError
from satsym.formula.formula import Formula, from_dimacs, to_dimacs
from satsym.formula.numbering import Numbering, outer_literals
from satsym.formula.problem import Problem
from satsym.groups.permutation import Permutation, identity, sparse_orbits
from satsym.options import Options
from satsym.quotient.view import extension
from satsym.recover.abstract import recover
from satsym.recover.effort import Effort


class Restriction:
    def __init__(self, whole: Problem, options: Options, shown: Ints | None = None) -> None:
        """The `shown` variables keep their meaning, like the frozen ones, even if they belong to an encoding."""
        if options.certified:
            raise UsageError("a proof refutes the whole formula, so it cannot be combined with --invariant")
        if whole.known.generators:
            raise UsageError("--symmetries cannot be combined with --invariant: the quotient has a group of its own")
        for name, support, _ in whole.invariant:
            if (last := support.max(initial=0) >> 1) > whole.own_variables:
                raise InputError(f"{name} moves variable {last}, but the formula has {whole.own_variables}")
        points = identity(whole.constraints.points)
        least = sparse_orbits([Permutation(g.support, g.images) for g in whole.invariant], len(points))
        # No assignment is fixed if a literal lies in the orbit of its negation.
        is_void = least == least[points ^ 1]
        self._least = ints(np.where(is_void, points, least))
        self._empty = Formula.of_lists(0, [[]] * bool(is_void.any()))
        self._representatives = ints(np.flatnonzero(self._least == points))
        self.names: Ints = ints(self._representatives.searchsorted(self._least))
        """The quotient's literal for each of the input's."""
        soft = whole.soft and replace(whole.soft, clauses=self._renamed(whole.soft.clauses))
        self._stated, (recovered, self._kept) = whole.constraints, _recovered(whole, options, shown)
        constraints, frozen = self._renamed(recovered).normalised() + self._empty, self.variables(whole.frozen)
        self.problem = Problem(constraints, self._renamed(whole.xors), soft, frozen, is_opb=whole.is_opb)
        """With one variable for each orbit."""
        order = self.names[from_dimacs(options.order)]
        order = order[np.sort(np.unique(order >> 1, return_index=True)[1])]
        self.options = replace(options, order=tuple(to_dimacs(order).tolist()))

    def variables(self, variables: Ints) -> Ints:
        return distinct(self.names[2 * variables] >> 1)

    def lifted(self, true: Flags) -> Flags:
        if self._kept is None:
            return true[self.names]
        if (model := extension(self._stated, ints(np.flatnonzero(true[self.names] & self._kept)))) is None:
            raise CheckError("a model of the quotient does not extend to the variables of the encodings")
        return model

    def for_the_input(self, added: Formula) -> Formula:
        """Clauses that tie each variable to its orbit, and then the quotient's pruning. New variables come last."""
        moved = ints(2 * np.flatnonzero(self._least[0::2] != identity(len(self._least))[0::2]))
        pairs = np.column_stack((moved, self._least[moved] ^ 1))
        names = self.outer(identity(added.points))
        pruning = added.renamed(added.variables + (len(self._least) - len(self._representatives)) // 2, names)
        return Formula.of_rows(0, [pairs, pairs ^ 1]) + pruning + self._empty

    def outer(self, literals: Ints) -> Ints:
        """The input's literal that stands for each of the quotient's. New ones follow the input's."""
        return outer_literals(literals, self._representatives, self._stated.variables)

    def _renamed(self, formula: Formula) -> Formula:
        return formula.renamed(len(self._representatives) // 2 - 1, self.names)


def _recovered(whole: Problem, options: Options, shown: Ints | None) -> tuple[Formula, Flags | None]:
    """The constraints with sums in the place of their encodings, and the literals that remain, if any have gone.

    In the quotient an encoding would have one input several times, and no longer be recognised.
    """
    if "cardinality" not in options.rules:
        return whole.constraints, None
    elsewhere = [whole.xors.literals, *(g.support for g in whole.invariant)]
    elsewhere += [whole.soft.clauses.literals] if whole.soft else []
    kept = distinct(np.concatenate([whole.frozen, *(x >> 1 for x in elsewhere), *([] if shown is None else [shown])]))
    if len(kept) == whole.variables:
        return whole.constraints, None
    numbering = Numbering(whole.constraints)
    formula = numbering.formula.normalised()
    effort = Effort.for_pruning(formula, options.effort)
    abstract, blocks, *_ = recover(formula, numbering.flags(whole.frozen), effort, shown=numbering.flags(kept))
    if not blocks:
        return whole.constraints, None
    remains = (recovered := abstract.renamed(whole.variables, numbering.names)).used.copy()
    remains[kept] = True
    return recovered, remains.repeat(2)
