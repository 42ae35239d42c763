"""The everyday models through satsym, beside CPMpy's back ends for PySAT and OR-Tools, on one core each.

    python scripts/cpmpy_models.py [MODULE.py] [--time-limit S] [--only SOLVER]

A module of your own lists its models as `problems/models.py` does. Times are CPU seconds, CPMpy's own included.
"""

import argparse
import runpy

import cpmpy
from peers import table
from problems.models import CASES, built
from timing import cell, scores, solved


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("module", nargs="?")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S")
    parser.add_argument("--only", action="append", metavar="SOLVER")
    arguments = parser.parse_args()
    solvers, limit = arguments.only or ["satsym", "pysat", "ortools"], arguments.time_limit
    cases = runpy.run_path(arguments.module)["CASES"] if arguments.module else CASES
    rows = {name: [solved(cpmpy.Model(model), s, limit) for s in solvers] for name, model, _ in built(cases)}
    body = [[name, *map(cell, row)] for name, row in rows.items()]
    table(["model", *solvers], body + scores(list(rows.values()), limit))
    for name in (wrong := [name for name, row in rows.items() if len({o.is_satisfiable for o in row if o}) > 1]):
        print(f"WRONG ANSWER: the solvers disagree on {name}")
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())
