"""satsym: a symmetry-pruning preprocessor for SAT solvers.

The names below and those of `satsym.linear`, `satsym.solvers` and `satsym.cpmpy` are the public interface. Everything
else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from satsym.api import Pruned, break_symmetries, enumerate_orbits, find_symmetries, run
    from satsym.constraints import Cardinality, Constraint
    from satsym.dropin.solver import Solver
    from satsym.errors import InputError, InputWarning, SolverError
    from satsym.experiments.generate import generate
    from satsym.groups.element import find_element
    from satsym.linear import solve_group_constraint
    from satsym.solve.answer import Answer
    from satsym.statistics import Statistics
    from satsym.symmetries import Subgroup, Symmetries

__version__ = "0.1.0"

__all__ = [
    "Answer",
    "Cardinality",
    "Constraint",
    "InputError",
    "InputWarning",
    "Pruned",
    "Solver",
    "SolverError",
    "Statistics",
    "Subgroup",
    "Symmetries",
    "break_symmetries",
    "enumerate_orbits",
    "find_element",
    "find_symmetries",
    "generate",
    "run",
    "solve_group_constraint",
]

_HOMES = (
    "errors", "linear", "groups.element", "statistics", "symmetries", "api", "experiments.generate", "dropin.solver"
)  # fmt: skip


def __getattr__(name: str) -> Any:
    # On first use, so that the command can set numpy up before numpy is imported.
    if name in ("linear", "solvers"):
        return import_module(f"satsym.{name}")
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"satsym.{home}"), name):
            globals()[name] = getattr(module, name)
            return globals()[name]
    raise AttributeError(f"module 'satsym' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "linear", "solvers"]
