"""Each search by itself, and the optimiser as a whole, against brute force."""

import os
import signal
import time
from contextlib import suppress
from dataclasses import replace
from itertools import product
from math import inf
from random import Random

import numpy as np
import psutil
import pytest
from depth import seeds
from oracles import orbit, variables_of
from planted import pigeonhole, planted_with_generators
from pysat.formula import WCNF, WCNFPlus
from samples import INCREMENTAL
from watching import started

import satsym
from satsym.arrays import ints
from satsym.backends import one_call
from satsym.formats.load import load
from satsym.options import Options
from satsym.pipeline import preprocess
from satsym.portfolio import line_up
from satsym.portfolio.events import Attempt, Bound, Model
from satsym.portfolio.incumbent import Incumbent, View
from satsym.portfolio.objective import Linear, Objective
from satsym.portfolio.search import Place, Shares
from satsym.portfolio.searches import cores
from satsym.portfolio.searches.bound_query import BoundQuery, DividingQuery
from satsym.portfolio.searches.cores import find_cores
from satsym.portfolio.searches.descent import Neighbourhoods
from satsym.portfolio.searches.walk import walk
from satsym.portfolio.state import State
from satsym.portfolio.team import Team
from satsym.solve.run import BestPossible
from satsym.solve.supervise import solve
from satsym.solve.task import Task
from satsym.statistics import Statistics, Stopwatch

WEIGHTS = [(1,), (1, 2, 3), (-3, -1, 2), (2**70, 2**70 + 1, -(2**65), 7), (10**30, 3 * 10**30)]


@pytest.fixture(autouse=True)
def solvers_are_freed():
    yield
    one_call.kept.clear()


class Case:
    """A symmetric problem with soft clauses, a sum and frozen variables, and the cost of each of its models."""

    def __init__(self, seed):
        random, number = Random(seed), seed
        hard, generators = planted_with_generators(number)
        while (n := variables_of([*hard, *generators])) > 9:
            hard, generators = planted_with_generators(number := number + 1000)
        self.formula = WCNFPlus()
        self.formula.hard, self.formula.nv = hard * (seed % 4 > 0), n
        for _ in range(random.randint(1, 4)):
            literals = [
                v * random.choice((1, -1)) for v in random.sample(range(1, n + 1), random.randint(1, min(n, 3)))
            ]
            copies = sorted(map(sorted, orbit(literals, generators)))
            if len(literals) == 3 and seed % 3 == 0:
                self.formula.atms += [[copy, 1] for copy in copies]
            self.formula.soft += copies
            self.formula.wght += [random.choice(WEIGHTS[seed % len(WEIGHTS)])] * len(copies)
        self.problem = load(self.formula).freezing(ints(random.sample(range(1, n + 1), seed % 3)))
        self.objective = Objective.of_soft(self.problem.hard, self.problem.soft)
        self.costs = {}
        for signs in product((1, -1), repeat=n):
            true = {sign * v for v, sign in enumerate(signs, 1)}
            if all(true & set(c) for c in self.formula.hard) and all(
                len(true & set(c)) < 2 for c, _ in self.formula.atms
            ):
                self.costs[signs] = self.cost(true)
        self.best = min(self.costs.values(), default=inf)

    def cost(self, true):
        return sum(w for clause, w in zip(self.formula.soft, self.formula.wght, strict=True) if true.isdisjoint(clause))

    def check(self, news):
        """A run can be stopped after any piece of news, so each must be right."""
        if isinstance(news, Model):
            assert self.costs[tuple(2 * news.true[2 : 2 * self.formula.nv + 2 : 2] - 1)] == news.cost
        elif isinstance(news, Bound):
            assert news.cost <= self.best


class LargestOf(Case):
    """Its cost is the largest weight that any of some groups of soft units pays."""

    def __init__(self, seed):
        super().__init__(seed)
        self.problem = replace(self.problem, soft=None)
        forms = [Linear.of([(2 * abs(x) + (x < 0), w) for x in group], k) for group, w, k in self.groups]
        self.objective = Objective(self.problem.hard, forms)

    @property
    def groups(self):
        return [(clause, w, w % 3) for clause, w in zip(self.formula.soft, self.formula.wght, strict=True)]

    def cost(self, true):
        return max(k + w * len(true.intersection(group)) for group, w, k in self.groups)


def heard(case, search, added=None):
    """The least cost and the highest bound that the search reports."""
    news = []
    search(View(case.objective, Incumbent(case.objective.hard.points), news.append, added))
    for each in news:
        case.check(each)
    bounds = [each.cost for each in news if isinstance(each, Bound)]
    return min((each.cost for each in news if isinstance(each, Model)), default=inf), max(bounds)


def test_cores_find_the_optimum_on_the_plain_and_the_pruned_formula():
    for seed in seeds(30):
        case = Case(seed)
        pruning = preprocess(case.problem, Options(), Stopwatch())
        for added in (None, pruning.added):
            assert heard(case, lambda view: find_cores(view, "glucose3"), added) == (case.best, case.best), seed


@pytest.mark.parametrize("kind", [Case, LargestOf])
def test_descent_finds_the_optimum(kind):
    for seed in seeds(20):
        case, solver = kind(seed), INCREMENTAL[seed % len(INCREMENTAL)]
        assert heard(case, lambda view, s=solver: Neighbourhoods(view, s, 0).run()) == (case.best, case.best), seed


def query_on(problem, objective, kind=BoundQuery):
    state = State(problem, objective, Options(), Statistics(seconds={"read": 0}), False, stood=inf)
    return kind(state, Place(Shares(1), Team(1, for_queries=["cadical195"] * 2), "cadical195"))


def asked(problem, objective, cost):
    """The first attempt at pruning the problem within that cost, and the answer of the solver behind it."""
    query, events = query_on(problem, objective), []
    query.state.lower, query.state.upper = -(10**40), cost + 1
    _, preprocessing = query.with_helpers()
    assert query.choose() is None and preprocessing.choose()
    preprocessing.work(events.append)
    query.goal.attempt, query.goal.is_pending = next(e for e in events if isinstance(e, Attempt)), False
    assert query.choose()
    query.work(events.append)
    return query.attempt, events[-1]


@pytest.mark.parametrize("kind", [Case, LargestOf])
def test_a_query_is_answered_rightly_on_each_side_of_the_optimum(kind):
    pruned = 0
    for seed in seeds(25):
        case = kind(seed)
        for cost in {case.best - 1, case.best, inf}:
            attempt, answer = asked(case.problem, case.objective, cost)
            case.check(answer)
            if case.best == inf or cost == case.best - 1:
                assert isinstance(answer, Bound) and answer.cost == case.best, seed
            else:
                assert isinstance(answer, Model) and cost in (inf, answer.cost), seed
            pruned += "lex" in attempt.statistics.clauses
    assert pruned > 6


@pytest.mark.parametrize("kind", [Case, LargestOf])
def test_local_search_reports_only_models_and_reaches_the_optimum(kind, monkeypatch):
    monkeypatch.setattr("satsym.portfolio.searches.walk._TICKS", 20_000)
    for seed in seeds(20):
        case, costs, looks = kind(seed), [inf], iter([None] * 60)
        incumbent = Incumbent(case.objective.hard.points)
        view = View(case.objective, incumbent, lambda news, c=case, to=costs: c.check(news) or to.append(news.cost))
        # The walk never ends by itself.
        monkeypatch.setattr(incumbent, "read", looks.__next__)
        with suppress(StopIteration):
            walk(view, 0)
        # It sees huge weights rounded, and an objective without a literal needs no search.
        assert costs[-1] == case.best or abs(case.best) > 2**60 or len(set(case.costs.values())) == 1, seed


@pytest.mark.parametrize("kind", [Case, LargestOf])
def test_whenever_a_run_is_stopped_its_model_and_its_bound_are_right(kind):
    for seed in seeds(10):
        case, news = kind(seed), []
        objective = None if case.problem.soft else case.objective
        answer = solve(
            Task(lambda c=case: c.problem, Options(), jobs=1 + seed % 4, objective=objective), listen=news.append
        )
        models, bounds = (
            [n for n in news if isinstance(n, satsym.Answer)],
            [n.value for n in news if isinstance(n, BestPossible)],
        )
        costs = [case.costs[tuple(np.sign(model.model))] for model in models]
        assert costs == [model.cost for model in models] == sorted(set(costs), reverse=True), seed
        assert bounds == sorted(set(bounds)) and bounds[-1] <= case.best
        assert (answer.cost, answer.bound) == ((None, None) if case.best == inf else (case.best, case.best))


def test_a_query_stays_within_the_gap_and_its_steps_grow_with_its_gains():
    case = Case(1)
    deciding = query_on(case.problem, case.objective)
    state = deciding.state
    dividing = DividingQuery(state, deciding.place)

    def costs(lower, upper):
        state.lower, state.upper = lower, upper
        return deciding.cost_to_ask(), dividing.cost_to_ask()

    assert costs(0, inf) == (inf, None) and costs(9, 10) == (9, None) and costs(10, 100) == (99, 55)
    assert costs(0, 10**400) == (10**400 - 1, 10**400 // 2)
    deciding.hear(Model(None, 100), deciding)
    assert costs(10, 100) == (55, 55)
    deciding.choose()
    goal = deciding.goal
    assert costs(10, 100) == (55, None)
    for gap, is_open in ((55, 56), True), ((56, 99), False), ((0, 55), False):
        deciding.goal, state.queried = goal, [56]
        costs(*gap), deciding.choose()
        assert (deciding.goal is goal) == is_open


def test_a_model_that_is_half_written_is_not_read():
    incumbent, true = Incumbent(40), np.arange(40) % 2 == np.arange(40) // 2 % 2
    assert incumbent.read() is None
    incumbent.post(true)
    assert (incumbent.read() == true).all()
    incumbent._memory[-1] ^= 128
    assert incumbent.read() is None


def soft_pigeons(pigeons, holes):
    formula, clauses = WCNF(), pigeonhole(pigeons, holes)
    formula.extend(clauses[pigeons:])
    formula.extend(clauses[:pigeons], weights=[1] * pigeons)
    return formula


def test_a_wrong_model_and_a_wrong_bound_are_errors(monkeypatch):
    monkeypatch.setattr(line_up, "TABLE", [row for row in line_up.TABLE if row.search is cores.Cores])
    monkeypatch.setattr(cores, "find_cores", lambda view, _: view.found(np.arange(1000) % 2 == 0) and time.sleep(9))
    with pytest.raises(satsym.SolverError, match="does not satisfy the input"):
        satsym.run(soft_pigeons(4, 2))
    monkeypatch.setattr(cores, "find_cores", lambda view, _: view.found(np.arange(1000) % 2 > 0) and view.proved(5))
    with pytest.raises(satsym.SolverError, match="ruled out a model"):
        satsym.run(soft_pigeons(4, 2))


def test_the_others_go_on_when_one_search_is_killed(monkeypatch):
    monkeypatch.setattr(cores, "find_cores", lambda *_: os.kill(os.getpid(), signal.SIGKILL))
    with pytest.warns(RuntimeWarning, match="going on without cores"):
        assert satsym.run(soft_pigeons(14, 12)).cost == 2


@pytest.mark.parametrize("whom", ["searches", "main job"])
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSEGV])
def test_the_best_model_outlasts_any_worker(whom, number, tmp_path):
    soft_pigeons(21, 20).to_file(path := tmp_path / "pigeons.wcnf")
    with started("run", path, "--strategy", "none", descendants=4) as (running, _):
        first = next(line for line in running.stdout if line.startswith("o "))
        while running.poll() is None:
            with suppress(psutil.NoSuchProcess):
                for job in psutil.Process(running.pid).children():
                    for worker in job.children() if whom == "searches" else [job]:
                        worker.send_signal(number)
                        worker.resume()
        lines, errors = [first, *running.stdout], running.stderr.read()
    assert running.returncode == 10 and "may not be optimal" in errors and "Traceback" not in errors
    cost, (model,) = [line for line in lines if line[0] == "o"][-1], [line[2:-1] for line in lines if line[0] == "v"]
    assert "s SATISFIABLE\n" in lines and cost == f"o {21 - len({i // 20 for i in range(420) if model[i] == '1'})}\n"


@pytest.mark.parametrize("jobs", [1, 2])
def test_only_as_many_searches_run_as_there_are_jobs_and_none_is_left(jobs):
    class Seen(Exception):
        pass

    def look(_):
        with suppress(psutil.NoSuchProcess):
            states = [p.status() for child in mine() for p in child.children()]
            if len(states) >= 4 and len(states) - states.count(psutil.STATUS_STOPPED) == jobs:
                raise Seen([p for child in mine() for p in child.children()])

    before = psutil.Process().children()
    mine = lambda: [child for child in psutil.Process().children() if child not in before]  # noqa: E731
    # Without pruning no search finds the optimum.
    formula = soft_pigeons(21, 20)
    formula.hard += [[-1, -22, -43]]
    problem = load(formula)
    with pytest.raises(Seen) as seen:
        solve(Task(lambda: problem, Options("none"), jobs=jobs), 60, listen=look)
    for process in seen.value.args[0]:
        with suppress(psutil.NoSuchProcess):
            assert any(process.status() == psutil.STATUS_ZOMBIE or time.sleep(0.05) for _ in range(200))


def test_a_bound_has_more_symmetry_than_a_maximum():
    """Twelve vertices of a clique, and thirteen colours."""
    clique = load(pigeonhole(12, 13))
    objective = Objective(clique.hard, [Linear([2 * v], [(v - 1) % 13 + 1], 0) for v in range(1, 157)])
    attempt, answer = asked(clique, objective, 11)
    assert attempt.pruning.refuted and answer == Bound(12)
