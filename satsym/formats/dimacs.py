"""The reader of DIMACS and its dialects. The kernel takes numbers and comments; the rest is judged here."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import compress
from typing import Any, NamedTuple, NoReturn

import numpy as np

from satsym import _native
from satsym.arrays import Flags
from satsym.errors import InputError
from satsym.formula.comments import CommentError, Comments
from satsym.formula.formula import MAX_VARIABLE, Formula, Sum
from satsym.formula.problem import Problem, Soft
from satsym.formula.sums import at_least, at_most
from satsym.numeric import as_integers

MAX_CLAUSES = 2**30
WEIGHT_DIGITS = 1000
"""Of a clause in WCNF."""

_LINE = re.compile(rb"[^\r\n]{0,4096}")
"""As much of a line as it takes to judge it."""
_END = rb"(?=\s+c\s|\s+c$|\s*$)"
_FRACTION = rb"(?:\.\d{0,%d})?(?:[eE][-+]?\d{1,3})?" % WEIGHT_DIGITS
_HEADER = re.compile(rb"p\s+(cnf\+?|knf|wcnf\+?)\s+(\d{1,30})\s+(\d{1,30})(?:\s+(\d{1,2000}%b))?%b" % (_FRACTION, _END))
_AT_LEAST = re.compile(rb"k\s+(-?\d{1,30})(?=\s)")
_GUARDED = re.compile(rb"g\s+(-?\d{1,30})(?=\s+[-+]?[1-9])")
_COEFFICIENT = re.compile(rb"([-+]?\d{1,30})\*(?=[-+]?[1-9])")
_WEIGHT = re.compile(rb"-?(?:\d{1,%d}|(?=\.\d))%b(?!\S)" % (WEIGHT_DIGITS, _FRACTION))
_COMPARISON = re.compile(rb"([<>])=\s*(-?\d{1,30})" + _END)
_IF_WEIGHTED = "if this is WCNF, say so with --format wcnf or a name that ends in .wcnf"
_OTHER_FORMATS = {
    re.compile(rb"p\s+inccnf\b"): "incremental CNF",
    re.compile(rb"[ae]\s+-?\d"): "QDIMACS or incremental CNF (quantifier or assumption lines)",
}
_HINTS = {
    re.compile(rb"[<>]?=|[<>]"): "a comparison is '<=' or '>=' and a bound, with no 0 after it",
    re.compile(rb"[-+]?\d+\*"): "a line with weights begins with 'w'",
    re.compile(rb"g$"): "a 'g' line needs a bound and then a guard",
}
"""By the token that is refused."""


class _Header(NamedTuple):
    kind: bytes
    variables: int
    clauses: int
    top: float | Decimal
    line: int


def read_dimacs(
    pieces: Iterable[bytes],
    name: str,
    allow_missing_clauses: bool,
    warn: Callable[[str], None],
    *,
    format: str | None,
    weighted: bool,
) -> Problem:
    """`weighted` says whether a text without a header is WCNF. A header must agree with the user's `format`."""
    return _Reader(name, allow_missing_clauses, format, warn).read(pieces, weighted)


def looks_weighted(start: bytes) -> bool:
    """Whether a text that starts so is WCNF in the new format, which has no header. A header overrules this."""
    text = b"\n" + start
    return not re.search(rb"[\r\n]p\s+cnf", text) and bool(re.search(rb'[\r\n]([ \t]*h[ \t]|c "nsofts":)', text))


def _number(text: bytes) -> int | Decimal:
    return int(number) if (number := Decimal(text.decode())) == int(number) else number


def _shown(text: bytes) -> str:
    return repr(text[:40].decode(errors="replace"))


class _Reader:
    def __init__(self, name: str, allow_missing_clauses: bool, format: str | None, warn: Callable[[str], None]) -> None:
        self.name, self.format, self.report = name, format, warn
        self.allow_missing_clauses = allow_missing_clauses
        self.tokens = _native.Tokeniser(MAX_VARIABLE)
        self.header: _Header | None = None
        self.trailer: tuple[int, int] | None = None
        """How many clauses precede the '%', and its line."""
        self.bounds: dict[int, int] = {}
        self.at_most: list[int] = []
        self.xors: list[int] = []
        self.guarded: set[int] = set()
        self.coefficients: dict[int, list[int]] = {}
        """Of each constraint that began with 'w'."""
        self.lines: dict[int, int] = {}
        """Of the constraints that can be judged only at the end."""
        self.odd_weights: dict[int, int | Decimal] = {}
        """Those that the kernel cannot hold: negative ones, fractions, and those of over 64 bits."""
        self.leading = 0
        """How many bytes of comments precede the header."""
        self.unterminated = False
        """Whether the last clause lacks its 0."""

    def read(self, pieces: Iterable[bytes], weighted: bool) -> Problem:
        rest, self.tokens.weighted = b"", weighted
        try:
            for piece in pieces:
                rest = self.consume(rest + piece)
                if self.tokens.clauses > MAX_CLAUSES:
                    raise InputError(f"more clauses than the limit of {MAX_CLAUSES:,}")
            # DOS tools end a text with Ctrl-Z.
            self.consume(rest.removesuffix(b"\x1a") + b"\n")
        except InputError as error:
            self.refuse(self.tokens.line, str(error))
        return self.finish()

    def refuse(self, line: int, cause: str) -> NoReturn:
        raise InputError(f"{self.name}:{line}: {cause}") from None

    def warn(self, what: str) -> None:
        self.report(f"{self.name}: {what}")

    def consume(self, text: bytes) -> bytes:
        """Read as far as possible, and return the end of an unfinished line."""
        at = 0
        while (at := self.tokens.feed(text, at)) < len(text):
            match = _LINE.match(text, at)
            assert match
            if match.end() == len(text):
                break
            at += self.judge(match.group())
        return text[at:]

    def judge(self, line: bytes) -> int:
        """Handle the rest of a line from where the kernel stopped; return how much of it was used."""
        number = self.tokens.clauses
        if number in self.coefficients and (match := _COEFFICIENT.match(line)):
            self.coefficients[number].append(int(match[1]))
            return match.end()
        token = line.split(maxsplit=1)[0]
        if self.tokens.line_start:
            if used := self.read_directive(line, token):
                return used
            for pattern, kind in _OTHER_FORMATS.items():
                if pattern.match(line):
                    raise InputError(f"this is {kind}, which satsym does not read")
            if token == b"p":
                form = "wcnf VARIABLES CLAUSES TOP" if b"wcnf" in line else "cnf VARIABLES CLAUSES"
                raise InputError(f"bad header {_shown(line)}: expected 'p {form}'")
        if self.tokens.wants_weight:
            if not (match := _WEIGHT.match(line)):
                expected = f"'h' or a number of up to {WEIGHT_DIGITS} digits"
                raise InputError(f"bad weight {_shown(token)}: expected {expected}")
            self.odd_weights[number] = _number(match[0])
            self.tokens.skip_weight()
            return match.end()
        # In WCNF+ the 'w' follows the weight that makes the constraint hard.
        if token == b"w" and (self.tokens.weighted or not self.tokens.in_clause) and not self.is_marked():
            self.coefficients[number], self.lines[number] = [], self.tokens.line
            return 1
        if (match := _COMPARISON.match(line)) and (number in self.coefficients or not self.is_marked()):
            self.at_most += [number] * (match[1] == b"<")
            self.bounds[number] = int(match[2])
            if self.tokens.weighted:
                self.lines[number] = self.tokens.line
            self.tokens.close_clause()
            return match.end()
        if number in self.coefficients and b"*" in token:
            raise InputError(f"bad term {_shown(token)}: expected an integer weight and a literal, such as 3*-2")
        if re.fullmatch(rb"[-+]?0*[1-9]\d*", token):
            raise InputError(f"variable {_shown(token)} is past the limit of {MAX_VARIABLE:,}")
        hints = (text for pattern, text in _HINTS.items() if pattern.match(token))
        hint = f" ({_IF_WEIGHTED})" if token == b"h" and not self.header else "".join(f" ({text})" for text in hints)
        raise InputError(f"bad token {_shown(token)}: expected a literal or 0{hint}")

    def read_directive(self, line: bytes, token: bytes) -> int:
        if token == b"%" and self.trailer is None:
            self.trailer = self.tokens.clauses + self.tokens.in_clause, self.tokens.line
            self.unterminated = self.tokens.in_clause
            return 1
        if match := _HEADER.match(line):
            return self.read_header(match)
        match = _AT_LEAST.match(line) or _GUARDED.match(line) or re.match(rb"x(?=\s*-?\d)", line)
        if not match or self.tokens.weighted:
            return 0
        if self.tokens.in_clause or self.is_marked():
            raise InputError(f"a '{chr(line[0])}' line starts, but the constraint before it lacks its 0")
        if match.groups():
            self.bounds[self.tokens.clauses] = int(match[1])
            if token == b"g":
                self.guarded.add(self.tokens.clauses)
        else:
            self.xors.append(self.tokens.clauses)
        return match.end()

    def is_marked(self) -> bool:
        """Whether the open constraint began with 'k', 'g', 'w' or 'x'."""
        number = self.tokens.clauses
        return number in self.bounds or number in self.coefficients or self.xors[-1:] == [number]

    def read_header(self, match: re.Match[bytes]) -> int:
        weighted = match[1].startswith(b"wcnf")
        if match[4] and not weighted:
            return 0
        if self.header:
            raise InputError(f"a second header; the first is on line {self.header.line}")
        if self.format and weighted != (self.format == "wcnf"):
            raise InputError(f"the header says {match[1].decode()}, but --format says {self.format}")
        if weighted != self.tokens.weighted and (self.tokens.clauses or self.tokens.in_clause):
            raise InputError("clauses precede the header")
        top = _number(match[4]) if match[4] else math.inf
        self.header = _Header(match[1], int(match[2]), int(match[3]), top, self.tokens.line)
        self.tokens.weighted, self.leading = weighted, self.tokens.comment_bytes
        if self.header.variables > MAX_VARIABLE:
            raise InputError(f"the header declares more variables than the limit of {MAX_VARIABLE:,}")
        if self.header.clauses > MAX_CLAUSES:
            raise InputError(f"the header declares more clauses than the limit of {MAX_CLAUSES:,}")
        return match.end()

    def finish(self) -> Problem:
        self.unterminated |= self.tokens.in_clause
        literals, starts, weights, hard = self.tokens.finish()
        if self.trailer:
            if starts[self.trailer[0]] < len(literals):
                self.refuse(self.trailer[1], "clauses follow this '%', which ends a formula")
            starts = starts[: self.trailer[0] + 1]
        used = int(literals.max(initial=0)) >> 1
        # Only a bare 0 can be stray: "x 0" and "k 1 0" mean what they say.
        meant = max(int(np.searchsorted(starts, len(literals))), self.last_marked() + 1)
        if self.tokens.weighted:
            meant = max(meant, int(np.flatnonzero(weights | hard).max(initial=-1)) + 1)
        variables, count = self.check_counts(used, len(starts) - 1, meant)
        if self.last_marked() >= count:
            self.refuse(self.tokens.line - 1, "the last constraint is cut off")
        lines = Formula.of_clauses(variables, literals, starts[: count + 1])
        problem = self.sort_out(lines, *self.find_soft(lines, weights[:count].tolist(), hard[:count] > 0))
        if self.unterminated:
            self.warn(
                "the last clause lacks its 0, so the file may be cut off; "
                "a clause that has lost literals or digits can change the answer"
            )
        comments = Comments(self.tokens.comments, self.leading)
        for index, remark in comments.remarks():
            self.report(f"{self.name}:{self.tokens.comment_line(index)}: {remark}")
        try:
            return replace(problem, comments=comments).freezing(comments.frozen())
        except CommentError as error:
            self.refuse(self.tokens.comment_line(error.index), str(error))

    def last_marked(self) -> int:
        return max([-1, *self.xors[-1:], *self.bounds, *self.coefficients])

    def check_headerless(self, used: int, count: int) -> None:
        if self.tokens.weighted:
            if not count:
                self.warn("this WCNF has no clauses; if a program was to write it, that may have failed")
        elif not (count or self.tokens.comment_bytes):
            self.refuse(1, "the input is empty, as after a failed pipe or download; the empty formula is 'p cnf 0 0'")
        else:
            hint = "" if self.format else f"; {_IF_WEIGHTED}"
            self.warn(f"no 'p cnf' header; read {used} variables and {count} clauses{hint}")

    def check_counts(self, used: int, count: int, meant: int) -> tuple[int, int]:
        """The numbers of variables and clauses to go by."""
        if self.header is None:
            self.check_headerless(used, count)
            return used, count
        _, variables, promised, _, line = self.header
        if count < promised:
            cause = f"the header promises {promised} clauses, but the file has {count}"
            if not self.allow_missing_clauses:
                hint = "it is cut off or lacks terminating zeros (satsym run and break take --allow-missing-clauses)"
                self.refuse(line, f"{cause}: {hint}")
            self.warn(cause)
        kept = min(count, max(promised, meant))
        if kept < count:
            self.warn(f"a stray 0 follows the header's {promised} clauses; it is not read as an empty clause")
        if kept > promised or used > variables:
            self.warn(
                f"the header is too low: it declares {variables} variables and {promised} clauses, "
                f"the file has {used} and {kept}"
            )
        return max(used, variables), kept

    def sort_out(self, lines: Formula, soft: Soft | None, is_soft: Flags) -> Problem:
        if not (self.tokens.weighted or self.bounds or self.xors or self.coefficients):
            return Problem(lines)
        upper, summed = set(self.at_most), sorted({*self.guarded, *self.coefficients})
        sums = [self.as_sum(c, lines[c].tolist(), c in upper) for c in summed]
        for c, bound in self.bounds.items():
            size = len(lines[c])
            if c in upper:
                lines[c][:] ^= 1
            lines.bounds[c] = min(max(size - bound if c in upper else bound, 0), size + 1)
        xor, counting = np.zeros(len(lines), np.bool_), ~is_soft
        xor[self.xors], counting[self.xors + summed] = True, False
        hard = lines.select(counting)
        return Problem(hard + Formula.of_sums(lines.variables, sums) if sums else hard, lines.select(xor), soft)

    def find_soft(self, lines: Formula, weights: list[Any], hard: Flags) -> tuple[Soft | None, Flags]:
        """The soft clauses, and which of the lines they are."""
        if not self.tokens.weighted:
            return None, np.zeros(len(lines), np.bool_)
        for c, weight in self.odd_weights.items():
            if c < len(weights):
                weights[c] = weight
        top = self.header.top if self.header else math.inf
        is_soft = np.array([weight < top for weight in weights], np.bool_) & ~hard
        for c, line in self.lines.items():
            if is_soft[c]:
                self.refuse(line, "only a clause can be soft: a line with '<=' or '>=' needs 'h' or the top weight")
        whole, scale = as_integers(given := list(compress(weights, is_soft)), "a weight")
        soft = Soft(
            lines.select(is_soft), whole, bool(self.header), scale=scale, given=given if scale.factor > 1 else None
        )
        return soft, is_soft

    def as_sum(self, c: int, literals: list[int], upper: bool) -> Sum:
        if c in self.guarded:
            # The first literal satisfies the constraint by itself.
            bound = min(max(self.bounds[c], 0), len(literals))
            return at_least(literals, [bound] + [1] * (len(literals) - 1), bound)
        if c not in self.bounds or len(literals) != len(self.coefficients[c]):
            self.refuse(self.lines[c], "a 'w' line needs a bound and all its weights, as in 'w 3*1 2*-2 <= 4'")
        try:
            return (at_most if upper else at_least)(literals, self.coefficients[c], self.bounds[c])
        except InputError as error:
            self.refuse(self.lines[c], str(error))
