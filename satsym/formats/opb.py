"""The reader of OPB and WBO, the formats of the Pseudo-Boolean Competition.

Runs of statements in the usual spelling are matched by one pattern and converted in bulk. Any other statement is read
term by term, and is made linear at the end, when the number of variables is known.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple, NoReturn

import numpy as np

from satsym.arrays import distinct, offsets, ranges
from satsym.errors import InputError, UnsupportedError
from satsym.formats.dimacs import MAX_CLAUSES
from satsym.formats.linearise import Constraint, Linear, Lineariser, Terms
from satsym.formula.comments import CommentError, Comments
from satsym.formula.digits import at_least_in_digits
from satsym.formula.formula import MAX_VARIABLE, Formula, Sum, from_dimacs
from satsym.formula.problem import Problem, Soft
from satsym.formula.stated import AT_MOST, Row, Rows, Stated
from satsym.formula.sums import fits, reduced

_DIGITS = 4000
_BATCH = 1 << 20
"""So many bytes of statements are converted at a time."""
_COMMENT = re.compile(rb"([\n;])[ \t]*\*([^\n]*)")
_QUOTED = rb'"[^"\n]*+"'
_COMMENT_OR_QUOTED = re.compile(_COMMENT.pattern + b"|" + _QUOTED)
_HEADER = re.compile(rb"\s*#variable=\s*(\d{1,30})(?:\s+#constraint=\s*(\d{1,30}))?")
# These numbers are short enough that none can be past a limit.
_USUAL = re.compile(rb"(?:(?:\s*+[-+]?\d{1,9}\s++~?x[1-9]\d{0,7}\s)*+\s*+[<>]?=\s*+[-+]?\d{1,18}\s*+;){1,4096}+")
_AS_NUMBERS = {b"~x": b"-", b"x": b"", b">=": b" 1 0 ", b"<=": b" -1 0 ", b"=": b" 0 0 ", b";": b" 0 "}
"""Makes a pair of each term, of each relation and of each bound. Only in a term is the second number not 0."""
_NUMBER = rb"\s*+([-+]?)\s*+(\d{1,%d}+)" % _DIGITS
# Only x1, x2, ... may follow a coefficient without a gap, so that 1e5 is no term.
_COEFFICIENT = re.compile(_NUMBER + rb'(?=x\d|(?:\s++|\s*+\*\s*+|(?=[~"]))~?[A-Za-z_"])')
_BARE = rb"[A-Za-z_](?:[\w.$]|[\[{(][-\w,]*+[\]})])*+"
# A quote that touches a name or follows a backslash may be meant as part of a name.
_NAME = rb'(~?)(?!x\d+x\d)(%b|%b(?<!\\")(?!\w))(?!"|\s*:)' % (_BARE, _QUOTED)
_FIRST_FACTOR = re.compile(rb"\s*+(?:\*\s*+)?" + _NAME)
# A star among blanks and before a word is more likely the start of a comment.
_FACTOR = re.compile(rb"(?:\*|\s*+\*\s*+(?=~?(?:x\d|\"))|\s*+)" + _NAME)
_NUMBERED = re.compile(rb"x[1-9]\d*")
_PADDED = re.compile(rb"x0+([1-9]\d{0,29})")
_NO_TEXT = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\ufffd]")
"""What could end a line of output or steer a terminal, and what stands for bytes that are not UTF-8."""
_CONSTANT = re.compile(_NUMBER + rb"(?=\s*[-+;])")
_BOUND = re.compile(_NUMBER + rb"(?![\w.])")
_RELATION = re.compile(rb"\s*+(>=|<=|!=|==?|>|<)")
_GOAL = re.compile(rb"\s*+(min|max|soft)\s*:")
_COST = re.compile(rb"\s*+\[" + _NUMBER + rb"\s*+\]")
_END = re.compile(rb"\s*+;")
_TOKEN = re.compile(rb"\s*+(;|[^\s;]{0,40})")
_TOO_LONG = re.compile(rb"\[?\s*[-+]?\s*\d{%d}" % (_DIGITS + 1))
_DIMACS = re.compile(rb"p\s+[wk]?[ck]?nf")
_SYMBOLS = {"≥": b">=", "≤": b"<=", "≠": b"!=", "¬": b"~", "\N{TILDE OPERATOR}": b"~", "\N{SMALL TILDE}": b"~"}
_SYMBOLS |= {"\N{MINUS SIGN}": b"-", "\N{NO-BREAK SPACE}": b" "}
_NOT_READ = {
    rb"models\s*:": "'models:' is not read; without it, satsym enumerate lists models, or with --count --sizes counts",
    rb"preserved\s*:": "'preserved:' is not read; a comment such as '* ind 1 2 0' freezes variables",
    rb"@\w": "labels of constraints are not read",
    rb'(?:[^;"\n]|%b)*?(?:==>|<==)' % _QUOTED: "implications are not read",
}
"""How the statements begin that other dialects have."""
_QUOTED_NAME = re.compile(rb"(?<!\w)" + _NAME)
_AT_QUOTE = re.compile(rb'[-+\d\s*]*+~?(?:%b)?"' % _BARE)


class _Other(NamedTuple):
    """A constraint that is not in the usual spelling. A name is a negative variable in it: -1, -2, ..."""

    constraint: Constraint
    cost: int | None
    """None if it is hard."""
    place: int
    """How many of the usual ones precede it."""


def read_opb(pieces: Iterable[bytes], name: str, allow_missing_clauses: bool, warn: Callable[[str], None]) -> Problem:
    return _Reader(name, allow_missing_clauses, warn).read(pieces)


def in_ascii(text: bytes) -> bytes:
    """With the symbols that OPB allows spelled out, except in quoted names."""
    if text.isascii():
        return text
    parts = re.split(b"(%b)" % _QUOTED, text)
    for symbol, spelled in _SYMBOLS.items():
        parts[0::2] = [part.replace(symbol.encode(), spelled) for part in parts[0::2]]
    return b"".join(parts)


def _with_newlines(pieces: list[bytes]) -> bytes:
    """One stands before each line, so that their number up to any place is its line."""
    # DOS tools end a text with Ctrl-Z.
    return b"".join([b"\n", *pieces]).replace(b"\r\n", b"\n").replace(b"\r", b"\n").removesuffix(b"\x1a")


class _Reader:
    def __init__(self, name: str, allow_missing_clauses: bool, warn: Callable[[str], None]) -> None:
        self.name, self.allow_missing_clauses, self.warn = name, allow_missing_clauses, warn
        self.text, self.at, self.start = b"", 0, 0
        """`start` is that of the present statement."""
        self.comments: list[tuple[int, bytes]] = []
        """The line and the text of each."""
        self.usual: list[Rows] = []
        self.others: list[_Other] = []
        self.goal: bytes | None = None
        """Whether the file says min, max or soft."""
        self.objective: Terms = []
        self.top: int | None = None
        """In WBO, what a model must cost less than."""
        self.names: dict[bytes, int] = {}
        """Each with the negative variable that stands for it until the end of the file."""
        self.renamed: dict[int, int] = {}
        """The number that each of those gets there."""
        self.padded: dict[int, bytes] = {}
        """Names such as x007 that have got their own number, by that."""
        self.numbers: set[int] = set()
        """Of the variables x1, x2, ... outside the usual constraints."""
        self.used = self.count = 0
        """The largest of x1, x2, ... so far, and the number of constraints."""

    def read(self, pieces: Iterable[bytes]) -> Problem:
        self.load(pieces)
        waiting, converted, end = list[bytes](), 0, len(self.text.rstrip())
        while self.at < end:
            self.start = self.at
            if usual := self.take(_USUAL):
                waiting.append(usual[0])
                self.count += usual[0].count(b";")
            elif goal := self.take(_GOAL):
                self.read_goal(goal[1])
            else:
                self.read_constraint()
            if waiting and self.at >= min(converted + _BATCH, end):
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
            if not comment[1]:
                return comment[0]
            line, counted = line + text.count(b"\n", counted, comment.end()), comment.end()
            self.comments.append((line, comment[2]))
            return comment[1]

        self.text = in_ascii((_COMMENT_OR_QUOTED if b'"' in text else _COMMENT).sub(set_aside, text))

    def take(self, pattern: re.Pattern[bytes]) -> re.Match[bytes] | None:
        if match := pattern.match(self.text, self.at):
            self.at = match.end()
        return match

    def refuse(self, cause: str, line: int = 0, kind: type[InputError] = InputError) -> NoReturn:
        line = line or self.text.count(b"\n", 0, self.at)
        raise kind(f"{self.name}:{line}: {cause}") from None

    def expect(self, pattern: re.Pattern[bytes], what: str) -> re.Match[bytes]:
        if match := self.take(pattern):
            return match
        token = _TOKEN.match(self.text, self.at)
        if not (token and token[1]):
            self.refuse(f"the last statement is cut off: expected {what}")
        self.at = token.start(1)
        if _TOO_LONG.match(self.text, self.at):
            self.refuse(f"a number of over {_DIGITS:,} digits does not fit", kind=UnsupportedError)
        for beginning, cause in _NOT_READ.items():
            if re.compile(rb"\s*+" + beginning).match(self.text, self.start):
                self.refuse(cause, kind=UnsupportedError)
        if (quote := _AT_QUOTE.match(self.text, self.at)) and not _QUOTED_NAME.match(self.text, quote.end() - 1):
            self.refuse("a quoted name must end on its line, and can hold no quote", kind=UnsupportedError)
        if _DIMACS.match(self.text, self.at):
            self.refuse("this is a DIMACS header, but the file is read as OPB")
        # The coefficient is fine if what follows it is the trouble.
        shown = re.compile(rb"(?:[-+]?\d{1,30}[ \t]+)?(?:;|[^\s;]{1,40})").match(self.text, self.at) or token
        self.refuse(f"bad token {shown[0].decode(errors='replace')!r}: expected {what}")

    def read_terms(self, *, constants: bool = False) -> Terms:
        terms: Terms = []
        while term := self.take(_COEFFICIENT) or (self.take(_CONSTANT) if constants else None):
            factors: list[int] = []
            is_starred = False
            while factor := self.take(_FACTOR if factors else _FIRST_FACTOR):
                if is_starred and b"*" not in factor[0]:
                    self.refuse("a factor after '*' is followed by one without it; a comment needs a line of its own")
                is_starred = b"*" in factor[0]
                factors.append(2 * self.variable(factor[2]) + bool(factor[1]))
            if not factors and term.re is _COEFFICIENT:
                self.expect(_FIRST_FACTOR, "a variable")
            terms.append((int(term[1] + term[2]), tuple(factors)))
        return terms

    def variable(self, name: bytes) -> int:
        if not _NUMBERED.fullmatch(name):
            if name not in self.names and _NO_TEXT.search(text := name.decode(errors="replace")):
                self.refuse(f"the name {text[:40]!r} has a control character, or is not UTF-8", kind=UnsupportedError)
            return self.names.setdefault(name, -1 - len(self.names))
        if len(name) > 30 or int(name[1:]) > MAX_VARIABLE:
            self.refuse(f"variable {name[:40].decode()} is past the limit of x{MAX_VARIABLE}", kind=UnsupportedError)
        self.used = max(self.used, number := int(name[1:]))
        self.numbers.add(number)
        return number

    def read_constraint(self) -> None:
        if (cost := self.take(_COST)) and self.goal != b"soft":
            self.refuse("a soft constraint needs the statement 'soft:' before it")
        terms = self.read_terms()
        relation = self.expect(_RELATION, "a term such as '+2 x1', or '>=', '=' or '<='")[1].decode().replace("==", "=")
        constraint = Constraint(terms, relation, _integer(self.expect(_BOUND, "an integer")))
        self.expect(_END, "';'")
        self.others.append(_Other(constraint, _integer(cost) if cost else None, self.count - len(self.others)))
        self.count += 1

    def read_goal(self, goal: bytes) -> None:
        if self.goal:
            self.refuse("a second objective", kind=UnsupportedError)
        self.goal = goal
        if goal == b"soft":
            self.top = _integer(top) if (top := self.take(_BOUND)) else None
            self.expect(_END, "the top cost or ';'")
        else:
            self.objective = self.read_terms(constants=True)
            self.expect(_END, "a term such as '+2 x1', or ';'")

    def convert(self, statements: bytes) -> None:
        """Add constraints that are in the usual spelling."""
        for word, numbers in _AS_NUMBERS.items():
            statements = statements.replace(word, numbers)
        values, literals = np.fromstring(statements, np.int64, sep=" ").reshape(-1, 2).T
        self.used = max(self.used, int(np.abs(literals).max()))
        ends = np.flatnonzero(literals == 0)[0::2]
        sizes = ends - np.concatenate(([0], ends[:-1] + 2))
        terms = ranges(ends - sizes, sizes)
        self.usual.append(
            Rows(from_dimacs(literals[terms]), values[terms], offsets(sizes), values[ends], values[ends + 1])
        )

    def finish(self) -> Problem:
        if not (self.count or self.goal or self.comments):
            self.refuse("the input is empty, as after a failed pipe or download", 1)
        self.number_names()
        declared = self.check_header()
        comments = Comments(b"".join(b"c%b%b\n" % (b" " * (text[:1] != b" "), text) for _, text in self.comments))
        for index, remark in comments.remarks():
            self.warn(f"{self.name}:{self.comments[index][0]}: {remark}")
        try:
            frozen = comments.frozen()
        except CommentError as error:
            self.refuse(str(error), self.comments[error.index][0])
        own = self.used + len(self.names) if self.names else max(self.used, declared, int(frozen.max(initial=0)))
        problem = replace(self.linear_problem(own), comments=comments)
        if len(problem.constraints) > MAX_CLAUSES or problem.variables > MAX_VARIABLE:
            cause = f"more constraints than the limit of {MAX_CLAUSES:,}, or more variables than {MAX_VARIABLE:,}"
            self.refuse(cause, kind=UnsupportedError)
        if frozen.max(initial=0) > own:
            raise InputError(f"{self.name}: a comment freezes variable {frozen.max()}, but the file has {own}")
        return problem.freezing(frozen)

    def number_names(self) -> None:
        """x007 is variable 7, unless x7 or x07 is there too. Then only the other names are left in `names`."""
        padded = {name: int(match[1]) for name in self.names if (match := _PADDED.fullmatch(name))}
        quoted = [name for name in self.names if name.startswith(b'"')]
        if padded or quoted:
            self.numbers.update(*(distinct(block.literals >> 1).tolist() for block in self.usual))
        for name in quoted:
            bare = name[1:-1]
            is_numbered = len(bare) < 30 and _NUMBERED.fullmatch(bare) and int(bare[1:]) in self.numbers
            if is_numbered or bare in self.names:
                cause = f"{name.decode()} and {bare.decode()} could be one variable or two; use one spelling for each"
                self.refuse(cause, self.text.count(b"\n", 0, self.text.find(name)), UnsupportedError)
        for name in sorted(padded, key=len):
            if padded[name] <= MAX_VARIABLE and padded[name] not in self.numbers:
                self.padded.setdefault(padded[name], name)
        self.used = max(self.used, max(self.padded, default=0))
        number_of = {name: number for number, name in self.padded.items()}
        rest = [name for name in self.names if name not in number_of]
        number_of |= {name: number for number, name in enumerate(rest, self.used + 1)}
        self.renamed = {stand_in: number_of[name] for name, stand_in in self.names.items()}
        self.names = {name: self.names[name] for name in rest}
        if twins := [name for name in rest if padded.get(name, MAX_VARIABLE + 1) <= MAX_VARIABLE]:
            name, number = twins[0], padded[twins[0]]
            self.warn(
                f"{self.name}: names that differ only in leading zeros are different variables: "
                f"{self.padded.get(number, b'x%d' % number).decode()} has the number {number}, "
                f"and {name.decode()} has {number_of[name]}"
            )

    def linear_problem(self, own: int) -> Problem:
        """The names get the last of the file's `own` variables."""
        made, rows, objective = Lineariser(own), list[tuple[int, Row]](), self.numbered(self.objective)
        for constraint, cost, place in self.others:
            constraint = constraint._replace(terms=self.numbered(constraint.terms))
            if cost is None:
                rows.append((place, made.row(constraint)))
            else:
                literals, coefficients, constant = made.violation(constraint)
                objective += [
                    (cost * constant, ()),
                    *((cost * c, (x,)) for x, c in zip(literals, coefficients, strict=True)),
                ]
        literals, coefficients, constant = linear = made.linear(objective)
        if self.top is not None and constant + sum(c for c in coefficients if c > 0) >= self.top:
            made.definitions.append(Row(literals, coefficients, AT_MOST, self.top - 1 - constant))
        rows += [(self.count - len(self.others), row) for row in made.definitions]
        sums, digits = _as_sums([row for _, row in rows], made.variables)
        hard = Formula.joined([*(block.as_formula(own) for block in self.usual), sums, digits])
        padded = tuple((number, name.decode()) for number, name in sorted(self.padded.items()))
        stated = Stated(own, tuple(name.decode() for name in self.names), self.usual, rows, digits, padded)
        soft = _as_soft(linear, hard.variables, maximise=self.goal == b"max") if self.goal else None
        return Problem(hard, soft=soft, is_opb=True, stated=stated)

    def numbered(self, terms: Terms) -> Terms:
        if not self.renamed:
            return terms
        return [(c, tuple(2 * self.renamed[x >> 1] + (x & 1) if x < 0 else x for x in xs)) for c, xs in terms]

    def check_header(self) -> int:
        """Returns how many variables it declares. Many programs write none."""
        for line, text in self.comments:
            if header := _HEADER.match(text):
                variables, promised = int(header[1]), int(header[2] or self.count)
                self.check_counts(variables, promised, line)
                return variables
        if not (self.count or self.goal):
            self.warn(f"{self.name}: this OPB holds only comments; if a program was to write it, that may have failed")
        return 0

    def check_counts(self, variables: int, promised: int, line: int) -> None:
        if variables > MAX_VARIABLE:
            self.refuse(
                f"the header declares more variables than the limit of {MAX_VARIABLE:,}", line, UnsupportedError
            )
        if self.count < promised:
            cause = f"the header promises {promised} constraints, but the file has {self.count}"
            if not self.allow_missing_clauses:
                self.refuse(f"{cause}: it may be cut off (satsym run and break take --allow-missing-clauses)", line)
            self.warn(f"{self.name}: {cause}")
        if (used := self.used + len(self.names)) > variables or self.count > promised:
            self.warn(
                f"{self.name}: the header is too low: it declares {variables} variables and {promised} constraints, "
                f"the file has {used} and {self.count}"
            )


def _integer(match: re.Match[bytes]) -> int:
    return int(match[1] + match[2])


def _as_sums(rows: list[Row], variables: int) -> tuple[Formula, Formula]:
    """Those that fit, and the digits of the others."""
    sums, digits = list[Sum](), [Formula.of_lists(variables, [])]
    for literals, coefficients, relation, bound in rows:
        for sign in (sign for sign in (1, -1) if sign != -relation):
            if fits(side := reduced(literals, [sign * c for c in coefficients], sign * bound)):
                sums.append(side)
            else:
                digits.append(at_least_in_digits(digits[-1].variables, *side))
    return Formula.of_sums(variables, sums), Formula.joined(digits)


def _as_soft(objective: Linear, variables: int, *, maximise: bool) -> Soft:
    (literals, coefficients, constant), sign, costs = objective, -1 if maximise else 1, dict[int, int]()
    for literal, coefficient in zip(literals, coefficients, strict=True):
        costs[literal] = costs.get(literal, 0) + sign * coefficient
    # A literal costs when its negation is violated. One with a gain pays it at once, and costs when it is false.
    clauses = Formula.of_lists(variables, [[literal ^ (cost > 0)] for literal, cost in costs.items() if cost])
    offset = sign * constant + sum(cost for cost in costs.values() if cost < 0)
    return Soft(clauses, [abs(cost) for cost in costs.values() if cost], False, offset, maximise)
