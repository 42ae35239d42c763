"""Symmetric optimisation models through satsym and OR-Tools, on one core each.

    python scripts/optima.py [MODEL...] [--time-limit S] [--only SOLVER]
    python scripts/optima.py --opb FOLDER

SOLVER is any of CPMpy's, and SOLVER+textbook adds the usual symmetry-breaking constraints. A cell has the CPU seconds
to prove the optimum, CPMpy's own included. With --opb, the linear models are only written, as OPB.
"""

import argparse
from pathlib import Path
from typing import Any

from cpmpy.tools.io.opb import write_opb
from peers import table
from problems.files import name_of
from problems.optimisation import CASES, LINEAR
from timing import Outcome, cell, scores, solved

SOLVERS = ["satsym", "ortools", "satsym+textbook", "ortools+textbook"]


def attempt(build: Any, sizes: tuple[Any, ...], solver: str, limit: float) -> Outcome | None:
    model, textbook = build(*sizes)
    if solver.endswith("+textbook"):
        model += textbook
    return solved(model, solver.removesuffix("+textbook"), limit)


def main() -> int:
    cases = {name_of(build, sizes): (build, sizes, best) for build, sizes, best in CASES}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="*", metavar="MODEL")
    parser.add_argument("--time-limit", type=float, default=15, metavar="S")
    parser.add_argument("--only", action="append", metavar="SOLVER")
    parser.add_argument("--opb", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    if unknown := set(arguments.models) - cases.keys():
        parser.error(f"unknown model {min(unknown)!r}; choose from {', '.join(cases)}")
    cases = {name: cases[name] for name in arguments.models or cases}
    if arguments.opb:
        arguments.opb.mkdir(parents=True, exist_ok=True)
        for name, (build, sizes, _) in cases.items():
            if build in LINEAR:
                write_opb(build(*sizes)[0], str(arguments.opb / f"{name}.opb"))
            elif arguments.models:
                print(f"{name} is not linear, and is left out")
        return 0
    solvers, limit = arguments.only or SOLVERS, arguments.time_limit
    rows = {name: [attempt(build, sizes, s, limit) for s in solvers] for name, (build, sizes, _) in cases.items()}
    body = [[name, *map(cell, row)] for name, row in rows.items()]
    table(["model", *solvers], body + scores(list(rows.values()), limit))
    for name in (
        wrong := [name for name, row in rows.items() if any(o and o.objective != cases[name][2] for o in row)]
    ):
        print(f"WRONG ANSWER: the optimum of {name} is {cases[name][2]}")
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())
