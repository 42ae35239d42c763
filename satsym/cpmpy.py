"""satsym as a solver for CPMpy. After ``import satsym.cpmpy``, ``model.solve(solver="satsym")`` works.

It builds on CPMpy's back end for PySAT, but hands sums over as they are, and compares integers value by value.
"""

import math
import time
from collections.abc import Iterable
from typing import Any

try:
    import cpmpy
except ImportError as error:
    raise ImportError("satsym.cpmpy needs CPMpy: install satsym with the extra [cpmpy]") from error
from cpmpy.expressions.core import Comparison
from cpmpy.expressions.utils import argval, eval_comparison, flatlist, get_bounds, is_int
from cpmpy.expressions.variables import _BoolVarImpl, _IntVarImpl
from cpmpy.solvers.pysat import CPM_pysat
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.solvers.utils import SolverLookup
from cpmpy.transformations import int2bool, linearize, normalize, reification
from cpmpy.transformations.flatten_model import flatten_constraint
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.negation import push_down_negation
from cpmpy.transformations.safening import no_partial_functions
from pysat.formula import IDPool

import satsym
from satsym.arrays import ints
from satsym.dropin.solver import Solver
from satsym.formula.formula import Sum, from_dimacs, to_dimacs
from satsym.formula.sums import at_least, at_most
from satsym.numeric import seconds_of

__all__ = ["CPM_satsym"]

_DEFAULT = "cadical195"
_POSTED = frozenset({"sum", "wsum", "->", "and", "or"})
_LARGEST_DOMAIN = 200
"""Beyond this, an integer is not given one variable for each value just to compare it."""


class CPM_satsym(CPM_pysat):  # type: ignore[misc]
    """The subsolver is any of PySAT's, as in ``solver="satsym:glucose4"``. `options` are those of `satsym.Solver`."""

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None, **options: Any) -> None:
        name = _DEFAULT if subsolver in (None, "satsym") else str(subsolver).removeprefix("satsym:")
        self.pysat_solver, self.pysat_vpool = Solver(name, **options), IDPool()
        self.ivarmap: dict[str, Any] = {}
        self.encoding = "auto"
        self._objective: Any = None
        self._sign = 1
        """1 to minimise, -1 to maximise."""
        self._core: list[int] = []
        self._deadline_of_all = math.inf
        SolverInterface.__init__(self, name=f"satsym:{name}", cpm_model=cpm_model)

    @staticmethod
    def version() -> str:
        return satsym.__version__

    # Constraints

    def transform(self, cpm_expr: Any) -> list[Any]:
        """CPMpy's steps for PySAT, with `_by_values` before it would turn comparisons into sums."""
        shared = {"csemap": self._csemap}
        constraints = push_down_negation(no_partial_functions(normalize.toplevel_list(cpm_expr)))
        constraints = normalize.simplify_boolean(linearize.decompose_linear(constraints, **shared))
        constraints = flatten_constraint(constraints, **shared)
        constraints = linearize.linearize_reified_variables(constraints, min_values=2, ivarmap=self.ivarmap, **shared)
        constraints = reification.only_implies(reification.only_bv_reifies(constraints, **shared), **shared)
        constraints = [part for constraint in constraints for part in self._by_values(constraint)]
        constraints = linearize.linearize_constraint(constraints, supported=_POSTED, **shared)
        constraints = int2bool.int2bool(constraints, self.ivarmap, encoding=self.encoding, **shared)
        return list(linearize.only_positive_coefficients(constraints))

    def _by_values(self, constraint: Any) -> list[Any]:
        """Equality treats all values alike, which the difference of two integers does not."""
        guard, compared = constraint.args if constraint.name == "->" else (None, constraint)
        if not (isinstance(compared, Comparison) and compared.name in ("==", "!=")):
            return [constraint]
        x, y = compared.args
        if not (self._has_values(x) and (is_int(y) or self._has_values(y))):
            return [constraint]
        stated: list[Any] = []
        xs, ys = (self._values_of(z, stated) for z in (x, y))
        if compared.name == "!=":
            clauses = [[*_negated(xs[v]), *_negated(ys[v])] for v in xs if v in ys]
        else:
            clauses = [[*_negated(a[v]), *b.get(v, [])] for a, b in ((xs, ys), (ys, xs)) for v in a if b.get(v) != []]
        unless = [] if guard is None else [~guard]
        return stated + [cpmpy.any(unless + clause) if unless + clause else cpmpy.BoolVal(False) for clause in clauses]

    def _has_values(self, x: Any) -> bool:
        """Whether it is an integer that has, or can be given, one Boolean variable for each value."""
        if not isinstance(x, _IntVarImpl) or isinstance(x, _BoolVarImpl):
            return False
        if x.name in self.ivarmap:
            return isinstance(self.ivarmap[x.name], int2bool.IntVarEncDirect)
        return self.encoding in ("auto", "direct") and bool(x.ub - x.lb < _LARGEST_DOMAIN)

    def _values_of(self, x: Any, stated: list[Any]) -> dict[int, list[Any]]:
        """For each value the literal that says so, or none for a constant. A new encoding's constraints are stated."""
        if is_int(x):
            return {int(x): []}
        encoding, constraints = int2bool._encode_int_var(self.ivarmap, x, "direct", csemap=self._csemap)
        stated += constraints
        return {value: [encoding.eq(value)] for value in range(x.lb, x.ub + 1)}

    def _post_constraint(self, cpm_expr: Any) -> None:
        guard, compared = cpm_expr.args if cpm_expr.name == "->" else (None, cpm_expr)
        if not (isinstance(compared, Comparison) and getattr(compared.args[0], "name", "") in ("sum", "wsum")):
            super()._post_constraint(cpm_expr)
            return
        total, bound = compared.args
        weights, variables = total.args if total.name == "wsum" else ([1] * len(total.args), total.args)
        literals, weights = from_dimacs(self.solver_vars(variables)).tolist(), list(map(int, weights))
        unless = [] if guard is None else [-self.solver_var(guard)]
        if compared.name != "<=":
            self._post_sum(at_least(literals, weights, int(bound)), unless)
        if compared.name != ">=":
            self._post_sum(at_most(literals, weights, int(bound)), unless)

    def _post_sum(self, constraint: Sum, unless: list[int]) -> None:
        """Each of the literals `unless` satisfies it by itself."""
        literals, bound = to_dimacs(ints(constraint.literals)).tolist() + unless, constraint.bound
        weights = constraint.weights + [bound] * len(unless)
        if bound and all(weight >= bound for weight in weights):
            self.pysat_solver.add_clause(literals)
        elif bound:
            self.pysat_solver.add_atmost([-x for x in literals], sum(weights) - bound, weights)

    # Solving

    def objective(self, expr: Any, minimize: bool) -> None:
        get_variables(expr, collect=self.user_vars)
        self._objective, self._sign = expr, 1 if minimize else -1

    def has_objective(self) -> bool:
        return self._objective is not None

    def solve(self, time_limit: float | None = None, assumptions: Iterable[Any] | None = None) -> bool:
        """With an objective, the best solution that was found in the time. The assumptions are Boolean variables."""
        start = time.monotonic()
        deadline = min(start + seconds_of(time_limit), self._deadline_of_all)
        self.user_vars = self._int2bool_user_vars()
        if assumptions is not None:
            self.assumption_vars = list(assumptions)
        assumed = [] if assumptions is None else self.solver_vars(self.assumption_vars)
        self.cpm_status = SolverStatus(self.name)
        self.objective_value_: int | None = None
        search = self._optimise if self.has_objective() else self._decide
        self.cpm_status.exitstatus, model = search(assumed, deadline)
        self.cpm_status.solve_time = time.monotonic() - start
        return bool(self._process_solution(model))

    def solveAll(self, display: Any = None, time_limit: float | None = None, *more: Any, **named: Any) -> int:
        """CPMpy's own loop charges only the solver's time against the limit, and most goes into blocking solutions."""
        self._deadline_of_all = time.monotonic() + (math.inf if time_limit is None else float(time_limit))
        try:
            return int(super().solveAll(display, None, *more, **named))
        finally:
            self._deadline_of_all = math.inf

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """For Boolean variables. Unlike phases, hints leave the symmetry alone."""
        pairs = list(zip(flatlist(cpm_vars), flatlist(vals), strict=True))
        assert all(x.is_bool() for x, _ in pairs), "only Boolean variables can be hinted"
        self.pysat_solver._hint(self.solver_var(x if value else ~x) for x, value in pairs)

    def get_core(self) -> list[Any]:
        """Assumptions that cannot all hold. They need not be the fewest."""
        assert hasattr(self, "assumption_vars"), "get_core(): requires a call with assumptions"
        assert self.cpm_status.exitstatus == ExitStatus.UNSATISFIABLE, "get_core(): solver must return UNSAT"
        core = set(self._core)
        return [x for x in self.assumption_vars if self.solver_var(x) in core]

    def _decide(self, assumed: list[int], deadline: float) -> tuple[Any, list[int] | None]:
        solver = self.pysat_solver
        if deadline == math.inf:
            status = solver.solve(assumed)
        else:
            left = deadline - time.monotonic()
            status = solver.solve_limited(assumed, time_limit=left) if left > 0 else None
        if status is None:
            return ExitStatus.UNKNOWN, None
        self._core = solver.get_core() or []
        return ExitStatus.FEASIBLE if status else ExitStatus.UNSATISFIABLE, solver.get_model()

    def _optimise(self, assumed: list[int], deadline: float) -> tuple[Any, list[int] | None]:
        """Ask for ever better solutions: in growing steps while there are such, and then by halving."""
        lowest, highest = sorted(self._sign * int(bound) for bound in get_bounds(self._objective))
        best, wanted, step = None, highest, 1
        while lowest <= highest:
            status, model = self._decide_within(wanted, assumed, deadline)
            if status == ExitStatus.UNKNOWN or (model is None and best is None):
                return status if best is None else ExitStatus.FEASIBLE, best
            if model is None:
                lowest = wanted + 1
            else:
                self.cpm_status.exitstatus = status
                self._process_solution(best := model)
                self.objective_value_ = int(argval(self._objective))
                highest = self._sign * self.objective_value_ - 1
            wanted, step = max(highest - step // 2, (lowest + highest) // 2), 2 * step
        return ExitStatus.OPTIMAL, best

    def _decide_within(self, cost: int, assumed: list[int], deadline: float) -> tuple[Any, list[int] | None]:
        """The bound is a constraint like any other, so it keeps the objective's symmetry. It holds for one call."""
        guard = cpmpy.boolvar()
        bound = eval_comparison("<=" if self._sign > 0 else ">=", self._objective, self._sign * cost)
        for constraint in self.transform(guard.implies(bound)):
            self._post_constraint(constraint)
        outcome = self._decide([*assumed, self.solver_var(guard)], deadline)
        self.pysat_solver.add_clause([-self.solver_var(guard)])
        return outcome


def _negated(literals: list[Any]) -> list[Any]:
    return [~x for x in literals]


def _register() -> None:
    """CPMpy has no way to add a solver but to replace its list."""
    others = SolverLookup.base_solvers
    SolverLookup.base_solvers = classmethod(lambda _: [*others(), ("satsym", CPM_satsym)])


_register()
