"""The DIMACS reader. The kernel takes literals and comments; everything else is judged here."""

import re
import warnings
from collections.abc import Iterator
from typing import BinaryIO, NoReturn

import numpy as np

from satsym import _native
from satsym.errors import InputError, InputWarning
from satsym.formula.formula import MAX_VARIABLE, Formula
from satsym.formula.source import text_pieces

MAX_CLAUSES = 2**30

_LONGEST_LINE = 4096
"""How much of a line that is no clause is enough to judge it."""
_LINE = re.compile(rb"[^\r\n]{0,%d}" % _LONGEST_LINE)
_HEADER = re.compile(rb"p\s+cnf\s+(\d+)\s+(\d+)(\s+c(\s.*)?|\s*)")
_OTHER_FORMATS = {
    rb"p\s+wcnf\b|h\s": "WCNF (MaxSAT)",
    rb"p\s+knf\b|k\s|p\s+cnf\+": "KNF or CNF+ (cardinality constraints)",
    rb"p\s+inccnf\b": "incremental CNF",
    rb"[ae]\s+-?\d": "QDIMACS or incremental CNF (quantifier and assumption lines)",
    rb"x\s*-?\d|p\s+xnf\b": "CNF with XOR lines",
}


def read_dimacs(stream: BinaryIO, name: str, *, allow_missing_clauses: bool = False) -> Formula:
    return _Reader(name, allow_missing_clauses).read(text_pieces(stream))


class _Reader:
    def __init__(self, name: str, allow_missing_clauses: bool) -> None:
        self.name = name
        self.allow_missing_clauses = allow_missing_clauses
        self.tokens = _native.Tokeniser(MAX_VARIABLE)
        self.header: tuple[int, int] | None = None
        self.header_line = 1
        self.before_trailer: int | None = None

    def read(self, pieces: Iterator[bytes]) -> Formula:
        rest = b""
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
        warnings.warn(f"{self.name}: {what}", InputWarning, stacklevel=2)

    def consume(self, text: bytes) -> bytes:
        """Read as far as possible, and return the unfinished line's end."""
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
        token = line.split(maxsplit=1)[0]
        if self.tokens.line_start:
            for pattern, kind in _OTHER_FORMATS.items():
                if re.match(pattern, line):
                    raise InputError(f"this is {kind}, which satsym does not read")
            if token == b"p":
                return self.read_header(line)
            if token == b"%" and self.before_trailer is None:
                self.before_trailer = self.tokens.clauses + bool(self.tokens.open_literals)
                return 1
        shown = repr(token[:30].decode(errors="replace"))
        if re.fullmatch(rb"[-+]?0*[1-9]\d*", token):
            raise InputError(f"variable {shown} is past the limit of {MAX_VARIABLE:,}")
        raise InputError(f"bad token {shown}: expected a literal or 0")

    def read_header(self, line: bytes) -> int:
        match = _HEADER.fullmatch(line)
        if not match:
            shown = repr(line[:50].decode(errors="replace"))
            raise InputError(f"bad header {shown}: expected 'p cnf VARIABLES CLAUSES'")
        if self.header:
            raise InputError(f"a second header; the first is on line {self.header_line}")
        variables, clauses = int(match[1]), int(match[2])
        if variables > MAX_VARIABLE:
            raise InputError(f"the header declares more variables than the limit of {MAX_VARIABLE:,}")
        if clauses > MAX_CLAUSES:
            raise InputError(f"the header declares more clauses than the limit of {MAX_CLAUSES:,}")
        self.header, self.header_line = (variables, clauses), self.tokens.line
        return match.end(2)

    def finish(self) -> Formula:
        literals, starts = self.tokens.finish()
        if self.before_trailer is not None:
            if starts[self.before_trailer] < len(literals):
                self.refuse(self.tokens.line - 1, "clauses follow the '%' line that ends the formula")
            starts = starts[: self.before_trailer + 1]
        used, count = int(literals.max(initial=0)) >> 1, len(starts) - 1
        if self.header is None:
            self.warn(f"no 'p cnf' header; read {used} variables and {count} clauses")
            return Formula.of_clauses(used, literals, starts)
        variables, promised = self.header
        if count < promised:
            cause = f"the header promises {promised} clauses, but the file has {count}"
            if not self.allow_missing_clauses:
                self.refuse(
                    self.header_line,
                    f"{cause}: it is cut off or lacks terminating zeros "
                    "(--allow-missing-clauses reads it as it stands)",
                )
            self.warn(cause)
        kept = min(count, max(promised, int(np.searchsorted(starts, len(literals)))))
        if kept < count:
            self.warn(f"a stray 0 follows the header's {promised} clauses; it is not read as an empty clause")
        if kept > promised or used > variables:
            self.warn(
                f"the header is too low: it declares {variables} variables and {promised} clauses, "
                f"the file has {used} and {kept}"
            )
        return Formula.of_clauses(max(used, variables), literals, starts[: kept + 1])
