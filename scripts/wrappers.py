"""What the drop-in Solver and the portfolio cost beside plain PySAT, and how fast the other paths are.

python scripts/wrappers.py
"""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from peers import table
from pysat.solvers import Solver

import satsym
from satsym.experiments.trial import SATSYM


def random_3sat(variables: int, clauses: int, seed: int) -> list[list[int]]:
    random = Random(seed)
    return [[v * random.choice((1, -1)) for v in random.sample(range(1, variables + 1), 3)] for _ in range(clauses)]


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    work()
    return clock() - start


def small_calls(kind: Any, name: str, clauses: list[list[int]], assumptions: list[list[int]]) -> None:
    with kind(name=name, bootstrap_with=clauses) as solver:
        for call, assumed in enumerate(assumptions):
            if solver.solve(assumptions=assumed) and call % 2:
                solver.add_clause([-x for x in solver.get_model()])


def incremental() -> None:
    rows = []
    for title, clauses in (
        ("pigeonhole, 8 in 8", satsym.generate("pigeonhole", 8, pigeons=8).clauses),
        ("random 3-SAT, 200 variables", random_3sat(200, 600, 0)),
    ):
        for name in ("m22", "glucose4", "cadical195"):
            arguments = name, clauses, random_3sat(64, 1000, 1)
            works = [partial(small_calls, kind, *arguments) for kind in (satsym.Solver, Solver)]
            times = [[seconds(work, time.process_time) for work in works] for _ in range(9)]
            rows.append(
                [title, name, f"{1000 * median(t[1] for t in times):.0f} ms", f"{median(a / b for a, b in times):.2f}"]
            )
    table(["1,000 small calls", "solver", "PySAT", "satsym / PySAT"], rows)


def portfolio() -> None:
    def plain(clauses: list[list[int]]) -> None:
        with Solver(name="kissat404", bootstrap_with=clauses) as solver:
            solver.solve()

    rows = []
    for title, clauses in (
        ("random 3-SAT, 250 variables", random_3sat(250, 1100, 0)),
        ("random 3-SAT, 200,000 variables, easy", random_3sat(200_000, 400_000, 0)),
        ("Ramsey (4, 4, 16)", satsym.generate("ramsey", 4, 4, 16, shuffle=1).clauses),
        ("pigeonhole 9", satsym.generate("pigeonhole", 9, shuffle=1).clauses),
    ):
        alone, raced = seconds(partial(plain, clauses)), seconds(partial(satsym.run, clauses, jobs=2))
        rows.append([title, f"{alone:.2f} s", f"{raced:.2f} s"])
    table(["wall time", "PySAT's Kissat", "portfolio of 2"], rows)


def stopping(path: Path) -> None:
    satsym.generate("pigeonhole", 20).to_file(path)
    command = [*SATSYM, "run", "-q", str(path), "--strategy", "none"]
    limited = seconds(lambda: subprocess.run([*command, "--time-limit", "2"], capture_output=True))
    # A background shell ignores Ctrl-C, and children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, process_group=0) as running:
        time.sleep(2)
        os.killpg(running.pid, signal.SIGINT)
        print(f"Ctrl-C acts in {seconds(running.wait):.2f} s; a run limited to 2 s takes {limited:.2f} s")


def enumeration() -> None:
    graphs, found = satsym.generate("ramsey", 3, 10, 9, shuffle=1), []
    taken = seconds(lambda: found.extend(satsym.enumerate_orbits(graphs)))
    print(f"{len(found)} triangle-free graphs on 9 vertices in {taken:.1f} s")


if __name__ == "__main__":
    incremental()
    portfolio()
    with tempfile.TemporaryDirectory() as folder:
        stopping(Path(folder, "hard.cnf"))
    enumeration()
