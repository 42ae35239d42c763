"""What a run is asked to do."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field

from satsym.arrays import Flags
from satsym.backends.solvers import CP_SAT, check_binary_proof, check_incremental, name_for_run
from satsym.errors import UsageError
from satsym.formula.problem import Problem
from satsym.numeric import whole_number
from satsym.options import Options
from satsym.portfolio.objective import Objective
from satsym.portfolio.state import Conquer, State
from satsym.portfolio.team import Team, deciding_team, optimising_team


@dataclass
class Task:
    read: Callable[[], Problem]
    options: Options
    solvers: list[str] = field(default_factory=list)
    jobs: int | None = None
    """How many searches run at once. None stands for one for each of the named solvers."""
    conquer: Conquer | None = None
    objective: Objective | None = None
    """What to minimise, if the problem's soft clauses cannot say it."""
    start: Flags | None = None
    """A model for the optimiser to begin with."""
    takes_any_solver: bool = False
    """Whether the optimiser may be given a solver that is not incremental. That then gets only its bound queries."""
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

    def team(self, state: State) -> Team:
        if state.is_deciding:
            return deciding_team(self.solvers, self.jobs, proof=self.options.certified)
        if not self.takes_any_solver:
            check_incremental(self.solvers)
        return optimising_team(self.solvers, self.jobs, is_linear=len(state.objective.forms) == 1)
