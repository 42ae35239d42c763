"""One call of a solver, which decides the problem."""

import math
from collections.abc import Hashable

from satsym.arrays import Flags
from satsym.backends.one_call import find_model
from satsym.backends.solvers import CP_SAT
from satsym.encode.cnf import as_cnf
from satsym.formula.formula import Formula
from satsym.pipeline import Pruning
from satsym.pipeline.ladder import climbs
from satsym.pipeline.unencoded import find_model_by_cp_sat
from satsym.portfolio.events import Bound, Emit, Model, Progress, Report
from satsym.portfolio.search import Place, PrunedSearch
from satsym.portfolio.state import State
from satsym.statistics import Stopwatch


class Solver(PrunedSearch):
    title = "{solver}"

    def __init__(self, state: State, place: Place) -> None:
        super().__init__(state, place)
        # It waits for the first attempt if that is the only one, or if the input has a solver already.
        self.is_choosy = climbs(state.options) and not (state.conquer or place.team.plain)

    def choose(self) -> Hashable:
        if self.state.input.is_pending and (self.state.is_head_start or not self.is_choosy):
            return None
        task, spare = super().choose(), self.place.team.spare
        self.solver = self.place.solver if self.is_pruned else spare[self.place.rank % len(spare)]
        return task

    def work(self, emit: Emit) -> None:
        watch = Stopwatch(lambda stage: emit(Progress(stage)))
        true = self._find_model(self._to_solve(), watch)
        watch.note("solve", f"{self.solver}, {self._how}")
        if self.state.proof:
            self.state.proof.stream.flush()
        emit(Report(watch.statistics))
        emit(Bound(math.inf) if true is None else Model(true[: self.state.problem.hard.points], 0))

    @property
    def _how(self) -> str:
        return f"on the {'pruned' if self.is_pruned else 'plain'} formula"

    def _to_solve(self) -> Pruning:
        return self.pruning or Pruning(Formula.of_lists(self.state.problem.hard.variables, []))

    def _find_model(self, pruning: Pruning, watch: Stopwatch) -> Flags | None:
        assert self.solver
        state = self.state
        if state.conquer:
            return state.conquer(state.problem, pruning, self.solver, watch)
        with watch.stage("solve"):
            if self.solver == CP_SAT:
                return find_model_by_cp_sat(state.problem, pruning, state.options.seed)
            # The formula has no name here, so that the back end can free it once the solver has its copy.
            return find_model(self.solver, Formula.joined(as_cnf(state.problem, pruning.added)), state.proof)


class PlainSolver(Solver):
    """Pruning can mislead a solver, so with several jobs some keep to the input."""

    def choose(self) -> Hashable:
        """It gives up a part of its job to the second opinions, once there are any."""
        attempt, (usual, low, _) = self.state.input.attempt, self.place.shares
        has_rivals = attempt and attempt.pruning.rests_on_an_order and self.state.wants_second_opinions
        self.share = (low if has_rivals else None) or usual
        return True
