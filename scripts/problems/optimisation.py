"""Symmetric optimisation problems, as people first model them in CPMpy.

Each builder returns the model, and the constraints that a textbook would add to break its symmetry.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations, permutations, product
from random import Random
from typing import Any

import cpmpy as cp
import numpy as np

from problems.textbook import Constraints, first_uses_in_order, sorted_rows

Built = tuple[Any, Constraints]
Groups = Iterable[Sequence[int]]


def packing(count: int, groups: Groups) -> Built:
    x = cp.boolvar(shape=count)
    return cp.Model([cp.sum(x[list(g)]) <= 1 for g in groups], maximize=cp.sum(x)), []


def cover(count: int, groups: Groups) -> Built:
    x = cp.boolvar(shape=count)
    return cp.Model([cp.sum(x[list(g)]) >= 1 for g in groups], minimize=cp.sum(x)), []


def colouring(count: int, edges: Groups, colours: int, objective: str) -> Built:
    """With `max`, two colours are interchangeable only below the bound."""
    colour = cp.intvar(0, colours - 1, shape=count)
    used = cp.max(colour) + 1 if objective == "max" else cp.NValue(colour)
    return cp.Model([colour[a] != colour[b] for a, b in edges], minimize=used), first_uses_in_order(colour, colours)


def queen_colours(n: int, objective: str) -> Built:
    cells = list(product(range(n), repeat=2))
    edges = [
        (i, j)
        for (i, (a, b)), (j, (c, d)) in combinations(enumerate(cells), 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]
    return colouring(n * n, edges, n + 5, objective)


def exam_slots(exams: int, objective: str) -> Built:
    rng = Random(exams)
    students = [rng.sample(range(exams), 6) for _ in range(exams + 10)]
    return colouring(exams, {e for s in students for e in combinations(sorted(s), 2)}, 25, objective)


def fewest_bins(items: int, low: int, high: int) -> Built:
    rng = Random(items)
    sizes = sorted(rng.randint(low, high) for _ in range(items))
    x, used = cp.boolvar(shape=(items, items)), cp.boolvar(shape=items)
    rules = [cp.sum(row) == 1 for row in x] + [cp.sum(x[:, b] * sizes) <= 100 * used[b] for b in range(items)]
    alike = [cp.LexLessEq(x[i + 1], x[i]) for i in range(items - 1) if sizes[i] == sizes[i + 1]]
    return cp.Model(rules, minimize=cp.sum(used)), sorted_rows(np.column_stack((used, x.T)).view(type(x))) + alike


def makespan(machines: int, jobs: int) -> Built:
    rng = Random(jobs)
    times = sorted((rng.choice((12, 17, 20, 29, 41)) for _ in range(jobs)), reverse=True)
    at = cp.intvar(0, machines - 1, shape=jobs)
    loads = [cp.sum([t * (a == m) for t, a in zip(times, at, strict=True)]) for m in range(machines)]
    alike = [at[i] <= at[i + 1] for i in range(jobs - 1) if times[i] == times[i + 1]]
    return cp.Model(minimize=cp.max(loads)), first_uses_in_order(at, machines) + alike


def rolls(count: int) -> Built:
    """Cutting stock with integer counts: rolls are interchangeable."""
    widths, wanted = [45, 36, 31, 14], [count, count + 2, count - 1, count // 2]
    cut, used = cp.intvar(0, 7, shape=(4 * count, 4)), cp.boolvar(shape=4 * count)
    rules = [cp.sum(row * widths) <= 100 * u for row, u in zip(cut, used, strict=True)]
    rules += [cp.sum(cut[:, j]) >= w for j, w in enumerate(wanted)]
    rows = np.column_stack((used, cut)).view(type(cut))
    return cp.Model(rules, minimize=cp.sum(used)), sorted_rows(rows)


def fewest_blocks(points: int, size: int, most: int) -> Built:
    """Every two points share a block."""
    x, used = cp.boolvar(shape=(most, points)), cp.boolvar(shape=most)
    rules = [cp.sum(row) <= size * u for row, u in zip(x, used, strict=True)]
    rules += [cp.any(x[:, a] & x[:, b]) for a, b in combinations(range(points), 2)]
    return cp.Model(rules, minimize=cp.sum(used)), sorted_rows(x) + sorted_rows(x.T)


def ruler(marks: int) -> Built:
    """A Golomb ruler whose marks are in no order."""
    at = cp.intvar(0, marks * marks, shape=marks)
    gaps = [abs(a - b) for a, b in combinations(at, 2)]
    model = cp.Model(cp.AllDifferent(at), cp.AllDifferent(gaps), minimize=cp.max(at))
    return model, [at[0] == 0, cp.IncreasingStrict(at), at[1] - at[0] < at[-1] - at[-2]]


def autocorrelation(n: int) -> Built:
    s = cp.boolvar(shape=n)
    lags = [cp.sum([2 * (s[i] == s[i + k]) - 1 for i in range(n - k)]) for k in range(1, n)]
    return cp.Model(minimize=cp.sum([abs(c) for c in lags])), [s[0], s[1], cp.LexLessEq(s[::-1], s) | ~s[-1] | ~s[-2]]


def armies(n: int) -> Built:
    """Equal armies of queens that do not attack one another."""
    black, white = cp.boolvar(shape=(n, n)), cp.boolvar(shape=(n, n))
    cells = list(product(range(n), repeat=2))
    rules = [
        ~black[a, b] | ~white[c, d] for a, b in cells for c, d in cells if a == c or b == d or abs(a - c) == abs(b - d)
    ]

    def both(a: Any, b: Any) -> Any:
        return [*a.flat, *b.flat]

    images = [
        both(np.rot90(f(a), k), np.rot90(f(b), k))
        for a, b in ((black, white), (white, black))
        for f in (np.array, np.transpose)
        for k in range(4)
    ]
    model = cp.Model(rules, cp.sum(black) == cp.sum(white), maximize=cp.sum(black))
    return model, [cp.LexLessEq(images[0], image) for image in images[1:]]


def no_short_cycles(n: int) -> Built:
    """The most edges without a triangle or a square."""
    pairs = list(combinations(range(n), 2))
    edge = dict(zip(pairs, cp.boolvar(shape=len(pairs)), strict=True))

    def e(a: Any, b: Any) -> Any:
        return edge[min(a, b), max(a, b)]

    cycles = [
        *combinations(range(n), 3),
        *((a, *r) for a, *rest in combinations(range(n), 4) for r in permutations(rest) if r[0] < r[2]),
    ]
    rules = [cp.sum([e(c[i - 1], c[i]) for i in range(len(c))]) <= len(c) - 1 for c in cycles]

    def row(a: Any, b: Any) -> Any:
        return [e(a, c) for c in range(n) if c not in (a, b)]

    return cp.Model(rules, maximize=cp.sum(list(edge.values()))), [cp.LexLessEq(row(a, b), row(b, a)) for a, b in pairs]


def no_rectangle(n: int) -> Built:
    x = cp.boolvar(shape=(n, n))
    rules = [
        x[a, c] + x[a, d] + x[b, c] + x[b, d] <= 3
        for a, b in combinations(range(n), 2)
        for c, d in combinations(range(n), 2)
    ]
    return cp.Model(rules, maximize=cp.sum(x)), sorted_rows(x) + sorted_rows(x.T)


def balls(letters: int, length: int) -> tuple[int, Groups]:
    words = list(product(range(letters), repeat=length))
    return len(words), [
        [j for j, v in enumerate(words) if sum(a != b for a, b in zip(u, v, strict=True)) <= 1] for u in words
    ]


def code(length: int) -> Built:
    """The largest binary code of distance 3."""
    return packing(*balls(2, length))


def pool(letters: int, length: int) -> Built:
    """The smallest code of covering radius 1."""
    return cover(*balls(letters, length))


def design(points: int, size: int, strength: int) -> Built:
    blocks = [set(b) for b in combinations(range(points), size)]
    return cover(
        len(blocks), [[j for j, b in enumerate(blocks) if b >= set(t)] for t in combinations(range(points), strength)]
    )


def lines(dimension: int) -> tuple[int, Groups]:
    points = list(product(range(3), repeat=dimension))

    def third(a: Any, b: Any) -> Any:
        return points.index(tuple((-p - q) % 3 for p, q in zip(a, b, strict=True)))

    return len(points), sorted(
        {tuple(sorted((i, j, third(a, b)))) for (i, a), (j, b) in combinations(enumerate(points), 2)}
    )


def triple_cover(dimension: int) -> Built:
    """The fewest points that meet every line of the affine space over three elements."""
    return cover(*lines(dimension))


def queen_guards(n: int) -> Built:
    cells = list(product(range(n), repeat=2))
    return cover(
        n * n, [[j for j, (c, d) in enumerate(cells) if a == c or b == d or abs(a - c) == abs(b - d)] for a, b in cells]
    )


# The builder, its arguments and the optimum.
CASES = [
    (queen_colours, (7, "max"), 7),
    (queen_colours, (8, "max"), 9),
    (queen_colours, (8, "count"), 9),
    (exam_slots, (40, "max"), 11),
    (exam_slots, (40, "count"), 11),
    (fewest_bins, (21, 34, 50), 11),
    (fewest_bins, (24, 26, 49), 10),
    (makespan, (7, 18), 58),
    (makespan, (9, 24), 63),
    (rolls, (6,), 9),
    (rolls, (10,), 14),
    (fewest_blocks, (9, 4, 10), 8),
    (fewest_blocks, (10, 4, 11), 9),
    (ruler, (7,), 25),
    (ruler, (8,), 34),
    (autocorrelation, (20,), 14),
    (armies, (7,), 7),
    (armies, (8,), 9),
    (no_short_cycles, (11,), 16),
    (no_short_cycles, (13,), 21),
    (no_rectangle, (8,), 24),
    (no_rectangle, (10,), 34),
    (code, (8,), 20),
    (pool, (2, 6), 12),
    (pool, (3, 5), 27),
    (design, (9, 4, 3), 25),
    (design, (9, 5, 4), 30),
    (design, (10, 5, 3), 17),
    (triple_cover, (4,), 61),
    (queen_guards, (10,), 5),
]
LINEAR = (fewest_bins, no_short_cycles, no_rectangle, code, pool, design, triple_cover, queen_guards)
"""These have only Boolean variables and sums, and so can be written as OPB."""
