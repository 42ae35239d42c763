"""OR-Tools' CP-SAT. It takes sums as they are, and bounds them by a linear relaxation, which no SAT solver has."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from satsym.arrays import Flags
from satsym.errors import SolverError
from satsym.formula.formula import ODD, Formula, literal_flags
from satsym.formula.stated import AT_LEAST, AT_MOST, Row, rows_of

LARGEST_EXACT = 2**53
"""CP-SAT compares and reports the values of an objective as floats."""
_LARGEST_PRESOLVED = 2**31
"""CP-SAT 9.15's presolve loses models where the coefficients of a constraint add up to more, so it is then left out."""


class CpSat:
    """One problem, on the variables 1, 2, ..."""

    def __init__(self, points: int) -> None:
        from ortools.sat.python import cp_model

        self._library, self._model, self._points = cp_model, cp_model.CpModel(), points
        self._numbers: dict[int, int] = {}
        """CP-SAT's for each variable that is in use."""
        self._largest = 0

    def _number(self, variable: int) -> int:
        if variable not in self._numbers:
            self._numbers[variable] = len(self._numbers)
            self._model.proto.variables.add().domain.extend((0, 1))
        return self._numbers[variable]

    def _literals(self, literals: Iterable[int]) -> list[int]:
        return [~self._number(x >> 1) if x & 1 else self._number(x >> 1) for x in literals]

    def add(self, formula: Formula) -> None:
        parities = formula.select(formula.bounds == ODD)
        for c in range(len(parities)):
            self._model.proto.constraints.add().bool_xor.literals.extend(self._literals(parities[c][0::2].tolist()))
        self.add_rows(rows_of(formula.select(formula.bounds != ODD)))

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Their numbers must fit a `Formula`, also before they are capped."""
        for row in rows:
            constraint = self._model.proto.constraints.add()
            if (row.relation, row.bound) == (AT_LEAST, 1) and min(row.coefficients, default=1) > 0:
                constraint.bool_or.literals.extend(self._literals(row.literals))
                continue
            net, bound = row.on_variables()
            reach = sum(map(abs, net.values())) + 1
            self._largest = max(self._largest, reach)
            low, high = (max(min(bound, reach), -reach),) * 2
            constraint.linear.vars.extend(list(map(self._number, net)))
            constraint.linear.coeffs.extend(list(net.values()))
            constraint.linear.domain.extend(
                (-reach if row.relation == AT_MOST else low, reach if row.relation == AT_LEAST else high)
            )

    def minimise(self, literals: list[int], weights: list[int]) -> None:
        net, rest = Row(literals, weights, AT_MOST, 0).on_variables()
        objective, self._largest = self._model.proto.objective, max(self._largest, sum(weights))
        objective.vars.extend(list(map(self._number, net)))
        objective.coeffs.extend(list(net.values()))
        objective.offset = -rest

    def solve(
        self,
        workers: int = 1,
        seed: int = 0,
        found: Callable[[Flags], object] = lambda _: None,
        proved: Callable[[int], object] = lambda _: None,
    ) -> Flags | None:
        """A model, which with an objective is the best, or None. Better models and bounds are passed on as they
        come.
        """
        solver, library = self._library.CpSolver(), self._library
        parameters = solver.parameters
        parameters.num_workers, parameters.random_seed, parameters.catch_sigint_signal = workers, seed % 2**31, False
        parameters.cp_model_presolve = self._largest < _LARGEST_PRESOLVED
        # Only at this level are clauses part of the relaxation. Several workers divide the levels among themselves.
        if workers == 1:
            parameters.linearization_level = 2
        solver.best_bound_callback = lambda bound: math.isfinite(bound) and proved(math.ceil(bound - 0.25))

        class Relay(library.CpSolverSolutionCallback):  # type: ignore[name-defined, misc]
            def on_solution_callback(inner) -> None:
                found(self._assignment(inner.response_proto))

        status = solver.solve(self._model, Relay())
        if status == library.INFEASIBLE:
            return None
        if status != library.OPTIMAL:
            raise SolverError(f"CP-SAT gave up: {solver.response_proto.solution_info or solver.status_name(status)}")
        return self._assignment(solver.response_proto)

    def _assignment(self, response: Any) -> Flags:
        values = np.zeros(self._points // 2, np.bool_)
        values[list(self._numbers)] = list(response.solution)
        return literal_flags(values)
