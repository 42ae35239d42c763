"""What a search is. Its object stays with the portfolio, and only `work` runs in a process of its own."""

from collections.abc import Hashable
from typing import NamedTuple

from satsym.errors import CheckError, LimitError, UsageError, in_few_words
from satsym.pipeline import Pruning
from satsym.pipeline.ladder import SHARE
from satsym.portfolio.events import Attempt, Emit, Event
from satsym.portfolio.incumbent import View
from satsym.portfolio.state import Goal, State
from satsym.portfolio.team import Team
from satsym.processes.turns import Seat

_PATIENCE = 0.2


class Shares(NamedTuple):
    """Of the time, relative to those of the other searches."""

    usual: float
    low: float | None = None
    """While its prospects are poor."""
    high: float | None = None
    """While they are good."""


class Place(NamedTuple):
    """A search's place in the line-up."""

    shares: Shares
    team: Team
    solver: str | None = None
    rank: int = 0
    """Among the searches of its row."""


class Search(Seat):
    title = ""
    """For messages. `{solver}` stands for the solver's name."""
    is_complete = False
    """Whether it leaves nothing out. Only then does its "there is none" mean anything."""
    checks_generators = False
    is_a_gamble = False
    """If so it waits for a moment, in which the others answer an easy problem."""

    def __init__(self, state: State, place: Place) -> None:
        super().__init__(place.shares.usual)
        self.state, self.place, self.solver = state, place, place.solver
        self.charged = _PATIENCE * self.is_a_gamble
        self.task: Hashable = None
        """What `choose` said last."""
        self.goal: Goal | None = state.input

    @staticmethod
    def suits(state: State) -> bool:
        """Whether it takes part in this run."""
        return True

    @property
    def name(self) -> str:
        return self.title.format(solver=self.solver)

    @property
    def can_finish(self) -> bool:
        """Whether it could end the run if it were the only one left."""
        return self.is_complete

    @property
    def is_pruned(self) -> bool:
        return False

    def with_helpers(self) -> list["Search"]:
        return [self]

    def choose(self) -> Hashable:
        """What it should be working on now, or None. Whenever that changes, its job is stopped and begun anew."""
        return True

    def work(self, emit: Emit) -> None:
        raise NotImplementedError

    def hear(self, event: Event, sender: "Search") -> None:
        """Of any search's event that counts, before the state changes."""

    def end(self) -> None:
        """Its job has returned or failed."""

    def excuse(self, error: Exception) -> str | None:
        """The warning with which the others go on after its job has failed, if any. Raises the error if they cannot."""
        if isinstance(error, CheckError | LimitError | UsageError):
            raise error
        return f"going on without {self.name}, which {in_few_words(error)}"

    def view(self, emit: Emit, pruning: Pruning | None = None) -> View:
        return View(self.state.objective, self.state.incumbent, emit, pruning.added if pruning else None)


class PrunedSearch(Search):
    """One that works on its goal as pruned, and begins anew when a better pruning is worth that."""

    is_complete = True
    is_choosy = False
    """Whether it prefers the plain formula to a negligible pruning, which would change only its luck."""

    attempt: Attempt | None = None
    """The one that it works on."""

    @property
    def pruning(self) -> Pruning | None:
        return self.attempt.pruning if self.attempt else None

    @property
    def is_pruned(self) -> bool:
        return self.attempt is not None and len(self.attempt.pruning.added) > 0

    def choose(self) -> Hashable:
        assert self.goal
        if (latest := self.goal.attempt) and latest is not self.attempt and self._is_worth_a_start(latest):
            self.attempt = latest
        return self.goal, self.attempt

    def _is_worth_a_start(self, attempt: Attempt) -> bool:
        """A solver gives up what it has learnt at once only for a much larger group."""
        pruning = attempt.pruning
        if not self.seconds and not (self.is_choosy and pruning.is_negligible):
            return True
        # Little of the formula is symmetric, but the longer the solver takes, the likelier it is stuck there.
        is_stuck = SHARE * self.seconds > attempt.seconds
        return pruning.outweighs(self.pruning) or (is_stuck and pruning.bits > 0 and len(pruning.added) > 0)
