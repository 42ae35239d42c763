"""Whether any model is within a bound, asked as a problem of its own, through the whole pipeline.

A bound that is stated outright propagates, lets the fixing rules work, and often has a larger group than the objective.
Under "the largest colour is at most 9" ten colours are interchangeable; under "minimise the largest colour" none are.
"""

import math
from collections.abc import Container
from dataclasses import dataclass, replace
from fractions import Fraction

from satsym.backends.one_call import find_model
from satsym.encode.cnf import encode_bound, encode_cardinalities
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.optimise.board import Found, Proved
from satsym.optimise.objective import Objective
from satsym.options import Options
from satsym.pipeline.counting import preprocess_and_probe
from satsym.processes.worker import Send
from satsym.statistics import Stopwatch


@dataclass
class Question:
    """Which bound one search asks about."""

    depth: float
    """How far below the best model it asks, as a share of the gap. At 0 a refutation decides the problem."""
    cost: int | None = None
    """The present bound. None asks for any model at all."""
    _gained: int = 0
    """How much its own answers have improved the model, since anything else last happened."""

    def choose(self, lower: float, upper: float, taken: Container[int | None]) -> bool:
        """Returns whether there is anything for it to ask."""
        if upper == math.inf:
            self.cost = None
            return not self.depth
        gap = int(upper) - int(lower)
        # While the answers are models, the steps grow.
        below = int(gap * Fraction(self.depth)) if self.depth else min(self._gained, gap) // 2
        self.cost = int(upper) - max(below, 1)
        return not self.depth or (below > 1 and self.cost not in taken)

    def is_open(self, lower: float, upper: float) -> bool:
        return upper == math.inf if self.cost is None else lower <= self.cost < upper

    def note_gain(self, gain: float) -> None:
        self._gained = self._gained + int(gain) if gain else 0


def decide(
    problem: Problem, objective: Objective, cost: int | None, options: Options, solver: str, send: Send
) -> Found | Proved:
    """A model of at most this cost, or the bound above it. Without a cost, any model will do.

    The statistics and the pruning are sent before the solver starts.
    """
    hard = objective.hard
    bound = Formula.of_lists(hard.variables, []) if cost is None else objective.at_most(cost, hard.variables)
    # The user's generators say nothing of selectors, so here they may fail to be symmetries. They are then left out.
    bounded = Problem(hard + bound, frozen=problem.frozen, known=problem.known._replace(must_hold=False))
    pruning = preprocess_and_probe(bounded, options, watch := Stopwatch())
    send((replace(pruning, leaders=[]), watch.statistics))
    true = None if pruning.refuted else find_model(solver, _as_cnf(hard, pruning.added, bound))
    if true is None:
        return Proved(math.inf if cost is None else cost + 1)
    return Found(true := objective.completed(true), objective.cost(true))


def _as_cnf(hard: Formula, added: Formula, bound: Formula) -> Formula:
    cnf = encode_cardinalities(hard + added)
    return cnf + encode_bound(replace(bound, variables=cnf.variables))
