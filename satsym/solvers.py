"""`pysat.solvers`, with symmetry pruning. Each class takes PySAT's arguments, and by name those of `satsym.Solver`."""

import inspect
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partialmethod
from typing import Any, ClassVar, NoReturn

import pysat.solvers
from pysat.solvers import NoSuchSolverError, SolverNames

from satsym.solve import pysat_
from satsym.solve.incremental import PROPAGATOR_SWITCHES, BackEnd, Solver

__all__ = [
    "Cadical103",
    "Cadical153",
    "Cadical195",
    "Cadical300",
    "CryptoMinisat",
    "Ergo",
    "Glucose3",
    "Glucose4",
    "Glucose42",
    "Gluecard3",
    "Gluecard4",
    "Kissat404",
    "Lingeling",
    "MapleCM",
    "MapleChrono",
    "Maplesat",
    "Mergesat3",
    "Minicard",
    "Minisat22",
    "MinisatEP",
    "MinisatGH",
    "NoSuchSolverError",
    "Solver",
    "SolverNames",
    "replacing_pysat",
]

_POSITIONAL = ("incr", "with_proof", "warm_start", "native_card", "sync_with")
_WITH_ANY_SOLVER = {"activate_atmost", "configure", *PROPAGATOR_SWITCHES}
"""These do no harm where PySAT's class lacks them, so every class has them."""


class _MissingError(AttributeError, NotImplementedError):
    """PySAT's classes raise the first for a method that their solver lacks, and its `Solver` raises the second."""


class _Hidden:
    """Stands in the place of an inherited method, and says that there is none."""

    def __get__(self, *_: object) -> NoReturn:
        raise _MissingError("this solver lacks that method")


class _Named(Solver):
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
        return getattr(BackEnd(self), name)


class Cadical103(_Named, name="cadical103"): ...


class Cadical153(_Named, name="cadical153"): ...


class Cadical195(_Named, name="cadical195"): ...


class Cadical300(_Named, name="cadical300"): ...


class CryptoMinisat(_Named, name="cms"): ...


class Ergo(_Named, name="ergo"): ...


class Gluecard3(_Named, name="gluecard3"): ...


class Gluecard4(_Named, name="gluecard4"): ...


class Glucose3(_Named, name="glucose3"): ...


class Glucose4(_Named, name="glucose4"): ...


class Glucose42(_Named, name="glucose42"): ...


class Kissat404(_Named, name="kissat404"): ...


class Lingeling(_Named, name="lingeling"): ...


class MapleCM(_Named, name="maplecm"): ...


class MapleChrono(_Named, name="maplechrono"): ...


class Maplesat(_Named, name="maplesat"): ...


class Mergesat3(_Named, name="mergesat3"): ...


class Minicard(_Named, name="minicard"): ...


class Minisat22(_Named, name="minisat22"): ...


class MinisatEP(_Named, name="minisatep"): ...


class MinisatGH(_Named, name="minisat-gh"): ...


@contextmanager
def replacing_pysat(**options: Any) -> Iterator[None]:
    """Within the block, code that uses PySAT's solvers gets these, also where it has imported them already.

    The `options` are those of `satsym.Solver`. It acts on all threads. A solver that is made within the block can be
    used after it.

    >>> from pysat.examples.rc2 import RC2
    >>> from pysat.formula import WCNF
    >>> with replacing_pysat():
    ...     type(RC2(WCNF()).oracle) is Solver
    True
    """
    ours = {name: globals()[name] for name in __all__ if hasattr(globals()[name], "solve")}
    if options:
        ours = {
            name: type(name, (kind,), {"__init__": partialmethod(kind.__init__, **options)})
            for name, kind in ours.items()
        }
    pairs = [(getattr(pysat.solvers, name), kind) for name, kind in ours.items()]
    # A module that has imported one of ours by itself keeps it.
    theirs_before = _holders([kind for _, kind in pairs])
    _swap(pairs, set())
    try:
        yield
    finally:
        _swap([(kind, original) for original, kind in pairs], theirs_before)


def _globals() -> Iterator[tuple[str, dict[str, Any]]]:
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] != "satsym" and isinstance(module, type(sys)):
            # `vars` would make a lazy module load.
            yield name, object.__getattribute__(module, "__dict__")


def _holders(kinds: list[type]) -> set[tuple[str, str]]:
    wanted = set(map(id, kinds))
    return {(module, name) for module, names in _globals() for name, x in list(names.items()) if id(x) in wanted}


def _swap(pairs: list[tuple[type, type]], but: set[tuple[str, str]]) -> None:
    replacements = {id(old): new for old, new in pairs}
    for module, names in _globals():
        for name, value in list(names.items()):
            if id(value) in replacements and (module, name) not in but:
                names[name] = replacements[id(value)]
