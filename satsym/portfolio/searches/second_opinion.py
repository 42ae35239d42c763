"""A solver on the formula as pruned under another order, since no one order wins everywhere.

It prunes for itself, and takes none of the first pruning's clauses: those of two orders are not sound together.
"""

from collections.abc import Hashable
from dataclasses import replace

from satsym.options import Opinion
from satsym.pipeline import Pruning, preprocess_again
from satsym.portfolio.events import Attempt, Event
from satsym.portfolio.search import Search
from satsym.portfolio.searches.solver import Solver
from satsym.portfolio.state import State

OPINIONS: dict[Opinion, str] = {"numbering": "by the variables' numbers", "polarity": "with the other polarity"}
_HARD = 3
"""With one job it waits so many seconds after a pruning, and for the top of the ladder, whose share it takes."""


class SecondOpinion(Solver):
    title = "{solver} with a second order"

    _pruned_at = 0.0

    @staticmethod
    def suits(state: State) -> bool:
        return state.wants_second_opinions

    @property
    def can_finish(self) -> bool:
        """It may never have anything to work on."""
        return False

    def choose(self) -> Hashable:
        goal, (usual, _, high) = self.state.input, self.place.shares
        has_a_job = bool(self.place.team.plain)
        self.share = ((high if has_a_job else None) or usual) / (1 + self.place.rank)
        is_due = has_a_job or (goal.is_final and self.state.stood > self._pruned_at + _HARD)
        self.attempt = goal.attempt if is_due and goal.attempt and goal.attempt.pruning.rests_on_an_order else None
        return self.attempt

    def hear(self, event: Event, sender: Search) -> None:
        if isinstance(event, Attempt):
            self._pruned_at = self.state.stood

    @property
    def _how(self) -> str:
        return f"on the formula pruned {OPINIONS[self._opinion]}"

    @property
    def _opinion(self) -> Opinion:
        return list(OPINIONS)[self.place.rank]

    def _to_solve(self) -> Pruning:
        assert self.attempt
        options = replace(self.attempt.options, opinion=self._opinion)
        return preprocess_again(self.state.problem, self.attempt.pruning, options)
