"""Asks the rules for their offers, chooses among them, and applies them. See `protocol.py`."""

import math
from collections.abc import Iterable, Iterator
from itertools import takewhile
from random import Random
from typing import NamedTuple

import numpy as np

from satsym.arrays import Flags, Ints, distinct
from satsym.budget import Budget, budget_for
from satsym.detect.flips import Flips
from satsym.formula.formula import Formula
from satsym.groups.structure import ArrangedPart
from satsym.options import Phase
from satsym.proof.step import Step, clauses_of
from satsym.prune.leaders import Leaders
from satsym.prune.ledger import Ledger
from satsym.prune.orbit import candidate_orbits
from satsym.prune.order import Preference
from satsym.prune.protocol import Context, Offer, Rows, offers, rules_of
from satsym.prune.residual import Residual

_LEAST_GAIN = 4
"""Fixing a literal ends the symmetries that move it. If lex-leader clauses or sorting could use those instead, fixing
has to set at least this many variables to be the better use."""
_NO_PREFERENCE = Preference()


class _Fixing(NamedTuple):
    steps: list[Step]
    is_repaid: bool
    """Whether it decides more than it costs the group."""


class Pruner:
    """Owns the formula as it stands, `residual`, and writes each step that it takes into the `ledger`."""

    def __init__(
        self,
        residual: Residual,
        ledger: Ledger,
        rules: frozenset[str],
        random: Random,
        effort: float = 1,
        fixes_eagerly: bool = False,
        preference: Preference = _NO_PREFERENCE,
    ) -> None:
        self.residual, self.ledger = residual, ledger
        self._rules, self._random, self._preference = rules, random, preference
        self._is_sparing = "lex" in rules
        self._counts_the_cost = self._is_sparing and not fixes_eagerly
        self.had_close_choice = False
        """Whether a step was passed over only for what it costs the group."""
        self._ticks_to_sort = budget_for(0, effort).left
        """For all rounds together, and whatever the formula's size: a tick here is up to two bytes of proof."""
        self._orders: tuple[Residual | None, dict[int, Leaders]] = None, {}

    def runs(self, *phases: Phase) -> bool:
        """Whether any rule of these phases is switched on."""
        return any(rules_of(phase, self._rules) for phase in phases)

    def simplify(self) -> Ints:
        """Set the pure literals, and drop all that is set from the formula. Returns the literals that are true."""
        residual = self.residual
        self.ledger.record(residual.set_pure_literals())
        if residual.trail.conflict:
            self.ledger.refute()
        elif residual.trail.size:
            self.residual = Residual(residual.reduced(), residual.frozen)
        return residual.trail.since(0)

    def sort_twins(self, classes: list[Ints], budget: Budget) -> None:
        """Prune each class by itself, and freeze it."""
        for twins in classes:
            for offer in self._ask("twins", twins, budget):
                self._record(offer.steps)
        self._freeze(self.residual.formula, np.concatenate(classes))

    def fix_flips(self, flips: Flips, budget: Budget) -> None:
        if offer := next(iter(self._ask("flips", flips, budget)), None):
            self._apply(offer.steps)

    def fix_part(self, part: ArrangedPart, budget: Budget) -> None:
        """Fix rows, or failing that single orbits. The rows' units leave too little of the group for the orbits."""
        if self.runs("sorting"):
            self._is_sparing = any(self._ask("sorting", self._to_sort(part), Budget(self._ticks_to_sort)))
        if not self.fix_rows([Rows(part.literals, group) for group in part.structure.symmetric], budget):
            self._fix_orbits(part, budget)

    def sort_rows(self, part: ArrangedPart) -> bool:
        """Sort what can be sorted, and freeze the keys. Returns whether there were any."""
        leaders, budget = self._to_sort(part), Budget(self._ticks_to_sort)
        steps = [step for offer in self._ask("sorting", leaders, budget) for step in self._record(offer.steps)]
        self._ticks_to_sort = budget.left
        if steps:
            # These clauses join the formula. A checker propagates later units through them, so the rules must too.
            added = clauses_of(steps, self.ledger.variables)
            self._freeze((self.residual.formula + added).normalised(), added.literals)
        return bool(steps)

    def keep_leaders(self, part: ArrangedPart, budget: Budget, first: Flags | None = None) -> Leaders:
        """Choose the part's order, and add clauses that each orbit's least assignment under it satisfies.

        Units among them are not set: they would hide symmetry that the following clauses still use.
        """
        leaders = Leaders(part, self.residual, self._preference, first)
        for offer in self._ask("leaders", leaders, budget):
            leaders.steps += self._record(offer.steps)
        return leaders

    def _to_sort(self, part: ArrangedPart) -> Leaders:
        """Fixing asks whether a part can be sorted, before sorting does. Its order holds while the formula stays."""
        if self._orders[0] is not self.residual:
            self._orders = self.residual, {}
        # An entry keeps its structure alive, so no other can take its id.
        if (key := id(part.structure)) not in self._orders[1]:
            self._orders[1][key] = Leaders(part, self.residual, self._preference)
        return self._orders[1][key]

    def fix_rows(self, groups: list[Rows], budget: Budget) -> bool:
        """Returns whether any of the groups had an offer."""

        def best(rows: Rows) -> Offer | None:
            offer = self._best(self._ask("rows", rows, budget.share(0.5))) if budget else None
            return None if offer and offer.gain < math.inf and self._is_left_to_the_user(rows.literals) else offer

        found = []
        for rows in groups:
            if offer := best(rows):
                found.append((offer, rows))
                if offer.gain == math.inf:
                    break
        # The group that gains most goes first. Its units can end the others' symmetry, so those are asked again.
        for rank, (first_offer, rows) in enumerate(sorted(found, key=lambda pair: -pair[0].gain)):
            if not self.residual.trail.conflict and (offer := best(rows) if rank else first_offer):
                self._apply(offer.steps)
        return bool(found)

    def _fix_orbits(self, part: ArrangedPart, budget: Budget) -> None:
        """Fix one orbit after another, for as long as that is the best use of the symmetry.

        To make one of k symmetric literals true costs the group a factor of k or more. That cuts the assignments down
        as much only if it decides over log2 k variables of that orbit, and all the other literals of its clause. What
        follows for other variables does not count, as those mostly depend on these. Else most of the factor is wasted,
        where lex-leader clauses would use it. So with those to come, such a step is taken only on the way to a
        refutation.
        """
        with self.residual.probe():
            fixings = list(self._try_orbits(part, budget))
            is_refuted = self.residual.trail.conflict
        if not is_refuted and self._is_left_to_the_user(part.literals):
            return
        if self._counts_the_cost and not (is_refuted or all(fixing.is_repaid for fixing in fixings)):
            self.had_close_choice = True
            fixings = list(takewhile(lambda fixing: fixing.is_repaid, fixings))
        for fixing in fixings:
            self._apply(fixing.steps)

    def _try_orbits(self, part: ArrangedPart, budget: Budget) -> Iterator[_Fixing]:
        """Set the best offer on any orbit, and go on with the symmetries that fix that orbit's base point."""
        residual, generators = self.residual, part.structure.generators()
        while not residual.trail.conflict and budget:
            generators = residual.surviving(part.literals, generators)
            found = [
                (offer, orbit)
                for orbit in candidate_orbits(residual, part.literals, generators, self._random)
                if budget and (offer := next(iter(self._ask("orbit", orbit, budget)), None))
            ]
            if not (best := self._best(offer for offer, _ in found)):
                return
            orbit, steps = next(orbit for offer, orbit in found if offer is best), list(best.steps)
            for step in steps:
                residual.apply(step)
            steps.append(residual.set_pure_literals())
            members = orbit.members(part.literals)
            decided = len(distinct(members[residual.values[members] != 0] >> 1))
            is_decisive = best.rivals is None or bool(residual.values[best.rivals].all())
            yield _Fixing(steps, is_decisive and decided > math.log2(len(members)))
            generators = orbit.transversal.stabiliser()

    def _is_left_to_the_user(self, literals: Ints) -> bool:
        """Fixing would choose by an order of its own, and might leave the user's nothing to do."""
        follows_an_order = self._is_sparing if self.runs("sorting") else self.runs("leaders")
        return follows_an_order and self._preference.concerns(literals)

    def _freeze(self, formula: Formula, literals: Ints) -> None:
        """Go on with this formula, in which no rule may disturb the order of these literals."""
        frozen = np.pad(self.residual.frozen, (0, formula.points - len(self.residual.frozen)))
        frozen[literals] = frozen[literals ^ 1] = True
        self.residual = Residual(formula, frozen)

    def _ask(self, phase: Phase, given: object, budget: Budget) -> Iterable[Offer]:
        ledger = self.ledger
        context = Context(self.residual, self._rules, self._random, budget, lambda: ledger.variables, self._is_sparing)
        return offers(phase, context, given)

    def _best(self, candidates: Iterable[Offer]) -> Offer | None:
        least = _LEAST_GAIN if self._is_sparing else 1
        worthwhile = (offer for offer in candidates if offer.gain >= least)
        return max(worthwhile, key=lambda offer: offer.gain, default=None)

    def _record(self, steps: Iterable[Step]) -> list[Step]:
        for step in (taken := list(steps)):
            self.ledger.record(step)
        return taken

    def _apply(self, steps: Iterable[Step]) -> None:
        for step in self._record(steps):
            # A longer clause would break symmetry without the trail showing it, and later rules would use that again.
            assert step.lemma or step.clauses.shape[1] == 1, f"the rule {step.rule} may only offer units here"
            self.residual.apply(step)
