"""When a `Solver` prunes, and which of its PySAT solvers gets a call.

The plain solver has exactly the program's constraints, and gets a call first, for a limited number of conflicts: easy
calls never pay for detection. A call that turns out hard leads to a pruned solver, of which there are two kinds.

- The *general* one has the call's assumptions frozen. It serves later calls too, and gives cores as small as PySAT's.
- The *specific* one has them as unit clauses, so symmetry may move them. It is the second choice, since it serves only
  calls that assume them all, and they are all in its cores.

Pruning keeps satisfiability under each assignment of the variables that were frozen or unused when it was made. So a
pruned solver may be asked and told about those alone, and is dropped at the first other clause.
"""

import math
from collections import Counter
from contextlib import closing, suppress
from dataclasses import dataclass

import numpy as np

from satsym import _native
from satsym.arrays import ints
from satsym.backends.session import Session
from satsym.dropin.gambles import Account, Gambles
from satsym.dropin.limits import CONFLICTS, Limits, counters_of
from satsym.dropin.statements import Statements
from satsym.encode.cnf import encode_cardinalities
from satsym.errors import CheckError
from satsym.formula.formula import Formula, from_dimacs, to_dimacs
from satsym.formula.known import Known
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.pipeline import Pruning, preprocess
from satsym.pipeline.ladder import SHARE, STEP, Ladder
from satsym.processes.crew import supervised
from satsym.quotient.view import SymmetricFormula
from satsym.statistics import Statistics, Stopwatch

_TICKS_PER_CONFLICT, _TICKS_PER_LOADED_LITERAL = 2000, 100
_WORTH_ITS_CORES = 20
"""The specific solver is used only if its group is this many times as large as the general one's."""


@dataclass
class Held:
    """One of the solvers, and the terms on which it may be used."""

    session: Session | None
    """None if preprocessing refuted the formula."""
    committed: frozenset[int] = frozenset()
    """The literals on which it may not be told or asked anything."""
    units: frozenset[int] = frozenset()
    """The assumptions that it has as clauses."""
    order: int = 1

    def serves(self, assumed: list[int]) -> bool:
        return self.units.issubset(assumed) and self.committed.isdisjoint(self.beside_units(assumed))

    def beside_units(self, assumed: list[int]) -> list[int]:
        return [x for x in assumed if x not in self.units] if self.units else assumed

    def core(self) -> list[int] | None:
        return [*sorted(self.units, key=abs), *((self.session and self.session.core()) or ())] or None


@dataclass
class _Attempts:
    """At pruning on these terms."""

    frozen: frozenset[int]
    units: frozenset[int]
    ladder: Ladder
    ticks: int = 0
    """The work of the latest one."""
    symmetric: SymmetricFormula | None = None
    """Of the best one."""


Outcome = tuple[bool | None, Held]


class Policy:
    def __init__(self, said: Statements, options: Options, prune_after: int, known: Known) -> None:
        self._said, self._options, self._known = said, options, known
        self.plain = said.session()
        self._plain = Held(self.plain)
        self._encoded = 0
        """How many of the at-most constraints the plain solver has."""
        self._general: Held | None = None
        self._specific: Held | None = None
        self._tried: tuple[int, frozenset[int]] | None = None
        """The number of constraints and the frozen variables of the latest general pruning."""
        self._attempts = _Attempts(frozenset(), frozenset(), Ladder(options))
        """At that pruning."""
        self._patience = 0 if self.plain.one_shot else prune_after
        self._calls, self._account = 0, Account()
        self._retired: Counter[str] = Counter()
        self.statistics: Statistics | None = None
        self.off: str | None = None
        """Why nothing is pruned any more."""

    @property
    def is_pruned(self) -> bool:
        return self._general is not None or self._specific is not None

    def sessions(self) -> list[Session]:
        return [held.session for held in (self._plain, self._general, self._specific) if held and held.session]

    def add_to_the_pruned(self, clause: list[int]) -> None:
        self.drop(clause)
        for session in self.sessions()[1:]:
            session.add_clause(clause)

    def drop(self, about: list[int] | None = None) -> None:
        """The pruned solvers, or those that may not be told about these literals. A refutation holds for good."""
        self._general, self._specific = self._kept(self._general, about), self._kept(self._specific, about)

    def switch_off(self, reason: str) -> None:
        self.drop()
        self._general = self._specific = None
        self.off = self.off or reason

    def encode_at_most(self) -> bool:
        """Give the plain solver the constraints that it lacks. Returns False if it then sees a contradiction."""
        first, self._encoded = self._encoded, len(self._said.at_most)
        if first == self._encoded:
            return True
        return self.plain.add_formula(encode_cardinalities(self._said.sums(first)), self._said.top)

    def start_afresh(self) -> None:
        """Ctrl-C leaves a PySAT solver in the middle of its search, where it cannot be used again."""
        self._general = self._specific = self._tried = None
        self.plain = self._said.session(encode_cardinalities(self._said.formula()))
        self._plain, self._encoded = Held(self.plain), len(self._said.at_most)

    def counters(self) -> dict[str, int]:
        total = self._retired.copy()
        for session in self.sessions():
            total.update(session.statistics() if session.wrapper.solver else {})
        return dict(total)

    def answer(self, assumed: list[int], limits: Limits | None) -> Outcome:
        outcome = self._decide(assumed, limits)
        if outcome[0] and self._said.at_most and (phases := self._said.phases):
            return self._following(phases, outcome[1], assumed, limits)
        return outcome

    def _following(self, phases: list[int], held: Held, assumed: list[int], limits: Limits | None) -> Outcome:
        """A model that no other beats in keeping to the phases.

        A solver that decides by them finds one by itself, but a decision on an encoding's variable can overrule them.
        """
        assert held.session
        true, is_current = set(held.session.model(self._said.top)), True
        for x in phases:
            if x not in true and -x not in assumed:
                status, _ = self._run(held, [*assumed, *true.intersection(phases), x], limits)
                if status is None:
                    return None, held
                if is_current := status:
                    true = set(held.session.model(self._said.top))
        return (True, held) if is_current else self._run(held, [*assumed, *true.intersection(phases)], limits)

    def _decide(self, assumed: list[int], limits: Limits | None) -> Outcome:
        if self._specific and self._specific.serves(assumed):
            return self._run(self._specific, assumed, limits)
        best = self._general if self._general and self._general.serves(assumed) else self._plain
        if self.off or (limits and self._leave_no_room(limits)):
            return self._run(best, assumed, limits)
        if self._patience:
            outcome = self._run(best, assumed, limits, self._patience)
            if outcome[0] is not None or (limits and limits.is_reached):
                return outcome
        else:
            # Nothing tells which calls are hard. Of those that need detection, it runs on the first, second, fourth ...
            self._calls += best is self._plain
            if best is not self._plain or self._calls.bit_count() != 1:
                return self._run(best, assumed, limits)
        return self._answer_a_hard_call(best, assumed, limits)

    def _answer_a_hard_call(self, best: Held, assumed: list[int], limits: Limits | None) -> Outcome:
        before, start, frozen = best, _native.clock(), self._said.frozen.union(map(abs, assumed))
        if self._tried != (len(self._said), frozen):
            # What the present one has learnt is given up only for a larger group.
            order = best.order if best is self._general else 1
            self._attempts = _Attempts(frozen, frozenset(), Ladder(self._options))
            if general := self._pruned(self._attempts, order + (best is self._general), limits):
                best = self._hold(general, specific=False)
            self._tried = None if limits and limits.is_reached else (len(self._said), frozen)
            if general and assumed and self._patience:
                outcome = self._run(best, assumed, limits, 2 * self._patience)
                if outcome[0] is not None:
                    self._wait_longer(start, helped=True)
                    return outcome
        attempts = self._attempts
        if assumed and best.session and (self._patience or best is self._plain):
            own = _Attempts(self._said.frozen.difference(map(abs, assumed)), frozenset(assumed), Ladder(self._options))
            if specific := self._pruned(own, _WORTH_ITS_CORES * best.order, limits):
                best, attempts = self._hold(specific, specific=True), own
        self._wait_longer(start, helped=best is not before)
        return self._run_and_climb(best, attempts, assumed, limits)

    def _run_and_climb(self, best: Held, attempts: _Attempts, assumed: list[int], limits: Limits | None) -> Outcome:
        """Whenever the search has done enough work to pay for it, prune again on the ladder's next rung."""
        while attempts.ladder.options and self._patience:
            conflicts = math.ceil(STEP * attempts.ticks / SHARE / _TICKS_PER_CONFLICT)
            outcome = self._run_and_gamble(best, attempts, assumed, limits, max(conflicts, self._patience))
            if outcome[0] is not None or (limits and limits.is_reached):
                return outcome
            if better := self._pruned(attempts, 1, limits):
                best = self._hold(better, specific=bool(attempts.units))
        return self._run_and_gamble(best, attempts, assumed, limits)

    def _run_and_gamble(
        self, held: Held, attempts: _Attempts, assumed: list[int], limits: Limits | None, conflicts: int = 0
    ) -> Outcome:
        """A budget bounds the work, and phases promise a kind of model. Other searches could keep neither."""
        is_free = not (self._said.phases or (limits and limits.budgets))
        if not (is_free and held.session and self._patience and self._options.strategy == "auto"):
            return self._run(held, assumed, limits, conflicts)

        def must_stop() -> bool:
            return bool(limits and limits.is_reached)

        done, seed = 0, self._options.seed
        gambles = Gambles(self._said.formula(), from_dimacs(assumed), attempts.symmetric, self._account, seed)
        with closing(gambles):
            while piece := min(max(self._patience, done // 4), conflicts - done if conflicts else math.inf):
                before, outcome = counters_of(held.session), self._run(held, assumed, limits, int(piece))
                if outcome[0] is not None or must_stop():
                    return outcome
                work = Counter(counters_of(held.session)) - Counter(before)
                if not work:
                    # It has been interrupted, or does not count its work.
                    return self._run(held, assumed, limits, conflicts)
                if model := gambles.go_on(work["conflicts"], work["propagations"], must_stop):
                    return self._adopt(model, limits)
                done += int(piece)
        return None, held

    def _adopt(self, model: list[int], limits: Limits | None) -> Outcome:
        """The plain solver checks the model, and then has it as if it had found it."""
        if (outcome := self._run(self._plain, model, limits))[0] is False:
            raise CheckError("a model from local search or a quotient does not satisfy the clauses")
        return outcome

    def _hold(self, held: Held, *, specific: bool) -> Held:
        if specific:
            self._kept(self._specific, None)
            self._specific = held
        else:
            self._kept(self._general, None)
            self._general = held
        return held

    def _wait_longer(self, start: int, *, helped: bool) -> None:
        """That keeps the cost of detection below that of the search."""
        cost = _native.clock() - start
        if not helped or self._patience * _TICKS_PER_CONFLICT < cost:
            self._patience *= 2

    def _leave_no_room(self, limits: Limits) -> bool:
        """Whether the program's budgets are too small to find out that a call is hard."""
        return any(name != CONFLICTS or left <= 2 * self._patience for name, left in limits.budgets.items())

    def _run(self, held: Held, assumed: list[int], limits: Limits | None, conflicts: int = 0) -> Outcome:
        if held.session is None:
            return False, held
        if held is self._plain and self._encoded < len(self._said.at_most):
            self.encode_at_most()
        assumed = held.beside_units(assumed)
        if limits:
            return limits.solve(held.session, assumed, conflicts or math.inf), held
        return held.session.solve(assumed, {CONFLICTS: conflicts} if conflicts else None), held

    def _pruned(self, attempts: _Attempts, least: int, limits: Limits | None) -> Held | None:
        """The next attempt. None if it is no better, finds no group of the `least` order, or the time is up."""
        assert attempts.ladder.options
        top, formula, frozen, units = self._said.top, self._said.formula(), attempts.frozen, attempts.units
        given = from_dimacs(sorted(units))
        formula += Formula.of_rows(top, [given[:, None]])
        problem = Problem(formula, frozen=ints(sorted(v for v in frozen if v <= top)), known=self._known)
        seconds, start = limits.seconds if limits else None, _native.clock()
        if (limits and limits.is_reached) or not (found := _preprocess(problem, attempts.ladder.options, seconds)):
            return None
        (pruning, statistics), attempts.ticks = found, _native.clock() - start
        if not attempts.ladder.is_better(pruning):
            return None
        attempts.symmetric = pruning.symmetric if "quotient" in self._options.rules else None
        order = statistics.group_order or 1
        # Without a probe the call may be an easy one, whose core should stay small.
        is_decisive = pruning.refuted and (not units or self._patience > 0)
        is_of_use = is_decisive or (len(pruning.added) > 0 and order >= least)
        if is_of_use or self.statistics is None or not self.is_pruned:
            self.statistics = statistics
        if not is_of_use:
            return None
        if pruning.refuted:
            # An assumption whose negation is in no constraint cannot be to blame.
            blamed = to_dimacs(given[formula.occurrences[given ^ 1] > 0])
            return Held(None, units=frozenset(blamed.tolist()), order=order)
        _native.advance(_TICKS_PER_LOADED_LITERAL * len(formula.literals))
        used = to_dimacs(2 * np.setdiff1d(formula.literals >> 1, problem.frozen))
        committed = frozenset(np.concatenate((used, -used)).tolist())
        return Held(self._said.session(encode_cardinalities(formula + pruning.added)), committed, units, order)

    def _kept(self, held: Held | None, about: list[int] | None) -> Held | None:
        if held is None or held.session is None or (about is not None and held.committed.isdisjoint(about)):
            return held
        with suppress(NotImplementedError):
            self._retired.update(held.session.statistics())
        held.session.close()
        return None


def _preprocess(problem: Problem, options: Options, seconds: float | None) -> tuple[Pruning, Statistics] | None:
    def work(_: object = None) -> tuple[Pruning, Statistics, int]:
        start, watch = _native.clock(), Stopwatch()
        pruning = preprocess(problem, options, watch)
        return pruning, watch.statistics, _native.clock() - start

    if seconds is None:
        return work()[:2]
    # Only a process can be stopped at a time limit.
    if (result := supervised(work, seconds)) is None:
        return None
    _native.advance(result[2])
    return result[0], result[1]
