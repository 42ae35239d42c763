"""Preprocessing, from a problem to its pruning clauses.

Start with `preprocess`, below, which is the order of the stages. `reduction.py` holds the first two, and
`stages.py` the others.
"""

from dataclasses import replace

from satsym.errors import UnsupportedError, UsageError
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.pipeline.stages import Pruning, Stages
from satsym.proof.writer import ProofFile
from satsym.statistics import Stopwatch

__all__ = ["Pruning", "preprocess", "preprocess_again"]


def preprocess(problem: Problem, options: Options, watch: Stopwatch, proof: ProofFile | None = None) -> Pruning:
    """Clauses whose addition keeps satisfiability and the optimum, under each assignment of the frozen variables.

    The stages' times and yields go to `watch`, and the steps to `proof`.
    """
    if proof and not problem.is_cnf:
        raise UnsupportedError(
            "a proof needs plain CNF: this input is OPB, or has weights, XORs or cardinality constraints"
        )
    if options.trusted and not problem.known.generators:
        raise UsageError("--trust-symmetries needs --symmetries with a generator (in Python, symmetries=)")
    if options.strategy == "none":
        return Pruning(Formula.of_lists(problem.hard.variables, []))

    stages = Stages(problem, options, watch, proof)
    if options.trusted:
        # Even a pure literal could break a symmetry that the clauses do not show, so nothing may come before.
        return stages.result(stages.keep_leaders(stages.trust()))
    stages.simplify()
    stages.recover()
    symmetry = stages.find_symmetry()

    # Units change the formula. They end some of its symmetry, and often reveal more. Under a proof, rows are sorted
    # too, which leaves the symmetry that fixes them.
    while stages.fix(symmetry) or stages.sort_rows(symmetry):
        stages.simplify()
        symmetry = stages.find_symmetry()

    # Nothing was fixed, so this is the symmetry of the formula as it stands. One order for each part uses it all up.
    leaders = stages.keep_leaders(symmetry)
    return stages.result(leaders)


def preprocess_again(problem: Problem, first: Pruning, options: Options) -> Pruning:
    """A pruning in the place of the first, under other options. It starts from what recovery has left."""
    assert first.symmetric and problem.soft is None
    recovered = first.symmetric.formula.renamed(problem.variables, first.symmetric.names)
    options = replace(options, without=options.without | {"cardinality"})
    again = Problem(recovered, frozen=problem.frozen, known=problem.known._replace(must_hold=False))
    return replace(preprocess(again, options, Stopwatch()), recovered=first.recovered)
