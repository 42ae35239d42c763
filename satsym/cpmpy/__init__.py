"""satsym for CPMpy: `break_symmetries` for any solver, and after this import the solvers "satsym" and "satsym:ortools".

Start with `terms.py`, the normal form into which `reading.py` brings a model. Two roads lead on from there. `solver.py`
solves it as SAT, by way of `encoder.py`. `group.py` finds its symmetry, and `breaking.py` states the pruning in CPMpy.
"""

from satsym.encode.versions import require as _require

try:
    import cpmpy as _cpmpy
    from cpmpy.solvers.solver_interface import SolverStatus
    from cpmpy.solvers.utils import SolverLookup
except ImportError as error:
    raise ImportError("satsym.cpmpy needs CPMpy: install satsym with the extra [cpmpy]") from error
else:
    _require(_cpmpy, "1.1.1")

from satsym.cpmpy.api import break_symmetries, find_symmetries
from satsym.cpmpy.describing import ModelSymmetries
from satsym.cpmpy.solver import CPM_satsym, class_named

__all__ = ["CPM_satsym", "ModelSymmetries", "break_symmetries", "find_symmetries"]


def _register() -> None:
    """CPMpy has no way to add a solver but to replace its list."""
    others, look_up = SolverLookup.base_solvers, SolverLookup.lookup
    SolverLookup.base_solvers = classmethod(lambda _: [*others(), ("satsym", CPM_satsym)])
    SolverLookup.lookup = classmethod(
        lambda _, name=None: class_named(name) if str(name).startswith("satsym:") else look_up(name)
    )
    # A model whose time ran out before its solver was made keeps a status of CPMpy's own making.
    SolverStatus.bound = None


_register()
