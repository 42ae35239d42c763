"""``results.csv``: one line for each run, appended as it ends."""

import csv
import fcntl
import io
import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from satsym.errors import InputError, UsageError

FORMAT_VERSION = 1

_FORMULA_STARTS = ("=", "+", "-", "@", "'", " ")


@dataclass(frozen=True)
class Row:
    file: str
    pipeline: str
    result: str
    """SAT or UNSAT, or why not: TIMEOUT, MEMOUT, UNKNOWN, ERROR, or WRONG for a model that fails the check."""
    total_seconds: float
    preprocess_seconds: float
    memory_mb: float
    group_order: str
    family: str
    size: int
    """A family's varying argument, or else the number of clauses."""
    time_limit: float
    memory_limit_mb: int
    seed: int
    command: str
    versions: str
    detail: str
    format: int = FORMAT_VERSION
    """Last, so that a line that was cut off is known by its absence."""

    @property
    def solved(self) -> bool:
        return self.result in ("SAT", "UNSAT")

    @property
    def par2(self) -> float:
        return self.total_seconds if self.solved else 2 * self.time_limit


COLUMNS = [field.name for field in fields(Row)]


def printable(text: str) -> str:
    """One line of valid Unicode. Different texts stay different."""
    return "".join(c if c.isprintable() and c != "\\" else c.encode("unicode_escape").decode() for c in text)


def _line(values: list[object]) -> bytes:
    # A spreadsheet would run a cell such as "=cmd()"; after an apostrophe it is text.
    cells = [f"'{v}" if isinstance(v, str) and v.startswith(_FORMULA_STARTS) else v for v in values]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _parse(path: Path, data: bytes) -> tuple[list[Row], int]:
    """The rows, and the length of the data without a last line that a kill has cut off."""
    rows, length, lines = [], 0, data.splitlines(keepends=True)
    for number, line in enumerate(lines, 1):
        cells = next(csv.reader([line.decode("utf-8-sig", "replace").rstrip("\r\n")]), [])
        try:
            if number == 1 and cells != COLUMNS:
                raise ValueError("these are not the columns of satsym's results")
            if number > 1 and any(cells):
                rows.append(_row(cells))
        except ValueError as error:
            torn = not line.endswith((b"\n", b"\r")) and (number > 1 or _line([*COLUMNS]).startswith(line))
            if torn:
                break
            raise InputError(f"{path}:{number}: {error}") from None
        length += len(line)
    return rows, length


def _row(cells: list[str]) -> Row:
    if len(cells) != len(COLUMNS):
        raise ValueError(f"expected {len(COLUMNS)} cells, found {len(cells)}")
    if cells[-1] != str(FORMAT_VERSION):
        raise ValueError(f"format {cells[-1]!r} is not one that this version of satsym reads")
    return Row(*(field.type(cell.removeprefix("'")) for field, cell in zip(fields(Row), cells, strict=True)))  # type: ignore[operator]


def read_results(path: Path) -> list[Row]:
    return _parse(path, path.read_bytes())[0]


class Results:
    def __init__(self, path: Path, stream: io.FileIO) -> None:
        self._stream = stream
        stream.seek(0)
        data = stream.readall()
        self.rows, length = _parse(path, data)
        stream.truncate(length)
        if not data[:length].endswith((b"\n", b"\r")):
            self._write(b"\n" if length else _line([*COLUMNS]))

    def _write(self, line: bytes) -> None:
        while line:
            line = line[self._stream.write(line) :]
        os.fsync(self._stream.fileno())

    def append(self, row: Row) -> None:
        self._write(_line(list(astuple(row))))
        self.rows.append(row)


@contextmanager
def open_results(path: Path) -> Iterator[Results]:
    """For appending, by this process alone."""
    with io.FileIO(path, "a+") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UsageError(f"{path}: another benchmark is writing to it") from None
        yield Results(path, stream)


def disagreements(rows: list[Row]) -> list[str]:
    """One sentence for each file on which some answer must be wrong."""
    answers: defaultdict[str, defaultdict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        if row.solved or row.result == "WRONG":
            answers[row.file][row.result].append(row.pipeline)
    return [
        f"{file}: " + "; ".join(f"{result} from {', '.join(names)}" for result, names in given.items())
        for file, given in answers.items()
        if len(given) > 1 or "WRONG" in given
    ]


@dataclass(frozen=True)
class Score:
    pipeline: str
    runs: int
    solved: int
    par2: float
    preprocess_seconds: float


def scores(rows: list[Row]) -> list[Score]:
    """Best first. PAR-2 is the mean time, with twice the limit for each run that gave no answer."""
    by_pipeline = defaultdict(list)
    for row in rows:
        by_pipeline[row.pipeline].append(row)
    found = [
        Score(
            name,
            len(own),
            sum(r.solved for r in own),
            sum(r.par2 for r in own) / len(own),
            sum(r.preprocess_seconds for r in own),
        )
        for name, own in by_pipeline.items()
    ]
    return sorted(found, key=lambda score: (score.par2, score.pipeline))
