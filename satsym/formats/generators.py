"""Reading the generators that the user knows, in the notation that `satsym symmetries` prints."""

import re
from collections.abc import Iterable
from typing import Any

from satsym.errors import InputError
from satsym.formats.source import wide_encoding
from satsym.formula.formula import MAX_VARIABLE, from_dimacs
from satsym.formula.known import Generator, Known

Generators = Iterable[str | Iterable[Iterable[int]]]
"""Each a string such as "(1 2)(3 -4)", or a list of cycles. A cycle implies its negation."""

_CYCLES = re.compile(r"\s*(?:\([\s,]*(?:[-+]?\d{1,30}(?:[\s,]+|(?=\))))*+\)\s*)*+", re.ASCII)


def read_generators(generators: Generators, what: str = "the symmetries") -> Known:
    if isinstance(generators, str) or not isinstance(generators, Iterable):
        raise InputError(f"{what} must be a list of generators, such as ['(1 2)(3 4)'], not {generators!r}")
    return Known(tuple(_generator(g, f"generator {i}") for i, g in enumerate(generators, 1)))


def read_generator_lines(data: bytes, name: str) -> Known:
    """One generator in each line. Empty lines, and those that begin with 'c' or '#', are passed over."""
    text = data.decode(wide_encoding(data) or "utf-8-sig", "replace")
    lines = enumerate((line.strip() for line in text.splitlines()), 1)
    return Known(tuple(_generator(line, f"{name}:{i}") for i, line in lines if line[:1] not in "c#"))


def _generator(given: Any, name: str) -> Generator:
    if isinstance(given, str):
        if not _CYCLES.fullmatch(given):
            raise InputError(f"{name}: expected cycles of literals, such as (1 2)(3 -4), not {given[:40]!r}")
        given = [list(map(int, re.findall(r"-?\d+", cycle))) for cycle in given.split(")")]
    try:
        cycles = [[x.__index__() for x in cycle] for cycle in given]
    except (TypeError, AttributeError):
        raise InputError(f"{name}: expected a string of cycles, or a list of lists of literals") from None
    images: dict[int, int] = {}
    for cycle in cycles:
        for x, y in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            if not 0 < abs(x) <= MAX_VARIABLE:
                raise InputError(f"{name}: {x} is no literal")
            if images.setdefault(x, y) != y or images.setdefault(-x, -y) != -y:
                raise InputError(f"{name}: this is no permutation, as {x} has two images")
    if len(set(images.values())) < len(images):
        raise InputError(f"{name}: this is no permutation, as two literals have the same image")
    moved = sorted((x for x, y in images.items() if x != y), key=lambda x: (abs(x), x < 0))
    return Generator(name, from_dimacs(moved), from_dimacs([images[x] for x in moved]))
