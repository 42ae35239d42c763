"""`solver="satsym:ortools"`. OR-Tools stops on time and starts again quickly, so it can first try the model as it
is.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from cpmpy.solvers.solver_interface import ExitStatus

from satsym.cpmpy.wrapper import Wrapper

_TRIAL = 1.0
"""In seconds. Pruning takes about as long and can mislead the search, so a model that is solved by then is spared."""
_AGAIN = 0.01
_CALLBACKS = frozenset({"display", "solution_callback"})
_NEED_EVERY_SOLUTION = ("enumerate_all_solutions", "fix_variables_to_their_hinted_value")


class OrToolsWrapper(Wrapper):
    """One `CpSolver` serves every call, so that it keeps the caller's settings and has the latest statistics."""

    def __init__(self, cpm_model: Any, name: str, **options: Any) -> None:
        self._is_covering = False
        """Whether the pruned model's objective adds up all its variables, and they are Boolean."""
        super().__init__(None, name, **options)
        self.ort_solver = super()._unpruned().ort_solver
        self._is_stopped, self._end_search = False, self.ort_solver.stop_search
        self.ort_solver.stop_search = self._stop_search
        if cpm_model is not None:
            self.add(cpm_model.constraints)
            if cpm_model.objective_ is not None:
                self.objective(cpm_model.objective_, cpm_model.objective_is_min)

    def _stop_search(self) -> None:
        """The caller's stop. OR-Tools would forget one that comes between its two searches."""
        self._is_stopped = True
        self._end_search()

    def _unpruned(self) -> Any:
        (solver := super()._unpruned()).ort_solver = self.ort_solver
        return solver

    def _tell(self, variables: list[Any], statement: Callable[[Any], object]) -> None:
        """The `CpSolver` gives values by number, so both models must number every variable alike."""
        super()._tell(variables, lambda solver: (statement(solver), solver.solver_vars(variables)))

    def _solve(self, frozen: list[Any], deadline: float, settings: dict[str, Any]) -> None:
        parameters, self._is_stopped = self.ort_solver.parameters, False
        parameters.max_time_in_seconds = settings.pop("max_time_in_seconds", parameters.max_time_in_seconds)
        if deadline == math.inf:
            deadline = time.monotonic() + parameters.max_time_in_seconds
        if self._is_shared or any(settings.get(name, getattr(parameters, name)) for name in _NEED_EVERY_SOLUTION):
            return self._call(self._unpruned(), deadline, settings)
        if self._pruned is not None or self._is_rigid or not self._has_a_trial(settings):
            return self._solve_pruned(frozen, deadline, settings, prunes=self._pruned is None and self._is_due())
        if not self._is_cut_short(deadline, settings):
            return None
        # Among the `CpSolver`'s attributes is its response.
        response, cost = dict(vars(self.ort_solver)), self._cost()
        outcome = self.cpm_status, self.objective_value_, self.ort_status
        values = {x: x.value() for x in self._latest.user_vars}
        self._solve_pruned(frozen, deadline, settings, prunes=True)
        if not self._is_final() and cost < self._cost():
            self.cpm_status, self.objective_value_, self._latest.ort_status = outcome
            vars(self.ort_solver).update(response)
            for x, value in values.items():
                x._value = value
        return None

    def _is_cut_short(self, deadline: float, settings: dict[str, Any]) -> bool:
        """Runs the trial. A thread ends it, as a time limit could not be told from Ctrl-C or the caller's own stop."""
        solver, is_over, is_stopped = self._unpruned(), threading.Event(), threading.Event()

        def stop() -> None:
            # OR-Tools misses a stop that comes before its search has begun.
            while not is_over.wait(_AGAIN if is_stopped.is_set() else _TRIAL):
                is_stopped.set()
                self._end_search()

        (thread := threading.Thread(target=stop, daemon=True)).start()
        try:
            self._call(solver, deadline, settings)
        finally:
            is_over.set()
            thread.join()
        return is_stopped.is_set() and not (self._is_stopped or self._is_final()) and time.monotonic() < deadline

    def _has_a_trial(self, settings: dict[str, Any]) -> bool:
        """A callback would see the search begin twice."""
        return all(settings.get(name) is None for name in _CALLBACKS)

    def _solve_pruned(self, frozen: list[Any], deadline: float, settings: dict[str, Any], *, prunes: bool) -> None:
        if prunes:
            self._prune_until_interrupted(frozen, settings)
        if self._is_stopped:
            deadline = -math.inf
        parameters = self.ort_solver.parameters
        level, workers = parameters.linearization_level, settings.get("num_workers", parameters.num_workers)
        # A single worker has clauses in its relaxation only at level 2. A covering problem needs that.
        is_raised = bool(self._pruned) and self._is_covering and workers == level == 1
        is_raised &= "linearization_level" not in settings
        try:
            self._call(
                self._pruned or self._unpruned(),
                deadline,
                settings | {"linearization_level": 2} if is_raised else settings,
            )
        finally:
            if is_raised:
                parameters.linearization_level = level

    def _prune_until_interrupted(self, frozen: list[Any], settings: dict[str, Any]) -> None:
        """Ctrl-C ends the call with the best solution so far, as it does during a search."""
        handler = signal.getsignal(signal.SIGINT)
        try:
            if handler is not None and threading.current_thread() is threading.main_thread():
                # A search leaves the system's default in place of Python's handler, and that kills the process.
                signal.signal(signal.SIGINT, handler)
            group = self._prune(frozen)
            counted = {term for term, _ in group.cost.parts if group.reader.terms.is_boolean(term)}
            self._is_covering = counted == set(group.terms_of_variables)
        except KeyboardInterrupt:
            if not settings.get("catch_sigint_signal", self.ort_solver.parameters.catch_sigint_signal):
                raise
            self._is_stopped = True

    def _call(self, solver: Any, deadline: float, settings: dict[str, Any]) -> None:
        with self._own_time_limit():
            super()._call(solver, deadline, settings)

    def solveAll(self, *arguments: Any, **named: Any) -> int:
        with self._own_time_limit():
            return super().solveAll(*arguments, **named)

    @contextmanager
    def _own_time_limit(self) -> Iterator[None]:
        """OR-Tools would keep it for later calls."""
        limit = self.ort_solver.parameters.max_time_in_seconds
        try:
            yield
        finally:
            self.ort_solver.parameters.max_time_in_seconds = limit

    @property
    def ort_status(self) -> Any:
        return self._latest.ort_status

    def _is_final(self) -> bool:
        wants_better = self.has_objective() and not self.ort_solver.parameters.stop_after_first_solution
        status = self.cpm_status.exitstatus
        return bool(status != ExitStatus.UNKNOWN and not (status == ExitStatus.FEASIBLE and wants_better))

    def _cost(self) -> float:
        """The less, the better."""
        if self._objective is None or not self._solve_return(self.cpm_status):
            return math.inf
        expression, is_minimised = self._objective
        value: float | None = expression.value() if hasattr(expression, "value") else expression
        return math.inf if value is None else value if is_minimised else -value
