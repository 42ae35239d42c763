"""The functions that programs call."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, overload

from satsym.encode.cnf import as_cnf
from satsym.errors import LimitError
from satsym.formats.files import Path, atomic_output, check_proof_path
from satsym.formats.generators import Generators, read_generators
from satsym.formats.load import Source, load, load_order, load_variables
from satsym.formats.write import comments_for_output, format_of_name, write_as
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.numeric import seconds_of, whole_number
from satsym.options import Options
from satsym.orbits.enumerate import Enumeration
from satsym.pipeline.output import as_handed_on, preprocess_for_output
from satsym.solve.answer import Answer
from satsym.solve.supervise import solve
from satsym.solve.task import Task
from satsym.statistics import Statistics, Stopwatch
from satsym.symmetries import UNKNOWN, Symmetries, describe, describe_apart


class Pruned:
    """The input plus pruning clauses.

    It is satisfiable exactly when the input is, with the same optimum, and each of its models, cut to the input's
    variables, satisfies the input. An OPB objective may differ from the cost by a constant, which a comment gives.
    """

    order: Sequence[int] = ()
    """The literals along which the lex-leader clauses compare assignments."""

    def __init__(self, problem: Problem, added: Formula, statistics: Statistics, order: Sequence[int] = ()) -> None:
        self._problem, self._added = problem, added
        self.statistics, self.order = statistics, order

    @cached_property
    def _cnf(self) -> list[Formula]:
        return as_cnf(self._problem, self._added, counting=True)

    @cached_property
    def added(self) -> list[list[int]]:
        """The pruning clauses. The last one is empty if preprocessing refuted the formula."""
        return list(self._added.lists())

    @cached_property
    def clauses(self) -> list[list[int]]:
        """The input's hard clauses, with its other constraints encoded, and then the added ones."""
        return [clause for part in self._cnf for clause in part.lists()]

    @property
    def nv(self) -> int:
        """The number of variables, with the added ones, which come after the input's."""
        return max(part.variables for part in self._cnf)

    def to_pysat(self) -> Any:
        """A new ``pysat.formula.CNF``, or a ``WCNF`` if the input has soft clauses or an objective."""
        from pysat.formula import CNF, WCNF

        soft, clauses = self._problem.soft, [list(clause) for clause in self.clauses]
        if soft is None:
            formula = CNF()
            formula.clauses = clauses
        else:
            formula = WCNF()
            formula.hard, formula.soft = clauses, list(soft.clauses.lists())
            formula.wght = list(soft.given or soft.weights)
            formula.topw = soft.scale.restored(sum(map(abs, soft.weights)) + soft.scale.factor)
        formula.nv, formula.comments = self.nv, comments_for_output(self._problem).lines()
        return formula

    def to_file(self, path: Path) -> None:
        """Write what ``satsym break`` writes: OPB if the name ends in .opb. The file appears whole or not at all."""
        with atomic_output(path) as stream:
            write_as(format_of_name(path), stream, self._problem, self._added)

    def __repr__(self) -> str:
        return f"<Pruned: {len(self._problem.constraints)} clauses and {len(self._added)} added>"


def _listed(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _options(
    strategy: str,
    effort: float,
    seed: int,
    without: Iterable[str],
    proof: Path | None,
    binary: bool,
    trusted: bool,
    order: Iterable[int],
) -> Options:
    flags = proof is not None, bool(binary), bool(trusted)
    return Options(strategy, effort, seed, frozenset(_listed(without)), *flags, order=load_order(order))


def _read(clauses: Source, frozen: Iterable[int], symmetries: Generators = (), invariant: Generators = ()) -> Problem:
    problem = load(clauses).freezing(load_variables(frozen, "frozen"))
    return replace(
        problem, known=read_generators(symmetries), invariant=read_generators(invariant, "invariant").generators
    )


def break_symmetries(
    clauses: Source,
    frozen: Iterable[int] = (),
    *,
    strategy: str = "auto",
    effort: float = 1.0,
    seed: int = 0,
    without: Iterable[str] = (),
    proof: Path | None = None,
    prune_anyway: bool = False,
    symmetries: Generators = (),
    binary_proof: bool = False,
    trust_symmetries: bool = False,
    invariant: Generators = (),
    order: Iterable[int] = (),
) -> Pruned:
    """Add clauses that leave fewer symmetric copies of each assignment.

    `clauses` is a list of lists of literals, a PySAT CNF or a path; it is not changed. Satisfiability is kept under
    each assignment of the `frozen` variables. `proof` is a file for the steps in DSR, as text unless `binary_proof` is
    set; only rules that can be certified then run. A formula whose comments ask for the number of all its models is
    not pruned, unless `prune_anyway` is set. `symmetries` are generators that you know, each as in
    `Symmetries.generators` or as a string such as "(1 2)(3 -4)". With `trust_symmetries` they are not verified.
    `invariant` holds permutations in the same form: only the assignments that they fix are kept. `order` holds
    the literals that lex-leader clauses compare first. The other arguments are those of ``satsym break``.

    >>> pigeons = [[1, 2], [3, 4], [5, 6], [-1, -3], [-1, -5], [-3, -5], [-2, -4], [-2, -6], [-4, -6]]
    >>> break_symmetries(pigeons).added[-1]
    []
    """
    check_proof_path(proof, clauses)
    options = _options(strategy, effort, seed, without, proof, binary_proof, trust_symmetries, order)
    watch = Stopwatch()
    problem = watch.read(lambda: _read(clauses, frozen, symmetries, invariant))
    with nullcontext() if proof is None else atomic_output(proof) as stream:
        pruning = preprocess_for_output(problem, options, watch, stream, prune_anyway=prune_anyway)
    return Pruned(as_handed_on(problem, options), pruning.added, watch.statistics, pruning.order(problem.own_variables))


def find_symmetries(
    clauses: Source, frozen: Iterable[int] = (), *, effort: float = 1.0, time_limit: float | None = None
) -> Symmetries:
    """The formula's symmetry group. The arguments are as for `break_symmetries`.

    At the `time_limit`, in wall seconds, it returns what it has, with `finished` false.

    >>> group = find_symmetries([[1, 2], [-1, 3], [-2, 3]])
    >>> group.order, group.generators
    (2, [[[1, 2], [-1, -2]]])
    """
    effort, seconds, so_far = Options(effort=effort).effort, seconds_of(time_limit), [UNKNOWN]
    if seconds == math.inf:
        return describe(_read(clauses, frozen), effort)
    with suppress(LimitError):
        describe_apart(lambda: _read(clauses, frozen), effort, seconds, so_far)
    return so_far[-1]


def run(
    clauses: Source,
    *,
    solver: str | Iterable[str] = (),
    jobs: int | None = None,
    time_limit: float | None = None,
    strategy: str = "auto",
    effort: float = 1.0,
    seed: int = 0,
    without: Iterable[str] = (),
    proof: Path | None = None,
    symmetries: Generators = (),
    binary_proof: bool = False,
    trust_symmetries: bool = False,
    invariant: Generators = (),
    order: Iterable[int] = (),
) -> Answer:
    """Prune and solve in other processes, as ``satsym run`` does. A model is checked against the input.

    With `jobs` above 1, pruned and plain configurations of the solvers race, and the first answer wins. Without
    `jobs`, each named solver gets the pruned formula.
    `proof` is a file for a DSR refutation, as text unless `binary_proof` is set. It is written only if the formula is
    unsatisfiable. With `invariant`, the answer holds only for the assignments that those permutations fix.

    >>> run([[1, 2], [-1, 2], [-2, -1]], jobs=2).model
    [-1, 2]
    """
    check_proof_path(proof, clauses)
    options = _options(strategy, effort, seed, without, proof, binary_proof, trust_symmetries, order)
    return solve(
        Task(lambda: _read(clauses, (), symmetries, invariant), options, _listed(solver), jobs), time_limit, proof
    )


@overload
def enumerate_orbits(
    clauses: Source,
    frozen: Iterable[int] = (),
    *,
    sizes: Literal[False] = False,
    effort: float = 1.0,
    project: Iterable[int] | None = None,
    jobs: int = 1,
    invariant: Generators = (),
) -> Iterator[list[int]]: ...
@overload
def enumerate_orbits(
    clauses: Source,
    frozen: Iterable[int] = (),
    *,
    sizes: Literal[True],
    effort: float = 1.0,
    project: Iterable[int] | None = None,
    jobs: int = 1,
    invariant: Generators = (),
) -> Iterator[tuple[list[int], int]]: ...
def enumerate_orbits(
    clauses: Source,
    frozen: Iterable[int] = (),
    *,
    sizes: bool = False,
    effort: float = 1.0,
    project: Iterable[int] | None = None,
    jobs: int = 1,
    invariant: Generators = (),
) -> Iterator[Any]:
    """Exactly one model for each orbit of the formula's group; with `sizes`, pairs of a model and its orbit's size.

    With `project`, it lists the assignments to those variables that extend to a model, and sees through encodings.
    With `jobs` above 1, so many processes search, and the orbits come in no fixed sequence.
    With `invariant`, it lists the models that those permutations fix, by the orbits of the quotient's own group.

    >>> sorted(size for _, size in enumerate_orbits([[1, 2, 3]], sizes=True))
    [1, 3, 3]
    >>> sorted(size for _, size in enumerate_orbits([[1, 2, 3]], sizes=True, project=[1, 2]))
    [1, 1, 2]
    """
    jobs = whole_number(jobs, "jobs", 1)
    problem = load(clauses) if project is None else load(clauses).for_projection()
    problem = replace(problem, invariant=read_generators(invariant, "invariant").generators)
    shown = None if project is None else load_variables(project, "project")
    enumeration = Enumeration(problem.freezing(load_variables(frozen, "frozen")), Options(effort=effort), shown, jobs)
    found = (pair for rows, each in enumeration.models() for pair in zip(rows.tolist(), each, strict=True))
    return found if sizes else (model for model, _ in found)
