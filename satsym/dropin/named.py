"""The base of the drop-ins for PySAT's classes of single solvers, such as `Glucose3`."""

import inspect
from typing import Any, ClassVar, NoReturn

from satsym.backends import pysat_
from satsym.dropin.back_end import BackEnd
from satsym.dropin.solver import PROPAGATOR_SWITCHES, Solver

_POSITIONAL = ("incr", "with_proof", "warm_start", "native_card", "sync_with")
_WITH_ANY_SOLVER = {"activate_atmost", "configure", *PROPAGATOR_SWITCHES}
"""These do no harm where PySAT's class lacks them, so every class has them."""


class _MissingError(AttributeError, NotImplementedError):
    """PySAT's classes raise the first for a method that their solver lacks, and its `Solver` raises the second."""


class _Hidden:
    """Stands in the place of an inherited method, and says that there is none."""

    def __get__(self, *_: object) -> NoReturn:
        raise _MissingError("this solver lacks that method")


class Named(Solver):
    _name: ClassVar[str]
    _original: ClassVar[Any]
    """PySAT's class."""

    def __init_subclass__(cls, name: str | None = None) -> None:
        if not name:
            return
        cls._name, cls.__doc__ = name, f"``satsym.Solver({name!r}, ...)``, with the arguments of PySAT's class."
        cls._original = getattr(pysat_.solvers, cls.__name__)
        cls._mirror(cls._original)
        for method in set(dir(pysat_.solvers.Solver)) - set(dir(cls._original)) - _WITH_ANY_SOLVER:
            if not method.startswith("_"):
                setattr(cls, method, _Hidden())

    def __init__(self, bootstrap_with: Any = None, use_timer: bool = False, *more: Any, **arguments: Any) -> None:
        arguments |= zip(_POSITIONAL[: len(more)], more, strict=True)
        super().__init__(self._name, bootstrap_with, use_timer, **arguments)

    def new(self, bootstrap_with: Any = None, use_timer: bool = False, *more: Any, **arguments: Any) -> None:  # type: ignore[override]
        # Unlike the constructors, these differ from class to class.
        given = inspect.signature(self._original.new).bind(self, bootstrap_with, use_timer, *more).arguments
        super().new(self._name, bootstrap_with, use_timer, **dict(list(given.items())[3:]), **arguments)

    def __getattr__(self, name: str) -> Any:
        """The data of PySAT's class, such as `status` and the native handle."""
        if name.startswith("_") or name not in vars(self._policy.plain.solver):
            raise _MissingError(f"{type(self).__name__!r} object has no attribute {name!r}")
        try:
            return getattr(BackEnd(self), name)
        except NotImplementedError as error:
            raise _MissingError(*error.args) from None
