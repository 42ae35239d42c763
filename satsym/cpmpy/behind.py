"""`solver="satsym:ortools"`: another of CPMpy's solvers, behind the pruning."""

import time
from collections.abc import Iterable
from typing import Any

from cpmpy.solvers.solver_interface import SolverInterface
from cpmpy.solvers.utils import SolverLookup
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list

from satsym.cpmpy.breaking import Breaking
from satsym.cpmpy.group import ModelGroup
from satsym.cpmpy.ordering import Ordering
from satsym.numeric import positive_number, seconds_of

_LEAST_SECONDS = 0.01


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
        self._counts = False
        """Whether the pruned model optimises over Boolean variables alone."""
        self._latest: Any = None
        self._chances, self._is_shared = 0, False
        super().__init__(name=f"satsym:{name}", cpm_model=cpm_model)

    def add(self, cpm_expr: Any) -> "Behind":
        self._constraints += (constraints := toplevel_list(cpm_expr))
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
        start, seconds = time.monotonic(), seconds_of(time_limit)
        self._effort = positive_number(settings.pop("effort", self._effort), "the effort")
        if assumptions is not None:
            settings["assumptions"] = list(assumptions)
        solver = self._solver_for(settings.get("assumptions", []))
        # CP-SAT's single worker has clauses in its relaxation only at this level. They bound a count of Booleans well.
        if solver is self._pruned and self._name == "ortools" and settings.get("num_workers") == 1 and self._counts:
            settings.setdefault("linearization_level", 2)
        if self._hint:
            solver.solution_hint(*self._hint)
        left = None if time_limit is None else max(seconds - (time.monotonic() - start), _LEAST_SECONDS)
        return bool(self._outcome(solver, solver.solve(time_limit=left, **settings)))

    def solveAll(self, *arguments: Any, **named: Any) -> int:
        """Every solution is wanted, so nothing is pruned."""
        return int(self._outcome(solver := self._shared(), solver.solveAll(*arguments, **named)))

    def get_core(self) -> list[Any]:
        assert self._latest is not None, "get_core(): requires a call with assumptions"
        return list(self._latest.get_core())

    def _outcome(self, solver: Any, result: Any) -> Any:
        self._latest, self.cpm_status, self.objective_value_ = solver, solver.status(), solver.objective_value()
        return result

    def _solver_for(self, assumed: list[Any]) -> Any:
        frozen = get_variables(assumed)
        if self._pruned is not None and self._frozen.issuperset(x.name for x in frozen):
            return self._pruned
        # A program that keeps changing the model gets new pruning only at its first, second, fourth ... call.
        self._chances += 1
        if self._is_shared or self._chances.bit_count() != 1:
            return self._unpruned()
        objective, is_minimised = self._objective or (None, True)
        group = ModelGroup(self._constraints, objective, is_minimised, frozen, self._effort)
        if not (pruning := Breaking(group, Ordering(group)).constraints()):
            return self._unpruned()
        self._pruned, self._frozen = self._new([*self._constraints, *pruning]), {x.name for x in frozen}
        self._counts = bool(group.cost.parts) and all(len(each.values[:3]) == 2 for each in group.variables.values())
        return self._pruned

    def _unpruned(self) -> Any:
        if self._plain is None:
            self._plain = self._new(self._constraints)
        return self._plain

    def _new(self, constraints: list[Any]) -> Any:
        (solver := SolverLookup.get(self._name, None, **self._options)).add(constraints)
        if self._objective:
            solver.objective(*self._objective)
        return solver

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
