"""Each of PySAT's solvers answers through the back end."""

import pytest
from depth import is_deep, seeds
from oracles import satisfiable
from planted import planted
from pysat.solvers import SolverNames

import satsym

SOLVERS = [name for name in vars(SolverNames) if not name.startswith("_") and name != "cryptosat"]


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver(solver):
    for clauses in ([], [[]], [[100_000, 3], [-3]], *(planted(seed)[0] for seed in seeds(1, SOLVERS.index(solver)))):
        answer = satsym.run(clauses, solver=solver, strategy="linear" if len(clauses) > 2 or is_deep() else "none")
        assert answer.satisfiable == satisfiable(clauses)
        assert answer.model is None or all(any(answer.model[abs(x) - 1] == x for x in c) for c in clauses)
