"""Another of CPMpy's solvers behind the pruning, as in `solver="satsym:z3"`."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from cpmpy.expressions.core import Expression
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import flatlist
from cpmpy.model import Model
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface
from cpmpy.solvers.utils import SolverLookup
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import safen_objective

from satsym.cpmpy.breaking import Breaking
from satsym.cpmpy.check import Checker
from satsym.cpmpy.group import ModelGroup
from satsym.cpmpy.names import reserve
from satsym.cpmpy.ordering import Ordering
from satsym.cpmpy.snapshot import Snapshots
from satsym.errors import SolverError
from satsym.numeric import positive_number, seconds_of

_LEAST_SECONDS = 0.01
_OF_THE_CLASS = (
    *("supported", "version", "supported_global_constraints", "supported_reified_global_constraints"),
    *("default_params", "tunable_params", "mus_native"),
)


def class_members(name: str) -> dict[str, Any]:
    """What that solver's class says of itself, which holds behind the pruning too."""
    kind = SolverLookup.lookup(name)
    members = {each: getattr(kind, each) for each in _OF_THE_CLASS if hasattr(kind, each)}
    return {each: staticmethod(member) if callable(member) else member for each, member in members.items()}


class _WillHaveAnObjective(Model):  # type: ignore[misc]
    """An empty model. z3 can optimise only if it is made for one that has an objective."""

    def has_objective(self) -> bool:
        return True


class Wrapper(SolverInterface):  # type: ignore[misc]
    """It has two solvers of that kind, each made when it is first needed.

    The pruned one serves for as long as the model stays as it is, and only the variables that were frozen are assumed.
    The plain one has exactly the user's constraints, and does all else.
    """

    def __init__(self, cpm_model: Any, name: str, *, effort: float = 1.0, **options: Any) -> None:
        self._name, self._options, self._effort = name, options, positive_number(effort, "the effort")
        self._constraints: list[Any] = []
        self._checker = Checker()
        self._objective: tuple[Any, bool] | None = None
        self._confined: list[Any] = []
        """The variables of replaced objectives with partial functions. A solver may still keep those defined."""
        self._told: list[Callable[[Any], object]] = []
        self._is_rigid = False
        """Whether the model as it stands has turned out to have nothing to prune."""
        self._hint: tuple[Any, Any] | None = None
        self._plain: Any = None
        self._pruned: Any = None
        self._frozen = set[str]()
        self._latest: Any = None
        self._chances, self._is_shared, self._has_assumed = 0, False, False
        self._blank = _WillHaveAnObjective() if cpm_model is not None and cpm_model.has_objective() else None
        self.__dict__.update(class_members(name))
        super().__init__(name=f"satsym:{name}", cpm_model=cpm_model)
        # OR-Tools' callbacks look variables up in this, so it has to be the other solver's.
        del self._varmap

    def add(self, cpm_expr: Any) -> "Wrapper":
        constraints = Snapshots().of(toplevel_list(cpm_expr))
        self._tell(get_variables(constraints), lambda solver: solver.add(constraints))
        self._constraints += constraints
        self._checker.add(constraints)
        return self

    __add__ = add

    def objective(self, expr: Any, minimize: bool) -> None:
        expr = Snapshots().of(expr)
        variables = get_variables(expr.vars if isinstance(expr, FloatSum) else expr)
        self._tell(variables, lambda solver: solver.objective(expr, minimize))
        if self._objective and isinstance(old := self._objective[0], Expression) and safen_objective(old)[1]:
            self._confined += get_variables(old)
        self._objective = expr, minimize

    def _tell(self, variables: list[Any], statement: Callable[[Any], object]) -> None:
        """Each solver hears the same in the same order."""
        reserve(variables)
        try:
            statement(self._unpruned())
        except BaseException:
            # It may have taken a part of the statement, of which the pruning would know nothing.
            self._plain = self._plain if self._is_shared else None
            raise
        self.user_vars.update(variables)
        self._told.append(statement)
        self._pruned, self._is_rigid = None, False

    def has_objective(self) -> bool:
        return self._objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        hint = flatlist(cpm_vars), flatlist(vals)
        with self._meeting(hint[0]):
            (self._pruned or self._unpruned()).solution_hint(*hint)
        self._hint = None if self._is_shared else hint

    @contextmanager
    def _meeting(self, literals: list[Any]) -> Iterator[None]:
        """Hints and assumptions may have variables that the model has not. They join it, unless the call is refused."""
        if new := [x for x in get_variables(literals) if not (self._is_shared or x in self.user_vars)]:
            self._tell(new, lambda _: None)
        has_assumed = self._has_assumed
        try:
            yield
        except Exception:
            if not self._is_shared:
                self._told = self._told[:-1] if new else self._told
                self.user_vars.difference_update(new)
                self._plain, self._pruned, self._has_assumed = None, None, has_assumed
            raise

    @contextmanager
    def _assuming(self, assumptions: Iterable[Any] | None) -> Iterator[dict[str, Any]]:
        """As a setting. Some solvers keep the assumptions of their last call, unless they are given others."""
        with self._meeting(listed := list(() if assumptions is None else assumptions)):
            self._has_assumed |= assumptions is not None
            yield {"assumptions": listed} if self._has_assumed else {}

    def solve(self, time_limit: float | None = None, assumptions: Iterable[Any] | None = None, **settings: Any) -> bool:
        """`settings` are the other solver's, and satsym's `effort`."""
        deadline = (start := time.monotonic()) + seconds_of(time_limit)
        self._effort = positive_number(settings.pop("effort", self._effort), "the effort")
        with self._assuming(assumptions) as assumed:
            frozen = get_variables(assumed.get("assumptions", []))
            if not self._frozen.issuperset(x.name for x in frozen):
                self._pruned = None
            self._solve(frozen, deadline, self._checking(settings) | assumed)
        self.cpm_status.solve_time = time.monotonic() - start
        if has_solution := bool(self._solve_return(self.cpm_status)):
            self._check()
        return has_solution

    def _check(self) -> None:
        try:
            self._checker.check(self.user_vars, self.name)
        except SolverError:
            self.cpm_status.exitstatus, self.objective_value_ = ExitStatus.ERROR, None
            raise

    def _checking(self, settings: dict[str, Any]) -> dict[str, Any]:
        """With a `display` that shows only what has passed the check."""

        def display() -> None:
            self._check()
            self.print_display(settings["display"])

        return settings if settings.get("display") is None else settings | {"display": display}

    def _solve(self, frozen: list[Any], deadline: float, settings: dict[str, Any]) -> None:
        if self._pruned is None and not self._is_shared and self._is_due():
            self._prune(frozen)
        self._call(self._pruned or self._unpruned(), deadline, settings)

    def _is_due(self) -> bool:
        """A program that keeps changing the model gets new pruning only at its first, second, fourth ... call."""
        self._chances += 1
        return self._chances.bit_count() == 1 and not self._is_rigid

    def _call(self, solver: Any, deadline: float, settings: dict[str, Any]) -> None:
        if self._hint:
            solver.solution_hint(*self._hint)
        seconds = None if deadline == math.inf else max(deadline - time.monotonic(), _LEAST_SECONDS)
        solver.solve(time_limit=seconds, **settings)
        self._note(solver)

    def _note(self, solver: Any) -> None:
        self._latest, self.cpm_status, self.objective_value_ = solver, solver.status(), solver.objective_value()

    def solveAll(
        self, display: Any = None, *arguments: Any, assumptions: Iterable[Any] | None = None, **named: Any
    ) -> int:
        """Every solution is wanted, so nothing is pruned."""
        solver = self._shared()
        with self._assuming(assumptions) as assumed:
            count = solver.solveAll(self._checking({"display": display})["display"], *arguments, **assumed, **named)
        self._note(solver)
        if count:
            self._check()
        return int(count)

    def get_core(self) -> list[Any]:
        assert self._latest is not None, "get_core(): requires a call with assumptions"
        return list(self._latest.get_core())

    def _prune(self, frozen: list[Any]) -> ModelGroup:
        """The plain solver becomes the pruned one, which spares transforming the model again."""
        objective, is_minimised = self._objective or (None, True)
        group = ModelGroup(self._constraints, objective, is_minimised, frozen + self._confined, self._effort)
        if pruning := Breaking(group, Ordering(group)).constraints():
            solver, self._plain = self._unpruned(), None
            solver.add(pruning)
            self._pruned, self._frozen = solver, {x.name for x in frozen}
        self._is_rigid = not (pruning or frozen)
        return group

    def _unpruned(self) -> Any:
        if self._plain is None:
            solver = SolverLookup.get(self._name, self._blank, **self._options)
            for statement in self._told:
                statement(solver)
            self._plain = solver
        return self._plain

    def _shared(self) -> Any:
        """The plain solver, for a caller who can change it without satsym seeing that. Nothing is pruned after this."""
        if self._hint:
            self._unpruned().solution_hint(*self._hint)
        self._is_shared, self._pruned, self._hint = True, None, None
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
        if name.startswith("_") and name != "_varmap":
            raise AttributeError(name)
        value = getattr(self._unpruned(), name)
        self._shared()
        return value
