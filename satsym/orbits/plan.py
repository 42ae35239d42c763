"""What an enumeration works out once: the variables to list, their group and order, and static pruning clauses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import NamedTuple

import numpy as np

from satsym.arrays import Flags, Ints, ints
from satsym.budget import Budget, budget_for
from satsym.detect.flips import find_flips
from satsym.detect.group import Part, detect
from satsym.formula.formula import ODD, Formula
from satsym.formula.parities import LONGEST_XOR
from satsym.groups.permutation import identity, without_repeats
from satsym.groups.structure import ArrangedPart, Structure
from satsym.mmc.exact import OrderedGroup
from satsym.options import Options
from satsym.prune.ledger import Ledger
from satsym.prune.pruner import Pruner
from satsym.prune.residual import Residual
from satsym.recover.abstract import recover
from satsym.recover.block import Block
from satsym.recover.effort import Effort

_PATIENCE = 10
_MOST_FLIP_ENTRIES = 1 << 22


class ListedPart(NamedTuple):
    """An independent part of the group, as it acts on the listed variables. Its point i is ``literals[i]``."""

    literals: Ints
    group: OrderedGroup


@dataclass(frozen=True)
class Plan:
    """It holds arrays only, so that it can be sent to other machines."""

    stated: Formula
    """The input. Every result is checked against it."""
    meant: Formula
    """It has the same models, cut to the listed variables."""
    pruning: Formula
    """Clauses that keep the least member of each orbit."""
    order: Ints
    """One literal of each listed variable: those of each part in turn, and then the ones that no symmetry moves."""
    parts: list[ListedPart]
    is_complete: bool
    """Whether the parts make up the whole group."""
    marked: Formula
    frozen: Flags
    """The whole group is that of `marked` with these literals frozen."""
    group_order: int | None
    """Its order, if detection has found that."""
    effort: float

    @property
    def is_projected(self) -> bool:
        return len(self.order) < int(self.stated.used.sum())

    def budget(self) -> Budget:
        return _budget(self.meant, self.effort)


def _budget(formula: Formula, effort: float) -> Budget:
    """An incomplete group costs a canonical form for each model, so no saving here would pay."""
    return budget_for(len(formula.literals), _PATIENCE * max(effort, 1))


def plan_for(stated: Formula, frozen: Flags, shown: Flags | None, options: Options) -> Plan:
    """Of a normalised formula. `shown` flags the literals to project on. The unused ones are not listed."""
    if shown is None:
        return _plan(stated, stated, frozen, stated.used.repeat(2), options)

    def plan_with(keeps: Callable[[Block], bool]) -> Plan:
        effort = Effort.patient(stated, options.effort)
        meant = recover(stated, frozen, effort, shown=shown, narrow=lambda choice: choice.only(keeps)).formula
        return _plan(stated, meant, frozen, meant.used.repeat(2) & shown, options)

    # Where `CanonicalForms` could not deal with a long parity, its encoding stays.
    plan = plan_with(lambda block: not _has_long_parity(block) or bool(shown[2 * block.inputs].all()))
    if plan.group_order is None and (plan.meant.bounds == ODD).any():
        return plan_with(lambda block: not _has_long_parity(block))
    return plan


def _has_long_parity(block: Block) -> bool:
    return any(c.bound == ODD and len(c.literals) > 2 * LONGEST_XOR for c in block.constraints)


def _plan(stated: Formula, meant: Formula, frozen: Flags, listed: Flags, options: Options) -> Plan:
    marked, fixed = _marking(meant, frozen, listed)
    budget = partial(_budget, meant, options.effort)
    group = detect(marked, fixed, budget())
    residual, ledger = Residual(meant, frozen), Ledger(meant.variables, meant.points)
    pruner = Pruner(residual, ledger, options.rules - {"mmc"}, Random(options.seed))
    flips = _flips(marked, fixed, budget())
    parts, is_complete, allowance = list[ListedPart](), group.complete, budget()
    for part in group.parts:
        if not allowance:
            is_complete = False
            break
        generators = part.dense()
        is_complete &= len(generators) == len(part.generators)
        arranged = ArrangedPart(part.literals, Structure.of(generators, allowance.share(0.3)))
        order = pruner.keep_leaders(arranged, allowance.share(0.5), first=listed).order
        if listed[part.literals].any():
            parts.append(_cut_to(listed, part, generators, order, flips, is_complete))
    order = _with_the_rest([part.literals[part.group.order] for part in parts], listed, residual)
    size = group.order if group.complete else None
    return Plan(stated, meant, ledger.added(), order, parts, is_complete, marked, fixed, size, options.effort)


def _marking(formula: Formula, frozen: Flags, listed: Flags) -> tuple[Formula, Flags]:
    """A formula whose symmetries keep the listed variables among themselves: each is tied to a new frozen variable."""
    if np.array_equal(listed, formula.used.repeat(2)):
        return formula, frozen
    literals = ints(np.flatnonzero(listed))
    ties = Formula.of_rows(formula.variables + 1, [np.column_stack((literals, np.full_like(literals, formula.points)))])
    return (formula + ties).normalised(), np.append(frozen, [True, True])


def _flips(formula: Formula, frozen: Flags, budget: Budget) -> Flags:
    """For each member of a basis of the flips, the literals that it negates."""
    flips = find_flips(formula, frozen, budget)
    if flips is None or len(flips.free) * formula.points > _MOST_FLIP_ENTRIES:
        return np.zeros((0, formula.points), np.bool_)
    negated = np.zeros((len(flips.free), formula.points), np.bool_)
    for row, free in zip(negated, flips.free[:, None], strict=True):
        row[flips.element(free).support] = True
    return negated


def _cut_to(listed: Flags, part: Part, generators: Ints, order: Ints, flips: Flags, is_whole: bool) -> ListedPart:
    kept = listed[part.literals]
    literals, number = part.literals[kept], ints(np.cumsum(kept) - 1)
    # A part is sure to hold its share of each flip only if it is a whole factor of the group.
    negated = flips[: len(flips) * is_whole, literals]
    group = OrderedGroup(
        without_repeats(number[generators[:, kept]]),
        number[order[kept[order]]],
        identity(len(literals)) ^ negated[negated.any(axis=1)],
        part.order if is_whole and kept.all() else None,
    )
    return ListedPart(literals, group)


def _with_the_rest(orders: list[Ints], listed: Flags, residual: Residual) -> Ints:
    ordered = np.concatenate([ints([]), *orders])
    busiest = residual.busiest()
    return ints(np.concatenate((ordered, busiest[listed[busiest] & ~np.isin(busiest >> 1, ordered >> 1)])))
