"""`satsym run` beside its own solver alone, and beside `satsym break` with Kissat, in CPU seconds of all processes.

    python scripts/hardness.py FILE... [--time-limit 15] [--jobs 2]

It shows whether effort follows hardness: hard formulas should fall, and easy ones should cost little more.
"""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from peers import BREAK, KISSAT, available, run, table

from satsym.experiments.trial import SATSYM

COLUMNS = ["run --strategy none", "run", "break and Kissat"]


def measured(file: Path, limit: float) -> list[float | None]:
    """None stands for no answer within the limit."""
    with tempfile.TemporaryDirectory() as name:
        folder, pruned = Path(name), Path(name, "pruned.cnf")
        runs = [[run([*SATSYM, "run", file, *flags], folder, limit)] for flags in (["--strategy", "none"], [])]
        first = run(BREAK.filled(file, pruned), folder, limit)
        runs.append([first, run(KISSAT.filled(pruned, pruned), folder, limit - first.seconds)])
    if {10, 20} <= {steps[-1].code for steps in runs}:
        raise SystemExit(f"WRONG ANSWER: {file}")
    times = [sum(step.seconds for step in steps) if steps[-1].code in (10, 20) else None for steps in runs]
    return [seconds if seconds is not None and seconds <= limit else None for seconds in times]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--time-limit", type=float, default=15)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    if not available([KISSAT]):
        return 1
    with ThreadPoolExecutor(arguments.jobs) as pool:
        rows = list(pool.map(partial(measured, limit=arguments.time_limit), arguments.files))
    body = [
        [file.name.split(".")[0], *("" if seconds is None else f"{seconds:.1f}" for seconds in row)]
        for file, row in zip(arguments.files, rows, strict=True)
    ]
    solved = [sum(seconds is not None for seconds in column) for column in zip(*rows, strict=True)]
    table(["formula", *COLUMNS], [*body, ["solved", *solved]])
    dear = [
        file.name
        for file, (plain, ours, _) in zip(arguments.files, rows, strict=True)
        if plain is not None and (arguments.time_limit if ours is None else ours) > 1.5 * plain + 0.5
    ]
    print(f"`run` takes over 1.5 times the plain solver's time and half a second more on: {', '.join(dear) or 'none'}")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
