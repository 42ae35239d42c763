"""Enumeration up to symmetry, beside SAT Modulo Symmetries and the model counter Ganak, and without the linear step.

    python scripts/enumeration.py [--only WORD] [--time-limit S]

SMS is the program `smsg` on PATH, and Ganak the package pyganak. satsym gets each formula shuffled.
"""

import argparse
import importlib.util
import re
import sys
import tempfile
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np
from peers import available, run, table
from pysat.formula import CNFPlus, IDPool

from satsym.experiments.shuffle import shuffled
from satsym.experiments.trial import SATSYM, Tool
from satsym.formats.load import load
from satsym.formats.write import write_problem
from satsym.formula.problem import Problem
from satsym.options import Options
from satsym.orbits.plan import Plan, plan_for
from satsym.orbits.search import OrderlySearch
from satsym.orbits.unique import Unique

Clauses = list[list[int]]
SMS = Tool("SAT Modulo Symmetries", ("smsg", "--all-graphs", "--hide-graphs"))
GANAK = """
import sys, pyganak
counter = pyganak.Counter()
counter.add_clauses([list(map(int, line.split()[:-1])) for line in open(sys.argv[1]) if line[0] not in "cp"])
print("models", counter.count())
"""


def triangle_free(n: int) -> Clauses:
    """With the edges numbered as SMS wants them."""
    edge = {pair: v for v, pair in enumerate(combinations(range(n), 2), 1)}
    return [[-edge[a, b], -edge[a, c], -edge[b, c]] for a, b, c in combinations(range(n), 3)]


def exact_covers(options: Iterable[Iterable[Hashable]]) -> Clauses:
    """One variable for each option. Each item is in exactly one that is chosen."""
    holders: dict[Hashable, list[int]] = {}
    for v, items in enumerate(options, 1):
        for item in items:
            holders.setdefault(item, []).append(v)
    return [*holders.values(), *([-v, -w] for some in holders.values() for v, w in combinations(some, 2))]


def latin_squares(n: int) -> Clauses:
    return exact_covers(combinations(enumerate(entry), 2) for entry in product(range(n), repeat=3))


def triple_systems(n: int) -> Clauses:
    return exact_covers(combinations(triple, 2) for triple in combinations(range(n), 3))


def partial_orders(n: int) -> Clauses:
    below = {pair: v for v, pair in enumerate(permutations(range(n), 2), 1)}
    transitive = [[below[a, c], -below[a, b], -below[b, c]] for a, b, c in permutations(range(n), 3)]
    return transitive + [[-v, -below[b, a]] for (a, b), v in below.items() if a < b]


def independent_sets(dimension: int) -> Clauses:
    return [[-v - 1, -(v | 1 << i) - 1] for v in range(1 << dimension) for i in range(dimension) if not v >> i & 1]


def codes(words: int, length: int, least: int, most: int) -> CNFPlus:
    """Rows of a matrix whose distances lie in a range. Each column may be negated."""
    formula, pool = CNFPlus(), IDPool(words * length + 1)
    for a, b in combinations(np.arange(1, words * length + 1).reshape(words, length).tolist(), 2):
        differ = [pool.id() for _ in range(length)]
        for x, y, z in zip(a, b, differ, strict=True):
            formula.extend([[-z, x, y], [-z, -x, -y], [z, -x, y], [z, x, -y]])
        formula.append([[-z for z in differ], length - least], is_atmost=True)
        formula.append([differ, most], is_atmost=True)
    return formula


# The numbers of orbits and of models.
CASES: list[tuple[str, Callable[[int], Clauses], int, int, int]] = [
    ("triangle-free graphs, {} vertices", triangle_free, 10, 12172, 19213627145),
    ("triangle-free graphs, {} vertices", triangle_free, 11, 105071, 2198376297964),
    ("Latin squares, order {}", latin_squares, 6, 12, 812851200),
    ("Latin squares, order {}", latin_squares, 7, 147, 61479419904000),
    ("Steiner triple systems, {} points", triple_systems, 13, 2, 1197504000),
    ("Steiner triple systems, {} points", triple_systems, 15, 80, 60281712691200),
    ("partial orders up to reversal, {} points", partial_orders, 8, 8746, 431723379),
    ("independent sets of the {}-cube", independent_sets, 6, 519195, 19768832143),
]
ABLATION = [
    ("codes: 5 words of 14 bits, distance 7", lambda: codes(5, 14, 7, 14), 70),
    ("codes: 8 words of 7 bits, distance 3", lambda: codes(8, 7, 3, 7), 56),
    ("codes: 6 words of 10 bits, distance 5", lambda: codes(6, 10, 5, 10), 60),
    ("codes: 4 words of 24 bits, distance 14", lambda: codes(4, 24, 14, 24), 96),
    ("independent sets of the 5-cube", lambda: independent_sets(5), 32),
]


def compare(only: str, seconds: float, folder: Path) -> bool:
    """Returns whether all of satsym's counts were right."""
    has_sms, has_ganak, rows, right = available([SMS]), importlib.util.find_spec("pyganak"), [], True
    if not has_ganak:
        print("missing: pyganak is not installed, so Ganak is left out", file=sys.stderr)

    def timed(*command: object, pattern: str) -> tuple[float, float, list[int]]:
        usage = run(command, folder, seconds)
        found = re.search(pattern, usage.output.read_text(), re.MULTILINE)
        return usage.seconds, usage.megabytes, list(map(int, found.groups())) if found else []

    def beside(ours: float, expected: int, theirs: float, counts: list[int]) -> str:
        if not counts:
            return f"over {seconds:.0f} s"
        return f"{theirs:.1f} s, {theirs / ours:.1f} times" + f" (finds {counts[0]:,})" * (counts[0] != expected)

    for name, build, size, orbits, models in (case for case in CASES if only in case[0]):
        formula = load(build(size)).hard
        for path, version in ((folder / "plain.cnf", formula), (folder / "shuffled.cnf", shuffled(formula, 1))):
            with path.open("wb") as stream:
                write_problem(stream, Problem(version))
        ours, memory, counts = timed(*SATSYM, "enumerate", "--count", "--sizes", path, pattern=r"^(\d+) (\d+)$")
        right &= counts in ([], [orbits, models])
        verdict = "" if counts == [orbits, models] else " WRONG" if counts else " unfinished"
        row = [name.format(size), f"{orbits:,}", f"{ours:.1f} s, {memory:.0f} MB{verdict}", "", ""]
        if has_sms and build is triangle_free:
            flags = ("--vertices", size, "--dimacs", folder / "plain.cnf")
            row[3] = beside(ours, orbits, *timed(*SMS.command, *flags, pattern=r"Number of graphs: (\d+)")[::2])
        if has_ganak:
            row[4] = beside(ours, models, *timed(sys.executable, "-c", GANAK, path, pattern=r"^models (\d+)")[::2])
        rows.append(row)
    table(["formula", "orbits", "satsym", "SMS", "Ganak, models only"], rows)
    return right


def searched(plan: Plan) -> tuple[float, list[int]]:
    start, unique = time.process_time(), Unique(plan)
    sizes = sorted(size for batch in OrderlySearch(plan).within(plan.order[:0]) for size in unique.of(batch).sizes)
    return time.process_time() - start, sizes


def ablate(only: str) -> bool:
    """Returns whether both ways found the same."""
    rows, same = [], True
    for name, build, listed in (case for case in ABLATION if only in case[0]):
        formula = load(build()).hard.normalised()
        points = np.arange(formula.points)
        plan = plan_for(formula, points < 0, points <= 2 * listed + 1, Options())
        parts = [part._replace(group=part.group._replace(flips=part.group.flips[:0])) for part in plan.parts]
        (linear, ours), (branching, theirs) = searched(plan), searched(replace(plan, parts=parts))
        same &= ours == theirs
        rows.append([name, f"{len(ours):,}", f"{linear:.2f} s", f"{branching:.2f} s", f"{branching / linear:.1f}"])
    table(["formula", "orbits", "with the linear step", "branching", "ratio"], rows)
    return same


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", default="", metavar="WORD", help="the formulas whose names hold this")
    parser.add_argument("--time-limit", type=float, default=120, metavar="S", help="CPU seconds for each run")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        right = compare(arguments.only, arguments.time_limit, Path(folder))
    return 0 if ablate(arguments.only) and right else 1


if __name__ == "__main__":
    raise SystemExit(main())
