"""A file of any format: which reader gets it."""

import re
import warnings
from collections.abc import Callable
from itertools import chain
from typing import BinaryIO

from satsym.errors import InputError, InputWarning
from satsym.formats.dimacs import looks_weighted, read_dimacs
from satsym.formats.files import blaming
from satsym.formats.opb import in_ascii, read_opb
from satsym.formats.source import Text
from satsym.formula.problem import Problem

_STARTS_AS_OPB = re.compile(
    rb'\s*+(\*|(min|max|soft|models|preserved)\s*:|[-+]?\s*\d+[ \t*]*~?(x\d|")'
    rb"|[-+]?\d+[ \t*]+~?[A-Za-z_][^\n;=<>]*[=<>][^\n;]*;)"
)
_STARTS_AS_DIMACS = re.compile(rb"\s*+[cp]\s")


def issue_warning(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def read_problem(
    stream: BinaryIO,
    name: str,
    *,
    allow_missing_clauses: bool = False,
    format: str | None = None,
    warn: Callable[[str], None] = issue_warning,
) -> Problem:
    """`name` is for messages. `format`, "cnf", "wcnf" or "opb", says what a file without a header is."""
    with blaming(name):
        text = Text(stream, name)
        try:
            start = next(rest := iter(text))
        except InputError as error:
            raise InputError(f"{name}:1: {error}") from None
        pieces, guess = chain([start], rest), format or _guess_format(text.name, start)
        if guess == "opb":
            return read_opb(pieces, name, allow_missing_clauses, warn)
        return read_dimacs(pieces, name, allow_missing_clauses, warn, format=format, weighted=guess == "wcnf")


def _guess_format(name: str, start: bytes) -> str:
    named = re.search(r"\.(wcnf\+?|opb|wbo)(\.\w{2,4})?$", name, re.IGNORECASE)
    suffix = named[1].lower() if named else ""
    is_opb = _STARTS_AS_OPB.match(in_ascii(start))
    if is_opb or (suffix in ("opb", "wbo") and not _STARTS_AS_DIMACS.match(start)):
        return "opb"
    return "wcnf" if suffix.startswith("wcnf") or looks_weighted(start) else "cnf"
