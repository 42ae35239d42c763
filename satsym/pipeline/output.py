"""Preprocessing for a formula that is handed on, to a solver that satsym cannot watch or to a model counter."""

import warnings
from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from typing import BinaryIO

from satsym import _native
from satsym.budget import budget_for
from satsym.encode.cnf import as_cnf
from satsym.errors import InputWarning
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.options import INVARIANT, TRUSTED, Options
from satsym.pipeline import Pruning, preprocess
from satsym.pipeline.ladder import Ladder
from satsym.proof.writer import ProofFile
from satsym.quotient.invariant import Restriction
from satsym.statistics import Stopwatch

_AFFORDABLE = 2
"""A second attempt is made only if the first took less than so many times a stage's allowance on a tiny formula."""
_PROBE, _PROBE_CONFLICTS = "glucose4", 5000


def preprocess_for_output(
    problem: Problem, options: Options, watch: Stopwatch, proof: BinaryIO | None, *, prune_anyway: bool
) -> Pruning:
    """As `preprocess`, for a formula that is handed on with its comments: a counting task keeps its count."""
    options.check_order(problem.own_variables)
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
            problem = problem.freezing(weighted[weighted <= problem.own_variables])
    if problem.invariant:
        restriction = Restriction(problem, options)
        pruning = preprocess_and_probe(restriction.problem, restriction.options, watch)
        leaders = [part._replace(literals=restriction.outer(part.literals)) for part in pruning.leaders]
        return Pruning(restriction.for_the_input(pruning.added), pruning.refuted, leaders)
    if proof:
        return preprocess(problem, options, watch, ProofFile(proof, options.binary_proof))
    return preprocess_and_probe(problem, options, watch)


def as_handed_on(problem: Problem, options: Options) -> Problem:
    """With a comment that says so, if its pruning is taken on trust or keeps only some assignments."""
    text = "".join(f"c {line}\n" for line in [TRUSTED] * options.trusted + [INVARIANT] * bool(problem.invariant))
    comments = replace(problem.comments, text=problem.comments.text + text.encode())
    return replace(problem, comments=comments) if text else problem


def preprocess_and_probe(problem: Problem, options: Options, watch: Stopwatch) -> Pruning:
    """For a solver that cannot be watched. A short search stands in for it, and one rung is the most.

    Recovery is cut off on nearly every large formula, so only detection is tried again.
    """
    reading, start, ladder = deepcopy(watch.statistics), _native.clock(), Ladder(options, ["detect"])
    ladder.is_better(best := preprocess(problem, options, watch))
    is_affordable = _native.clock() - start < budget_for(0, _AFFORDABLE * options.effort).left
    if ladder.options and is_affordable and not best.is_negligible and _is_hard(problem, best, watch):
        first, watch.statistics = watch.statistics, reading
        again = preprocess(problem, ladder.options, watch)
        best, kept, dropped = (
            (again, watch.statistics, first) if ladder.is_better(again) else (best, first, watch.statistics)
        )
        # The time of both attempts counts.
        kept.seconds.update(
            {name: kept.seconds.get(name, 0) + s for name, s in dropped.seconds.items() if name != "read"}
        )
        watch.statistics = kept
    return best


def _is_hard(problem: Problem, pruning: Pruning, watch: Stopwatch) -> bool:
    with watch.stage("probe"):
        # An easy model says nothing of the optimum.
        is_hard = problem.soft is not None or _outlasts_the_probe(Formula.joined(as_cnf(problem, pruning.added)))
    watch.note("probe", "the pruned formula is " + ("hard" if is_hard else "easy"))
    return is_hard


def _outlasts_the_probe(formula: Formula) -> bool:
    from satsym.backends.session import Session

    with closing(Session(_PROBE, {})) as session:
        session.add_formula(formula, formula.variables)
        return session.solve([], {"conf_budget": _PROBE_CONFLICTS}) is None
