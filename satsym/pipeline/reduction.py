"""The first two stages, simplification and recovery. They bring the formula into the form whose symmetry is used."""

from random import Random
from typing import NamedTuple

import numpy as np

from satsym.arrays import Ints, ints
from satsym.budget import budget_for
from satsym.detect.group import detect
from satsym.formula.dense import Dense
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.pipeline.journal import Journal
from satsym.proof.rewriting import certify, is_short
from satsym.proof.writer import Proof, ProofFile
from satsym.prune.ledger import Ledger
from satsym.prune.order import Preference
from satsym.prune.pruner import Pruner
from satsym.prune.residual import Residual
from satsym.quotient.view import SymmetricFormula
from satsym.recover.abstract import Abstraction, recover
from satsym.recover.block import Block
from satsym.recover.effort import Effort
from satsym.recover.pool import Choice
from satsym.statistics import Stopwatch


class Recovered(NamedTuple):
    """The sums that were found encoded, in the input's numbering."""

    auxiliaries: Ints
    meaning: Formula
    """What can take the place of all clauses on those variables: the sums, and the units that they were found under."""


class Reduction:
    def __init__(
        self, dense: Dense, options: Options, watch: Stopwatch, proof: ProofFile | None, given: Abstraction | None
    ) -> None:
        """`given` is what a recovery has found already."""
        self._options, self._effort, self._rules = options, options.effort, options.rules
        self._numbering, self._declared, self._visible = dense.numbering, dense.declared, dense.visible
        writer = Proof(proof, dense.numbering, dense.declared) if proof else None
        ledger = Ledger(dense.formula.variables, self._visible, writer)
        self._has_proof, self._given = proof is not None, given
        residual = Residual(given.formula if given else dense.formula, dense.frozen)
        random = Random(int(options.seed))
        preference = Preference(self._numbering.inner(options.order), options.opinion)
        self._pruner = Pruner(residual, ledger, self._rules, random, self._effort, options.fixes_eagerly, preference)
        self._journal = Journal(watch, ledger)
        self._units = ints([])
        self._recovered: Recovered | None = None
        self._has_encodings_left = False

    def simplify(self) -> None:
        """Propagate units, set pure literals, and shrink the formula."""
        with self._journal.stage("simplify"):
            self._units = self._pruner.simplify()
            self._journal.simplified(len(self._units))

    def recover(self) -> None:
        """Put constraints in the place of their encodings, and drop what else hides symmetry."""
        if "cardinality" not in self._rules or self._is_decided():
            return
        with self._journal.stage("recover"):
            if self._given:
                return self._journal.recovered(len(self._given.blocks))
            stated, frozen = self._residual.formula, self._residual.frozen
            effort = Effort.for_pruning(stated, self._effort * self._options.more_for("recover"))
            effort = effort._replace(on_encodings=self._journal.on_encodings)
            if self._has_proof:
                abstract = self._recover_with_proof(effort)
            else:
                abstract, blocks, _, is_cut_off = recover(stated, frozen, effort, self._visible)
                self._recovered = self._sums_of(blocks)
                self._journal.recovered(len(blocks))
                self._journal.note_cut_off("recover", is_cut_off)
        self._note_size(max(len(stated.literals), len(abstract.literals)))
        if abstract is not stated:
            self._pruner.residual = Residual(abstract, frozen)
            self.simplify()

    @property
    def _residual(self) -> Residual:
        return self._pruner.residual

    def _is_decided(self) -> bool:
        return self._pruner.ledger.refuted or not len(self._residual.formula)

    def _note_size(self, literals: int) -> None:
        """Called when recovery has ended, with the larger of the sizes before and after it."""

    def _sums_of(self, blocks: list[Block]) -> Recovered | None:
        sums = [b for b in blocks if not b.is_table and any(c.bound > 1 for c in b.constraints)]
        if not (sums := [block for block in sums if 2 * block.inputs.max() < self._visible]):
            return None
        units = Formula.of_rows(0, [self._units[self._units < self._visible, None]])
        meaning, names = (
            Formula.of_sums(0, [c for block in sums for c in block.stated()]) + units,
            self._numbering.names,
        )
        auxiliaries = names[2 * np.concatenate([block.auxiliaries for block in sums])] >> 1
        return Recovered(auxiliaries, meaning.renamed(self._declared, names))

    def _recover_with_proof(self, effort: Effort) -> Formula:
        """As much of recovery as a short proof is found for."""
        stated, frozen, too_large = self._residual.formula, self._residual.frozen, 0

        def only_short(choice: Choice) -> Choice:
            nonlocal too_large
            short = choice.only(is_short)
            too_large = len(choice.blocks) - len(short.blocks)
            return short

        abstract, blocks, differs, _ = recover(stated, frozen, effort, self._visible, narrow=only_short)
        if differs and (rewriting := certify(self._numbering.formula, self._units, abstract, frozen, self._effort)):
            self._pruner.ledger.rewrite(rewriting.lines)
            self._journal.recovered(len(blocks), too_large)
            self._has_encodings_left = too_large > 0
            return rewriting.formula
        self._journal.recovered(0, too_large + len(blocks))
        self._has_encodings_left = too_large + len(blocks) > 0
        return stated


def reduced(dense: Dense, options: Options) -> Formula:
    """The formula whose symmetry pruning uses, for those who only want to describe that. Empty if it is refuted."""
    stages = Reduction(dense, options, Stopwatch(), None, None)
    stages.simplify()
    stages.recover()
    return Formula.of_lists(dense.formula.variables, []) if stages._is_decided() else stages._residual.formula


def symmetric_formula(problem: Problem, options: Options) -> SymmetricFormula | None:
    """Of a problem without soft clauses, where no preprocessing has it. It needs no proof, whatever the options say."""
    dense = Dense(problem)
    formula = reduced(dense, Options(effort=options.effort, without=options.without))
    budget = budget_for(len(formula.literals), options.effort)
    group = detect(formula, dense.frozen, budget, guessing="structure" in options.rules)
    return SymmetricFormula.of(formula, dense.numbering.names, group.parts)
