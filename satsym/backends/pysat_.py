"""PySAT's own solvers, whatever a program has put in their place. Every solver that satsym uses is made here.

A program may set ``pysat.solvers.Solver = satsym.Solver``, and PySAT's classes find one another by such names. So
satsym runs those modules a second time, and keeps the copies to itself.
"""

from functools import cache
from importlib.util import find_spec, module_from_spec
from typing import Any

_NEEDS_A_VARIABLE = frozenset({"maplesat"})
"""These crash if they are asked to solve before they have seen a variable."""


def _private_copy(name: str) -> Any:
    spec = find_spec(name)
    assert spec and spec.loader
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


solvers = _private_copy("pysat.solvers")


def new_solver(name: str, bootstrap_with: Any = None, **arguments: Any) -> Any:
    """A `pysat.solvers.Solver` that takes any clauses, or none. `name` is as from `full_name`."""
    solver = solvers.Solver(name=name, **arguments)
    if name in _NEEDS_A_VARIABLE:
        solver.add_clause([1, -1])
    # PySAT's own `bootstrap_with` fails on the empty clause with some solvers.
    for clause in bootstrap_with or ():
        solver.solver.add_clause(clause)
    return solver


@cache
def rc2() -> Any:
    """The module of PySAT's MaxSAT solver, with its SAT solvers made as above."""
    module = _private_copy("pysat.examples.rc2")
    module.Solver = new_solver
    return module
