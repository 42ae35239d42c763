"""satsym for CPMpy. After ``import satsym.cpmpy``, ``model.solve(solver="satsym")`` works.

Start with `terms.py`, the normal form into which `reading.py` brings a model. `solver.py` solves that as SAT, by way of
`encoder.py`.
"""

try:
    from cpmpy.solvers.utils import SolverLookup
except ImportError as error:
    raise ImportError("satsym.cpmpy needs CPMpy: install satsym with the extra [cpmpy]") from error

from satsym.cpmpy.solver import CPM_satsym

__all__ = ["CPM_satsym"]


def _register() -> None:
    """CPMpy has no way to add a solver but to replace its list."""
    others = SolverLookup.base_solvers
    SolverLookup.base_solvers = classmethod(lambda _: [*others(), ("satsym", CPM_satsym)])


_register()
