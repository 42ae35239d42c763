"""Writing DIMACS CNF and WCNF, and the choice of a format."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import repeat
from typing import BinaryIO

from satsym import _native
from satsym.encode.cnf import as_cnf
from satsym.errors import InputError
from satsym.formats.dimacs import WEIGHT_DIGITS, looks_weighted
from satsym.formats.files import Path
from satsym.formats.write_opb import write_opb
from satsym.formula.comments import Comments
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem
from satsym.numeric import in_digits

_SEEN_FIRST = 1 << 18
"""The reader looks at no less of a file than this to tell its format."""


def comments_for_output(problem: Problem) -> Comments:
    """The input's comments. WCNF has no constant and only minimises, so another one says what an OPB objective is."""
    soft, comments = problem.soft, problem.comments
    named = "".join(f"c variable {v} is {name}\n" for v, name in problem.names.items())
    comments = replace(comments, text=comments.text + named.encode())
    if soft is None or not (soft.offset or soft.maximise):
        return comments
    plus = b"cost %b %d" % (b"-" if soft.offset < 0 else b"+", abs(soft.offset))
    objective = b"%d - cost" % -soft.offset if soft.maximise else plus
    return replace(comments, text=comments.text + b"c objective = %b\n" % objective)


def format_of_name(path: Path) -> str:
    return "opb" if re.search(r"\.opb(\.(gz|bz2|xz|zst))?$", os.fspath(path), re.IGNORECASE) else "dimacs"


def write_as(kind: str, stream: BinaryIO, problem: Problem, added: Formula) -> None:
    (write_opb if kind == "opb" else write_problem)(stream, problem, added)


def write_problem(stream: BinaryIO, problem: Problem, added: Formula | None = None) -> None:
    """Comments that stood before the header stay there. The others follow it, in their order."""
    parts = as_cnf(problem, Formula.of_lists(problem.hard.variables, []) if added is None else added, counting=True)
    variables, clauses = max(part.variables for part in parts), sum(map(len, parts))
    soft, comments = problem.soft, comments_for_output(problem)
    if soft is None:
        stream.write(_headed(b"p cnf %d %d\n" % (variables, clauses), comments))
        for part in parts:
            stream.writelines(_text(part))
        return
    # Few solvers read fractions. Those of a file go back as they came.
    is_unfit = soft.scale.factor > 1 and soft.scale.kind is not Decimal
    if is_unfit or max(map(abs, soft.weights), default=0) // soft.scale.factor + 1 >= 10**WEIGHT_DIGITS:
        raise InputError(f"WCNF files hold only integer weights, of up to {WEIGHT_DIGITS} digits")
    mark, header = b"h", b""
    if soft.has_header:
        # Custom puts the top weight above the sum of the others, but most readers hold only 64 bits.
        total, largest = (n // soft.scale.factor for n in (sum(map(abs, soft.weights)), max(soft.weights, default=0)))
        mark = b"%d" % max(min(total + 1, 2**64 - 1), largest + 1)
        header = b"p wcnf %d %d %b\n" % (variables, clauses + len(soft.weights), mark)
    elif not looks_weighted((comments.text + b"h " * bool(clauses))[:_SEEN_FIRST]):
        # Nothing else would tell this from CNF. The files of the MaxSAT Evaluation have the same line.
        header = b'c "nsofts": %d\n' % len(soft.weights)
    stream.write(_headed(header, comments))
    for part in parts:
        stream.writelines(_prefixed(repeat(mark), part))
    stream.writelines(_prefixed((in_digits(soft.scale.restored(w)).encode() for w in soft.weights), soft.clauses))


def _headed(header: bytes, comments: Comments) -> bytes:
    return comments.text[: comments.leading] + header + comments.text[comments.leading :]


def _text(formula: Formula) -> Iterator[bytes]:
    return (_native.format_lines(formula.literals, starts) for starts in formula.batches())


def _prefixed(prefixes: Iterable[bytes], formula: Formula) -> Iterator[bytes]:
    lines = (line for text in _text(formula) for line in text.splitlines(keepends=True))
    return (b"%b %b" % pair for pair in zip(prefixes, lines, strict=False))
