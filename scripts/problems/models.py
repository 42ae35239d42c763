"""Everyday symmetric problems, as people first model them in CPMpy.

Each builder returns the model's constraints, and those that a textbook would add to break its symmetry.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, product
from random import Random
from typing import Any

import cpmpy as cp

from problems.files import name_of
from problems.textbook import Constraints, double_lex, first_uses_in_order, sorted_rows

Built = tuple[Constraints, Constraints]


def bin_packing(rng: Random, bins: int, classes: int) -> Built:
    """No three items fit one bin, and there is one item too many."""
    sizes = rng.sample(range(34, 51), classes)
    weights = sorted(rng.choice(sizes) for _ in range(2 * bins + 1))
    x = cp.boolvar(shape=(len(weights), bins))
    model = [cp.sum(row) == 1 for row in x] + [cp.sum(x[:, b] * weights) <= 100 for b in range(bins)]
    alike = [cp.LexLessEq(x[i + 1], x[i]) for i in range(len(x) - 1) if weights[i] == weights[i + 1]]
    return model, sorted_rows(x.T) + alike


def machines(rng: Random, count: int, jobs: int) -> Built:
    """Identical machines, with a deadline one below the mean load."""
    times = sorted((rng.choice((3, 5, 7, 8)) for _ in range(jobs)), reverse=True)
    at = cp.intvar(0, count - 1, shape=jobs)
    deadline = (sum(times) - 1) // count
    model = [cp.sum([t * (a == m) for t, a in zip(times, at, strict=True)]) <= deadline for m in range(count)]
    alike = [at[i] <= at[i + 1] for i in range(jobs - 1) if times[i] == times[i + 1]]
    return model, first_uses_in_order(at, count) + alike


def exams(rng: Random, count: int, slots: int) -> Built:
    """Each student's exams go to different slots."""
    at = cp.intvar(0, slots - 1, shape=count)
    students = [rng.sample(range(count), 6) for _ in range(2 * count)]
    return [cp.AllDifferent(at[taken]) for taken in students], first_uses_in_order(at, slots)


def all_different(rng: Random, count: int) -> Built:
    at = cp.intvar(1, count - 1, shape=count)
    return [cp.AllDifferent(at)], [a < b for a, b in pairwise(at)]


def golfers(rng: Random, groups: int, size: int, weeks: int) -> Built:
    at = cp.intvar(0, groups - 1, shape=(groups * size, weeks))
    model = [cp.sum(at[:, w] == g) == size for w in range(weeks) for g in range(groups)]
    model += [cp.sum(a == b) <= 1 for a, b in combinations(at, 2)]
    textbook = [cp.LexLessEq(a, b) for m in (at, at.T) for a, b in pairwise(m)]
    return model, textbook + [c for w in range(weeks) for c in first_uses_in_order(at[:, w], groups)]


def design(rng: Random, v: int, b: int, r: int, k: int, lam: int) -> Built:
    x = cp.boolvar(shape=(v, b))
    model = [cp.sum(row) == r for row in x] + [cp.sum(column) == k for column in x.T]
    return model + [cp.sum(p & q) == lam for p, q in combinations(x, 2)], double_lex(x)


def packing(rng: Random, points: int, size: int, blocks: int) -> Built:
    """Blocks that share at most one point."""
    x = cp.boolvar(shape=(blocks, points))
    return [cp.sum(r) == size for r in x] + [cp.sum(p & q) <= 1 for p, q in combinations(x, 2)], double_lex(x)


def covering(rng: Random, points: int, size: int, blocks: int) -> Built:
    """Every pair of points lies in a block."""
    x = cp.boolvar(shape=(blocks, points))
    return [cp.sum(r) == size for r in x] + [cp.any(p & q) for p, q in combinations(x.T, 2)], double_lex(x)


def test_suite(rng: Random, tests: int, flags: int, strength: int) -> Built:
    """A binary covering array."""
    x = cp.boolvar(shape=(tests, flags))
    model = [
        cp.any([cp.all([row[c] if bit else ~row[c] for c, bit in zip(columns, bits, strict=True)]) for row in x])
        for columns in combinations(range(flags), strength)
        for bits in product((0, 1), repeat=strength)
    ]
    return model, double_lex(x) + list(x[0])


def code(rng: Random, length: int, distance: int, words: int) -> Built:
    x = cp.boolvar(shape=(words, length))
    return [cp.sum(p != q) >= distance for p, q in combinations(x, 2)], double_lex(x) + list(x[0])


def roster(rng: Random, nurses: int, days: int) -> Built:
    """Three shifts and a day off. The demand is a little more than the contracts allow."""
    shift = cp.intvar(0, 3, shape=(nurses, days))
    need = nurses // 4
    limit = (3 * need * days - 1) // nurses
    model = [cp.sum(shift[:, d] == s) >= need for d in range(days) for s in (1, 2, 3)]
    model += [cp.sum(row != 0) <= limit for row in shift]
    model += [(a == 3).implies(b != 1) for row in shift for a, b in pairwise(row)]
    return model, sorted_rows(shift)


def graph(n: int) -> tuple[dict[tuple[int, int], Any], list[Any], Constraints]:
    edge = {pair: cp.boolvar() for pair in combinations(range(n), 2)}
    edge |= {(b, a): e for (a, b), e in edge.items()}
    rows = [
        cp.LexLessEq(*([edge[v, k] for k in range(n) if k not in (i, j)] for v in (j, i)))
        for i, j in combinations(range(n), 2)
    ]
    return edge, [edge[pair] for pair in combinations(range(n), 2)], rows


def girth_five(rng: Random, n: int, edges: int) -> Built:
    e, every, textbook = graph(n)
    model = [~e[a, b] | ~e[b, c] | ~e[a, c] for a, b, c in combinations(range(n), 3)]
    model += [
        ~e[a, b] | ~e[b, c] | ~e[c, d] | ~e[d, a]
        for a, c in combinations(range(n), 2)
        for b, d in combinations(range(a + 1, n), 2)
        if c not in (b, d)
    ]
    return [*model, cp.sum(every) >= edges], textbook


def strongly_regular(rng: Random, n: int, k: int, lam: int, mu: int) -> Built:
    e, _, textbook = graph(n)
    model = [cp.sum([e[a, b] for b in range(n) if b != a]) == k for a in range(n)]
    for a, b in combinations(range(n), 2):
        common = cp.sum([e[a, c] & e[b, c] for c in range(n) if c not in (a, b)])
        model += [e[a, b].implies(common == lam), (~e[a, b]).implies(common == mu)]
    return model, textbook


def zarankiewicz(rng: Random, n: int, ones: int) -> Built:
    x = cp.boolvar(shape=(n, n))
    pairs = list(combinations(range(n), 2))
    return [~x[a, c] | ~x[a, d] | ~x[b, c] | ~x[b, d] for a, b in pairs for c, d in pairs] + [
        x.sum() >= ones
    ], double_lex(x)


def servers(rng: Random, hosts: int, services: int, replicas: int) -> Built:
    """Replicas go to different hosts, each with limited memory and cores; the memory falls just short."""
    memory = [rng.choice((2, 3, 4, 6)) for _ in range(services)]
    cores = [rng.choice((1, 2, 3)) for _ in range(services)]
    x = cp.boolvar(shape=(services, hosts))
    model = [cp.sum(row) == replicas for row in x]
    model += [cp.sum(h * memory) <= (replicas * sum(memory) - 1) // hosts for h in x.T]
    model += [cp.sum(h * cores) <= 2 + replicas * sum(cores) // hosts for h in x.T]
    alike = [
        cp.LexLessEq(x[j], x[i])
        for i, j in combinations(range(services), 2)
        if (memory[i], cores[i]) == (memory[j], cores[j])
    ]
    return model, sorted_rows(x.T) + alike


def quotas(rng: Random, rows: int, columns: int, least: int, most: int) -> Built:
    """Each row needs some entries, and each column has room for only so many."""
    x = cp.boolvar(shape=(rows, columns))
    return [cp.sum(r) >= least for r in x] + [cp.sum(c) <= most for c in x.T], double_lex(x)


def hadamard(rng: Random, n: int) -> Built:
    x = cp.boolvar(shape=(n, n))
    return [cp.sum(p != q) == n // 2 for p, q in combinations(x, 2)], double_lex(x) + list(x[0]) + list(x[:, 0])


def tables(rng: Random, count: int, seats: int, dinners: int) -> Built:
    """Every two guests share a table at some dinner."""
    at = cp.intvar(0, count - 1, shape=(count * seats, dinners))
    model = [cp.sum(at[:, d] == t) <= seats for d in range(dinners) for t in range(count)]
    model += [cp.any(a == b) for a, b in combinations(at, 2)]
    textbook = [cp.LexLessEq(a, b) for m in (at, at.T) for a, b in pairwise(m)]
    return model, textbook + [c for d in range(dinners) for c in first_uses_in_order(at[:, d], count)]


CASES = [
    (bin_packing, 10, 3),
    (bin_packing, 14, 4),
    (machines, 6, 20),
    (machines, 8, 26),
    (exams, 30, 13),
    (all_different, 16),
    (golfers, 4, 3, 5),
    (golfers, 4, 4, 6),
    (design, 11, 11, 5, 5, 3),
    (design, 15, 21, 7, 5, 2),
    (design, 16, 8, 3, 6, 1),
    (design, 13, 26, 6, 3, 1),
    (packing, 10, 3, 14),
    (packing, 12, 4, 10),
    (covering, 10, 4, 8),
    (covering, 12, 5, 8),
    (test_suite, 6, 11, 2),
    (test_suite, 11, 6, 3),
    (code, 9, 5, 7),
    (code, 10, 6, 7),
    (code, 6, 3, 9),
    (roster, 8, 4),
    (roster, 8, 7),
    (girth_five, 11, 17),
    (girth_five, 13, 22),
    (strongly_regular, 13, 4, 1, 1),
    (strongly_regular, 16, 5, 0, 2),
    (strongly_regular, 21, 8, 1, 4),
    (zarankiewicz, 8, 25),
    (zarankiewicz, 9, 30),
    (servers, 8, 12, 2),
    (servers, 10, 12, 3),
    (quotas, 11, 8, 3, 4),
    (quotas, 13, 9, 3, 4),
    (hadamard, 10),
    (tables, 4, 3, 5),
    (tables, 3, 4, 4),
]
"""Each a builder and its sizes."""
FORCED_CASES = [
    (bin_packing, 10, 3),
    (machines, 6, 20),
    (packing, 10, 3, 14),
    (girth_five, 11, 17),
    (zarankiewicz, 8, 25),
    (servers, 8, 12, 2),
]
"""These are also written with other encodings than the usual ones."""


def built(cases: Sequence[tuple[Any, ...]], seed: int = 0) -> Iterator[tuple[str, Constraints, Constraints]]:
    for build, *sizes in cases:
        name = name_of(build, sizes)
        yield name, *build(Random(f"{name}{seed}"), *sizes)
