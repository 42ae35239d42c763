"""The reader of OPB, the format of the Pseudo-Boolean Competition: linear constraints, and perhaps an objective.

Runs of statements in the usual spelling are matched by one pattern and converted in bulk. Any other statement is read
term by term, and then either refused or spelled in the usual way.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NoReturn

import numpy as np

from satsym.arrays import offsets, ranges
from satsym.errors import InputError
from satsym.formats.dimacs import MAX_CLAUSES
from satsym.formula.comments import CommentError, Comments
from satsym.formula.formula import MAX_VARIABLE, MAX_WEIGHT, Formula, from_dimacs
from satsym.formula.problem import Problem, Soft
from satsym.formula.sums import all_at_least, at_least, at_most

_BATCH = 1 << 20
"""So many bytes of statements are converted at a time."""
_COMMENT = re.compile(rb"([\n;])[ \t]*\*([^\n]*)")
_HEADER = re.compile(rb"\s*#variable=\s*(\d{1,30})(?:\s+#constraint=\s*(\d{1,30}))?")
# These numbers are short enough that none can be past a limit.
_USUAL = re.compile(rb"(?:(?:\s*+[-+]?\d{1,9}\s++~?x[1-9]\d{0,7}\s)*+\s*+[<>]?=\s*+[-+]?\d{1,18}\s*+;){1,4096}+")
_AS_NUMBERS = {b"~x": b"-", b"x": b"", b">=": b" 1 0 ", b"<=": b" -1 0 ", b"=": b" 0 0 ", b";": b" 0 "}
"""Makes a pair of each term, of each relation and of each bound. Only in a term is the second number not 0."""
_NUMBER = rb"\s*+([-+]?)\s*+(\d{1,4000}+)"
_TERM = re.compile(_NUMBER + rb"\s*+(?:\*\s*+)?(~?)x(\d{1,30}+)(?![\w.])")
_BOUND = re.compile(_NUMBER + rb"(?![\w.])")
_RELATION = re.compile(rb"\s*+(>=|<=|==?|>|<)")
_GOAL = re.compile(rb"\s*+(min|max)\s*:")
_END = re.compile(rb"\s*+;")
_TOKEN = re.compile(rb"\s*+(;|[^\s;]{0,40})")
_REFUSED = {
    re.compile(rb"soft\s*:|\[\s*\d+\s*\]"): "this is WBO ('soft:' or a soft constraint), which satsym does not read",
    re.compile(rb"[-+]?\d{4001}"): "a number of over 4,000 digits does not fit",
    re.compile(rb"p\s+[wk]?[ck]?nf"): "this is a DIMACS header, but the file is read as OPB",
}
_FACTOR = re.compile(rb"\s*+(?:\*\s*+)?~?x\d")


def read_opb(pieces: Iterable[bytes], name: str, allow_missing_clauses: bool, warn: Callable[[str], None]) -> Problem:
    return _Reader(name, allow_missing_clauses, warn).read(pieces)


def _with_newlines(pieces: list[bytes]) -> bytes:
    """One stands before each line, so that their number up to any place is its line."""
    # DOS tools end a text with Ctrl-Z.
    return b"".join([b"\n", *pieces]).replace(b"\r\n", b"\n").replace(b"\r", b"\n").removesuffix(b"\x1a")


class _Reader:
    def __init__(self, name: str, allow_missing_clauses: bool, warn: Callable[[str], None]) -> None:
        self.name, self.allow_missing_clauses, self.warn = name, allow_missing_clauses, warn
        self.text, self.at = b"", 0
        self.comments: list[tuple[int, bytes]] = []
        """The line and the text of each."""
        self.parts = [Formula.of_lists(0, [])]
        self.objective: Soft | None = None
        self.used = self.count = 0
        """The largest variable so far, and the number of constraints."""

    def read(self, pieces: Iterable[bytes]) -> Problem:
        self.load(pieces)
        waiting, converted, end = list[bytes](), 0, len(self.text.rstrip())
        while self.at < end:
            if usual := self.take(_USUAL):
                waiting.append(usual[0])
                self.count += usual[0].count(b";")
            elif goal := self.take(_GOAL):
                self.read_objective(maximise=goal[1] == b"max")
            else:
                waiting.append(self.read_constraint())
                self.count += 1
            if self.at >= min(converted + _BATCH, end):
                self.convert(b"".join(waiting))
                waiting, converted = [], self.at
        return self.finish()

    def load(self, pieces: Iterable[bytes]) -> None:
        """Take the whole text in, and set its comments aside."""
        so_far: list[bytes] = []
        try:
            so_far.extend(pieces)
        except InputError as error:
            self.refuse(str(error), _with_newlines(so_far).count(b"\n"))
        text, line, counted = _with_newlines(so_far), 0, 0
        so_far.clear()

        def set_aside(comment: re.Match[bytes]) -> bytes:
            nonlocal line, counted
            line, counted = line + text.count(b"\n", counted, comment.end()), comment.end()
            self.comments.append((line, comment[2]))
            return comment[1]

        self.text = _COMMENT.sub(set_aside, text).replace("≥".encode(), b">=").replace("≤".encode(), b"<=")

    def take(self, pattern: re.Pattern[bytes]) -> re.Match[bytes] | None:
        if match := pattern.match(self.text, self.at):
            self.at = match.end()
        return match

    def refuse(self, cause: str, line: int = 0) -> NoReturn:
        line = line or self.text.count(b"\n", 0, self.at)
        raise InputError(f"{self.name}:{line}: {cause}") from None

    def expect(self, pattern: re.Pattern[bytes], what: str) -> re.Match[bytes]:
        if match := self.take(pattern):
            return match
        token = _TOKEN.match(self.text, self.at)
        if not (token and token[1]):
            self.refuse(f"the last statement is cut off: expected {what}")
        self.at = token.start(1)
        for other, cause in _REFUSED.items():
            if other.match(self.text, self.at):
                self.refuse(cause)
        # The coefficient is fine if what follows it is the trouble.
        shown = re.compile(rb"(?:[-+]?\d{1,30}[ \t]+)?(?:;|[^\s;]{1,40})").match(self.text, self.at) or token
        self.refuse(f"bad token {shown[0].decode(errors='replace')!r}: expected {what}")

    def read_terms(self) -> tuple[list[int], list[int]]:
        """Their literals and coefficients."""
        literals, coefficients = [], []
        while term := self.take(_TERM):
            if not 0 < (variable := int(term[4])) <= MAX_VARIABLE:
                self.refuse(f"variable x{variable} is not between x1 and the limit of x{MAX_VARIABLE}")
            literals.append(2 * variable + bool(term[3]))
            coefficients.append(int(term[1] + term[2]))
        if literals and self.take(_FACTOR):
            self.refuse("this is a product of variables; satsym reads only linear OPB, with a coefficient for each")
        self.used = max(self.used, max(literals, default=0) >> 1)
        return literals, coefficients

    def read_constraint(self) -> bytes:
        """Returns it in the usual spelling, with numbers that fit."""
        literals, coefficients = self.read_terms()
        relation = self.expect(_RELATION, "a term such as '+2 x1', or '>=', '=' or '<='")[1]
        bound = int(b"".join(self.expect(_BOUND, "an integer").groups()))
        self.expect(_END, "';'")
        sums = []
        try:
            if not relation.startswith(b"<"):
                sums.append(at_least(literals, coefficients, bound + (relation == b">")))
            if not relation.startswith(b">"):
                sums.append(at_most(literals, coefficients, bound - (relation == b"<")))
        except InputError as error:
            self.refuse(str(error))
        return b"".join(b" %b>= %d;" % (b"".join(map(_spelled, s.literals, s.weights)), s.bound) for s in sums)

    def read_objective(self, *, maximise: bool) -> None:
        if self.objective:
            self.refuse("a second objective")
        costs = Counter[int]()
        for literal, coefficient in zip(*self.read_terms(), strict=True):
            costs[literal] += -coefficient if maximise else coefficient
        self.expect(_END, "a term such as '+2 x1', or ';'")
        if sum(map(abs, costs.values())) >= MAX_WEIGHT:
            self.refuse("the numbers do not fit: the weights of the objective must add up to less than 2^62")
        # A literal costs when its negation is violated. One with a gain pays it at once, and costs when it is false.
        clauses = Formula.of_lists(self.used, [[literal ^ (cost > 0)] for literal, cost in costs.items() if cost])
        offset = sum(cost for cost in costs.values() if cost < 0)
        self.objective = Soft(clauses, [abs(cost) for cost in costs.values() if cost], False, offset, maximise)

    def convert(self, statements: bytes) -> None:
        """Add constraints that are in the usual spelling."""
        if not statements:
            return
        for word, numbers in _AS_NUMBERS.items():
            statements = statements.replace(word, numbers)
        values, literals = np.fromstring(statements, np.int64, sep=" ").reshape(-1, 2).T
        self.used = max(self.used, int(np.abs(literals).max()))
        ends = np.flatnonzero(literals == 0)[0::2]
        firsts = np.concatenate(([0], ends[:-1] + 2))
        # An equation gives two constraints, and "at most" is "at least" with all numbers negated.
        rows, negated = np.nonzero(np.column_stack((values[ends] >= 0, values[ends] <= 0)))
        signs, sizes = 1 - 2 * negated, (ends - firsts)[rows]
        terms = ranges(firsts[rows], sizes)
        coefficients, bounds = values[terms] * np.repeat(signs, sizes), values[ends[rows] + 1] * signs
        self.parts.append(all_at_least(self.used, from_dimacs(literals[terms]), coefficients, offsets(sizes), bounds))

    def finish(self) -> Problem:
        if not (self.count or self.objective or self.comments):
            self.refuse("the input is empty, as after a failed pipe or download", 1)
        constraints = replace(Formula.joined(self.parts), variables=max(self.used, self.check_header()))
        if len(constraints) > MAX_CLAUSES:
            self.refuse(f"more constraints than the limit of {MAX_CLAUSES:,}")
        comments = Comments(b"".join(b"c%b%b\n" % (b" " * (text[:1] != b" "), text) for _, text in self.comments))
        for index, remark in comments.remarks():
            self.warn(f"{self.name}:{self.comments[index][0]}: {remark}")
        try:
            return Problem(constraints, soft=self.objective, comments=comments, is_opb=True).freezing(comments.frozen())
        except CommentError as error:
            self.refuse(str(error), self.comments[error.index][0])

    def check_header(self) -> int:
        """Returns how many variables it declares. Many programs write none."""
        for line, text in self.comments:
            if header := _HEADER.match(text):
                variables, promised = int(header[1]), int(header[2] or self.count)
                self.check_counts(variables, promised, line)
                return variables
        if not (self.count or self.objective):
            self.warn(f"{self.name}: this OPB holds only comments; if a program was to write it, that may have failed")
        return 0

    def check_counts(self, variables: int, promised: int, line: int) -> None:
        if variables > MAX_VARIABLE:
            self.refuse(f"the header declares more variables than the limit of {MAX_VARIABLE:,}", line)
        if self.count < promised:
            cause = f"the header promises {promised} constraints, but the file has {self.count}"
            if not self.allow_missing_clauses:
                self.refuse(f"{cause}: it may be cut off (satsym run and break take --allow-missing-clauses)", line)
            self.warn(f"{self.name}: {cause}")
        if self.count > promised or self.used > variables:
            self.warn(
                f"{self.name}: the header is too low: it declares {variables} variables and {promised} constraints, "
                f"the file has {self.used} and {self.count}"
            )


def _spelled(literal: int, weight: int) -> bytes:
    return b"%d %bx%d " % (weight, b"~" * (literal & 1), literal >> 1)
