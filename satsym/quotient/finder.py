"""Which quotient to work on next.

Nobody knows beforehand how large the subgroup should be: one that is too large leaves no model, and one that is too
small leaves the problem hard. So each family and size is an *arm*, with a share of the work that follows its outcomes.
An arm divides its share between new quotients and the most hopeful of its open ones.
"""

from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, ints
from satsym.budget import count
from satsym.formula.formula import Formula
from satsym.groups.permutation import identity, orbits
from satsym.quotient.exclusions import Exclusions
from satsym.quotient.families.commuting import Commuting
from satsym.quotient.families.cyclic import Cyclic
from satsym.quotient.families.family import Family, Outcome, Subgroup
from satsym.quotient.families.subspaces import normal_subspaces
from satsym.quotient.quotient import Quotient
from satsym.quotient.trial import Trial
from satsym.quotient.view import FixedBy, SymmetricFormula

_NEAR = 2
"""A quotient whose local search comes within so many literals of a model earns its arm a full share."""
_STALE = 2e7
"""That share has halved when the quotient has had so many ticks."""
_BARREN = 6
"""So has the share of an arm that has had nothing open, or drawn nothing new, for so many steps."""
_DECISIVE = 0.5
"""The share of an arm whose quotients are all refuted quickly."""
_CHANCE = 1e9
"""The ticks, a few seconds, that open quotients get at the full share when no new ones come."""
_MOST_OPEN, _MOST_LITERALS, _MOST_SEEN = 24, 20_000_000, 500_000
"""Open quotients of one arm; the literals of all open ones; fingerprints. These bound the memory of a long run."""


class Found(NamedTuple):
    true: Flags
    """A model of the input."""
    fixed_by: FixedBy | None


@dataclass(eq=False)
class _Open:
    subgroup: Subgroup
    whole: Quotient
    quotient: Quotient
    """Under the assumptions."""
    trial: Trial
    assumed: Ints

    @property
    def cost(self) -> float:
        """The next turn goes to the least."""
        return self.trial.ticks * self.trial.distance**2


@dataclass(eq=False)
class _Arm:
    family: Family
    level: int
    charged: float
    """Its ticks, each divided by its weight at the time."""
    open: list[_Open] = field(default_factory=list)
    balance: float = 0
    """The ticks for drawing, less those for going on with open quotients."""
    new: int = 0
    refuted: int = 0
    misses: int = 0
    """Draws since the last that gave a new quotient."""
    barren: int = 0
    """Steps since it last had an open quotient."""

    @property
    def weight(self) -> float:
        # Where quotients are decided, a new one may well be decided the other way.
        decisive = _DECISIVE / (1 + self.barren / _BARREN)
        if not self.open:
            return decisive
        nearest, best = min(each.trial.distance for each in self.open), min(self.open, key=lambda each: each.cost)
        hopeful = min(1, _NEAR / nearest) / (1 + best.trial.ticks / _STALE)
        return max(hopeful, decisive * (self.refuted + 0.5) / (self.new + 1) / (1 + self.misses / _BARREN))


def families_of(generators: Ints, formula: Formula, exclusions: Exclusions, random: Random) -> list[Family]:
    cyclic = Cyclic(generators, random)
    return [cyclic, *normal_subspaces(generators, exclusions.of, random), Commuting(formula, random)]


class Finder:
    def __init__(self, view: SymmetricFormula, hard: Formula, own: int, seed: int) -> None:
        """`hard` is the input, of whose variables the first `own` are the user's."""
        start = _native.clock()
        (self._view, generators), self._hard, self._own = view.moved_first(), hard, own
        self._formula, self._random = self._view.formula, Random(seed)
        self._exclusions = Exclusions(self._formula)
        self._families = families_of(generators, self._formula, self._exclusions, self._random)
        self._arms: dict[tuple[Family, int], _Arm] = {}
        self._seen: dict[int, None] = {}
        self._assumed, self._winner = ints([]), list[tuple[_Arm, _Open, Flags]]()
        self.ticks = _native.clock() - start
        self.tried, self._ticks_when_new = 0, self.ticks

    @property
    def open(self) -> int:
        return sum(len(arm.open) for arm in self._arms.values())

    @property
    def is_running_dry(self) -> bool:
        """Whether the latter half of its work has met no new quotient, and the open ones have had their chance."""
        return self.ticks > 2 * self._ticks_when_new + (_CHANCE if self.open else _STALE)

    def assume(self, literals: Ints) -> None:
        """Of the input, and fixed by the group. They must be at least as strict as those before."""
        self._assumed = self._view.own(literals)

    def step(self) -> Found | None:
        """A few milliseconds of work. The quotient that had the last model is the first to go on."""
        start = _native.clock()
        arm, each, near = self._winner.pop() if self._winner else (self._next_arm(), None, None)
        if arm is None:
            count(calls=1000)
            found = None
        else:
            if each is None and arm.open and arm.balance > 0:
                each = min(arm.open, key=lambda other: other.cost)
            is_drawing, each = each is None, each or self._draw(arm)
            found = self._go_on(arm, each, near) if each else None
            ticks = _native.clock() - start
            # An arm that keeps drawing what it has had leans towards what is open.
            arm.balance += ticks * (1 + arm.misses) if is_drawing else -ticks
            arm.balance, arm.barren = (arm.balance, 0) if arm.open else (0, arm.barren + 1)
            arm.charged += ticks / arm.weight / arm.family.weight
        self.ticks += _native.clock() - start
        return found

    def close(self) -> None:
        for arm in self._arms.values():
            for each in list(arm.open):
                self._drop(arm, each)

    def _next_arm(self) -> _Arm | None:
        count(calls=5 * len(self._arms) + 10)
        least = min((arm.charged for arm in self._arms.values()), default=0)
        for family in self._families:
            for level in family.levels():
                if (family, level) not in self._arms:
                    self._arms[family, level] = _Arm(family, level, least + family.price)
        # The smallest quotients are the quickest to try.
        return min(self._arms.values(), key=lambda arm: (arm.charged, -arm.level), default=None)

    def _draw(self, arm: _Arm) -> _Open | None:
        arm.misses += 1
        if (subgroup := arm.family.draw(arm.level)) is None:
            return None
        moved = subgroup.generators.shape[1]
        orbit = np.concatenate((orbits(subgroup.generators), identity(self._formula.points)[moved:]))
        whole = None if self._exclusions.refute(orbit) else Quotient.of(self._formula, orbit)
        quotient = whole and (whole.given(self._assumed) if len(self._assumed) else whole)
        is_new = bool(whole and quotient and self._is_new(whole))
        for family in self._families:
            family.note(subgroup, Outcome.NEW if is_new else Outcome.REPEATED if quotient else Outcome.REFUTED)
        if not (whole and quotient and is_new):
            return None
        arm.new, arm.misses, self.tried, self._ticks_when_new = arm.new + 1, 0, self.tried + 1, self.ticks
        self._make_room(arm)
        arm.open.append(_Open(subgroup, whole, quotient, Trial(quotient.formula, self._random), self._assumed))
        return arm.open[-1]

    def _is_new(self, quotient: Quotient) -> bool:
        """Conjugate subgroups have isomorphic quotients."""
        fingerprints = iter(quotient.fingerprints())
        if (first := next(fingerprints)) in self._seen:
            return False
        if len(self._seen) > _MOST_SEEN:
            self._seen = dict.fromkeys(list(self._seen)[_MOST_SEEN // 2 :])
        self._seen |= dict.fromkeys([first, *fingerprints])
        return True

    def _go_on(self, arm: _Arm, each: _Open, near: Flags | None) -> Found | None:
        """`near` is its last model, if it has just had one."""
        is_open = self._restate(each, near) if each.assumed is not self._assumed else near is None
        if is_open and (true := each.trial.go_on()) is not None:
            if (model := self._view.extended(true := each.quotient.lifted(true), self._hard)) is not None:
                self._winner.append((arm, each, true))
                return Found(model, self._view.described(each.subgroup.generators, each.subgroup.order, self._own))
            is_open = False
        if not is_open or each.trial.is_refuted:
            self._drop(arm, each)
        return None

    def _restate(self, each: _Open, near: Flags | None) -> bool:
        """Under the present assumptions. Returns False if propagation refutes that."""
        if (quotient := each.whole.given(self._assumed)) is None:
            return False
        each.trial.close()
        each.trial = Trial(quotient.formula, self._random, None if near is None else quotient.projected(near))
        each.quotient, each.assumed = quotient, self._assumed
        return True

    def _drop(self, arm: _Arm, each: _Open) -> None:
        arm.refuted += each.trial.is_refuted
        arm.open.remove(each)
        each.trial.close()

    def _make_room(self, arm: _Arm) -> None:
        if len(arm.open) >= _MOST_OPEN:
            self._drop(arm, max(arm.open, key=lambda each: each.cost))
        count(items=3 * self.open)
        sizes = {(a, each): each.trial.literals + len(each.whole.names) for a in self._arms.values() for each in a.open}
        while sum(sizes.values()) > _MOST_LITERALS:
            del sizes[largest := max(sizes, key=sizes.__getitem__)]
            self._drop(*largest)
