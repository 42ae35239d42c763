"""`satsym run` beside its own solver alone, and beside `satsym break` with Kissat, in CPU seconds of all processes.

    python scripts/hardness.py FILE... [--only COLUMN,...] [--time-limit 15] [--jobs 2]

It shows whether effort follows hardness: hard formulas should fall, and easy ones should cost little more. The column
`no-finding` is `run` without local search and quotients, and shows what those cost.
"""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from peers import BREAK, KISSAT, available, run, table

from satsym.experiments.trial import SATSYM

NO_FINDING = (
    "import sys; from satsym.cli import main; from satsym.portfolio.line_up import TABLE; "
    "TABLE[:] = [row for row in TABLE if not row.search.is_a_gamble]; sys.exit(main())"
)
RUNS = {
    "plain": (*SATSYM, "run", "--strategy", "none"),
    "no-finding": (sys.executable, "-c", NO_FINDING, "run"),
    "run": (*SATSYM, "run"),
}
COLUMNS = [*RUNS, "break+kissat"]


def measured(file: Path, columns: list[str], limit: float) -> dict[str, float | None]:
    """None stands for no answer within the limit."""
    times, codes = {}, set()
    with tempfile.TemporaryDirectory() as name:
        folder, pruned = Path(name), Path(name, "pruned.cnf")
        for column in columns:
            if column in RUNS:
                # The cap on CPU time binds each process by itself.
                steps = [run([*RUNS[column], file, "--time-limit", limit], folder, limit)]
            else:
                first = run(BREAK.filled(file, pruned), folder, limit)
                steps = [first, run(KISSAT.filled(pruned, pruned), folder, limit - first.seconds)]
            seconds, code = sum(step.seconds for step in steps), steps[-1].code
            times[column], codes = seconds if code in (10, 20) and seconds <= limit else None, codes | {code}
    if {10, 20} <= codes:
        raise SystemExit(f"WRONG ANSWER: {file}")
    return times


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--only", type=lambda text: text.split(","), default=COLUMNS, metavar="COLUMN,...")
    parser.add_argument("--time-limit", type=float, default=15)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    columns, limit = arguments.only, arguments.time_limit
    if unknown := {*columns} - {*COLUMNS}:
        parser.error(f"unknown column {min(unknown)!r}")
    if "break+kissat" in columns and not available([KISSAT]):
        return 1
    with ThreadPoolExecutor(arguments.jobs) as pool:
        rows = list(pool.map(partial(measured, columns=columns, limit=limit), arguments.files))
    named = list(zip((file.name.split(".")[0] for file in arguments.files), rows, strict=True))
    body = [[name, *("" if seconds is None else f"{seconds:.1f}" for seconds in row.values())] for name, row in named]
    table(["formula", *columns], [*body, ["solved", *(sum(row[c] is not None for row in rows) for c in columns)]])
    for other, factor, more in ("plain", 1.5, 0.5), ("no-finding", 1.2, 2):
        if {"run", other} <= {*columns}:
            dear = [name for name, row in named if row[other] and (row["run"] or limit) > factor * row[other] + more]
            print(f"run takes over {factor} times as long as {other}, plus {more} s, on: {', '.join(dear) or 'none'}")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
