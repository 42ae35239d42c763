"""One PySAT solver behind the caller's numbering, without the ways in which PySAT aborts or misleads."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from satsym.formula.formula import Formula
from satsym.interrupts import raise_if_interrupt
from satsym.solve.solvers import ONE_SHOT

Limits = dict[str, int]
"""Budgets by the name of the PySAT method that sets them."""


class Session:
    """Until it is given variables of satsym's own, the solver's numbers are the caller's."""

    def __init__(self, name: str, arguments: dict[str, Any]) -> None:
        from pysat.solvers import Solver

        self._new = partial(Solver, name=name, **arguments)
        self.wrapper = self._new()
        self.solver = self.wrapper.solver
        self.one_shot = name in ONE_SHOT
        self._clauses: list[list[int]] = []
        self._assumed: list[int] = []
        self._inner: dict[int, int] | None = None
        self._outer: dict[int, int] = {}
        self._variables = 0
        self._empty = True
        self.add_clause: Callable[..., Any] = self._keep if self.one_shot else self._add_first

    def _add_first(self, clause: list[int], no_return: bool = True) -> Any:
        # From now on the solver is called directly, since small calls must cost no more than they do in PySAT.
        self._empty = not clause
        if clause and self._inner is None:
            self.add_clause = self.solver.add_clause
        return self.solver.add_clause(clause, no_return)

    def _keep(self, clause: list[int], no_return: bool = True) -> Any:
        self._clauses.append(clause)
        return None if no_return else bool(clause)

    def add_formula(self, formula: Formula, top: int) -> None:
        """Add clauses in which the variables above `top`, the caller's largest, are new ones of satsym's."""
        add = self._keep if self.one_shot else self.solver.add_clause
        self._empty &= not len(formula.literals)
        if self._inner is None and formula.variables <= top:
            for clause in formula.lists():
                add(clause)
            return
        if self._inner is None:
            self._inner = {x: x for v in range(1, top + 1) for x in (v, -v)}
            self._outer, self._variables = self._inner.copy(), top
            self.add_clause = lambda clause, no_return=True: add(self.inner(clause), no_return)
        self.inner(range(len(self._inner) // 2 + 1, top + 1))
        inner, shift = self._inner, self._variables - top
        self._variables += max(formula.variables - top, 0)
        for clause in formula.lists():
            add([inner[x] if -top <= x <= top else x + shift if x > 0 else x - shift for x in clause])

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
        self, assumptions: list[int], limits: Limits | None = None, expect_interrupt: bool = False
    ) -> bool | None:
        """With `limits`, PySAT's `solve_limited`."""
        self._assumed = assumptions
        if self._inner is not None:
            assumptions = self.inner(assumptions)
        if self.one_shot:
            self.wrapper.delete()
            self.wrapper = self._new()
            self.solver = self.wrapper.solver
            self.solver.append_formula(self._clauses + [[x] for x in assumptions])
            assumptions = []
        elif self._empty:
            # MapleSat crashes on a formula without variables.
            self._empty = False
            self.solver.add_clause([1, -1])
        try:
            if limits is None:
                status: bool | None = self.solver.solve(assumptions)
                return status
            for method, budget in limits.items():
                getattr(self.solver, method)(budget)
            status = self.solver.solve_limited(assumptions, expect_interrupt)
            return status
        except Exception as error:
            raise_if_interrupt(error)
            raise

    def model(self, top: int) -> list[int]:
        """Over exactly the variables up to `top`. Call it before the solver is given anything new."""
        model: list[int] = self.solver.get_model() or []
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
