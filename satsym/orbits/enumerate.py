"""One model for each orbit, or one assignment to some variables that extends to a model."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from satsym.arrays import Ints, distinct, ints
from satsym.errors import InputError
from satsym.formula.formula import ODD, from_dimacs
from satsym.formula.numbering import Numbering
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.orbits.plan import Plan, plan_for
from satsym.orbits.search import Batch, OrderlySearch
from satsym.orbits.unique import Unique
from satsym.processes.executor import executor
from satsym.prune.residual import Residual
from satsym.quotient.invariant import Restriction
from satsym.recover.abstract import in_one_form, recover
from satsym.recover.effort import Effort
from satsym.solve.cubes import split

_CUBES_PER_JOB, _CUBES_PER_CLUSTER = 200, 500
"""Orbits crowd into the first few cubes, so it takes many to share the work."""


class Enumeration:
    """The orbits of a formula's models. The input is checked at once, before the first is asked for.

    The search leaves out the variables that occur in no constraint. The group fixes them, so each orbit that the
    search finds stands for one of the same size under each of their assignments.
    """

    def __init__(
        self, problem: Problem, options: Options, project: Ints | None, jobs: int, scheduler: str | None = None
    ) -> None:
        if problem.soft is not None:
            raise InputError("enumeration takes no weights to optimise")
        if (problem.hard.bounds == ODD).any():
            raise InputError("enumeration takes no XOR of more than 6 variables: it could not tell the orbits apart")
        if project is not None and project.max(initial=0) > problem.own_variables:
            raise InputError(f"cannot project on variable {project.max()}: the formula has {problem.own_variables}")
        if project is None and problem.own_variables < problem.variables:
            project = ints(np.arange(1, problem.own_variables + 1))
        self._shown = ints(np.arange(1, problem.variables + 1)) if project is None else distinct(project)
        self._names = from_dimacs(self._shown)
        """The literal that stands for each variable that is listed."""
        self._unrestricted = problem
        if problem.invariant:
            restriction = Restriction(problem, options, self._shown)
            self._names, problem = restriction.names[self._names], restriction.problem
            project = None if project is None else restriction.variables(project)
        self._problem, self._options, self._jobs, self._scheduler = problem, options, jobs, scheduler
        self._project = project
        self._numbering = Numbering(in_one_form(problem.hard.normalised()).normalised())

    def models(self) -> Iterator[tuple[Ints, list[int]]]:
        """Batches of one assignment of each orbit, as rows of DIMACS literals, with the orbits' sizes."""
        variables, columns = np.unique(self._names >> 1, return_inverse=True)
        literals = np.where(self._names & 1, -self._shown, self._shown)
        names = self._numbering.names[self._plan.order]
        listed = variables.searchsorted(names >> 1)
        unused = np.setdiff1d(np.arange(len(variables)), listed)
        for true, sizes in self._found():
            signs = np.ones((len(sizes), len(variables)), np.int8)
            signs[:, listed] = np.where(true ^ (names & 1), 1, -1)
            for free in product((-1, 1), repeat=len(unused)):
                signs[:, unused] = free
                yield ints(signs[:, columns] * literals), sizes

    def counts(self) -> Iterator[tuple[int, list[int]]]:
        """Batches of sizes, and for how many orbits each of them stands, without the work of listing those."""
        variables = self._problem.variables if self._project is None else len(np.unique(self._project))
        return ((1 << variables - len(self._plan.order), sizes) for _, sizes in self._found())

    def inputs_of_encodings(self) -> Ints | None:
        """If a quick look finds encoded constraints, the variables that are not their auxiliaries."""
        if self._project is not None:
            return None
        if self._unrestricted.invariant:
            return Enumeration(replace(self._unrestricted, invariant=()), self._options, None, 1).inputs_of_encodings()
        formula, frozen = self._numbering.formula, self._numbering.flags(self._problem.frozen)
        abstraction = recover(formula, frozen, Effort.for_pruning(formula, self._options.effort))
        return self._numbering.names[0::2][abstraction.formula.used] >> 1 if abstraction.blocks else None

    @cached_property
    def _plan(self) -> Plan:
        numbering = self._numbering
        shown = None if self._project is None else numbering.flags(self._project)
        return plan_for(numbering.formula, numbering.flags(self._problem.frozen), shown, self._options)

    def _found(self) -> Iterator[Batch]:
        unique = Unique(self._plan)
        with closing(_batches(self._plan, self._jobs, self._scheduler)) as batches:
            yield from map(unique.of, batches)


def _batches(plan: Plan, jobs: int, scheduler: str | None) -> Generator[Batch, None, None]:
    with closing(OrderlySearch(plan)) as search:
        if jobs == 1 and not scheduler:
            yield from search.within(ints([]))
            return
        pruned = plan.meant + search.pruning
        residual = Residual(pruned, np.zeros(pruned.points, np.bool_))
        wanted = _CUBES_PER_CLUSTER if scheduler else _CUBES_PER_JOB * jobs
        cubes = [ints(cube) for cube in split(residual, plan.order, search.tests, wanted).cubes]
        with executor(search.within, jobs, scheduler) as pool:
            pool.submit(cubes)
            yield from pool.results()
