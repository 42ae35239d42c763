"""A library that is too old. Installing something else can downgrade one, and pip then only warns."""

import os
import re
from types import ModuleType


def require(library: ModuleType, oldest: str) -> None:
    """Raises ImportError. A library whose version is unknown passes."""
    name, version = library.__name__, _version(library)
    if version and _numbers(version) < _numbers(oldest):
        raise ImportError(
            f"satsym needs {name} {oldest} or later, but {version} is installed: pip install '{name}>={oldest}'"
        )


def _version(library: ModuleType) -> str | None:
    if version := getattr(library, "__version__", None):
        return str(version)
    # importlib.metadata is slow to load, and a forked job must import nothing.
    record = re.compile(rf"{library.__name__}-(\d.*)\.dist-info")
    beside = [name for folder in library.__path__ for name in os.listdir(os.path.dirname(folder))]
    return max((match[1] for match in map(record.fullmatch, beside) if match), key=_numbers, default=None)


def _numbers(version: str) -> list[int]:
    return list(map(int, re.findall(r"\d+", version)[:3]))
