"""What a drop-in shows as its back end: PySAT's attributes, without a way round satsym."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from satsym.dropin.solver import Solver


class BackEnd:
    """What ``solver.solver`` gives. It passes for an instance of PySAT's class."""

    def __init__(self, owner: "Solver") -> None:
        self._owner = owner

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        import pysat.solvers

        kind: type = getattr(pysat.solvers, type(self._owner._policy.plain.solver).__name__)
        return kind

    def __getattr__(self, name: str) -> Any:
        owner = self._owner
        if name == "status":
            return owner.get_status()
        if name in ("use_timer", "call_time", "accu_time"):
            return {"use_timer": bool(owner._timer), "call_time": owner.time(), "accu_time": owner.time_accum()}[name]
        value = getattr(owner._policy.plain.solver, name)
        if callable(value):
            return getattr(owner, name)
        if not isinstance(value, int | float | None):
            owner._settle()
            owner._refuse_beside_at_most(f"solver.{name}")
            owner._share(f"solver.{name} was taken, through which the formula can change without satsym seeing it")
        return value
