"""The back end `solver="satsym"`: the drop-in `Solver` for a model without an objective, and else the optimiser."""

import math
import time
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import flatlist
from cpmpy.solvers.pysat import CPM_pysat
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.solvers.utils import SolverLookup
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.int2bool import IntVarEncDirect, _encode_int_var
from cpmpy.transformations.normalize import toplevel_list
from pysat.formula import IDPool
from pysat.solvers import NoSuchSolverError

import satsym
from satsym.arrays import Flags, ints
from satsym.backends.one_call import assignment
from satsym.cpmpy.check import Checker
from satsym.cpmpy.integers import inner, outer
from satsym.cpmpy.labels import MOST_LABELS
from satsym.cpmpy.names import reserve, reserve_model
from satsym.cpmpy.ortools_wrapper import OrToolsWrapper
from satsym.cpmpy.snapshot import Snapshots
from satsym.cpmpy.translation import Translation
from satsym.cpmpy.wrapper import Wrapper, class_members
from satsym.dropin.solver import Solver
from satsym.formats.load import load_clauses
from satsym.formula.formula import Formula, from_dimacs
from satsym.formula.problem import Problem, Soft
from satsym.numeric import seconds_of
from satsym.portfolio.objective import Objective
from satsym.processes.forking import import_for_jobs
from satsym.solve.answer import Answer
from satsym.solve.supervise import solve
from satsym.solve.task import Task

_DEFAULT = "cadical195"
_CONFLICTS_FOR_A_HINT = 1000
_ENCODINGS = ("auto", "direct", "order", "binary")
_SETTINGS = frozenset({"strategy", "effort", "seed", "without", "prune_after"})


class CPM_satsym(CPM_pysat):  # type: ignore[misc]
    """The subsolver is any of PySAT's, as in ``solver="satsym:glucose4"``. `options` are those of `satsym.Solver`.

    With one of CPMpy's solvers, as in ``solver="satsym:ortools"``, that one gets the pruned model.
    """

    def __new__(cls, cpm_model: Any = None, subsolver: str | None = None, **options: Any) -> Any:
        reserve_model(cpm_model)
        if name := _other_solver(subsolver):
            return (OrToolsWrapper if name == "ortools" else Wrapper)(cpm_model, name, **options)
        return super().__new__(cls)

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None, **options: Any) -> None:
        self._named = [] if subsolver in (None, "satsym") else [str(subsolver).removeprefix("satsym:")]
        name = (self._named or [_DEFAULT])[0]
        try:
            self._solver, self.pysat_vpool = Solver(name, **options), IDPool()
        except NoSuchSolverError as error:
            raise NoSuchSolverError(f"{error}; or one of CPMpy's solvers, such as ortools") from None
        self._translation, self._snapshots = Translation(self.pysat_vpool), Snapshots()
        self._checker = Checker()
        self.encoding = "auto"
        self.objective_value_: int | None = None
        self._sign = 1
        """1 to minimise, -1 to maximise."""
        self._core: list[int] = []
        self._is_handed_out, self._encodings = False, dict[str, Any]()
        self._deadline_of_all, self._is_listing = math.inf, False
        """While `solveAll` runs. To check each solution against its blocking clauses would take quadratic time."""
        SolverInterface.__init__(self, name=f"satsym:{name}", cpm_model=cpm_model)

    @staticmethod
    def version() -> str:
        return satsym.__version__

    # The model

    def transform(self, cpm_expr: Any) -> list[Any]:
        """satsym reads CPMpy's expressions as they are, so this only makes a flat list of them."""
        return list(toplevel_list(cpm_expr))

    def add(self, cpm_expr: Any) -> "CPM_satsym":
        constraints = self.transform(cpm_expr)
        self._meet(constraints)
        copies = self._snapshots.of([c for c in constraints if not isinstance(c, DirectConstraint)])
        self._translation.add(copies)
        self._checker.add(() if self._is_listing else copies)
        for constraint in constraints:
            if isinstance(constraint, DirectConstraint):
                constraint.callSolver(self, self.pysat_solver)
        if self._is_handed_out:
            self._up_to_date()
        return self

    __add__ = add

    def _meet(self, expressions: Any) -> None:
        reserve(variables := get_variables(expressions))
        self.user_vars.update(variables)

    def objective(self, expr: Any, minimize: bool) -> None:
        if isinstance(expr, FloatSum):
            raise NotSupportedError('satsym takes no FloatSum; scale it to integers, or use solver="satsym:ortools"')
        sign = 1 if minimize else -1
        self._meet(expr)
        self._translation.cost = self._translation.objective(self._snapshots.of(expr)).times(sign)
        self._sign = sign

    def has_objective(self) -> bool:
        return self._translation.cost is not None

    @property
    def pysat_solver(self) -> Solver:
        """The drop-in `Solver`. The caller may keep it, so from now on it gets each constraint at once."""
        self._is_handed_out = True
        return self._up_to_date()

    @property
    def ivarmap(self) -> dict[str, Any]:
        """As in CPMpy's back end for PySAT, Boolean variables for each integer. They are made only when asked for."""
        for x in [x for x in self.user_vars if not (x.is_bool() or x.name in self._encodings)]:
            kind = "direct" if x.ub - x.lb < MOST_LABELS else "binary"
            encoding, domain = _encode_int_var(self._encodings, x, kind if self.encoding == "auto" else self.encoding)
            if isinstance(encoding, IntVarEncDirect):
                self.add([encoding.eq(value) == (x == value) for value in range(x.lb, x.ub + 1)])
            else:
                terms, constant = encoding.encode_term()
                self.add([domain, x == constant + sum(weight * bit for weight, bit in terms)])
        return self._encodings

    def _up_to_date(self) -> Solver:
        self._encode()
        out = self._translation.out
        self._solver.append_formula(out.clauses)
        for literals, weights, bound in out.sums:
            self._solver.add_atmost([-outer(x) for x in literals], sum(weights) - bound, weights)
        out.clauses, out.sums = [], []
        return self._solver

    def _encode(self) -> None:
        if self.encoding not in _ENCODINGS:
            raise NotSupportedError(f"satsym has no encoding {self.encoding!r}; it has {', '.join(_ENCODINGS)}")
        self._translation.encoder.preference = self.encoding
        self._translation.encode(self.user_vars)

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Unlike phases, hints leave the symmetry alone."""
        pairs = list(zip(flatlist([cpm_vars]), flatlist([vals]), strict=True))
        self._meet([x for x, _ in pairs])
        self._encode()
        literals = [literal for x, value in pairs for literal in self._translation.phases(x, int(value))]
        self._up_to_date()._hint(literals)

    # Solving

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        *,
        jobs: int | None = None,
        **settings: Any,
    ) -> bool:
        """With an objective, the best solution that was found in the time. The assumptions are Boolean variables.

        `display` is shown for each better solution, and `jobs` cores optimise. `settings` hold from now on: they are
        the `strategy`, `effort`, `seed`, `without` and `prune_after` of satsym.
        """
        start = time.monotonic()
        deadline = min(start + seconds_of(time_limit), self._deadline_of_all)
        if unknown := settings.keys() - _SETTINGS:
            raise NotSupportedError(
                f"satsym has no option {min(unknown)!r}; it has jobs, {', '.join(sorted(_SETTINGS))}"
            )
        self._solver._change(**settings)
        if assumptions is not None:
            self.assumption_vars = list(assumptions)
        assumed = [] if assumptions is None else self.solver_vars(self.assumption_vars)
        self.cpm_status, self.objective_value_ = SolverStatus(self.name), None
        if self.has_objective():
            self.cpm_status.exitstatus = self._optimise(assumed, deadline, jobs, display)
        else:
            status, true = self._decide(assumed, deadline)
            self._show(true, display)
            self.cpm_status.exitstatus = status
        self.cpm_status.solve_time = time.monotonic() - start
        return bool(self._solve_return(self.cpm_status))

    def solveAll(self, display: Any = None, time_limit: float | None = None, *more: Any, **named: Any) -> int:
        """CPMpy's own loop charges only the solver's time against the limit, and most goes into blocking solutions."""
        self._deadline_of_all = time.monotonic() + (math.inf if time_limit is None else float(time_limit))
        try:
            self._is_listing = True
            return int(super().solveAll(display, None, *more, **named))
        finally:
            self._deadline_of_all, self._is_listing = math.inf, False

    def get_core(self) -> list[Any]:
        """Assumptions that cannot all hold. They need not be the fewest."""
        assert hasattr(self, "assumption_vars"), "get_core(): requires a call with assumptions"
        assert self.cpm_status.exitstatus == ExitStatus.UNSATISFIABLE, "get_core(): solver must return UNSAT"
        core = set(self._core)
        return [x for x in self.assumption_vars if self.solver_var(x) in core]

    def _decide(self, assumed: list[int], deadline: float) -> tuple[Any, Flags | None]:
        solver = self._up_to_date()
        if self._follows_hint(assumed):
            status: bool | None = True
        elif deadline == math.inf:
            status = solver.solve(assumed)
        else:
            left = deadline - time.monotonic()
            status = solver.solve_limited(assumed, time_limit=left) if left > 0 else None
        if not status:
            self._core = solver.get_core() or []
            return ExitStatus.UNKNOWN if status is None else ExitStatus.UNSATISFIABLE, None
        return ExitStatus.FEASIBLE, assignment(self._points, from_dimacs(solver.get_model() or []))

    def _follows_hint(self, assumed: list[int]) -> bool:
        """Whether a short search finds a solution with the whole hint. A decision on a gate can overrule phases."""
        solver, budgets = self._solver, self._solver._budgets
        if not solver._said.hints:
            return False
        try:
            solver.conf_budget(_CONFLICTS_FOR_A_HINT)
            return bool(solver.solve_limited([*assumed, *solver._said.hints.values()]))
        except NotImplementedError:
            return False
        finally:
            solver._budgets = budgets

    @property
    def _points(self) -> int:
        return 2 * int(max(self.pysat_vpool.top, self._solver.nof_vars())) + 2

    def _optimise(self, assumed: list[int], deadline: float, jobs: int | None, display: Any) -> Any:
        self._encode()
        forms, start = self._translation.forms(), None
        self._show(None, None)
        # The drop-in knows what to do with hints, and which assumptions are to blame.
        if assumed or self._solver._said.hints:
            status, start = self._decide(assumed, deadline)
            if start is None:
                return status
        problem = self._problem(assumed)
        objective, best = Objective(problem.hard, forms), None
        if len(forms) == 1:
            units = Formula.of_lists(problem.variables, [[x ^ 1] for x in forms[0].literals])
            problem = replace(problem, soft=Soft(units, forms[0].weights, offset=forms[0].constant))

        def note(true: Flags) -> None:
            nonlocal best
            # CPMpy's own evaluation overflows, and fails on some partial functions.
            cost = objective.cost(true)
            if self.objective_value_ is None or cost < self._sign * self.objective_value_:
                best, self.objective_value_ = true, self._sign * cost
                if display is not None:
                    self._show(true, display)

        def listen(news: Any) -> None:
            if isinstance(news, Answer) and news.model is not None:
                note(assignment(self._points, from_dimacs(news.model)))

        if start is not None:
            note(start)
        if (left := deadline - time.monotonic()) <= 0:
            self._show(best, None)
            return ExitStatus.UNKNOWN if best is None else ExitStatus.FEASIBLE
        import_for_jobs()
        options, largest = self._solver._options, objective if len(forms) > 1 else None
        task = Task(lambda: problem, options, self._named, jobs, objective=largest, start=start, takes_any_solver=True)
        answer = solve(task, left, listen=listen)
        self._show(best, None)
        self._solver._note(answer.statistics)
        self._core = assumed
        self.cpm_status.bound = None if answer.bound is None else self._sign * answer.bound
        if answer.satisfiable is None:
            return ExitStatus.UNKNOWN if best is None else ExitStatus.FEASIBLE
        return ExitStatus.OPTIMAL if answer else ExitStatus.UNSATISFIABLE

    def _problem(self, assumed: list[int]) -> Problem:
        """What the drop-in has been told, and what still waits for it."""
        if reason := self._solver._unseen:
            raise NotSupportedError(f"satsym cannot optimise, because {reason}")
        out, said = self._translation.out, self._solver._said
        clauses = load_clauses([*out.clauses, *([x] for x in assumed)], "clause")
        hard = said.formula() + clauses + Formula.of_sums(self._points // 2 - 1, out.sums)
        return Problem(hard, known=self._solver._known).freezing(ints(sorted(said.frozen)))

    def _show(self, true: Flags | None, display: Any) -> None:
        """Give the variables their values, or take those away."""
        for x in self.user_vars:
            value = None if true is None else self._translation.value(x, lambda literal: bool(true[inner(literal)]))
            x._value = bool(value) if value is not None and x.is_bool() else value
        if true is not None:
            self._checker.check(self.user_vars, self.name)
            self.print_display(display)


def _other_solver(subsolver: str | None) -> str | None:
    name = str(subsolver).removeprefix("satsym:")
    return name if name.partition(":")[0] in dict(SolverLookup.base_solvers()).keys() - {"satsym"} else None


@cache
def class_named(name: str) -> type:
    """For a name that begins with "satsym". CPMpy's tools ask the class, as for the parameters to tune."""
    if not (other := _other_solver(name)):
        return CPM_satsym

    def new(_: type, cpm_model: Any = None, subsolver: str | None = None, **options: Any) -> Any:
        return CPM_satsym(cpm_model, subsolver or other, **options)

    return type(CPM_satsym.__name__, (CPM_satsym,), {"__new__": new} | class_members(other))
