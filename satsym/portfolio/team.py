"""Which solvers the searches get, for the named ones and the number of jobs."""

from collections.abc import Sequence
from itertools import cycle, islice
from typing import NamedTuple

from satsym.backends.solvers import CP_SAT, DEFAULT, DEFAULT_WITH_PROOF, NEEDS_BOTH_BUDGETS, ONE_SHOT

_FOR_DECIDING = (DEFAULT, "cadical195", "glucose42", "maplechrono", "cadical300", "mergesat3")
_FOR_CORES = ("glucose3", "cadical195", "glucose42", "minisat22")
_FOR_DESCENT = ("glucose42", "cadical300")


class Team(NamedTuple):
    jobs: int
    """How many searches run at once."""
    plain: Sequence[str] = ()
    """These keep to the input."""
    pruned: Sequence[str] = ()
    spare: Sequence[str] = ()
    """Each takes the place of one of `pruned` while nothing is pruned, as that might only repeat a plain one."""
    for_cores: Sequence[str] = ()
    for_descent: Sequence[str] = ()
    for_queries: Sequence[str] = ()
    cp_sat: Sequence[str] = ()
    """Its name, once for each of its workers."""


def deciding_team(named: list[str], jobs: int | None, *, proof: bool) -> Team:
    """Half of the jobs keep to the input. Without a number of jobs, each named solver gets the pruned formula."""
    solvers = named or list([DEFAULT_WITH_PROOF] if proof else _FOR_DECIDING)
    if jobs is None:
        return Team(len(named) or 1, [], named or solvers[:1], named or solvers[:1])
    pruned = solvers[: jobs - jobs // 2]
    # Every named solver runs: those that the pruned half has no room for come first in the plain half.
    plain = [*named[len(pruned) :], *solvers][: min(jobs // 2, len(solvers))]
    return Team(jobs, plain, pruned, [solver for solver in solvers if solver not in plain][: len(pruned)] or pruned)


def optimising_team(named: list[str], jobs: int | None, *, is_linear: bool) -> Team:
    """Each further job brings a further search: a query, cores or a descent, in turn.

    Queries can go to any solver. The other searches take their usual ones if none of the named is fit for them.
    An objective that is not linear has no cores, and a further query stands in for those.
    """
    jobs = jobs or len(named) or 1
    if named == [CP_SAT]:
        return Team(1, cp_sat=named * jobs)
    if CP_SAT in named:
        others = optimising_team([name for name in named if name != CP_SAT], jobs - 1, is_linear=is_linear)
        return others._replace(jobs=jobs, cp_sat=[CP_SAT])
    fit = [name for name in named if name not in ONE_SHOT | NEEDS_BOTH_BUDGETS]
    for_cores, for_descent = fit or _FOR_CORES[: 1 + jobs // 3], _first(1 + (jobs - 1) // 3, fit or _FOR_DESCENT)
    queries = jobs + 2 - min(len(for_cores), 1 + jobs // 3) - len(for_descent) + (not is_linear)
    for_queries = _first(queries, named or _FOR_DECIDING)
    return Team(jobs, for_cores=for_cores if is_linear else (), for_descent=for_descent, for_queries=for_queries)


def _first(count: int, solvers: Sequence[str]) -> list[str]:
    return list(islice(cycle(solvers), count))
