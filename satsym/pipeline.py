"""The order of the stages.

simplify -> recover -> flips -> detect -> subgroups -> fix -> lex-leader and MMC
    ^------------------ while units appear -------------'
"""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from random import Random
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from satsym.arrays import Ints
from satsym.budget import CALL, Budget, budget_for
from satsym.detect.flips import Flips, find_flips
from satsym.detect.group import detect
from satsym.detect.recover.abstract import recover
from satsym.detect.twins import find_twins
from satsym.errors import InputError, InputWarning
from satsym.formula.formula import Formula
from satsym.formula.numbering import Numbering
from satsym.formula.problem import Problem
from satsym.formula.tags import with_weights
from satsym.groups.structure import Structure
from satsym.options import FIXING_RULES, LEADER_RULES, Options
from satsym.prune.flips import fix_flips, is_large
from satsym.prune.ledger import Ledger
from satsym.prune.lex import sorted_twins
from satsym.prune.proof import Proof
from satsym.prune.residual import Residual
from satsym.prune.step import Step
from satsym.prune.units import fix_part
from satsym.statistics import Stopwatch, counted

if TYPE_CHECKING:
    from satsym.prune.leaders import Leaders

_ROUNDS = 3
"""All rounds together may work for as long as this many stages of the first."""

_MINOR = 0.01
_MINOR_PARTS = 8
"""Industrial formulas have hundreds of parts that each move under `_MINOR` of the literals, and hardly help. Only this
many are used, and they get no fixing, whose units would call for another round."""

_Parts = list[tuple[Ints, Structure]]


@dataclass(frozen=True)
class Pruning:
    added: Formula
    """In the input's numbering. Its variables include the input's."""
    refuted: bool = False
    """If True, the last added clause is the empty one."""
    leaders: "list[tuple[Ints, Leaders]]" = field(default_factory=list)
    """For each part, the input's literal of each point, and the order that the last clauses refer to."""


def preprocess_for_output(
    problem: Problem, options: Options, watch: Stopwatch, proof: BinaryIO | None, *, prune_anyway: bool
) -> Pruning:
    """As `preprocess`, for a formula that is handed on with its comments: a counting task keeps its count."""
    comments = problem.comments
    if comments.counting_task and options.strategy != "none" and not prune_anyway:
        if comments.counts_every_model:
            warnings.warn(
                f"the input is a counting task ('{comments.counting_task}') over all its variables, and pruning would "
                "change the count, so nothing is pruned; --prune-anyway (prune_anyway=True in Python) overrides this",
                InputWarning,
                stacklevel=3,
            )
            options = replace(options, strategy="none")
        else:
            weighted = comments.weighted()
            problem = problem.freezing(weighted[weighted <= problem.variables])
    return preprocess(problem, options, watch, proof)


def preprocess(problem: Problem, options: Options, watch: Stopwatch, proof: BinaryIO | None = None) -> Pruning:
    """Clauses whose addition keeps satisfiability and the optimum, under each assignment of the frozen variables."""
    if proof and not problem.is_cnf:
        raise InputError("a proof needs plain CNF: this input has weights, XORs or cardinality constraints")
    if options.strategy == "none":
        return Pruning(Formula.of_lists(problem.hard.variables, []))
    with watch.stage("simplify"):
        run = _Run(problem, options, watch, proof)
    if run.simplify():
        run.recover()
        while run.round() and run.simplify():
            pass
    return run.result()


class _Run:
    def __init__(self, problem: Problem, options: Options, watch: Stopwatch, proof: BinaryIO | None) -> None:
        tagged = with_weights(problem)
        self.numbering = numbering = Numbering(tagged.formula)
        self.declared, self.visible = tagged.visible, numbering.points_up_to(tagged.visible)
        self.residual = Residual(numbering.formula.normalised(), numbering.flags(tagged.frozen))
        self.ledger = Ledger(
            numbering.formula.variables, self.visible, Proof(proof, numbering.names) if proof else None
        )
        self.effort, self.rules, self.watch = options.effort, options.rules, watch
        self.random = Random(int(options.seed))
        self.total = budget_for(len(self.residual.formula.literals), _ROUNDS * self.effort)
        self.leaders: list[tuple[Ints, Leaders]] = []
        self.first = True

    def round(self) -> bool:
        """Returns whether units were added, so that another round may find more."""
        last = self.total.left < self.budget().left
        self.sort_twins()
        flips = self.flips()
        if flips and is_large(flips):
            return self.fix_flips(flips) and not last
        parts = self.detect()
        major = parts[: self.count_major([literals for literals, _ in parts])]
        if major and not last and self.rules & FIXING_RULES and self.fix(major):
            return True
        if parts and self.rules & LEADER_RULES:
            self.keep_leaders(parts)
            return False
        return flips is not None and self.fix_flips(flips) and not last

    def budget(self, share: float = 1) -> Budget:
        """What one stage may spend, in proportion to what is left of the formula."""
        return Budget(budget_for(len(self.residual.formula.literals), share * self.effort).left, self.total)

    @contextmanager
    def adding(self, stage: str) -> Iterator[None]:
        self.ledger.stage = stage
        with self.watch.stage(stage):
            yield
        self.ledger.stage = ""

    def take(self, step: Step) -> None:
        self.ledger.record(step)
        self.residual.apply(step)

    def simplify(self) -> bool:
        """Returns whether anything is left to do."""
        with self.watch.stage("simplify"):
            residual = self.residual
            self.ledger.record(residual.pure_literals())
            self.watch.note("simplify", f"{counted(residual.trail.size, 'variable')} set")
            if residual.trail.conflict:
                self.ledger.refute()
                return False
            if residual.trail.size:
                self.residual = residual = Residual(residual.reduced(), residual.frozen)
            self.total.spend(2000 * CALL + 10 * len(residual.formula.literals) + 10 * residual.formula.points)
            return len(self.residual.formula) > 0

    def recover(self) -> None:
        if "cardinality" in self.rules:
            with self.watch.stage("recover"):
                stated, frozen = self.residual.formula, self.residual.frozen
                protected = frozen | (np.arange(len(frozen)) >= self.visible)
                abstract, blocks = recover(stated, protected, self.budget(0.025))
                self.watch.note("recover", counted(len(blocks), "cardinality constraint"))
                if abstract is not stated:
                    self.residual = Residual(abstract, frozen)
                    self.total = budget_for(max(len(stated.literals), len(abstract.literals)), _ROUNDS * self.effort)

    def sort_twins(self) -> None:
        """Sort each very large class of twins, and freeze it so that no later rule disturbs that."""
        formula, frozen = self.residual.formula, self.residual.frozen.copy()
        with self.adding("detect"):
            for twins in (found := find_twins(formula, frozen, self.budget())):
                frozen[twins] = frozen[twins ^ 1] = True
                if "lex" in self.rules:
                    self.ledger.record(sorted_twins(twins))
        if found:
            self.note_group(math.prod(math.factorial(min(len(twins), 10_000)) for twins in found[:10]), complete=False)
            self.residual = Residual(formula, frozen)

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
            formula, frozen = self.residual.formula, self.residual.frozen
            group = detect(formula, frozen, self.budget(), guessing="structure" in self.rules)
            self.note_group(group.order, complete=group.complete)
            found = sorted(group.below(self.visible), key=lambda part: -len(part.literals))
            generators = counted(sum(len(part.generators) for part in found), "generator")
            self.watch.note("detect", f"{generators} in {counted(len(found), 'independent part')}")
        if not found:
            return []
        with self.watch.stage("subgroups"):
            budget = self.budget()
            found = found[: self.count_major([part.literals for part in found]) + math.ceil(_MINOR_PARTS * self.effort)]
            parts = [
                (p.literals, Structure.of(p.dense(), budget.share(0.7))) for p in found if budget.spend(500 * CALL)
            ]
            degrees = sorted((g.degree for _, structure in parts for g in structure.symmetric), reverse=True)
            named = ", ".join(f"S{degree}" for degree in degrees[:6]) + ", ..." * (len(degrees) > 6)
            self.watch.note("subgroups", named or "no symmetric groups")
            return parts

    def count_major(self, parts: list[Ints]) -> int:
        """How many of the parts, which come largest first, are worth all the rules."""
        shares = [len(literals) / self.residual.used for literals in parts]
        return len(parts) if sum(shares) > 0.5 else sum(share >= _MINOR for share in shares)

    def fix(self, parts: _Parts) -> bool:
        with self.adding("fix"):
            budget, trail = self.budget(), self.residual.trail
            before = trail.size
            for literals, structure in parts:
                if budget.spend(100 * CALL) and not trail.conflict:
                    for step in fix_part(self.residual, literals, structure, self.rules, self.random, budget):
                        self.take(step)
            return trail.size > before or trail.conflict

    def keep_leaders(self, parts: _Parts) -> None:
        # With the linear engine, this is a tenth of the start-up time, and many formulas never need it.
        from satsym.prune.leaders import Leaders

        with self.adding("lex+mmc"):
            budget = self.budget()
            for literals, structure in parts:
                if budget.spend(200 * CALL):
                    leaders = Leaders(self.residual, literals, structure, self.random, budget)
                    leaders.prune(self.rules, self.ledger, budget)
                    self.leaders.append((self.numbering.names[literals], leaders))

    def result(self) -> Pruning:
        dense, statistics = self.numbering.formula, self.watch.statistics
        added, counts = self.ledger.added_to(dense)
        for stage in statistics.seconds.keys() & {"fix", "lex+mmc"}:
            text = ", ".join(f"{number} {rule}" for (at, rule), number in counts.items() if at == stage)
            statistics.yields[stage] = f"clauses added: {text or 'none'}"
        for (_, rule), number in counts.items():
            statistics.clauses[rule] = statistics.clauses.get(rule, 0) + number
        statistics.variables = added.variables - dense.variables
        return Pruning(self.numbering.restore(added, self.declared), self.ledger.refuted, self.leaders)
