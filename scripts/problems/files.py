"""The names and files of generated problems."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from satsym.formats.files import atomic_output


def name_of(build: Callable[..., Any], sizes: Sequence[object]) -> str:
    return "-".join([build.__name__.replace("_", "-"), *map(str, sizes)])


def write_cnf(path: Path, clauses: Sequence[Sequence[int]]) -> None:
    """A run that is stopped leaves no part of a file, so the next one can go on."""
    top = max(abs(x) for clause in clauses for x in clause)
    lines = "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_output(path) as stream:
        stream.write(f"p cnf {top} {len(clauses)}\n{lines}".encode())
