"""CPMpy models through satsym, beside CPMpy's own back ends, on one core each.

    python scripts/cpmpy_models.py [MODULE.py | FILE.xml...] [--time-limit S] [--only SOLVER] [--jobs N]

Without a file it takes the everyday models. A module of your own lists its models as `problems/models.py` does, and
XCSP3 files need pycsp3. SOLVER+FOLDER takes the file of the same name from that folder beside its own. Times are CPU
seconds, CPMpy's own included.
"""

import argparse
import runpy
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import cpmpy
from problems.models import CASES, built
from timing import compared

SOLVERS = ["satsym", "satsym:ortools", "ortools"]


def from_xcsp3(path: Path, solver: str) -> Any:
    from cpmpy.tools.xcsp3.parser import load_xcsp3

    folder = solver.partition("+")[2]
    with warnings.catch_warnings(action="ignore"):
        return load_xcsp3(str(path.parent.parent / folder / path.name if folder else path))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S")
    parser.add_argument("--only", action="append", metavar="SOLVER")
    parser.add_argument("--jobs", type=int, default=1, metavar="N")
    arguments = parser.parse_args()
    files, solvers = arguments.files, arguments.only or SOLVERS
    if files and files[0].suffix != ".py":
        models = {path.stem: {s: partial(from_xcsp3, path, s) for s in solvers} for path in files}
    else:
        cases = runpy.run_path(str(files[0]))["CASES"] if files else CASES
        models = {name: dict.fromkeys(solvers, partial(cpmpy.Model, model)) for name, model, _ in built(cases)}
    rows = compared(models, arguments.time_limit, arguments.jobs)
    for name in (wrong := [name for name, row in rows.items() if len({o[:2] for o in row if o}) > 1]):
        print(f"WRONG ANSWER: the solvers disagree on {name}")
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())
