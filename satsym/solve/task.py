"""What a run is asked to do, and which solvers race in it."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from satsym.arrays import Flags
from satsym.backends.solvers import CP_SAT, check_binary_proof, name_for_run, portfolio
from satsym.errors import UsageError
from satsym.formula.problem import Problem
from satsym.numeric import whole_number
from satsym.optimise.objective import Objective
from satsym.options import Options
from satsym.pipeline import Pruning
from satsym.statistics import Stopwatch

Conquer = Callable[[Problem, Pruning, str, Stopwatch], Flags | None]
"""Solves a pruned problem with the named solver, in a way of its own."""


class LineUp(NamedTuple):
    plain: list[str]
    """The solvers that start on the input at once."""
    pruned: list[str]
    """The solvers that wait for the pruning clauses."""
    unpruned: list[str]
    """These take their place if there are no such clauses, since they would only repeat the plain ones."""


@dataclass
class Task:
    read: Callable[[], Problem]
    options: Options
    solvers: list[str] = field(default_factory=list)
    jobs: int | None = None
    """How many configurations race. None stands for each of the named solvers, on the pruned formula."""
    conquer: Conquer | None = None
    objective: Objective | None = None
    """What to minimise, if the problem's soft clauses cannot say it."""
    start: Flags | None = None
    """A model for the optimiser to begin with."""
    takes_any_solver: bool = False
    """Whether the optimiser may be given a solver that is not incremental. That then gets only its questions."""
    began: float = field(default_factory=time.monotonic)
    """The time limit counts from here, as it can take a while to load the solvers."""

    def __post_init__(self) -> None:
        self.jobs = None if self.jobs is None else whole_number(self.jobs, "the number of jobs", 1)
        if self.options.certified and ((self.jobs or 1) > 1 or self.conquer):
            raise UsageError("a proof comes from one solver, so it cannot be combined with jobs or cubes")
        named = list(dict.fromkeys(name_for_run(name, proof=self.options.certified) for name in self.solvers))
        if self.conquer and CP_SAT in named[:1]:
            raise UsageError(f"cubes take one of PySAT's solvers, not {CP_SAT}")
        if self.options.binary_proof:
            check_binary_proof(named)
        alone = self.options.certified or self.conquer
        room = 1 if alone else self.jobs or len(named)
        if unused := ", ".join(named[room:]):
            why = "a proof or cubes take one solver" if alone else "there are more solvers than jobs"
            warnings.warn(f"{unused} will not run: {why}", RuntimeWarning, stacklevel=4)
        self.solvers = named[:room]

    @property
    def climbs(self) -> bool:
        """Whether preprocessing runs beside the solver. A portfolio has plain solvers of its own, and cubes wait."""
        return self.options.strategy == "auto" and not (
            self.options.is_single_pass or self.conquer or (self.jobs or 1) > 1
        )

    def line_up(self) -> LineUp:
        solvers = portfolio(self.solvers, proof=self.options.certified)
        if self.jobs is None:
            chosen = self.solvers or solvers[:1]
            return LineUp([], chosen, chosen)
        plain_jobs = min(self.jobs // 2, len(solvers))
        pruned = solvers[: self.jobs - self.jobs // 2]
        # Every named solver runs: those that the pruned half has no room for come first in the plain half.
        plain = [*self.solvers[len(pruned) :], *solvers][:plain_jobs]
        others = [solver for solver in solvers if solver not in plain][: len(pruned)]
        return LineUp(plain, pruned, others or pruned)
