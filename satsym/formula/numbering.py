"""Dense variable numbers, so that memory follows the variables in use and not the largest name."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from satsym.arrays import Flags, Ints, ints
from satsym.formula.formula import Formula, from_dimacs


class Numbering:
    """A formula renumbered without gaps, and the way back. The order of the variables is kept."""

    def __init__(self, formula: Formula) -> None:
        used = np.zeros(formula.variables + 1, np.bool_)
        for starts in formula.batches():
            used[formula.literals[starts[0] : starts[-1]] >> 1] = True
        used[0] = True
        self._variables = ints(np.flatnonzero(used))
        self.names: Ints = ints((2 * self._variables[:, None] + np.arange(2)).ravel())
        """The outer literal of each dense one."""
        self.formula = formula
        if len(self._variables) < len(used):
            dense = np.zeros(formula.points, np.int32)
            dense[self.names] = np.arange(len(self.names))
            self.formula = formula.renamed(len(self._variables) - 1, dense)

    def flags(self, variables: Ints) -> Flags:
        """For each dense literal, whether its variable is one of these outer ones."""
        return np.repeat(np.isin(self._variables, variables), 2)

    def inner(self, dimacs: Sequence[int]) -> Ints:
        """The dense literals of those of these outer ones that occur."""
        outer = from_dimacs(ints(dimacs))
        return ints(self.names.searchsorted(outer[np.isin(outer, self.names)]))

    def points_up_to(self, variable: int) -> int:
        """How many dense literals belong to outer variables up to this one."""
        return 2 * int(self._variables.searchsorted(variable, "right"))

    def restore(self, dense: Formula, declared: int) -> Formula:
        """The formula under the outer names. Variables that are new follow the declared ones."""
        variables = declared + dense.variables - self.formula.variables
        return replace(dense, variables=variables, literals=self.outer(dense.literals, declared))

    def outer(self, literals: Ints, declared: int) -> Ints:
        """As `restore`, for some literals."""
        return outer_literals(literals, self.names, declared)


def outer_literals(literals: Ints, names: Ints, declared: int) -> Ints:
    """Dense literals under their ascending `names`. Those that have none are new, and follow the declared ones."""
    # Without a shift there are no gaps, and each literal is its own name.
    if not (shift := 2 * declared + 2 - len(names)):
        return literals
    return ints(np.where(literals < len(names), names.take(literals, mode="clip"), literals + shift))
