"""One PySAT solver behind the caller's numbering, without the ways in which PySAT aborts or misleads."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from satsym.backends.solvers import NEEDS_BOTH_BUDGETS, ONE_SHOT
from satsym.formula.formula import Formula
from satsym.processes.crew import supervised
from satsym.processes.interrupts import raise_if_interrupt

Budgets = dict[str, int]
"""By the name of the PySAT method that sets them."""
_NO_BUDGET = 2**31 - 1


class Session:
    """Until it is given variables of satsym's own, the solver's numbers are the caller's."""

    def __init__(self, name: str, arguments: dict[str, Any]) -> None:
        from satsym.backends.pysat_ import new_solver

        self._new = partial(new_solver, name, **arguments)
        self.wrapper = self._new()
        self.solver = self.wrapper.solver
        self.one_shot = name in ONE_SHOT
        self._needs_both_budgets = name in NEEDS_BOTH_BUDGETS
        self._clauses: list[list[int]] = []
        self._phases: dict[int, int] = {}
        self._model_from_apart: list[int] | None = None
        self._assumed: list[int] = []
        self._inner: dict[int, int] | None = None
        self._outer: dict[int, int] = {}
        self._variables = 0
        # The solver is called directly, since small calls must cost no more than they do in PySAT.
        self.add_clause: Callable[..., Any] = self._keep if self.one_shot else self.solver.add_clause

    def _keep(self, clause: list[int], no_return: bool = True) -> Any:
        self._clauses.append(clause)
        return None if no_return else bool(clause)

    def add_formula(self, formula: Formula, top: int) -> bool:
        """Add clauses in which the variables above `top`, the caller's largest, are new ones of satsym's.

        Returns False if the solver sees a contradiction at once.
        """
        add = self._keep if self.one_shot else self.solver.add_clause
        if self._inner is None and formula.variables <= top:
            return False not in [add(clause, False) for clause in formula.lists()]
        if self._inner is None:
            self._inner = {x: x for v in range(1, top + 1) for x in (v, -v)}
            self._outer, self._variables = self._inner.copy(), top
            self.add_clause = lambda clause, no_return=True: add(self.inner(clause), no_return)
        self.inner(range(len(self._inner) // 2 + 1, top + 1))
        inner, shift = self._inner, self._variables - top
        self._variables += max(formula.variables - top, 0)
        return False not in [
            add([inner[x] if -top <= x <= top else x + shift if x > 0 else x - shift for x in clause], False)
            for clause in formula.lists()
        ]

    def method(self, name: str) -> Any:
        """One of PySAT's `Solver`, or else of its back end, or None. It knows nothing of the caller's numbering."""
        return getattr(self.wrapper, name, None) or getattr(self.solver, name, None)

    def set_phases(self, literals: list[int], hard: bool) -> None:
        self.wrapper.set_phases(inner := self.inner(literals), hard)
        if self.one_shot:
            self._phases.update((abs(x), x) for x in inner)

    def hint(self, literals: list[int]) -> None:
        """Phases, if the solver takes any."""
        with suppress(NotImplementedError):
            self.set_phases(literals, False)

    def set_activities(self, activities: dict[int, float]) -> None:
        self.wrapper.set_activities(dict(zip(self.inner(activities), activities.values(), strict=True)))

    def inner(self, literals: Iterable[int]) -> list[int]:
        if self._inner is None:
            return literals if type(literals) is list else list(literals)
        literals = list(literals)
        for v in range(len(self._inner) // 2 + 1, max(map(abs, literals), default=0) + 1):
            self._variables = w = self._variables + 1
            self._inner[v], self._inner[-v], self._outer[w], self._outer[-w] = w, -w, v, -v
        return [self._inner[x] for x in literals]

    def outer(self, literals: list[int]) -> list[int]:
        return literals if self._inner is None else [self._outer[x] for x in literals if x in self._outer]

    def solve(
        self, assumptions: list[int], budgets: Budgets | None = None, expect_interrupt: bool = False
    ) -> bool | None:
        """With `budgets`, PySAT's `solve_limited`."""
        self._assumed = assumptions
        if self._inner is not None:
            assumptions = self.inner(assumptions)
        if self.one_shot:
            self.wrapper.delete()
            self.wrapper = self._new()
            self.solver = self.wrapper.solver
            self.solver.append_formula(self._clauses + [[x] for x in assumptions])
            if self._phases:
                self.solver.set_phases(list(self._phases.values()))
            assumptions, self._model_from_apart = [], None
        try:
            if budgets is None:
                status: bool | None = self.solver.solve(assumptions)
                return status
            for method, budget in budgets.items():
                getattr(self.solver, method)(budget)
            if self._needs_both_budgets:
                self.solver.time_budget(self.solver.time_limit or _NO_BUDGET)
                self.solver.conf_budget(self.solver.conf_limit or _NO_BUDGET)
            limited: bool | None = self.solver.solve_limited(assumptions, expect_interrupt)
            return limited
        except Exception as error:
            raise_if_interrupt(error)
            raise

    def solve_apart(self, assumptions: list[int], budgets: Budgets, seconds: float | None) -> bool | None:
        """For a solver that is used only once, and so cannot be stopped and resumed. A time limit takes a process."""
        if seconds is None:
            return self.solve(assumptions, budgets or None)

        def work(_: object) -> tuple[bool | None, list[int] | None]:
            status = self.solve(assumptions, budgets or None)
            return status, self.solver.get_model() if status else None

        self.inner(assumptions)
        self._assumed = assumptions
        outcome: tuple[bool | None, list[int] | None] = supervised(work, seconds) or (None, None)
        self._model_from_apart = outcome[1]
        return outcome[0]

    def model(self, top: int) -> list[int]:
        """Over exactly the variables up to `top`. Call it before the solver is given anything new."""
        model: list[int] = self._model_from_apart or self.solver.get_model() or []
        if self._inner is not None:
            model = self.outer(model)
        if len(model) != top:
            model = model[:top] + list(range(-len(model) - 1, -top - 1, -1))
        return model

    def core(self) -> list[int] | None:
        """Call it before the solver is given anything new."""
        core = self._assumed if self.one_shot else self.outer(self.solver.get_core() or [])
        return list(core) or None

    def statistics(self) -> dict[str, int]:
        return dict(self.solver.accum_stats())

    def close(self) -> None:
        self.wrapper.delete()
