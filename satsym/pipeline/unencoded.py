"""The pruned problem for a solver that takes sums: those that were stated, and those that recovery found encoded."""

from functools import cached_property
from typing import Any

import numpy as np

from satsym.arrays import Flags
from satsym.backends.cp_sat import CpSat
from satsym.backends.one_call import assignment
from satsym.errors import CheckError
from satsym.formula.formula import MAX_WEIGHT, from_dimacs, to_dimacs
from satsym.formula.problem import Problem
from satsym.pipeline.stages import Pruning

_EXTENDER = "glucose4"


class Unencoded:
    def __init__(self, problem: Problem, pruning: Pruning | None) -> None:
        self._problem, self._recovered = problem, pruning and pruning.recovered
        self._is_hidden = np.zeros(problem.variables + 1, np.bool_)
        if self._recovered:
            self._is_hidden[self._recovered.auxiliaries] = True

    def model(self, points: int) -> CpSat:
        """With the problem's hard constraints, and room for so many literals. The pruning clauses are not among
        them.
        """
        hard, stated, model = self._problem.hard, self._problem.stated, CpSat(points)
        if self._recovered:
            model.add(hard.select(hard.totals(self._is_hidden.repeat(2)) == 0) + self._recovered.meaning)
        elif (
            stated
            and all(sum(map(abs, row.coefficients)) < MAX_WEIGHT // 2 for _, row in stated.others)
            and not len(stated.digits)
        ):
            model.add_rows(stated.rows())
        else:
            model.add(hard)
        return model

    def completed(self, true: Flags) -> Flags:
        """A model of that, with values for the variables of the encodings."""
        if not self._recovered:
            return true
        own = true[: self._problem.hard.points]
        if not self._extender.solve(to_dimacs(np.flatnonzero(own & ~self._is_hidden.repeat(2))[1:]).tolist()):
            raise CheckError("the model from cp-sat does not satisfy the input")
        return np.concatenate((assignment(len(own), from_dimacs(self._extender.get_model())), true[len(own) :]))

    @cached_property
    def _extender(self) -> Any:
        from satsym.backends.pysat_ import new_solver

        hard = self._problem.hard
        return new_solver(_EXTENDER, hard.select(hard.totals(self._is_hidden.repeat(2)) > 0).lists())


def find_model_by_cp_sat(problem: Problem, pruning: Pruning, seed: int) -> Flags | None:
    unencoded = Unencoded(problem, pruning)
    (model := unencoded.model(pruning.added.points)).add(pruning.added)
    return None if (true := model.solve(seed=seed)) is None else unencoded.completed(true)
