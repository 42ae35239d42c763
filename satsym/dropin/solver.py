"""A drop-in for ``pysat.solvers.Solver``: its methods and results. `policy.py` decides when to prune."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial, partialmethod
from typing import Any, Self

from pysat.solvers import NoSuchSolverError

from satsym.arrays import ints
from satsym.backends import pysat_
from satsym.backends.session import Budgets
from satsym.backends.solvers import full_name
from satsym.dropin.back_end import BackEnd
from satsym.dropin.limits import Limits
from satsym.dropin.policy import Held, Policy
from satsym.dropin.statements import Statements
from satsym.errors import SolverError
from satsym.formats.generators import Generators, read_generators
from satsym.formats.load import load_order, load_variables
from satsym.formula.dense import Dense
from satsym.formula.problem import Problem
from satsym.numeric import exact, seconds_of, whole_number
from satsym.options import Options
from satsym.pipeline.known import accepted
from satsym.statistics import Statistics

_SETTINGS = ("configure", "start_mode", "apply_jw", "set_rnd_", "time_budget")
"""The beginnings of the names of PySAT's methods that only steer the search."""
_PATIENCE = "prune_after, a number of conflicts,"
PROPAGATOR_SWITCHES = ("enable_propagator", "disable_propagator", "propagator_active")
"""Programs call these beside at-most constraints. Those are encoded here, so there is nothing to switch."""


class Solver:
    """PySAT's `Solver`, with symmetry pruning. Every answer is one that plain PySAT could have given.

    `frozen` names variables that later clauses or assumptions will use, so that pruning survives them.
    `prune_after` is the number of conflicts after which a call counts as hard; 0 prunes at once.
    `symmetries` are generators that you know; they are verified at the first call.
    `order` holds the literals that lex-leader clauses compare first.

    >>> with Solver(name="cadical195", bootstrap_with=[[1, 2], [-1, -2]]) as solver:
    ...     solver.solve(assumptions=[1]), solver.get_model()
    (True, [1, -2])
    """

    # PySAT's own solvers call this by the name of the class that this one may replace.
    _proof_bin2text = staticmethod(pysat_.solvers.Solver._proof_bin2text)

    def __init__(
        self,
        name: str = "m22",
        bootstrap_with: Any = None,
        use_timer: bool = False,
        *,
        frozen: Iterable[int] = (),
        prune_after: int = 2000,
        strategy: str = "auto",
        effort: float = 1.0,
        seed: int = 0,
        symmetries: Generators = (),
        order: Iterable[int] = (),
        **arguments: Any,
    ) -> None:
        prune_after = whole_number(prune_after, _PATIENCE, 0)
        try:
            name = full_name(str(name))
        except SolverError as error:
            raise NoSuchSolverError(str(error)) from None
        # At-most constraints are encoded, so PySAT's propagator for them is not needed.
        arguments.pop("native_card", None)
        self._options = Options(strategy, effort, seed, order=load_order(order))
        self._unverified = read_generators(symmetries)
        self._said = Statements(name, arguments, load_variables(frozen, "frozen").tolist())
        self._known, self._prune_after = self._unverified._replace(must_hold=False), prune_after
        self._policy = Policy(self._said, self._options, prune_after, self._known)
        self._last = _LastCall()
        self._budgets: Budgets = {}
        self._interrupted = False
        self._is_shared = name == "cadical300" and arguments.get("sync_with") is not None
        """Whether the plain solver may hold variables and constraints that satsym has not seen."""
        self._is_cadical, self._has_proof = name.startswith("cadical"), bool(arguments.get("with_proof"))
        self._has_separate_budgets = self._is_cadical or self._policy.plain.one_shot
        """CaDiCaL and Kissat lift one budget at a time, and forget them after a call. MiniSat's kin do neither."""
        self._timer = _Timer() if use_timer else None
        reasons = {"strategy='none'": strategy == "none", "with_proof": self._has_proof, "sync_with": self._is_shared}
        if given := next((argument for argument, is_given in reasons.items() if is_given), None):
            self._policy.switch_off(f"the solver was made with {given}")
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)
        if self._is_shared:
            self._policy.plain.wrapper.sync_vpool()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def new(self, name: str = "m22", bootstrap_with: Any = None, use_timer: bool = False, **arguments: Any) -> None:
        """Start again after `delete`."""
        if self.solver is None:
            Solver.__init__(self, name, bootstrap_with, use_timer, **arguments)

    def delete(self) -> None:
        self._last = _LastCall()
        self._policy.switch_off("the solver was deleted")
        self._policy.plain.close()

    @property
    def pruning(self) -> Statistics | None:
        """What the latest preprocessing found, or None if no call has been hard enough."""
        return self._policy.statistics

    @property
    def pruning_off(self) -> str | None:
        """Why this solver does not prune, in words, or None if it does."""
        return self._policy.off

    @property
    def _unseen(self) -> str | None:
        """Why the solver may hold more than its statements, if it may."""
        return self._policy.off if self._is_shared else None

    def _note(self, statistics: Statistics) -> None:
        """Of a preprocessing that was done for it elsewhere."""
        self._policy.statistics = statistics if statistics._is_preprocessed else self._policy.statistics

    def _change(self, prune_after: int | None = None, without: Iterable[str] | None = None, **settings: Any) -> None:
        """Go on with other options. What has been learnt is lost."""
        if without is not None:
            settings["without"] = frozenset([without] if isinstance(without, str) else without)
        options = replace(self._options, **settings)
        patience = self._prune_after if prune_after is None else whole_number(prune_after, _PATIENCE, 0)
        if (options, patience) != (self._options, self._prune_after) and not (self._is_shared or self._has_proof):
            self._settle()
            self._options, self._prune_after = options, patience
            self._policy = Policy(self._said, options, patience, self._known)
            self._policy.start_afresh()
            if options.strategy == "none":
                self._policy.switch_off("the solver was given strategy='none'")

    @property
    def solver(self) -> Any:
        """Stands for the back end, as in PySAT. What is said to it is said to this solver."""
        return None if self._policy.plain.wrapper.solver is None else BackEnd(self)

    # Constraints

    def add_clause(self, clause: Iterable[Any], no_return: bool = True) -> bool | None:
        """Add a clause, or as in a `CNFPlus` an at-most constraint ``[literals, k]``, perhaps with weights."""
        if isinstance(clause, list | tuple) and len(clause) > 1 and _is_many(clause[0]):
            return self.add_atmost(*clause, no_return=no_return)  # type: ignore[misc]
        policy, literals = self._policy, self._said.checked(clause)
        # CaDiCaL aborts if a model or core is asked for after anything else.
        if self._is_cadical or policy.is_pruned:
            self._settle()
            policy.add_to_the_pruned(literals)
        self._said.clauses.append(literals)
        consistent = self._noted(policy.plain.add_clause(literals, False) is not False)
        return None if no_return else consistent and self._encode_at_most()

    def add_atmost(self, lits: Iterable[int], k: int, weights: Any = (), no_return: bool = True) -> bool | None:
        """The true literals weigh at most k. Any solver takes this: it is encoded after symmetry is found."""
        if self._is_shared:
            raise NotImplementedError("satsym.Solver does not support at-most constraints beside propagators or XORs")
        self._settle()
        self._said.add_at_most(lits, k, weights)
        self._policy.drop()
        return None if no_return else self._encode_at_most()

    def append_formula(self, formula: Any, no_return: bool = True) -> bool | None:
        results = [self.add_clause(clause, no_return) for clause in formula]
        return None if no_return else all(results)

    def supports_atmost(self) -> bool:
        return True

    def activate_atmost(self) -> None:
        """At-most constraints need no activation here."""

    def nof_vars(self) -> int:
        return self._said.top

    def nof_clauses(self) -> int:
        return len(self._said)

    def _encode_at_most(self) -> bool:
        self._settle()
        return self._noted(self._policy.encode_at_most())

    def _noted(self, consistent: bool) -> bool:
        """As in PySAT, a contradiction that shows at once sets the status, and the model is gone."""
        if not consistent and self._last.status is not False:
            self._last = _LastCall(False)
        return consistent

    # Solving

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        if self._budgets:
            self._budgets = {}
        return self._call(assumptions, None)

    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False, *, time_limit: float | None = None
    ) -> bool | None:
        """None if a budget is spent, at an interrupt, or after `time_limit` seconds of wall time."""
        deadline = time.monotonic() + seconds_of(time_limit)
        limits = Limits(self._budgets, lambda: self._interrupted, expect_interrupt, deadline)
        if self._has_separate_budgets:
            self._budgets = {}
        return self._call(assumptions, limits)

    def _call(self, assumptions: Iterable[int], limits: Limits | None) -> bool | None:
        assumed = self._said.checked(assumptions) if type(assumptions) is not tuple or assumptions else []
        if self._unverified.generators:
            unverified, self._unverified = self._unverified, read_generators(())
            frozen = ints(sorted(v for v in self._said.declared if v <= self._said.top))
            accepted(unverified, Dense(Problem(self._said.formula(), frozen=frozen)), self._options)
        self._last, start = _NO_CALL, time.process_time() if self._timer else 0.0
        try:
            self._last = _LastCall(*self._policy.answer(assumed, limits))
        except KeyboardInterrupt:
            if not (self._is_shared or self._has_proof):
                self._policy.start_afresh()
            raise
        if self._timer:
            self._timer.add(time.process_time() - start)
        return self._last.status

    def propagate(self, assumptions: Iterable[int] = (), phase_saving: int = 0) -> tuple[bool, list[int]]:
        """On the caller's constraints alone: pruning would imply literals that they do not."""
        assumed, session = self._said.checked(assumptions), self._policy.plain
        self._encode_at_most()
        consistent, implied = session.solver.propagate(session.inner(assumed), phase_saving)
        return consistent, session.outer(implied)

    def enum_models(self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()) -> Iterator[list[int]]:
        """Every model, as in PySAT. For one model of each orbit, use `satsym.enumerate_orbits`."""
        assumed, shown = list(assumptions), [whole_number(v, "a variable of the projection") for v in projection]
        if min(shown, default=1) <= 0 or len(set(shown)) != len(shown):
            raise ValueError("the projection must hold distinct positive variables")
        while self.solve(assumed):
            model = self.get_model() or []
            if max(shown, default=0) > len(model):
                raise ValueError("the projection holds a variable outside the model")
            model = [model[v - 1] for v in shown] if shown else model
            self.add_clause([-x for x in model])
            yield model

    # Limits and preferences

    def _set_budget(self, method: str, budget: int = -1) -> None:
        self._settle()
        # The solver says at once if it has no such budget.
        getattr(self._policy.plain.solver, method)(-1)
        budget = -1 if budget == math.inf else math.ceil(exact(budget) or whole_number(budget, "a budget"))
        # Only Kissat takes 0 for a budget.
        if budget > 0 or (budget == 0 and self._policy.plain.one_shot):
            self._budgets = self._budgets | {method: budget}
        else:
            self._budgets = {k: left for k, left in self._budgets.items() if k != method and self._has_separate_budgets}

    conf_budget = partialmethod(_set_budget, "conf_budget")
    prop_budget = partialmethod(_set_budget, "prop_budget")
    dec_budget = partialmethod(_set_budget, "dec_budget")

    def interrupt(self) -> None:
        for session in self._policy.sessions():
            session.solver.interrupt()
        self._interrupted = True

    def clear_interrupt(self) -> None:
        for session in self._policy.sessions():
            session.solver.clear_interrupt()
        self._interrupted = False

    def set_phases(self, literals: Iterable[int] = (), hard: bool = False) -> None:
        """Their variables are frozen from now on, so that no pruning overrules them."""
        self._settle()
        self._policy.drop(checked := self._said.checked(literals))
        for session in self._policy.sessions():
            session.set_phases(checked, hard)
        self._said.note_phases(checked, hard)

    def _hint(self, literals: Iterable[int]) -> None:
        """As `set_phases`, but it promises nothing."""
        self._settle()
        checked, is_second = self._said.checked(literals), bool(self._said.hints) or self._last.status is not None
        self._said.hints = {abs(x): x for x in checked}
        # CaDiCaL 1.9.5 ignores phases once it has had some, or has searched.
        if is_second and self._is_cadical and not (self._is_shared or self._has_proof):
            self._policy.start_afresh()
        for session in self._policy.sessions():
            session.hint(checked)

    def set_activities(self, activities: Mapping[int, float] | Iterable[tuple[int, float]] = ()) -> None:
        pairs = list(activities.items() if isinstance(activities, Mapping) else activities)
        checked = dict(zip(self._said.checked(v for v, _ in pairs), (float(value) for _, value in pairs), strict=True))
        for session in self._policy.sessions():
            session.set_activities(checked)
        self._said.note_activities(checked)

    def get_activities(self, variables: Iterable[int] = ()) -> dict[int, float]:
        """Those of the solver without pruning."""
        session, asked = self._policy.plain, self._said.checked(variables)
        found = session.wrapper.get_activities(inner := session.inner(asked))
        return {v: found[w] for v, w in zip(asked, inner, strict=True)}

    # Results

    def _settle(self) -> None:
        """Take the model or core from the solver that answered, while it still has it."""
        last = self._last
        if (held := last.answered_by) is not None:
            last.answered_by = None
            if self._is_shared:
                self._said.top = max(self._said.top, self._policy.plain.solver.nof_vars())
            if last.status and held.session:
                last.result = held.session.model(self._said.top)
            elif last.status is False:
                last.result = held.core()

    def get_status(self) -> bool | None:
        self._encode_at_most()
        return self._last.status

    def get_model(self) -> list[int] | None:
        self._settle()
        return list(self._last.result or ()) if self._last.status else None

    def get_core(self) -> list[int] | None:
        self._settle()
        return list(self._last.result) if self._last.result and self._last.status is False else None

    def get_proof(self) -> list[str] | None:
        """As in PySAT. A solver made with ``with_proof=True`` never prunes."""
        proof: list[str] | None = self._policy.plain.solver.get_proof()
        return proof

    def accum_stats(self) -> dict[str, int]:
        return self._policy.counters()

    def time(self) -> float:
        return self._timer.last if self._timer else 0.0

    def time_accum(self) -> float:
        return self._timer.total if self._timer else 0.0

    # PySAT's other methods

    def __getattr__(self, name: str) -> Any:
        """The methods that only PySAT's class for this back end has. Looking one up changes nothing."""
        if name.startswith("_") or not callable(self._policy.plain.method(name)):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return partial(self._pass_on, name)

    @classmethod
    def _mirror(cls, original: type) -> None:
        """Give this class the original's other methods. A subclass can reach only real ones through `super()`."""
        for name, method in vars(original).items():
            if callable(method) and not name.startswith("_") and not hasattr(cls, name):
                setattr(cls, name, partialmethod(Solver._pass_on, name))

    def _pass_on(self, name: str, /, *arguments: Any, **named: Any) -> Any:
        self._settle()
        if name.startswith(_SETTINGS):
            for session in self._policy.sessions():
                session.method(name)(*arguments, **named)
            return self._said.note_setting(name, arguments, named)
        if name in PROPAGATOR_SWITCHES and not self._is_shared:
            return None
        self._refuse_beside_at_most(name)
        # If PySAT refuses the call, nothing has changed.
        result = self._policy.plain.method(name)(*arguments, **named)
        self._share(f"{name} was called, which can change the formula without satsym seeing it")
        return result

    def _refuse_beside_at_most(self, name: str) -> None:
        if self._said.at_most:
            raise NotImplementedError(f"satsym.Solver does not support {name} together with at-most constraints")

    def _share(self, reason: str) -> None:
        self._is_shared = True
        self._policy.switch_off(reason)


Solver._mirror(pysat_.solvers.Solver)


def _is_many(first: Any) -> bool:
    """Whether the first item of a clause is a collection of literals, and so begins an at-most constraint."""
    if type(first) is int or isinstance(first, str | bytes):
        return False
    return isinstance(first, Iterable) and getattr(first, "shape", None) != ()


class _LastCall:
    __slots__ = ("answered_by", "result", "status")

    def __init__(self, status: bool | None = None, answered_by: Held | None = None) -> None:
        self.status, self.answered_by = status, answered_by
        self.result: list[int] | None = None
        """The model or core, once it has been taken from the solver."""


_NO_CALL = _LastCall()


class _Timer:
    last = total = 0.0

    def add(self, seconds: float) -> None:
        self.last, self.total = seconds, self.total + seconds
