"""Preprocessing for a formula that is handed on, where its comments may ask a model counter for its count."""

import warnings
from dataclasses import replace
from typing import BinaryIO

from satsym.errors import InputWarning
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.pipeline import Pruning, preprocess
from satsym.proof.writer import ProofFile
from satsym.statistics import Stopwatch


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
    return preprocess(problem, options, watch, ProofFile(proof, options.binary_proof) if proof else None)
