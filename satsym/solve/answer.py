"""The result of a run.

Pickles of it must keep loading: a field may be added, with a default, but none may be renamed or taken away.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from satsym.arrays import Flags
from satsym.errors import CheckError
from satsym.formula.problem import Problem
from satsym.statistics import Statistics


@dataclass(frozen=True)
class Answer:
    """The result of `satsym.run`. It can be pickled."""

    satisfiable: bool | None
    """None if a limit on time was reached."""
    statistics: Statistics = field(default_factory=Statistics, repr=False)
    solver: str | None = None
    """The solver that answered; None if preprocessing did."""
    pruned: bool = False
    """Whether the answer came with the help of pruning clauses."""
    cost: Any = None
    """For a weighted formula, the model's cost, which is the least. For OPB, the best value of the objective."""
    values: Flags | None = field(default=None, repr=False, compare=False)
    """The model as a numpy array: the truth values of the variables 1, 2, ..."""
    reason: str | None = field(default=None, repr=False, compare=False)
    """If there is no answer, which limit was reached, in words for people."""
    best: "Answer | None" = field(default=None, repr=False, compare=False)
    """If there is no answer for a weighted formula, the best model that was found, with its cost."""
    _for_opb: bool = field(default=False, repr=False, compare=False)
    """The command line prints such a model in another way, and only the worker has seen the input."""
    bound: Any = field(default=None, repr=False, compare=False)
    """For a weighted formula, a value that no model's `cost` is better than. At an optimum it is the cost."""
    names: dict[int, str] | None = field(default=None, repr=False, compare=False)
    """Of the variables that an OPB file does not call x1, x2, ..., by their numbers in the model."""
    version: int = field(default_factory=lambda: 3, repr=False, compare=False)
    """Of its pickled form. Version 1 ends before `bound`, and version 2 here."""
    subgroup_order: int | None = field(default=None, repr=False, compare=False)
    """If the model was found in a quotient, the order of the subgroup that fixes it."""
    subgroup: list[list[list[int]]] | None = field(default=None, repr=False, compare=False)
    """The generators of that subgroup, each as a list of cycles, as `symmetries=` and `invariant=` take them."""
    invariant: bool = field(default=False, repr=False, compare=False)
    """Whether the answer holds only for the assignments that the permutations of `invariant=` fix."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"version": 1} | state)

    def __bool__(self) -> bool:
        """As the result of PySAT's `solve`: true only if there is a model."""
        return bool(self.satisfiable)

    @cached_property
    def model(self) -> list[int] | None:
        """One literal for each of the input's variables."""
        if self.values is None:
            return None
        variables = np.arange(1, len(self.values) + 1)
        model: list[int] = np.where(self.values, variables, -variables).tolist()
        return model


def checked(problem: Problem, true: Flags, statistics: Statistics, solver: str | None, is_pruned: bool) -> Answer:
    """No model is passed on unless it satisfies the input. Its cost is taken from the input too."""
    if not problem.is_satisfied_by(true):
        raise CheckError(f"the model from {solver or 'local search'} does not satisfy the input")
    soft, values = problem.soft, true[2 : 2 * problem.own_variables + 2 : 2]
    cost = soft.objective(soft.cost(true)) if soft else None
    return Answer(
        True, statistics, solver, is_pruned, cost, values, _for_opb=problem.is_opb, names=problem.names or None
    )
