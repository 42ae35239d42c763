"""The order of the stages.

    simplify -> flips -> detect -> fix -> lex-leader and MMC
        ^------ while units appear -'
"""

from dataclasses import dataclass
from random import Random
from typing import BinaryIO

from satsym.arrays import Flags, Ints
from satsym.budget import CALL, Budget
from satsym.detect.flips import Flips, find_flips
from satsym.detect.group import detect
from satsym.formula.formula import Formula
from satsym.formula.numbering import Numbering
from satsym.groups.structure import Structure
from satsym.options import Options
from satsym.prune.flips import fix_flips, is_large
from satsym.prune.leaders import keep_leaders
from satsym.prune.ledger import Ledger
from satsym.prune.proof import Proof
from satsym.prune.residual import Residual
from satsym.prune.step import Step
from satsym.prune.units import fix_part
from satsym.statistics import Stopwatch

_BASE_TICKS = 60e6
_TICKS_PER_LITERAL = 250
_ROUNDS = 4
"""All rounds together may detect for as long as this many first ones."""

_Parts = list[tuple[Ints, Structure]]


@dataclass(frozen=True)
class Pruning:
    added: Formula
    """In the input's numbering. Its variables include the input's."""
    refuted: bool
    """If True, the last added clause is the empty one."""


def budget_for(formula: Formula, effort: float) -> Budget:
    return Budget(effort * (_BASE_TICKS + _TICKS_PER_LITERAL * len(formula.literals)))


def preprocess(formula: Formula, frozen: Ints, options: Options, watch: Stopwatch, proof: BinaryIO | None = None) -> Pruning:
    """Clauses whose addition keeps the formula satisfiable, under each assignment of the frozen variables."""
    if options.strategy == "none":
        return Pruning(Formula.of_lists(formula.variables, []), False)
    with watch.stage("simplify"):
        numbering = Numbering(formula)
        ledger = Ledger(numbering.formula.variables, Proof(proof, numbering.names) if proof else None)
        run = _Run(numbering.formula.normalised(), numbering.flags(frozen), options, ledger, watch)
    while run.round():
        pass
    watch.statistics.clauses = dict(ledger.counts)
    watch.statistics.variables = ledger.variables - numbering.formula.variables
    return Pruning(numbering.restore(ledger.added()), ledger.refuted)


class _Run:
    def __init__(self, formula: Formula, frozen: Flags, options: Options, ledger: Ledger, watch: Stopwatch) -> None:
        self.residual = Residual(formula, frozen)
        self.options, self.rules, self.ledger, self.watch = options, options.rules, ledger, watch
        self.random = Random(options.seed)
        self.total = budget_for(formula, _ROUNDS * options.effort)
        self.first = True

    def round(self) -> bool:
        """Returns whether units were added, so that another round may find more."""
        if not self.simplify():
            return False
        flips = self.flips()
        if flips and is_large(flips):
            return self.fix_flips(flips)
        last_round = self.total.left < budget_for(self.residual.formula, self.options.effort).left
        parts = self.detect()
        if not last_round and self.fix(parts):
            return True
        if parts and self.rules & {"lex", "mmc", "cut"}:
            self.keep_leaders(parts)
            return False
        return bool(flips and self.fix_flips(flips))

    def budget(self) -> Budget:
        """What one stage may spend, in proportion to what is left of the formula."""
        return Budget(budget_for(self.residual.formula, self.options.effort).left, self.total)

    def take(self, step: Step) -> None:
        self.ledger.record(step)
        self.residual.apply(step)

    def simplify(self) -> bool:
        """Returns whether anything is left to do."""
        with self.watch.stage("simplify"):
            residual = self.residual
            self.ledger.record(residual.pure_literals())
            self.watch.note("simplify", f"{residual.trail.size} variables set")
            if residual.trail.conflict:
                self.ledger.refute()
                self.watch.statistics.group_complete &= not self.first
                return False
            if residual.trail.size:
                self.residual = Residual(residual.reduced(), residual.frozen)
            self.total.spend(200 * CALL + 10 * len(residual.formula.literals) + 10 * residual.formula.points)
            return len(self.residual.formula) > 0

    def flips(self) -> Flips | None:
        if "flips" not in self.rules:
            return None
        with self.watch.stage("flips"):
            flips = find_flips(self.residual.formula, self.residual.frozen, self.budget())
            self.watch.note("flips", f"dimension {len(flips.free) if flips else 0}")
            return flips

    def fix_flips(self, flips: Flips) -> bool:
        with self.watch.stage("flips"):
            self.note_group(2 ** len(flips.free), complete=False)
            self.take(fix_flips(self.residual.formula, flips, self.random))
            return True

    def note_group(self, order: int, *, complete: bool) -> None:
        if self.first:
            self.watch.statistics.group_order, self.watch.statistics.group_complete = order, complete
        self.first = False

    def detect(self) -> _Parts:
        with self.watch.stage("detect"):
            group = detect(self.residual.formula, self.residual.frozen, self.budget(), guessing="structure" in self.rules)
            self.note_group(group.order, complete=group.complete)
            generators = sum(len(part.generators) for part in group.parts)
            self.watch.note("detect", f"{generators} generators in {len(group.parts)} parts")
        with self.watch.stage("subgroups"):
            budget = self.budget()
            parts = [(p.literals, Structure.of(p.dense(), budget.share(0.7))) for p in group.parts if budget.spend(500 * CALL)]
            self.watch.note("subgroups", f"{[[g.degree for g in s.symmetric][:5] for _, s in parts][:3]}")
            return parts

    def fix(self, parts: _Parts) -> bool:
        with self.watch.stage("fix"):
            budget = self.budget()
            for literals, structure in parts:
                if budget.spend(100 * CALL) and not self.residual.trail.conflict:
                    for step in fix_part(self.residual, literals, structure, self.rules, self.random, budget):
                        self.take(step)
            return self.residual.trail.size > 0 or self.residual.trail.conflict

    def keep_leaders(self, parts: _Parts) -> None:
        with self.watch.stage("lex"):
            budget = self.budget()
            for literals, structure in parts:
                if budget.spend(200 * CALL):
                    keep_leaders(self.residual, literals, structure, self.rules, self.ledger, self.random, budget)
