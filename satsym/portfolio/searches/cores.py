"""From below, by PySAT's RC2. Each core is a set of weights of which one must be paid, and so raises the bound."""

import math
from collections.abc import Callable, Hashable
from importlib import import_module
from typing import Any

from satsym.arrays import ints
from satsym.backends.one_call import assignment, kept
from satsym.backends.solvers import NO_PROPAGATE
from satsym.encode.cnf import encode_cardinalities
from satsym.errors import SolverError
from satsym.formula.formula import from_dimacs, to_dimacs
from satsym.portfolio.events import Emit
from satsym.portfolio.incumbent import View
from satsym.portfolio.search import Place, PrunedSearch
from satsym.portfolio.state import State


class Cores(PrunedSearch):
    title = "cores by {solver}"

    def __init__(self, state: State, place: Place) -> None:
        super().__init__(state, place)
        # Each job would otherwise import this for itself.
        import_module("satsym.backends.pysat_").rc2()

    def choose(self) -> Hashable:
        """Every second one keeps to the plain formula."""
        return self.place.rank % 2 or super().choose()

    def work(self, emit: Emit) -> None:
        assert self.solver
        find_cores(self.view(emit, self.pruning if self.is_pruned else None), self.solver)


def find_cores(view: View, solver: str) -> None:
    """Until the optimum is found, or that there is no model. The objective must have a single form."""
    from pysat.formula import WCNF

    from satsym.backends.pysat_ import rc2

    (form,), cnf, formula = view.objective.forms, encode_cardinalities(view.objective.hard), WCNF()
    formula.hard, formula.soft = list(cnf.lists()), to_dimacs(ints(form.literals) ^ 1)[:, None].tolist()
    formula.nv, formula.wght, formula.topw = cnf.variables, form.weights, sum(form.weights) + 1
    is_stratified = len(set(form.weights)) > 1
    kind = rc2().RC2Stratified if is_stratified else rc2().RC2
    kept.append(search := kind(formula, solver=solver, adapt=solver not in NO_PROPAGATE, exhaust=True, minz=True))

    def report_model(has_model: bool) -> None:
        if has_model:
            view.found(assignment(cnf.points, from_dimacs(search.oracle.get_model() or [])))

    def report_bound(_: object) -> None:
        view.proved(form.constant + search.cost)

    if not search.oracle.solve():
        return view.proved(math.inf)
    report_model(True)
    # With several weights, RC2 has a model each time that it has dealt with all down to some weight.
    search.compute_ = _followed_by(search.compute_, report_model)
    search.process_core = _followed_by(search.process_core, report_bound)
    if form.literals and search.compute() is None:
        raise SolverError(f"RC2 with {solver} found no optimum, though the hard clauses have a model")
    report_bound(None)


def _followed_by(method: Callable[[], Any], report: Callable[[Any], None]) -> Callable[[], Any]:
    def reporting() -> Any:
        report(result := method())
        return result

    return reporting
