"""Who takes part in a run, and with what share of the time. A new search is a file under `searches/` and a row here."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from satsym.portfolio.search import Place, Search, Shares
from satsym.portfolio.searches.bound_query import BoundQuery, DividingQuery
from satsym.portfolio.searches.cores import Cores
from satsym.portfolio.searches.cp_sat import CpSatSearch
from satsym.portfolio.searches.descent import Descent
from satsym.portfolio.searches.preprocessing import Preprocessing
from satsym.portfolio.searches.quotients import Quotients
from satsym.portfolio.searches.second_opinion import OPINIONS, SecondOpinion
from satsym.portfolio.searches.solver import PlainSolver, Solver
from satsym.portfolio.searches.walk import DecidingWalk, Walk
from satsym.portfolio.state import State
from satsym.portfolio.team import Team


class Row(NamedTuple):
    search: type[Search]
    deciding: Shares | None
    optimising: Shares | None
    """None where it takes no part. A search that moves a bound gets up to four times its share."""
    solvers: Callable[[Team], Sequence[str | None]]
    """There is one search for each."""


def _once(_: Team) -> list[None]:
    return [None]


def _each_opinion(team: Team) -> list[str]:
    return [team.pruned[0]] * len(OPINIONS)


# fmt: off
TABLE = [
    #   search         deciding                          optimising                        one for each of
    Row(Preprocessing, Shares(0.3, low=0.15, high=1.0),  Shares(0.15, low=0.08),           _once),
    Row(PlainSolver,   Shares(1.0, low=0.4),             None,                             lambda t: t.plain),
    Row(Solver,        Shares(1.0),                      None,                             lambda t: t.pruned),
    Row(SecondOpinion, Shares(0.1, high=0.4),            None,                             _each_opinion),
    Row(Quotients,     Shares(0.13, low=0.04, high=1.0), Shares(0.15, low=0.04, high=0.7), _once),
    Row(DecidingWalk,  Shares(0.05),                     None,                             _once),
    Row(Walk,          None,                             Shares(0.08),                     _once),
    Row(Descent,       None,                             Shares(0.12),                     lambda t: t.for_descent),
    Row(Cores,         None,                             Shares(0.25),                     lambda t: t.for_cores),
    Row(CpSatSearch,   None,                             Shares(1.0),                      lambda t: t.cp_sat[:1]),
    Row(BoundQuery,    None,                             Shares(1.0, low=0.2),             lambda t: t.for_queries[:1]),
    Row(DividingQuery, None,                             Shares(0.12),                     lambda t: t.for_queries[1:]),
]
# fmt: on


def line_up(state: State, team: Team) -> list[Search]:
    searches = list[Search]()
    for row in TABLE:
        if (shares := row.deciding if state.is_deciding else row.optimising) and row.search.suits(state):
            for rank, solver in enumerate(row.solvers(team)):
                searches += row.search(state, Place(shares, team, solver, rank)).with_helpers()
    return searches
