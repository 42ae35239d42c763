"""The record of the steps taken: the added clauses, their numbers by rule, and the proof."""

from collections import Counter

import numpy as np

from satsym import _native
from satsym.encode.cnf import spelled_out
from satsym.formula.formula import Formula
from satsym.proof.lines import Lines
from satsym.proof.step import Step, clauses_of, units
from satsym.proof.writer import Proof


class Ledger:
    """Literals from `visible` on belong to variables that only carry structure, and may appear in no output."""

    def __init__(self, variables: int, visible: int, proof: Proof | None = None) -> None:
        self._visible = visible
        self.variables = variables
        """The input's variables and those that the steps have added."""
        self.stage = ""
        """What the steps that are recorded now are counted under."""
        self.refuted = False
        self._proof = proof
        self._steps: list[Step] = []
        self._stages: list[str] = []
        self._waiting: list[Step] = []
        self._rewriting: Lines | None = None

    def record(self, step: Step) -> None:
        self.variables += step.variables
        if step.rule == "pure":
            # The selectors of soft clauses can be pure too, but they are no variables of the output.
            step = step._replace(clauses=step.clauses[step.clauses[:, 0] < self._visible])
        if not len(step.clauses):
            return
        self._waiting.append(step)
        # Pure literals count only once something rests on them: a formula without symmetry passes unchanged.
        if step.rule == "pure" and not self._steps:
            return
        for taken in self._waiting:
            if self._proof:
                self._proof.write(taken)
            if not taken.lemma:
                self._steps.append(Step(taken.rule, taken.clauses))
                self._stages.append(self.stage)
        self._waiting.clear()

    def rewrite(self, lines: Lines) -> None:
        """Let the proof go on from another formula. Like pure literals, this waits until something rests on it."""
        self._rewriting = lines
        self._waiting.append(Step("rewrite", units([]), lemma=True, derivation=lambda: [lines]))

    def finish(self) -> None:
        """Take the proof back to the input's clauses, which a solver's proof will start from."""
        if self._proof and self._rewriting and self._steps and not self.refuted:
            self._proof.put(self._rewriting.undone())

    def refute(self) -> None:
        self.record(Step("empty", np.empty((1, 0), np.int32)))
        self.refuted = True

    def added(self) -> Formula:
        return clauses_of(self._steps, self.variables)

    def added_to(self, formula: Formula) -> tuple[Formula, Counter[tuple[str, str]]]:
        """The clauses that are new to the formula, each once, and how many of them each stage and rule gave.

        A refutation always ends in the empty clause, even if the formula has one.
        """
        added = self.added()
        if not len(added):
            return added, Counter()
        # Only a clause whose literals all occur in the added ones can equal one of them.
        known = spelled_out(formula)
        known = known.select(known.totals(added.occurrences > 0) == known.sizes)
        known = known.select(known.sizes > 0)
        distinct = _native.distinct_clauses(known + added)
        new = distinct[distinct >= len(known)] - len(known)
        step_of = np.repeat(np.arange(len(self._steps)), [len(step.clauses) for step in self._steps])
        counts: Counter[tuple[str, str]] = Counter()
        for i, number in zip(*np.unique(step_of[new], return_counts=True), strict=True):
            counts[self._stages[i], self._steps[i].rule] += int(number)
        return added.take(new).normalised(), counts
