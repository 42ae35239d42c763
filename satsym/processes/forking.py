"""What it takes to fork safely while other threads run.

A forked child has only the thread that forked. A lock that another thread held at that moment stays locked in the
child for ever, and a pipe that another thread had open stays open for as long as the child lives.
"""

import fcntl
import os
import stat
import sys
import threading
from contextlib import suppress
from functools import cached_property
from importlib import import_module

from satsym.options import RULES, module_of

_IMPORTED_BY_JOBS = (
    *("backports.zstd", "bz2", "compression.zstd", "gzip", "lzma"),
    *(f"encodings.{name}" for name in ("cp437", "utf_16", "utf_16_be", "utf_16_le", "utf_32")),
    *("ctypes", "heapq", "tarfile", "tempfile", "zipfile"),
    *("numpy.ma", "pindakaas", "pybliss", "pynauty", "pysat.card", "pysat.examples.rc2", "pysat.solvers"),
    *("satsym.constraints", "satsym.mmc.exact", "satsym.mmc.minimality", "satsym.backends.pysat_"),
    "satsym.quotient.finder",
    *(module_of(name) for name, rule in RULES.items() if rule.phases),
)
"""What is imported only on use, to save start-up time. A test checks that this list is complete."""


def import_for_jobs() -> None:
    """Call before the fork. Each import takes a lock, so the child must find all of them done."""
    for name in _IMPORTED_BY_JOBS:
        # A module that is missing matters only to a job that needs it, and that job will say so.
        with suppress(ImportError):
            import_module(name)


def leave_other_threads(keep: int) -> None:
    """Call in the child. `keep` is a pipe that it will write to."""
    _close_pipes(keep)
    if sys.version_info < (3, 12):
        _renew_property_locks()


def _close_pipes(keep: int) -> None:
    """Whoever reads a pipe to its end, as `subprocess.run` does, would otherwise wait for this child too."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for descriptor in set(map(int, os.listdir("/dev/fd"))) - {keep}:
        with suppress(OSError):
            writes = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_WRONLY
            if writes and stat.S_ISFIFO(os.fstat(descriptor).st_mode) and not os.get_inheritable(descriptor):
                os.dup2(nowhere, descriptor, inheritable=False)
    os.close(nowhere)


def _renew_property_locks() -> None:
    """Python 3.11 computes a `cached_property` under one lock for all instances of its class."""
    modules = [module for name, module in sys.modules.items() if name.startswith("satsym.")]
    for kind in (value for module in modules for value in vars(module).values() if isinstance(value, type)):
        for attribute in vars(kind).values():
            if isinstance(attribute, cached_property):
                vars(attribute)["lock"] = threading.RLock()
