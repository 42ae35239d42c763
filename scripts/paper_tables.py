"""Reproduce Tables 1 and 2 of Boy de la Tour and Echenim, beside GAP's ElementProperty if it is installed."""

import argparse
import math
import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean, pstdev
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from satsym.linear import solve_group_constraint
from satsym.linear.system import span


class Row(NamedTuple):
    """Means over a sample. Times are in ms: t1 by linear algebra, t2 by ElementProperty."""

    dimension: float
    n: float
    d: float | None = None
    t1: float | None = None
    t2: float | None = None


TABLE_1 = [
    Row(5, 26.4, 6.9, 0.384, 0.82),
    Row(10, 270, 14.9, 1.46, 20.3),
    Row(15, 785, 27.2, 5.4, 631),
    Row(20, 1060, 35.4, 10.1, 19900),
    Row(25, 2230, 52.2, 25.8),
    Row(30, 2730, 67.4, 45.3),
    Row(35, 2870, 79, 65.3),
    Row(40, 8510, 94.2, 147),
    Row(45, 7680, 125, 241),
    Row(50, 12800, 147, 436),
]
TABLE_2 = [
    Row(1, 2**1, 1, 0.108, 0.28),
    Row(1.81, 2**2, 2, 0.144, 0.308),
    Row(2.96, 2**3, 3.68, 0.212, 0.444),
    Row(4.44, 2**4, 6.39, 0.344, 0.756),
    Row(6.12, 2**5, 10.4, 0.716, 1.88),
    Row(8.05, 2**6, 16.2, 1.4, 7.05),
    Row(10, 2**7, 24.4, 3.08, 35.8),
    Row(12, 2**8, 34.1, 6.96, 184),
    Row(14.5, 2**9, 51.1, 17.5, 1740),
    Row(16.6, 2**10, 67.6, 34.9, 15700),
    Row(18.5, 2**11, 85.2, 64.4, 37600),
    Row(20.3, 2**12, 113, 144, 187000),
    Row(23.3, 2**13, 131, 209),
    Row(25.8, 2**14, 189, 593),
    Row(28.8, 2**15, 268, 1520),
    Row(30.9, 2**16, 446, 6910),
    *(Row(2 * k, 2**k) for k in range(17, 21)),  # Beyond the paper, whose dimension grows by about 2 a row.
]
WIDEST = 13
"""The paper's bound on the dimension of a transitive constituent."""
GAP_SAMPLES = 40
GAP_TIMEOUT = 300


class Instance(NamedTuple):
    generators: list[list[int]]
    allowed: dict[int, tuple[int, int]]
    d: int


class Run(NamedTuple):
    ms: float
    solved: bool


Shape = Callable[[Row, Generator], list[int]]
"""Draws d_1, ..., d_q, the dimensions of the transitive constituents."""


def shape_by_dimension(paper: Row, rng: Generator) -> list[int]:
    """The paper gives no distribution for experiment 1, so this one is fitted to its mean n and d."""
    assert paper.d is not None
    limit = min(WIDEST, int(paper.dimension))
    # Uniform on 1..w, a constituent has (2^(w+2) - 4) / (w (w + 1)) points for each dimension, on average.
    enough = (w for w in range(1, limit) if paper.d * (2 ** (w + 2) - 4) / (w * (w + 1)) >= paper.n)
    widest, d = next(enough, limit), rng.uniform(paper.dimension, 2 * paper.d - paper.dimension)
    shape: list[int] = []
    while sum(shape) < d:
        shape.append(int(rng.integers(widest)) + 1)
    return shape


def shape_by_degree(paper: Row, rng: Generator) -> list[int]:
    shape, left = [], int(paper.n)
    while left:
        shape.append(int(rng.integers(min(WIDEST, left.bit_length() - 1))) + 1)
        left -= 2 ** shape[-1]
    return shape


def of_full_rank(draw: Callable[[], NDArray[np.int64]]) -> NDArray[np.int64]:
    while True:
        matrix = draw()
        if span(2, matrix.shape[1], matrix.tolist()).rank == min(matrix.shape):
            return matrix


def sample(shape: list[int], dimension: int, planted: bool, rng: Generator) -> Instance:
    """A group with these constituents on shuffled points, and a random 2-constraint on every point."""
    shape = sorted(shape, reverse=True)  # Each orbit then starts at a multiple of its size, so xor stays inside.
    dimension = min(max(dimension, shape[0]), sum(shape))

    def constituent(width: int) -> NDArray[np.int64]:
        return of_full_rank(lambda: rng.integers(2, size=(dimension, width)))

    matrix = of_full_rank(lambda: np.hstack([constituent(width) for width in shape]))
    blocks = np.split(matrix, np.cumsum(shape)[:-1], axis=1)
    shifts = np.column_stack([block @ 2 ** np.arange(block.shape[1]) for block in blocks])
    sizes = 2 ** np.array(shape)
    place = rng.permutation(int(sizes.sum()))
    orbit = np.repeat(np.arange(len(shape)), sizes)[place]
    # The lists share their int objects: at n = 2^20, separate ones would take 1.3 GB more.
    point_at = np.argsort(place).astype(object)

    def images(vectors: NDArray[np.int64]) -> list[int]:
        return list(point_at[place ^ vectors])

    solution = np.bitwise_xor.reduce(shifts[rng.random(dimension) < 0.5])
    first = images(solution[orbit] if planted else rng.integers(sizes[orbit]))
    allowed = dict(enumerate(zip(first, images(rng.integers(sizes[orbit])), strict=True)))
    return Instance([images(shift[orbit]) for shift in shifts], allowed, sum(shape))


def run_satsym(instance: Instance) -> Run:
    start = time.process_time()
    g = solve_group_constraint(instance.generators, instance.allowed)
    ms = 1000 * (time.process_time() - start)
    if g is not None and any(g[a] not in images for a, images in instance.allowed.items()):
        sys.exit("satsym's answer violates the constraint")
    return Run(ms, g is not None)


def run_gap(instances: list[Instance], seconds: float) -> list[Run]:
    """Runs pairs of instances, one of each kind, until the CPU time is spent."""
    listed = [[instance.generators, list(map(list, instance.allowed.values()))] for instance in instances]
    program = f"""
        instances := {listed} + 1;; spent := 0;;
        for i in [1 .. Length(instances)] do
            generators := List(instances[i][1], PermList); C := instances[i][2];
            start := Runtime();
            found := ElementProperty(Group(generators), g -> ForAll([1 .. Length(C)], a -> a^g in C[a]));
            ms := Runtime() - start; spent := spent + ms;
            Print("run ", ms, " ", found <> fail, "\\n");
            if IsEvenInt(i) and spent > {round(1000 * seconds)} then break; fi;
        od;
        QUIT;
    """
    command = ["gap", "-q", "-A", "-K", "2g", "--quitonbreak"]
    try:
        done = subprocess.run(command, input=program, capture_output=True, text=True, timeout=seconds + GAP_TIMEOUT)
    except subprocess.TimeoutExpired:
        print("GAP timed out on this row.", file=sys.stderr)
        return []
    lines = [line.split() for line in done.stdout.splitlines() if line.startswith("run ")]
    if done.returncode or not lines:
        sys.exit(f"GAP failed: {done.stdout}{done.stderr}")
    return [Run(float(ms), solved == "true") for _, ms, solved in lines]


def figure(value: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def measure(paper: Row, shape: Shape, samples: int, gap_seconds: float, rng: Generator) -> Row:
    """Prints one line of a table."""
    sizes, runs, for_gap = [], [], []
    for i in range(samples):
        planted = i % 2 == 0
        dimension = math.floor(paper.dimension + rng.random())
        instance = sample(shape(paper, rng), dimension, planted, rng)
        sizes.append((len(instance.generators), len(instance.allowed), instance.d))
        runs.append(run_satsym(instance))
        if planted and not runs[-1].solved:
            sys.exit("satsym missed a planted solution")
        if gap_seconds and paper.t2 and i < GAP_SAMPLES:
            for_gap.append(instance)
        del instance  # Or two would be in memory at once.
    gap = run_gap(for_gap, gap_seconds) if for_gap else []
    shared = runs[: len(gap)]
    if [run.solved for run in gap] != [run.solved for run in shared]:
        sys.exit("satsym and GAP disagree")
    times = [run.ms for run in runs]
    t1, t2 = fmean(times), fmean(run.ms for run in gap) if gap else None
    mean_dimension, n, d = map(fmean, zip(*sizes, strict=True))
    ours = Row(mean_dimension, n, d, t1, t2)
    cells = [
        *map(figure, paper if paper.t1 else [None] * len(paper)),
        *map(figure, ours[:3]),
        f"{figure(t1)} ± {pstdev(times) / t1:.0%} ({samples})",
        figure(max(times)),
        f"{figure(t2)} ({len(gap)})" if gap else "-",
        figure(t2 / fmean(run.ms for run in shared) if t2 else None),
    ]
    print("|", " | ".join(cells), "|", flush=True)
    return ours


def plot(tables: list[list[tuple[Row, Row]]], path: Path) -> None:
    from matplotlib.figure import Figure  # Only --plot needs matplotlib.

    canvas = Figure(figsize=(10, 4), layout="constrained")
    for number, (rows, x) in enumerate(zip(tables, ("dimension", "n"), strict=True), 1):
        axes = canvas.add_subplot(1, 2, number, title=f"Table {number}", xlabel=x, ylabel="mean time (ms)")
        for label, side, column, style in (
            ("ElementProperty, paper's machine", 0, "t2", "C1s:"),
            ("ElementProperty", 1, "t2", "C1s-"),
            ("Solvect, paper's machine", 0, "t1", "C0o:"),
            ("satsym", 1, "t1", "C0o-"),
        ):
            times = [getattr(pair[side], column) or math.nan for pair in rows]
            axes.semilogy([getattr(pair[0], x) for pair in rows], times, style, label=label, markersize=4)
    canvas.axes[1].set_xscale("log", base=2)
    canvas.legend(handles=canvas.axes[0].lines, loc="outside lower center", ncols=4)
    canvas.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--samples", type=int, default=100, help="instances a row; at most 6 above n = 2^16")
    parser.add_argument("--max-n", type=int, default=2**20, help="leave out the rows with more points")
    parser.add_argument("--gap-seconds", type=float, default=45, help="GAP's CPU time a row; 0 leaves it out")
    parser.add_argument("--seed", type=int, default=0, help="of the random instances")
    parser.add_argument("--plot", type=Path, help="write a plot to this file")
    options = parser.parse_args()
    if options.samples < 1 or options.gap_seconds < 0 or options.seed < 0:
        parser.error("--samples must be positive; --gap-seconds and --seed cannot be negative")
    if options.plot and not options.plot.parent.is_dir():
        parser.error(f"--plot: there is no directory {options.plot.parent}")
    if options.gap_seconds and not shutil.which("gap"):
        print("GAP is not installed (Debian: gap-core), so ElementProperty is left out.", file=sys.stderr)
        options.gap_seconds = 0
    paper_columns = ["paper: dim G", "n", "d", "t1", "t2"]
    columns = [*paper_columns, "here: dim G", "n", "d", "satsym", "slowest", "ElementProperty", "ratio"]
    tables: list[list[tuple[Row, Row]]] = [[], []]
    for number, table, shape in ((1, TABLE_1, shape_by_dimension), (2, TABLE_2, shape_by_degree)):
        print(f"## Table {number}\n\n| {' | '.join(columns)} |\n|{' ---: |' * len(columns)}")
        for i, paper in enumerate(table):
            if paper.n <= options.max_n:
                samples = options.samples if paper.t1 else min(options.samples, 6)
                rng = np.random.default_rng([options.seed, number, i])
                tables[number - 1].append((paper, measure(paper, shape, samples, options.gap_seconds, rng)))
        print()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"Peak memory of the script, instances included: {peak / 1e6:,.0f} MB.")
    if options.plot:
        plot(tables, options.plot)


if __name__ == "__main__":
    main()
