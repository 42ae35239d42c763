"""``results.csv``: one line for each run, appended as it ends."""

import csv
import fcntl
import io
import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import AbstractContextManager, closing, suppress
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from satsym.errors import InputError, UsageError
from satsym.formats.files import atomic_output, blaming

FORMAT_VERSION = 2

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
    sha256: str = ""
    """Of the formula's text. Empty in a row of format 1 whose formula has not been seen since."""
    format: int = FORMAT_VERSION
    """Last, so that a line that was cut off is known by its absence."""

    @property
    def solved(self) -> bool:
        return self.result in ("SAT", "UNSAT")

    @property
    def par2(self) -> float:
        return self.total_seconds if self.solved else 2 * self.time_limit


COLUMNS = [field.name for field in fields(Row)]
_COLUMNS_OF = {"1": [name for name in COLUMNS if name != "sha256"], "2": COLUMNS}


def printable(text: str) -> str:
    """One line of valid Unicode. Different texts stay different."""
    return "".join(c if c.isprintable() and c != "\\" else c.encode("unicode_escape").decode() for c in text)


def _line(values: Sequence[object]) -> bytes:
    # A spreadsheet would run a cell such as "=cmd()"; after an apostrophe it is text.
    cells = [f"'{v}" if isinstance(v, str) and v.startswith(_FORMULA_STARTS) else v for v in values]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _text(rows: list[Row]) -> bytes:
    return b"".join(map(_line, [COLUMNS, *map(astuple, rows)]))


def _parse(path: Path, data: bytes) -> list[Row]:
    """The rows of a file in any format, without a last line that a kill has cut off."""
    rows, columns = [], list[str]()
    for number, line in enumerate(data.splitlines(keepends=True), 1):
        cells = next(csv.reader([line.decode("utf-8-sig", "replace").rstrip("\r\n")]), [])
        try:
            if number == 1 and (columns := cells) not in _COLUMNS_OF.values():
                raise ValueError("these are not the columns of satsym's results")
            if number > 1 and any(cells):
                rows.append(_row(columns, cells))
        except ValueError as error:
            begun = number > 1 or any(_line(known).startswith(line) for known in _COLUMNS_OF.values())
            if begun and not line.endswith((b"\n", b"\r")):
                break
            raise InputError(f"{path}:{number}: {error}") from None
    return rows


def _row(columns: list[str], cells: list[str]) -> Row:
    if len(cells) != len(columns):
        raise ValueError(f"expected {len(columns)} cells, found {len(cells)}")
    if _COLUMNS_OF.get(cells[-1]) != columns:
        raise ValueError(f"format {cells[-1]!r} with these columns is not one that this version of satsym reads")
    given = dict(zip(columns[:-1], cells, strict=False))
    return Row(**{f.name: f.type(given[f.name].removeprefix("'")) for f in fields(Row) if f.name in given})  # type: ignore[operator]


def read_results(path: Path) -> list[Row]:
    return _parse(path, path.read_bytes())


class Results:
    """A file of results, locked against other benchmarks. The first change brings it to the present format."""

    def __init__(self, path: Path) -> None:
        self._path, self._stream = path, _locked(path)
        try:
            self._stream.seek(0)
            self.rows = _parse(path, data := self._stream.readall())
        except BaseException:
            self.close()
            raise
        self._tidy = data == _text(self.rows)

    def append(self, row: Row) -> None:
        if not self._tidy:
            self.rewrite(self.rows)
        line = _line(astuple(row))
        with blaming(self._path):
            while line:
                line = line[self._stream.write(line) :]
            os.fsync(self._stream.fileno())
        self.rows.append(row)

    def rewrite(self, rows: list[Row]) -> None:
        """Replace all rows at once: a kill leaves either the old ones or the new."""
        with atomic_output(self._path) as stream:
            stream.write(_text(rows))
            stream.flush()
            os.fsync(stream.fileno())
        with closing(self._stream):
            self._stream = _locked(self._path)
        self.rows, self._tidy = rows, True

    def close(self) -> None:
        self._stream.close()


def _locked(path: Path) -> io.FileIO:
    stream = io.FileIO(path, "a+")
    with suppress(BlockingIOError):
        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The lock is worth nothing if its last holder has just replaced the file.
        if os.path.samestat(os.fstat(stream.fileno()), path.stat()):
            return stream
    stream.close()
    raise UsageError(f"{path}: another benchmark is writing to it")


def open_results(path: Path) -> AbstractContextManager[Results]:
    return closing(Results(path))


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
