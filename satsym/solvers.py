"""`pysat.solvers`, with symmetry pruning. Each class takes PySAT's arguments, and by name those of `satsym.Solver`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partialmethod
from typing import Any

import pysat.solvers
from pysat.solvers import NoSuchSolverError, SolverNames

from satsym.dropin.named import Named
from satsym.dropin.solver import Solver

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


class Cadical103(Named, name="cadical103"): ...


class Cadical153(Named, name="cadical153"): ...


class Cadical195(Named, name="cadical195"): ...


class Cadical300(Named, name="cadical300"): ...


class CryptoMinisat(Named, name="cms"): ...


class Ergo(Named, name="ergo"): ...


class Gluecard3(Named, name="gluecard3"): ...


class Gluecard4(Named, name="gluecard4"): ...


class Glucose3(Named, name="glucose3"): ...


class Glucose4(Named, name="glucose4"): ...


class Glucose42(Named, name="glucose42"): ...


class Kissat404(Named, name="kissat404"): ...


class Lingeling(Named, name="lingeling"): ...


class MapleCM(Named, name="maplecm"): ...


class MapleChrono(Named, name="maplechrono"): ...


class Maplesat(Named, name="maplesat"): ...


class Mergesat3(Named, name="mergesat3"): ...


class Minicard(Named, name="minicard"): ...


class Minisat22(Named, name="minisat22"): ...


class MinisatEP(Named, name="minisatep"): ...


class MinisatGH(Named, name="minisat-gh"): ...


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
