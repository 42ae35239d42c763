"""All that a search can say."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from satsym.arrays import Flags
from satsym.options import Options
from satsym.pipeline import Pruning
from satsym.quotient.view import FixedBy
from satsym.statistics import Statistics


class Model(NamedTuple):
    """It is checked before anything rests on it."""

    true: Flags
    cost: int
    fixed_by: FixedBy | None = None
    """The subgroup in whose quotient it was found."""


class Bound(NamedTuple):
    """No model costs less. It is infinite if there is no model. Only a complete search is believed."""

    cost: float


@dataclass(frozen=True, eq=False)
class Attempt:
    """A preprocessing that is better than those before it."""

    pruning: Pruning
    statistics: Statistics
    options: Options
    """Those of its rung."""

    @property
    def seconds(self) -> float:
        return sum(self.statistics.seconds.values())


class Progress(NamedTuple):
    """A stage has begun."""

    stage: str


class Prospect(NamedTuple):
    """How likely the work at hand now is to pay. The share of the time follows that."""

    is_good: bool
    is_sure: bool = True
    """If not, it is no reason to keep other searches waiting."""


class Tried(NamedTuple):
    """How many quotients have been searched, and how many of them are still open."""

    quotients: int
    open: int


class Report(NamedTuple):
    """The times and yields of a search's own stages. They are shown if it is the one that answers."""

    statistics: Statistics


Event = Model | Bound | Attempt | Progress | Prospect | Report | Tried
Emit = Callable[[Event], None]
