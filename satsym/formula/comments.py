"""A file's comments, and what they tell model counters, samplers and solvers."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from satsym.arrays import Ints, ints
from satsym.errors import InputError
from satsym.formula.formula import MAX_VARIABLE

_LISTS = re.compile(rb"^c[ \t]+(ind|p[ \t]+show|p[ \t]+optshow)([ \t]+[-+]?\d.*)", re.MULTILINE)
# "c assume 3 workers" is prose, so this one counts only if nothing but numbers follows.
_ASSUMED = re.compile(rb"^c[ \t]+(assume)((?:[ \t]+[-+]?\d{1,8})++)[ \t]*$", re.MULTILINE)
_WEIGHTED = re.compile(rb"^c[ \t]+p[ \t]+weight[ \t]+[-+]?(\d{1,9})\s", re.MULTILINE)
# "c weights" gives every literal a weight, in order.
_COUNTS_ALL = re.compile(rb"^c[ \t]+(t[ \t]+w?mc\b|weights(?=[ \t]+\d*\.\d[-+.\deE \t]*$))", re.MULTILINE)
_COUNTS = re.compile(
    rb"^c[ \t]+(t[ \t]+[pwa]{0,2}mc|p[ \t]+(show|optshow|weight)|MUST MULTIPLY BY"
    rb"|ind(?=[ \t]+[-+]?\d))\b",
    re.MULTILINE,
)
_DECLARED = re.compile(rb"^c[ \t]+t[ \t]+[pwa]{0,2}mc\b", re.MULTILINE)
_WORD = re.compile(r"[^\W\d_]{2}")


def _is_prose(listed: re.Match[bytes]) -> bool:
    """Whether a comment only begins like a list of variables, as "ind 12 of 20" does.

    A list has a 0 at its end or after its numbers. And one stray word among several numbers is more likely damage.
    """
    tokens = listed[2].decode(errors="replace").split()
    words = [i for i, token in enumerate(tokens) if _WORD.search(token)]
    if listed[1] != b"ind" or not words or tokens[-1] == "0":
        return False
    is_closed = any(re.match(r"0(?!\d)", token) for token in tokens[1 : words[0] + 1])
    return not is_closed and (len(words) > 1 or (words[0] < 2 and len(tokens) < 4))


class CommentError(InputError):
    """A line that lists variables holds something else."""

    def __init__(self, cause: str, index: int = 0) -> None:
        super().__init__(cause)
        self.index = index
        """How many comments precede it."""


@dataclass(frozen=True)
class Comments:
    text: bytes = b""
    """Whole lines, each from its 'c' to a newline."""
    leading: int = 0
    """How many bytes of the text stand before the header. Kissat and CaDiCaL read options only there."""

    @staticmethod
    def of(texts: Iterable[object]) -> "Comments":
        """From a PySAT formula's comments. Whatever they hold stays a comment, and never becomes a clause."""
        lines = (line for text in texts for line in str(text).encode(errors="replace").splitlines())
        return Comments(b"".join(b"c " * (not line.startswith(b"c")) + line + b"\n" for line in lines))

    def lines(self) -> list[str]:
        return [line.decode(errors="replace") for line in self.text.splitlines()]

    def remarks(self) -> Iterator[tuple[int, str]]:
        """A warning for each comment that is taken for prose, and how many comments precede it."""
        index = counted = 0
        for match in self._prose():
            index, counted = index + self.text.count(b"\n", counted, match.start()), match.start()
            shown = match[0][1:41].strip().decode(errors="replace")
            yield index, f"the comment {shown!r} is read as prose, and not as a list of variables to freeze"

    def _prose(self) -> list[re.Match[bytes]]:
        """In a declared counting task there is none, since a list that is lost would change the count."""
        return [] if _DECLARED.search(self.text) else list(filter(_is_prose, _LISTS.finditer(self.text)))

    @cached_property
    def _meant(self) -> bytes:
        """The text with those comments made empty."""
        starts = {match.start() for match in self._prose()}
        return _LISTS.sub(lambda match: b"c" if match.start() in starts else match[0], self.text)

    def frozen(self) -> Ints:
        """The variables that the file projects on or assumes."""
        return ints([variable for pattern in (_LISTS, _ASSUMED) for _, variable in self._listed(pattern)])

    def assumed(self) -> Ints:
        return ints([variable for _, variable in self._listed(_ASSUMED)])

    def shown(self) -> Ints | None:
        """The variables that the file projects on, or None if it has no such line."""
        if all(match[1].endswith(b"optshow") for match in _LISTS.finditer(self._meant)):
            return None
        return ints([variable for kind, variable in self._listed(_LISTS) if not kind.endswith(b"optshow")])

    def weighted(self) -> Ints:
        """The variables that have a weight for counting."""
        return ints([v for v in map(int, _WEIGHTED.findall(self.text)) if 0 < v <= MAX_VARIABLE])

    @property
    def counting_task(self) -> str | None:
        """The words that declare the file a task for a model counter, if any do."""
        match = _COUNTS_ALL.search(self.text) or _COUNTS.search(self._meant)
        return " ".join(match[0].decode().split()) if match else None

    @property
    def counts_every_model(self) -> bool:
        """Whether the file is a counting task that is not projected on any variable."""
        if self.counting_task is None:
            return False
        projected = any(not kind.endswith(b"optshow") for kind, _ in self._listed(_LISTS))
        return not projected or bool(_COUNTS_ALL.search(self.text))

    def _listed(self, pattern: re.Pattern[bytes]) -> Iterator[tuple[bytes, int]]:
        for match in pattern.finditer(self._meant):
            for token in match[2].split():
                if not (re.fullmatch(rb"[-+]?\d{1,30}", token) and abs(int(token)) <= MAX_VARIABLE):
                    cause = f"bad variable {token[:40].decode(errors='replace')!r} in a 'c {match[1].decode()}' line"
                    raise CommentError(cause, self._meant.count(b"\n", 0, match.start()))
                if int(token):
                    yield match[1], abs(int(token))
