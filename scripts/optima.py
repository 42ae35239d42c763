"""Symmetric optimisation models through satsym and OR-Tools, on one core each.

    python scripts/optima.py [MODEL...] [--time-limit S] [--only SOLVER] [--jobs N]
    python scripts/optima.py --opb FOLDER

SOLVER is any of CPMpy's, and SOLVER+textbook adds the usual symmetry-breaking constraints. A cell has the CPU seconds
to prove the optimum, CPMpy's own included. With --opb, the linear models are only written, as OPB.
"""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from cpmpy.tools.io.opb import write_opb
from problems.files import name_of
from problems.optimisation import CASES, LINEAR
from timing import compared

SOLVERS = ["satsym", "satsym:ortools", "ortools", "satsym+textbook", "ortools+textbook"]


def model_of(build: Any, sizes: tuple[Any, ...], solver: str) -> Any:
    model, textbook = build(*sizes)
    if solver.endswith("+textbook"):
        model += textbook
    return model


def main() -> int:
    cases = {name_of(build, sizes): (build, sizes, best) for build, sizes, best in CASES}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="*", metavar="MODEL")
    parser.add_argument("--time-limit", type=float, default=15, metavar="S")
    parser.add_argument("--only", action="append", metavar="SOLVER")
    parser.add_argument("--jobs", type=int, default=1, metavar="N")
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
    solvers = arguments.only or SOLVERS
    models = {
        name: {s: partial(model_of, build, sizes, s) for s in solvers} for name, (build, sizes, _) in cases.items()
    }
    rows = compared(models, arguments.time_limit, arguments.jobs)
    for name in (
        wrong := [name for name, row in rows.items() if any(o and o.objective != cases[name][2] for o in row)]
    ):
        print(f"WRONG ANSWER: the optimum of {name} is {cases[name][2]}")
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())
