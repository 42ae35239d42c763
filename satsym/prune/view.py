"""The formula whose symmetry pruning uses, for those who want to describe that and not to prune."""

from satsym.arrays import Flags
from satsym.formula.dense import Dense
from satsym.formula.formula import Formula
from satsym.prune.residual import Residual
from satsym.recover.abstract import recover
from satsym.recover.effort import Effort


def as_pruning_sees_it(dense: Dense, effort: float) -> Formula:
    """With units and pure literals set, and encodings replaced, as by the first stages. Empty if those refute it."""
    stated = _simplified(dense.formula, dense.frozen)
    if not len(stated):
        return stated
    abstract = recover(stated, dense.frozen, Effort.for_pruning(stated, effort), dense.visible).formula
    return stated if abstract is stated else _simplified(abstract, dense.frozen)


def _simplified(formula: Formula, frozen: Flags) -> Formula:
    residual = Residual(formula, frozen)
    residual.set_pure_literals()
    return Formula.of_lists(formula.variables, []) if residual.trail.conflict else residual.reduced()
