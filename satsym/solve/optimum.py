"""A run on a problem with an objective: the optimiser's news and its result, as answers in the input's terms."""

import math
from copy import deepcopy
from dataclasses import replace
from typing import Any, NamedTuple

from satsym.backends.solvers import check_incremental, team
from satsym.formula.problem import Problem
from satsym.optimise.board import Found, Proved
from satsym.optimise.objective import Objective
from satsym.optimise.optimiser import Optimiser, Search
from satsym.processes.worker import Send
from satsym.solve.answer import Answer, checked
from satsym.solve.task import Task
from satsym.statistics import Statistics, Stopwatch


class Bound(NamedTuple):
    """News that no model has a better value."""

    value: Any


def optimise(problem: Problem, task: Task, reading: Statistics, send: Send) -> Answer:
    """Each better model is sent as an `Answer`."""
    soft, objective, best = problem.soft, task.objective, list[Answer]()
    if not task.takes_any_solver:
        check_incremental(task.solvers)
    if objective is None:
        assert soft
        objective = Objective.of_soft(problem.hard, soft)

    def check(found: Found, search: Search) -> None:
        answer = checked(problem, found.true, reading, search.solver, search.is_pruned)
        assert soft is None or soft.cost(found.true) == found.cost, "the objective is not the input's"
        best[:] = [answer if soft else replace(answer, cost=found.cost)]
        send(best[0])

    def relay(news: Statistics | Proved) -> None:
        if isinstance(news, Statistics):
            send(news)
        elif news.bound < math.inf:
            send(Bound(soft.objective(int(news.bound)) if soft else news.bound))

    with (watch := Stopwatch(send)).stage("solve"):
        optimiser = Optimiser(problem, objective, task.options, team(task.solvers, task.jobs), reading, relay)
        proved_by, statistics = optimiser.run(check, task.start)
    statistics = deepcopy(statistics)
    statistics.seconds |= watch.statistics.seconds
    statistics.yields["solve"] = proved_by.name + ", on the pruned formula" * (
        proved_by.is_pruned and bool(proved_by.solver)
    )
    if "simplify" not in statistics.seconds and task.options.strategy != "none":
        statistics.cut_off = ("preprocessing",)
    answer = replace(best[0], bound=best[0].cost) if best else Answer(False)
    return replace(answer, statistics=statistics, solver=proved_by.solver, pruned=proved_by.is_pruned)
