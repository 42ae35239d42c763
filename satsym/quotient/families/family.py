"""What a family of subgroups is."""

import math
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple, Protocol

from satsym.arrays import Ints


class Subgroup(NamedTuple):
    generators: Ints
    order: int
    source: object = None
    """What its family knows it by."""


class Outcome(Enum):
    """Of a first look at a subgroup's quotient."""

    REFUTED = "by propagation"
    REPEATED = "it has been tried"
    NEW = "it is open"


class Family(Protocol):
    price: float
    """The ticks that its first subgroup of a level may take."""
    weight: float
    """Of its arms, against those of other families with the same outcomes."""

    def levels(self) -> Iterable[int]:
        """Those at which it knows of subgroups by now. One of level k has about 2^k points to an orbit."""

    def draw(self, level: int) -> Subgroup | None:
        """None if it has none just now."""

    def note(self, subgroup: Subgroup, outcome: Outcome) -> None:
        """Of a subgroup of any family."""


def level_of(points_to_an_orbit: float) -> int:
    return round(math.log2(points_to_an_orbit))


def prime_of(subgroup: Subgroup) -> int | None:
    """If it is elementary Abelian. One with several generators always is."""
    p = next(p for p in range(2, subgroup.order + 1) if not subgroup.order % p)
    return p if p ** len(subgroup.generators) == subgroup.order else None
