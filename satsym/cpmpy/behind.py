"""`solver="satsym:ortools"`: another of CPMpy's solvers, behind the pruning."""

import math
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface
from cpmpy.solvers.utils import SolverLookup
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list

from satsym.cpmpy.breaking import Breaking
from satsym.cpmpy.group import ModelGroup
from satsym.cpmpy.ordering import Ordering
from satsym.numeric import positive_number, seconds_of

_ORTOOLS, _TRIAL = "ortools", 0.5
"""This solver first gets so many seconds on the plain model, so that an easy one costs nothing extra. Others may not
stop on time, or may be slow to start again."""
_CALLBACKS = frozenset({"display", "solution_callback"})
"""With one of these there is no such trial, as the caller would see the search begin twice."""
_LEAST_SECONDS = 0.01


class _Outcome(NamedTuple):
    solver: Any
    status: Any
    is_final: bool
    objective_value: Any
    cost: Any
    """As `objective_value`, which CPMpy leaves out where it is no integer."""
    values: dict[Any, Any]


class Behind(SolverInterface):  # type: ignore[misc]
    """It has two solvers of that kind, each made when it is first needed.

    The pruned one serves for as long as the model stays as it is, and only the variables that were frozen are assumed.
    The plain one has exactly the user's constraints, and does all else.
    """

    def __init__(self, cpm_model: Any, name: str, *, effort: float = 1.0, **options: Any) -> None:
        self._name, self._options, self._effort = name, options, positive_number(effort, "the effort")
        self._constraints: list[Any] = []
        self._objective: tuple[Any, bool] | None = None
        self._hint: tuple[Any, Any] | None = None
        self._plain: Any = None
        self._pruned: Any = None
        self._frozen = set[str]()
        self._is_covering = False
        """Whether the pruned model is a covering or packing problem: its objective adds up all its variables, and they
        are Boolean.
        """
        self._latest: Any = None
        self._chances, self._is_shared, self._has_assumed = 0, False, False
        super().__init__(name=f"satsym:{name}", cpm_model=cpm_model)

    def add(self, cpm_expr: Any) -> "Behind":
        self._constraints += (constraints := toplevel_list(cpm_expr))
        get_variables(constraints, collect=self.user_vars)
        self._pruned = None
        if self._plain is not None:
            self._plain.add(constraints)
        return self

    __add__ = add

    def objective(self, expr: Any, minimize: bool) -> None:
        self._objective, self._pruned = (expr, minimize), None
        if self._plain is not None:
            self._plain.objective(expr, minimize)

    def has_objective(self) -> bool:
        return self._objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        self._hint = cpm_vars, vals

    def solve(self, time_limit: float | None = None, assumptions: Iterable[Any] | None = None, **settings: Any) -> bool:
        """`settings` are the other solver's, and satsym's `effort`."""
        deadline = time.monotonic() + seconds_of(time_limit)
        self._effort = positive_number(settings.pop("effort", self._effort), "the effort")
        # OR-Tools keeps the assumptions of its last call, unless it is given others.
        self._has_assumed |= assumptions is not None
        if self._has_assumed:
            settings["assumptions"] = list(() if assumptions is None else assumptions)
        frozen, first = get_variables(settings.get("assumptions", [])), None
        if self._pruned is None or not self._frozen.issuperset(x.name for x in frozen):
            self._pruned = None
            # A program that keeps changing the model gets new pruning only at its first, second, fourth ... call.
            self._chances += 1
            is_due = self._chances.bit_count() == 1
            if self._name == _ORTOOLS and not (self._is_shared or settings.keys() & _CALLBACKS):
                first = self._call(self._unpruned(), min(time.monotonic() + _TRIAL, deadline), settings)
                if first.is_final or time.monotonic() >= deadline:
                    return self._outcome(first)
                is_due = True
            if is_due and not self._is_shared:
                self._prune(frozen)
        second = self._call(self._pruned or self._unpruned(), deadline, settings)
        return self._outcome(first if first and self._is_better(first, second) else second)

    def _call(self, solver: Any, deadline: float, settings: dict[str, Any]) -> _Outcome:
        if self._name == _ORTOOLS:
            # It would also keep the time limit. Its single worker has clauses in its relaxation only at level 2.
            settings = {"max_time_in_seconds": math.inf} | settings if deadline == math.inf else settings.copy()
            if solver is self._pruned and self._is_covering and settings.get("num_workers") == 1:
                settings.setdefault("linearization_level", 2)
        if self._hint:
            solver.solution_hint(*self._hint)
        solver.solve(
            time_limit=None if deadline == math.inf else max(deadline - time.monotonic(), _LEAST_SECONDS), **settings
        )
        status = solver.status().exitstatus
        is_final = status != ExitStatus.UNKNOWN and not (status == ExitStatus.FEASIBLE and self.has_objective())
        cost = _value_of(self._objective[0]) if self._objective and self._solve_return(solver.status()) else None
        return _Outcome(
            solver, solver.status(), is_final, solver.objective_value(), cost, {x: x.value() for x in solver.user_vars}
        )

    def _is_better(self, first: _Outcome, second: _Outcome) -> bool:
        if second.is_final or first.cost is None or self._objective is None:
            return False
        return bool(second.cost is None or (first.cost < second.cost) == self._objective[1])

    def _outcome(self, outcome: _Outcome) -> bool:
        self._latest, self.cpm_status, self.objective_value_ = outcome.solver, outcome.status, outcome.objective_value
        for x, value in outcome.values.items():
            x._value = value
        return bool(self._solve_return(outcome.status))

    def solveAll(self, *arguments: Any, **named: Any) -> int:
        """Every solution is wanted, so nothing is pruned."""
        self._latest = solver = self._shared()
        count = solver.solveAll(*arguments, **named)
        self.cpm_status, self.objective_value_ = solver.status(), solver.objective_value()
        return int(count)

    def get_core(self) -> list[Any]:
        assert self._latest is not None, "get_core(): requires a call with assumptions"
        return list(self._latest.get_core())

    def _prune(self, frozen: list[Any]) -> None:
        """The plain solver becomes the pruned one, which spares transforming the model again."""
        objective, is_minimised = self._objective or (None, True)
        group = ModelGroup(self._constraints, objective, is_minimised, frozen, self._effort)
        if pruning := Breaking(group, Ordering(group)).constraints():
            self._pruned, self._plain, self._frozen = self._unpruned(), None, {x.name for x in frozen}
            self._pruned.add(pruning)
            counted = {term for term, _ in group.cost.parts if group.reader.terms.is_boolean(term)}
            self._is_covering = counted == set(group.terms_of_variables)

    def _unpruned(self) -> Any:
        if self._plain is None:
            (solver := SolverLookup.get(self._name, None, **self._options)).add(self._constraints)
            if self._objective:
                solver.objective(*self._objective)
            self._plain = solver
        return self._plain

    def _shared(self) -> Any:
        """The plain solver, for a caller who can change it without satsym seeing that. Nothing is pruned after this."""
        self._is_shared, self._pruned = True, None
        return self._unpruned()

    @property
    def native_model(self) -> Any:
        return self._shared().native_model

    def solver_var(self, cpm_var: Any) -> Any:
        return self._shared().solver_var(cpm_var)

    def transform(self, cpm_expr: Any) -> Any:
        return self._shared().transform(cpm_expr)

    def __getattr__(self, name: str) -> Any:
        """What only the other solver has, such as `ort_model`."""
        if name.startswith("_"):
            raise AttributeError(name)
        value = getattr(self._unpruned(), name)
        self._shared()
        return value


def _value_of(objective: Any) -> Any:
    return objective.value() if hasattr(objective, "value") else objective
