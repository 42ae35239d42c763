"""Writing DIMACS CNF and WCNF."""

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import BinaryIO

from satsym import _native
from satsym.errors import InputError
from satsym.formula.encode import encode_cardinalities
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem, Soft


def as_cnf(problem: Problem, added: Formula) -> list[Formula]:
    """The hard part and the added clauses as CNF, in pieces. Cardinality constraints are encoded last of all."""
    if (problem.hard.bounds == 1).all():
        return [problem.hard, added]
    return [encode_cardinalities(problem.hard + Formula.of_lists(added.variables, [])), added]


def write_problem(stream: BinaryIO, problem: Problem, added: Formula | None = None) -> None:
    parts = as_cnf(problem, Formula.of_lists(0, []) if added is None else added)
    variables, clauses = max(part.variables for part in parts), sum(map(len, parts))
    comments = b"".join(line + b"\n" for line in problem.comments)
    if problem.soft is None:
        stream.write(b"p cnf %d %d\n" % (variables, clauses) + comments)
        for part in parts:
            stream.writelines(_text(part))
    else:
        _write_wcnf(stream, parts, problem.soft, variables, comments)


def _write_wcnf(stream: BinaryIO, hard: list[Formula], soft: Soft, variables: int, comments: bytes) -> None:
    if any(weight != int(weight) for weight in soft.weights):
        raise InputError("WCNF files hold only integer weights")
    mark = b"h"
    if soft.has_header:
        mark = b"%d" % (sum(soft.weights) + 1)
        stream.write(b"p wcnf %d %d %b\n" % (variables, sum(map(len, hard)) + len(soft.weights), mark))
    elif not any(map(len, hard)):
        # Nothing else would tell this from CNF. The files of the MaxSAT Evaluation have the same line.
        stream.write(b'c "nsofts": %d\n' % len(soft.weights))
    stream.write(comments)
    for part in hard:
        stream.writelines(_prefixed(repeat(mark), part))
    stream.writelines(_prefixed((b"%d" % int(weight) for weight in soft.weights), soft.clauses))


def _text(formula: Formula) -> Iterator[bytes]:
    return (_native.format_lines(formula.literals, starts) for starts in formula.batches())


def _prefixed(prefixes: Iterable[bytes], formula: Formula) -> Iterator[bytes]:
    lines = (line for text in _text(formula) for line in text.splitlines(keepends=True))
    return (b"%b %b" % pair for pair in zip(prefixes, lines, strict=False))
