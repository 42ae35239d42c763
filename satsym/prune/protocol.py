"""What a pruning rule is.

A rule is one file in `rules/` and one line in the table `satsym.options.RULES`. For each phase that its line names, the
file has a function of the phase's name:

    def orbit(context: Context, given: Orbit) -> Iterator[Offer]

`rules/negation.py` is the shortest example. In a formula, variable v has the literals 2v and 2v + 1. A part's group
acts on points 0, 1, ..., and point i stands for the literal ``literals[i]``.

**It is given** the formula as it stands, in the `Context`, and some verified symmetry of that formula:

    phase    given                                   what is taken
    flips    `Flips`, the symmetries that negate     the first offer
    rows     `Rows`, a symmetric group               the best offer for any group; the others are asked again
    orbit    `Orbit`, a literal and its images       the best of each orbit's first offers; then on in the stabiliser
    sorting  `Leaders`, as below                     every offer; its clauses join the formula, frozen
    twins    a class of interchangeable literals     every offer
    leaders  `Leaders`, a part's group and order     every offer

**It returns** offers, each a list of `Step`s: clauses, with what justifies them. They must keep the formula satisfiable
under each assignment of the frozen variables.

- The first three phases fix literals. An offer there is the only one to be taken on its symmetry, and must consist of
  units, apart from lemmas for the proof: later rules see the trail, but no other clause that was added. In `rows` and
  `orbit` it must state its `gain`, and is passed over if that is below 4, or below 1 unless `Context.is_sparing`.
- In `sorting` an offer's symmetries must fix the variables of the earlier offers.
- In `twins` and `leaders` all offers are taken together, so each must hold for every lex-leader.
- A rule runs with a proof only if its line says `certified`. Each step then needs a `Witness` or a derivation, unless
  propagation shows it.

**It applies nothing.** `Pruner` alone chooses among the offers, records their steps and sets their units. A rule that
wants to see what follows from some literals assigns them inside ``with residual.probe():``, which restores the trail.
`offers` checks that it has.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from random import Random
from types import ModuleType
from typing import NamedTuple

from satsym.arrays import Ints
from satsym.budget import Budget
from satsym.groups.matrix import MatrixGroup
from satsym.groups.symmetric import SymmetricGroup
from satsym.options import RULES, Phase, module_of
from satsym.proof.step import Step
from satsym.prune.residual import Residual


@dataclass(frozen=True)
class Context:
    residual: Residual
    rules: frozenset[str]
    """The names of the rules that run."""
    random: Random
    budget: Budget
    """A rule stops when this is false, and offers what it has."""
    variables: Callable[[], int]
    """The largest variable so far. A step's new variables follow it."""
    is_sparing: bool
    """Whether lex-leader clauses or sorting will use the symmetry that fixing leaves. Then a weak step is a waste."""


class Offer(NamedTuple):
    steps: Iterable[Step]
    """Read only if the offer is taken, so a generator spares the work for one that is not."""
    gain: float = 0
    """How many variables the steps would set; infinite if they refute the formula."""
    rivals: Ints | None = None
    """If the steps make one of several literals true, all of those. See `Pruner._fix_orbits`."""


class Rows(NamedTuple):
    """Objects that the group permutes in every way. Its point i is the formula's literal ``literals[i]``."""

    literals: Ints
    group: SymmetricGroup | MatrixGroup


def rules_of(phase: Phase, running: Iterable[str]) -> list[str]:
    return [name for name, rule in RULES.items() if phase in rule.phases and name in running]


@cache
def _loaded(rule: str) -> ModuleType:
    """A rule is imported when it is first asked, which saves start-up time."""
    return import_module(module_of(rule))


def offers(phase: Phase, context: Context, given: object) -> Iterator[Offer]:
    """Ask each running rule of the phase in turn."""
    trail = context.residual.trail
    for name in rules_of(phase, context.rules):
        before = trail.size, trail.conflict
        for offer in getattr(_loaded(name), phase)(context, given):
            assert (trail.size, trail.conflict) == before, f"the rule {name} changed the trail"
            yield offer
            before = trail.size, trail.conflict
        assert (trail.size, trail.conflict) == before, f"the rule {name} changed the trail"
