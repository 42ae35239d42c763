"""The record of the steps taken: the added clauses, their numbers by rule, and the proof."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from satsym.arrays import offsets
from satsym.formula.formula import Formula
from satsym.prune.proof import Proof
from satsym.prune.step import Step, units


def clauses_of(steps: Iterable[Step], variables: int) -> Formula:
    rows = [units([]), *(step.clauses for step in steps)]
    sizes = np.repeat([row.shape[1] for row in rows], [len(row) for row in rows])
    return Formula.of_clauses(variables, np.concatenate([row.ravel() for row in rows]), offsets(sizes))


class Ledger:
    def __init__(self, variables: int, visible: int, proof: Proof | None = None) -> None:
        self._visible = visible
        self.variables = variables
        """The input's variables and those that lex-leader clauses have added."""
        self.counts: Counter[str] = Counter()
        self.refuted = False
        self._proof = proof
        self._steps: list[Step] = []
        self._waiting: list[Step] = []

    def record(self, step: Step) -> None:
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
                self.counts[taken.rule] += len(taken.clauses)
        self._waiting.clear()

    def refute(self) -> None:
        self.record(Step("empty", np.empty((1, 0), np.int32)))
        self.refuted = True

    def added(self) -> Formula:
        return clauses_of(self._steps, self.variables)
