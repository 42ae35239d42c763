"""CPMpy's models through satsym, beside its back ends for PySAT and OR-Tools, on one core each.

    python scripts/cpmpy_models.py MODULE.py [--time-limit S] [--only SOLVER]

The module lists its models in CASES, each as a function and its sizes. The function takes a `random.Random` and the
sizes, and returns a pair whose first member is the list of constraints. Times are CPU seconds, CPMpy's own included.
"""

import argparse
import runpy
import time
from functools import partial
from random import Random

import cpmpy
from peers import table

import satsym.cpmpy  # noqa: F401
from satsym.processes.race import race

SOLVERS = {"satsym": {}, "pysat": {}, "ortools": {"num_workers": 1}}


def timed(constraints: list[object], solver: str, _: object) -> tuple[bool, float]:
    start = time.process_time()
    answer = cpmpy.Model(constraints).solve(solver=solver, **SOLVERS.get(solver, {}))
    seconds = time.process_time() - start
    if answer and not all(constraint.value() for constraint in constraints):
        raise AssertionError(f"the solution from {solver} is wrong")
    return answer, seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("module")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S")
    parser.add_argument("--only", action="append", metavar="SOLVER")
    arguments = parser.parse_args()
    solvers, limit, rows, agree = arguments.only or list(SOLVERS), arguments.time_limit, [], True
    totals = {solver: list[float]() for solver in solvers}
    for build, *sizes in runpy.run_path(arguments.module)["CASES"]:
        name = "-".join([build.__name__.replace("_", "-"), *map(str, sizes)])
        constraints, row, answers = build(Random(f"{name}0"), *sizes)[0], [name], set()
        for solver in solvers:
            try:
                result = race([partial(timed, constraints, solver)], 1.2 * limit)
            except ImportError as error:
                raise SystemExit(f"missing: {error}") from None
            solved = result is not None and result[1] <= limit
            answers |= {result[0]} if result else set()
            totals[solver].append(result[1] if solved else 2 * limit)
            row.append(f"{result[1]:.1f}" if solved else "-")
        agree &= len(answers) < 2
        rows.append(row)
    rows.append(["solved", *(sum(t <= limit for t in times) for times in totals.values())])
    rows.append(["PAR-2", *(f"{sum(times) / len(times):.1f}" for times in totals.values())])
    table(["model", *solvers], rows)
    if not agree:
        print("WRONG ANSWER: the solvers disagree")
    return 0 if agree else 1


if __name__ == "__main__":
    raise SystemExit(main())
