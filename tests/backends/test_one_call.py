"""Each of PySAT's solvers answers through the back end."""

import pytest
from depth import seeds
from oracles import satisfiable
from planted import planted
from pysat.solvers import SolverNames

import satsym
from satsym.backends.one_call import find_model
from satsym.backends.solvers import full_name
from satsym.formats.load import load

SOLVERS = [name for name in vars(SolverNames) if not name.startswith("_") and name != "cryptosat"]


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver(solver):
    for clauses in ([], [[]], [[100_000, 3], [-3]], *(planted(seed)[0] for seed in seeds(3, SOLVERS.index(solver)))):
        formula = load(clauses).hard
        true = find_model(full_name(solver), formula)
        assert (true is not None) == satisfiable(clauses)
        assert true is None or all(any(true[2 * abs(x) + (x < 0)] for x in clause) for clause in clauses)
    assert satsym.run([[1, 2], [-1]], solver=solver, strategy="none").model == [-1, 2]
