"""The functions that programs call."""

import os
from collections.abc import Iterable
from contextlib import nullcontext
from functools import cached_property

from satsym.formula.formula import Formula
from satsym.formula.load import Source, load, load_variables
from satsym.formula.write import atomic_output, write_dimacs
from satsym.options import Options
from satsym.pipeline import preprocess
from satsym.statistics import Statistics, Stopwatch
from satsym.symmetries import Symmetries, describe

Path = str | os.PathLike[str]


class Pruned:
    """The input plus pruning clauses.

    It is satisfiable exactly when the input is, and each of its models, cut to the input's variables, satisfies
    the input.
    """

    def __init__(self, original: Formula, added: Formula, statistics: Statistics) -> None:
        self._original, self._added = original, added
        self.statistics = statistics

    @cached_property
    def added(self) -> list[list[int]]:
        """The pruning clauses. The last one is empty if preprocessing refuted the formula."""
        return list(self._added.lists())

    @cached_property
    def clauses(self) -> list[list[int]]:
        """The input's clauses, then the added ones."""
        return [*self._original.lists(), *self._added.lists()]

    @property
    def nv(self) -> int:
        """The number of variables, with the added ones, which come after the input's."""
        return self._added.variables

    def to_file(self, path: Path) -> None:
        """Write DIMACS CNF. The file appears whole or not at all."""
        with atomic_output(path) as stream:
            write_dimacs(stream, self._original, self._added)

    def __repr__(self) -> str:
        return f"<Pruned: {len(self._original)} clauses and {len(self._added)} added>"


def break_symmetries(
    clauses: Source,
    frozen: Iterable[int] = (),
    *,
    strategy: str = "auto",
    effort: float = 1.0,
    seed: int = 0,
    without: Iterable[str] = (),
    proof: Path | None = None,
) -> Pruned:
    """Add clauses that leave fewer symmetric copies of each assignment.

    `clauses` is a list of lists of literals, a PySAT CNF or a path; it is not changed. Satisfiability is kept under
    each assignment of the `frozen` variables. `proof` is a file for the steps in DSR; only rules that can be
    certified then run. The other arguments are those of ``satsym break``.

    >>> pigeons = [[1, 2], [3, 4], [5, 6], [-1, -3], [-1, -5], [-3, -5], [-2, -4], [-2, -6], [-4, -6]]
    >>> break_symmetries(pigeons).added[-1]
    []
    """
    options = Options(strategy, effort, seed, frozenset(without), certified=proof is not None)
    variables, watch = load_variables(frozen, "frozen"), Stopwatch()
    formula = watch.read(lambda: load(clauses))
    with nullcontext() if proof is None else atomic_output(proof) as stream:
        return Pruned(formula, preprocess(formula, variables, options, watch, stream).added, watch.statistics)


def find_symmetries(clauses: Source, frozen: Iterable[int] = (), *, effort: float = 1.0) -> Symmetries:
    """The formula's symmetry group. The arguments are as for `break_symmetries`.

    >>> group = find_symmetries([[1, 2], [-1, 3], [-2, 3]])
    >>> group.order, group.generators
    (2, [[[1, 2], [-1, -2]]])
    """
    return describe(load(clauses), load_variables(frozen, "frozen"), Options(effort=effort).effort)
