"""Time and memory on large formulas, as ratios to `satsuma fix` in the same run.

python scripts/scale.py
"""

import tempfile
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
from peers import BREAK, PEERS, available, run, table

from satsym.arrays import ints
from satsym.experiments.generate import Recipe
from satsym.experiments.shuffle import shuffled
from satsym.experiments.trial import SATSYM
from satsym.formats.write import write_problem
from satsym.formula.formula import Formula
from satsym.formula.problem import Problem


def random_3sat(clauses: int) -> Formula:
    literals = np.random.default_rng(0).integers(2, clauses // 2 + 2, 3 * clauses)
    return Formula.of_clauses(clauses // 4, ints(literals), np.arange(0, 3 * clauses + 1, 3))


def pigeonhole(clauses: int) -> Formula:
    return Recipe("pigeonhole", (round((2 * clauses) ** (1 / 3)),), shuffle=0).problem().constraints


def tseitin(vertices: int) -> Formula:
    """Parity constraints with an odd total charge, on the union of two random cycles."""
    random = np.random.default_rng(0)
    places = [random.permutation(vertices) for _ in range(2)]
    edges = np.column_stack([1 + k * vertices + (at + i) % vertices for k, at in enumerate(places) for i in (0, 1)])
    odd = np.array([signs for signs in product((0, 1), repeat=4) if sum(signs) % 2])
    literals = 2 * edges[:, None, :] + odd
    literals[0, :, 0] ^= 1
    return shuffled(Formula.of_clauses(2 * vertices, ints(literals.ravel()), np.arange(0, literals.size + 1, 4)), 0)


def main() -> None:
    peer = next(iter(available([PEERS["satsuma-fix"]])), None)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source, target = folder / "input.cnf", folder / "output.cnf"

        def write(make: Callable[[int], Formula], size: int) -> None:
            with open(source, "wb") as stream:
                write_problem(stream, Problem(make(size)))

        rows = []
        for make in (random_3sat, pigeonhole):
            write(make, 500_000)
            small = run(BREAK.filled(source, target), folder, repeats=3)
            write(make, 5_000_000)
            ours = run(BREAK.filled(source, target), folder, repeats=3)
            if small.code or ours.code:
                raise SystemExit(f"satsym failed on {make.__name__}: {ours.errors}")
            row = [
                make.__name__,
                f"{ours.seconds:.1f} s, {ours.megabytes:.0f} MB",
                f"{ours.seconds / small.seconds:.1f}",
            ]
            if peer:
                theirs = run(peer.filled(source, target), folder)
                row += [f"{ours.seconds / theirs.seconds:.2f}", f"{ours.megabytes / theirs.megabytes:.2f}"]
            rows.append(row)
        table(
            ["5 million clauses", "satsym break", "time / that on 500,000", "time / satsuma's", "memory / satsuma's"],
            rows,
        )

        write(tseitin, 50_000)
        ours = run([*SATSYM, "run", source], folder, repeats=3)
        print(f"satsym run on a Tseitin formula of 50,000 vertices: exit code {ours.code}, {ours.seconds:.2f} s")
        if peer:
            write(tseitin, 500)
            theirs = run(peer.filled(source, target), folder, repeats=3)
            print(f"{ours.seconds / theirs.seconds:.2f} times satsuma fix's {theirs.seconds:.2f} s on 500 vertices")


if __name__ == "__main__":
    main()
