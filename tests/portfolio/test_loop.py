"""The loop, the line-ups and the shares. Nothing is forked here, and the clock is the test's own."""

from collections import Counter
from dataclasses import replace
from math import inf

import numpy as np
import pytest

from satsym import SolverError
from satsym.errors import CrashError
from satsym.formats.generators import read_generators
from satsym.formats.load import load
from satsym.formula.formula import Formula
from satsym.options import Options
from satsym.pipeline import Pruning
from satsym.portfolio.events import Attempt, Bound, Model, Prospect
from satsym.portfolio.line_up import TABLE, line_up
from satsym.portfolio.loop import Portfolio
from satsym.portfolio.objective import Linear, Objective
from satsym.portfolio.state import State
from satsym.portfolio.team import deciding_team, optimising_team
from satsym.processes.turns import Turns
from satsym.prune.leaders import LexOrder
from satsym.quotient.view import SymmetricFormula
from satsym.statistics import Statistics

TRUE = np.array([True, False] * 3)


def attempt(bits, seconds=0.1, refuted=False):
    return Attempt(
        Pruning(Formula.of_lists(2, [[2]]), refuted, bits=bits), Statistics(seconds={"simplify": seconds}), Options()
    )


class TimeIsUp(Exception):
    pass


class Job:
    def __init__(self, search, script):
        self.search, self.script, self.seconds = search, list(script), 0
        self.attempt = getattr(search, "attempt", None)


class Run:
    """It stands in for the crew. By a search's class, `scripts` says what each job sends after how many seconds."""

    def __init__(self, scripts, jobs=1, *, deciding=True, options=None, generators=(), named=()):
        problem = replace(load([[1, 2]]), known=read_generators(generators))
        objective = Objective(problem.hard, [Linear([], [], 0) if deciding else Linear([2, 4], [50, 50], 0)])
        if not deciding:
            problem = replace(problem, soft=True)
        self.state = State(problem, objective, options or Options(), Statistics(seconds={"read": 0}), deciding)
        team = (
            deciding_team(list(named), None if named else jobs, proof=False)
            if deciding
            else optimising_team([], jobs, is_linear=True)
        )
        self._scripts, self._running, self.now, self.jobs, self.heard = scripts, [], 0, [], []
        turns = Turns(self, jobs, lambda: self.now)
        self._portfolio = Portfolio(self.state, line_up(self.state, team), turns, lambda e, _: self.heard.append(e))

    def until(self, seconds):
        """The class of the search that ends the run by then, or None."""
        self._limit = seconds
        try:
            return type(self._portfolio.run()).__name__
        except TimeIsUp:
            return None

    def seconds(self):
        total = Counter()
        for job in self.jobs:
            total[type(job.search).__name__] += job.seconds
        return total

    def of(self, name):
        return [job for job in self.jobs if type(job.search).__name__ == name]

    def start(self, work):
        self.jobs.append(job := Job(work.__self__, self._scripts.get(type(work.__self__).__name__, ())))
        self.resume(job)
        return job

    def resume(self, job):
        self._running.append(job)

    def stop(self, job):
        self._running = [other for other in self._running if other is not job]

    pause = stop

    def messages(self, _):
        if self.now >= self._limit:
            raise TimeIsUp
        self.now += 0.01
        for job in list(self._running):
            job.seconds += 0.01
        for job in list(self._running):
            if job.script and job.seconds >= job.script[0][0]:
                body = job.script.pop(0)[1]
                yield job, "result" if body is None else "error" if isinstance(body, Exception) else "news", body


def about(seconds):
    return pytest.approx(seconds, rel=0.03, abs=0.07)


def test_preprocessing_has_a_head_start_and_then_less_and_less():
    run = Run({"Preprocessing": [(3.3, attempt(0))]})
    assert not run.until(0.25) and not run.of("Solver")
    for preprocessing, solving in (3.3, 10), (6.3, 30):
        expected = {"Preprocessing": preprocessing, "Solver": solving, "DecidingWalk": 0.05 * solving}
        assert not run.until(sum(expected.values()))
        assert run.seconds() == {name: about(seconds) for name, seconds in expected.items()}
    assert len(run.of("Solver")) == 1


def test_the_head_start_ends_when_preprocessing_dies():
    run = Run({"Preprocessing": [(0.1, CrashError("it died"))]})
    with pytest.warns(RuntimeWarning, match="solving unpruned"):
        assert not run.until(2) and run.of("Solver") and run.of("DecidingWalk")


def test_several_named_solvers_wait_for_the_head_start_too():
    run = Run({}, 2, named=["cadical195", "glucose42"])
    assert not run.until(0.25) and not run.of("Solver")
    assert not run.until(0.5) and len(run.of("Solver")) == 2


@pytest.mark.parametrize(
    ("when", "is_sure", "solved"), [(0.1, True, 0), (0.33, True, 0.1), (0.6, True, 1 + 8.35 / 2.05), (0.1, False, 4.73)]
)
def test_a_good_prospect_prolongs_the_head_start_or_earns_half_the_time(when, is_sure, solved):
    run = Run({"Preprocessing": [(when, Prospect(True, is_sure))]})
    assert not run.until(10) and run.seconds()["Solver"] == about(solved)


@pytest.mark.parametrize(("bits", "lost"), [(5, 1), (0.5, 2 / 0.15), (0, None)])
def test_a_solver_begins_anew_at_once_only_for_a_much_larger_group(bits, lost):
    run = Run({"Preprocessing": [(0.6, found := attempt(bits, seconds=2)), (0.6, None)]})
    run.until(20)
    first, *later = run.of("Solver")
    assert [job.attempt for job in later] == [found] * bool(lost) and first.seconds == pytest.approx(
        lost or 19.4 / 1.05, abs=0.2
    )


@pytest.mark.parametrize("jobs", [1, 2, 3, 8])
def test_more_jobs_reach_a_later_rung_no_later_than_one(jobs):
    script = [(0.2, attempt(0)), (1.7, better := attempt(9)), (3.2, attempt(9, refuted=True))]
    run = Run({"Preprocessing": script}, jobs)
    assert run.until(0.2 + 3 * 1.2 / 0.15 + 0.5) == "Preprocessing" and run.state.lower == inf
    assert sum(job.attempt is better for job in run.jobs) == jobs - jobs // 2
    assert len(run.of("PlainSolver")) == jobs // 2


@pytest.mark.parametrize("options", [Options("linear"), Options(certified=True), Options(trusted=True)], ids=str)
def test_the_solver_waits_for_an_attempt_that_is_the_only_one_and_takes_it(options):
    run = Run({"Preprocessing": [(5, only := attempt(0.01)), (5, None)]}, options=options)
    run.until(6)
    assert [job.attempt for job in run.of("Solver")] == [only] and run.seconds()["Solver"] == about(1)


@pytest.mark.parametrize("deciding", [True, False])
def test_nothing_runs_until_the_users_generators_are_verified(deciding):
    run = Run({"Preprocessing": [(5, attempt(0))]}, 4, deciding=deciding, generators=["(1 2)"])
    assert not run.until(4.9) and len(run.jobs) == 1
    assert not run.until(6) and len(run.jobs) > 4


def test_the_optimiser_shares_the_time_as_the_table_says():
    run = Run(
        {"Preprocessing": [(0.1, attempt(5)), (0.1, None)], "_QueryPreprocessing": [(0, attempt(5)), (0, None)]},
        deciding=False,
    )
    run.until(160 + 1.9 * (1 - 0.15 / 0.7))
    shares = {row.search.__name__: row.optimising.usual for row in TABLE if row.optimising}
    for name in ("Cores", "Descent", "Walk", "BoundQuery"):
        assert run.seconds()[name] == about(100 * shares[name])


def test_a_search_that_keeps_moving_a_bound_gets_more():
    run = Run(
        {"Walk": [(0.1 * i, Model(TRUE, 10_000 - i)) for i in range(1, 999)]}, deciding=False, options=Options("none")
    )
    run.until(30)
    assert 3 < run.seconds()["Walk"] / run.seconds()["Cores"] / (0.08 / 0.25) < 4.1


def test_the_optimiser_climbs_the_ladder_for_its_objective_and_for_a_bound():
    rungs = [(0.1, attempt(0)), (0.5, better := attempt(9))]
    scripts = {"Preprocessing": rungs, "_QueryPreprocessing": [*rungs, (1, attempt(9, refuted=True))]}
    run = Run(scripts | {"Walk": [(0, Model(TRUE, 50))]}, deciding=False)
    assert run.until(60) == "_QueryPreprocessing" and run.state.lower == 50
    assert run.of("Cores")[-1].attempt is run.of("BoundQuery")[-1].attempt is better


def test_an_incomplete_search_cannot_end_a_run_with_none():
    run = Run({"Walk": [(0, Bound(inf)), (0, None)], "Descent": [(1, Model(TRUE, 0))]}, deciding=False)
    assert run.until(60) and run.state.upper == 0 and not any(isinstance(event, Bound) for event in run.heard)
    run = Run({"Preprocessing": [(0, Bound(inf)), (0, None)]})
    assert not run.until(5)
    run = Run({"Solver": [(1, Bound(inf))]})
    assert run.until(5) == "Solver"


def symmetric(bits):
    view = SymmetricFormula(load([[1, 2]]).hard, np.arange(6), [])
    return replace(found := attempt(bits), pruning=replace(found.pruning, symmetric=view))


def test_quotients_get_a_burst_then_a_small_share_and_less_when_they_run_dry():
    run = Run({"Preprocessing": [(0.1, symmetric(9)), (0.1, None)], "Quotients": [(4.5, Prospect(is_good=False))]})
    for finding, solving in (1.9, 2.1), (4.5, 22.1), (6.5, 72.1):
        assert not run.until(0.1 + finding + 1.05 * solving)
        assert (run.seconds()["Quotients"], run.seconds()["Solver"]) == (about(finding), about(solving))


@pytest.mark.parametrize(
    ("found", "options", "takes_part"),
    [
        (symmetric(9), Options(), True),
        (symmetric(9), Options(certified=True), True),
        (attempt(0), Options(), False),
        (symmetric(9), Options(without=frozenset({"quotient"})), False),
        (symmetric(9), Options("linear"), False),
    ],
)
def test_quotients_need_symmetry_and_their_rule(found, options, takes_part):
    run = Run({"Preprocessing": [(0.1, found), (0.1, None)]}, options=options)
    assert not run.until(3) and len(run.of("Quotients")) == takes_part


@pytest.mark.parametrize("deciding", [True, False])
def test_what_a_quotient_refutes_is_no_bound(deciding):
    scripts = {"Preprocessing": [(0.1, symmetric(9))], "Quotients": [(0, Bound(50)), (0, Bound(inf)), (0, None)]}
    run = Run(scripts, deciding=deciding)
    assert not run.until(5) and run.state.lower == 0 and not run.of("Quotients")[0].script


def ordered():
    """An attempt that leaves both variables to lex-leader clauses."""
    part = LexOrder(np.arange(2, 6), np.array([0, 2]), [], [None, None])
    return replace(found := symmetric(9), pruning=replace(found.pruning, leaders=[part]))


NO_QUOTIENTS = Options(without=frozenset({"quotient"}))


@pytest.mark.parametrize(("top", "begins"), [(0.1, 3), (1.6, 12.1)])
def test_with_one_job_a_second_opinion_is_the_last_rung(top, begins):
    run = Run({"Preprocessing": [(0.1, ordered()), (top, None)]}, options=NO_QUOTIENTS)
    assert not run.until(begins - 0.5) and not run.of("SecondOpinion")
    assert not run.until(begins + 24) and [job.seconds for job in run.of("SecondOpinion")] == [about(2), about(1)]


def test_with_two_jobs_it_begins_at_once_and_can_refute():
    scripts = {"Preprocessing": [(0.1, ordered()), (0.1, None)], "SecondOpinion": [(4, Bound(inf))]}
    run = Run(scripts, 2, options=NO_QUOTIENTS)
    assert run.until(11) == "SecondOpinion" and run.seconds()["Solver"] > 0.95 * run.now


@pytest.mark.parametrize("options", [Options(order=(1,)), Options(certified=True), Options("linear")], ids=str)
def test_no_second_opinion_overrules_the_user_or_enters_a_proof(options):
    run = Run({"Preprocessing": [(0.1, ordered()), (0.1, None)]}, 2, options=options)
    assert not run.until(10) and not run.of("SecondOpinion")


def test_the_run_goes_on_while_a_complete_search_is_left():
    dies = [(0.2, CrashError("it died"))]
    scripts = dict.fromkeys(("Cores", "Descent", "_QueryPreprocessing"), dies)
    with pytest.warns(RuntimeWarning, match="going on without") as warned:
        assert Run(scripts | {"BoundQuery": [(9, Bound(inf))]}, deciding=False).until(60) == "BoundQuery"
        with pytest.raises(SolverError, match="it died"):
            Run(scripts | {"BoundQuery": dies}, deciding=False).until(60)
    assert len(warned) == 6


@pytest.mark.filterwarnings("ignore:going on without")
def test_a_query_that_only_divides_the_gap_cannot_finish():
    with pytest.raises(SolverError, match="it died"):
        dies = [(0, CrashError("it died"))]
        Run(dict.fromkeys(("Cores", "Descent", "_QueryPreprocessing", "BoundQuery"), dies), 2, deciding=False).until(60)
