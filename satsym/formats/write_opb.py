"""Writing OPB, in the strict form: variables x1, x2, ..., no negations, products or constants, and only >= and =."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import BinaryIO

from satsym.encode.cnf import encode_cardinalities
from satsym.errors import InputError
from satsym.formula.formula import ODD, Formula
from satsym.formula.problem import Problem, Soft
from satsym.formula.stated import AT_LEAST, AT_MOST, EQUAL, Row, rows_of
from satsym.formula.tags import relaxed

_HEADER = re.compile(rb"c\s*#variable=")


def write_opb(stream: BinaryIO, problem: Problem, added: Formula) -> None:
    """The input's comments, objective and constraints, and then the added clauses."""
    hard, stated = problem.hard, problem.stated
    parities = encode_cardinalities(replace(hard.select(hard.bounds == ODD), variables=added.variables))
    rows = [stated.rows() if stated else rows_of(hard.select(hard.bounds != ODD)), rows_of(parities)]
    # Carries are of no use to the reader, unless a pruning clause speaks of one.
    if stated and len(stated.digits) and _speaks_of_carries(added, problem):
        rows.append(rows_of(stated.digits))
    variables, goal = max(parities.variables, 1), b""
    if problem.soft:
        goal, defining = _objective(problem.soft, variables)
        rows, variables = [*rows, rows_of(defining)], defining.variables
    lines = [_line(row) for row in chain(*rows, rows_of(added))]
    counts = variables, len(lines), sum(b" = " in line for line, _ in lines), max([0, *(bits for _, bits in lines)])
    stream.write(
        b"* #variable= %d #constraint= %d #equal= %d intsize= %d\n" % (*counts[:3], max(counts[3], _bits_of(goal)))
    )
    stream.writelines(chain(_comments(problem), [goal], (line for line, _ in lines)))


def _speaks_of_carries(added: Formula, problem: Problem) -> bool:
    assert problem.stated
    variables = added.literals >> 1
    return bool(((variables > problem.stated.variables) & (variables <= problem.variables)).any())


def _comments(problem: Problem) -> Iterator[bytes]:
    yield from (b"*%b\n" % line[1:] for line in problem.comments.text.splitlines() if not _HEADER.match(line))
    yield from (f"* x{v} is {name}\n".encode() for v, name in problem.names.items())


def _objective(soft: Soft, variables: int) -> tuple[bytes, Formula]:
    """Its line, and the clauses for the new variables in it: selectors, and one that is true and carries the
    constant.
    """
    if soft.scale.factor > 1:
        raise InputError("OPB holds only integer weights")
    terms, constant, long = soft.as_linear(variables)
    defining, sign = relaxed(long, variables), -1 if soft.maximise else 1
    net, rest = Row([x for x, _ in terms], [sign * w for _, w in terms], EQUAL, -sign * constant).on_variables()
    if rest:
        defining += Formula.of_lists(defining.variables + 1, [[defining.points]])
        net[defining.variables] = -rest
    return b"%b: %b;\n" % (b"max" if soft.maximise else b"min", _terms(net) or b"+0 x1 "), defining


def _line(row: Row) -> tuple[bytes, int]:
    """And how many bits its numbers take together."""
    if row.relation == AT_MOST:
        row = Row(row.literals, [-c for c in row.coefficients], AT_LEAST, -row.bound)
    net, bound = row.on_variables()
    relation = b"=" if row.relation == EQUAL else b">="
    if not net:
        net, relation, bound = {1: 1}, b">=", 0 if bound == 0 or (bound < 0 and row.relation == AT_LEAST) else 2
    return b"%b%b %d ;\n" % (_terms(net), relation, bound), (abs(bound) + sum(map(abs, net.values()))).bit_length()


def _terms(net: dict[int, int]) -> bytes:
    return b"".join([b"%+d x%d " % (c, v) for v, c in net.items()])


def _bits_of(goal: bytes) -> int:
    return sum(abs(int(word)) for word in goal.split()[1:-1:2]).bit_length()
