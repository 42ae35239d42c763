"""From above, by a SAT solver that is asked for a better model near the best one. Its formula is not pruned.

Pruning clauses would forbid most of a model's neighbours, as those are seldom the least of their orbits.
"""

import math
from contextlib import suppress
from random import Random

from satsym.arrays import Flags, ints
from satsym.backends.one_call import assignment
from satsym.encode.cnf import encode_bound, encode_cardinalities
from satsym.formula.formula import Formula, from_dimacs, to_dimacs
from satsym.portfolio.events import Emit, Model
from satsym.portfolio.incumbent import View
from satsym.portfolio.search import Search

_CONFLICTS = 300
"""For one call within a neighbourhood."""
_GREEDY_LITERALS, _GREEDY_CALLS = 2_000_000, 500
"""The greedy steps stop after so many calls, or when the models add up to so many literals."""
_FREED = 0.05
"""A neighbourhood that holds nothing better frees its core, and this share of the rest."""


class Descent(Search):
    title = "descent by {solver}"
    is_complete = True

    def work(self, emit: Emit) -> None:
        assert self.solver
        Neighbourhoods(self.view(emit), self.solver, self.state.options.seed + self.place.rank).run()


class Neighbourhoods:
    def __init__(self, view: View, solver: str, seed: int) -> None:
        self._view, self._objective, self._name, self._random = view, view.objective, solver, Random(seed)
        self._cnf = encode_cardinalities(self._objective.hard)
        self._load()

    def run(self) -> None:
        """Until the best model is shown to be optimal, or that there is none."""
        view = self._view
        self._prefer(to_dimacs(self._objective.supports.literals ^ 1).tolist())
        while not view.best():
            if self._solve([], 10 * _CONFLICTS) is False:
                return view.proved(math.inf)
        if len(self._objective.forms) == 1:
            self._take_greedy_steps()
        while best := view.best():
            self._demand(best.cost - 1)
            if not self._search_near(best):
                return view.proved(best.cost)

    def _take_greedy_steps(self) -> None:
        """Try to save one weight after another, the heaviest first. That needs no encoding of their sum."""
        (form,), saved, best = self._objective.forms, list[int](), self._view.best()
        assert best
        true, calls = best.true, min(_GREEDY_CALLS, _GREEDY_LITERALS // self._cnf.points)
        for _, x in sorted(zip(form.weights, form.literals, strict=True), key=lambda term: -term[0]):
            wanted = int(to_dimacs(ints([x ^ 1]))[0])
            if true[x]:
                if (calls := calls - 1) < 0:
                    return
                if not self._solve([*saved, wanted], _CONFLICTS // 3):
                    continue
                true = self._latest
            saved.append(wanted)

    def _search_near(self, best: Model) -> bool:
        """Hold on to the best model, and let go of it where the solver finds it in the way.

        Returns False if nothing is better even with all of it let go.
        """
        held: list[int] = to_dimacs(best.true.nonzero()[0][1:]).tolist()
        self._prefer(held)
        self._random.shuffle(held)
        while (status := self._solve(held, _CONFLICTS)) is False:
            if not (core := set(self._solver.get_core() or ()) if held else set()):
                return False
            held = [x for x in held[: int(len(held) * (1 - _FREED))] if x not in core]
        return status or self._solve([], _CONFLICTS) is not False

    def _load(self) -> None:
        from satsym.backends.pysat_ import new_solver

        self._solver, self._demanded, self._dead = new_solver(self._name), math.inf, 0
        self._add(self._cnf)

    def _demand(self, cost: int) -> None:
        if cost < self._demanded:
            # The encodings of earlier bounds are dead weight, so the solver is renewed when they outweigh the rest.
            if self._dead > len(self._cnf.literals):
                self._solver.delete()
                self._load()
            self._dead += self._add(encode_bound(self._objective.at_most(cost, self._variables)))
            self._demanded = cost

    def _add(self, cnf: Formula) -> int:
        self._solver.append_formula(cnf.lists())
        self._variables = cnf.variables
        return len(cnf.literals)

    def _prefer(self, literals: list[int]) -> None:
        # CaDiCaL 1.0.3 takes no phases.
        with suppress(NotImplementedError):
            self._solver.set_phases(literals)

    def _solve(self, assumed: list[int], conflicts: int) -> bool | None:
        self._solver.conf_budget(conflicts)
        status: bool | None = self._solver.solve_limited(assumed)
        if status:
            self._latest: Flags = assignment(self._objective.hard.points, from_dimacs(self._solver.get_model() or []))
            self._view.found(self._latest)
        return status
