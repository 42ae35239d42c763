"""What the searches know. The portfolio keeps it, and a job has it as it was at the fork."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from satsym.arrays import Flags
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.pipeline import Pruning
from satsym.pipeline.ladder import climbs
from satsym.portfolio.events import Attempt, Model
from satsym.portfolio.incumbent import Incumbent
from satsym.portfolio.objective import Objective
from satsym.proof.writer import ProofFile
from satsym.statistics import Statistics, Stopwatch

Conquer = Callable[[Problem, Pruning, str, Stopwatch], Flags | None]
"""Solves a pruned problem with the named solver, in a way of its own."""


@dataclass(eq=False)
class Goal:
    """A problem to prune and to solve: the input, or the input within a bound on the cost."""

    make: Callable[[], Problem]
    """Only a job calls it, since a bound may be large."""
    if_refuted: float = math.inf
    """The bound that follows."""
    attempt: Attempt | None = None
    """The best so far."""
    is_pending: bool = False
    """Whether the first attempt is still to come."""
    is_final: bool = False
    """Whether the ladder has reached its top."""

    @cached_property
    def problem(self) -> Problem:
        return self.make()


@dataclass(eq=False)
class State:
    problem: Problem
    objective: Objective
    options: Options
    reading: Statistics
    """Those of reading the input."""
    is_deciding: bool
    proof: ProofFile | None = None
    conquer: Conquer | None = None

    lower: float = field(init=False)
    """No model costs less."""
    upper: float = math.inf
    """The cost of the best model."""
    stood: float = 0
    """For how many seconds that model has been the best."""
    is_head_start: bool = False
    """Whether preprocessing is still within its own."""
    queried: list[float] = field(default_factory=list)
    """The bounds that open queries would prove."""

    def __post_init__(self) -> None:
        self.lower, self.incumbent = self.objective.least, Incumbent(self.objective.hard.points)
        self.input = Goal(lambda: self.problem)

    @property
    def prunes(self) -> bool:
        return self.options.strategy != "none"

    @property
    def wants_second_opinions(self) -> bool:
        return climbs(self.options) and not (self.options.order or self.conquer)

    @property
    def awaits_verification(self) -> bool:
        """A wrong generator is an error, however soon a search would answer."""
        return self.input.is_pending and bool(self.problem.known.generators)

    def improve(self, model: Model) -> None:
        self.incumbent.post(model.true)
        self.upper = model.cost
