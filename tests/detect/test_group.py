"""Groups and their structure, against brute force and known orders."""

import json
from itertools import combinations, permutations, product
from math import factorial
from random import Random

import numpy as np
import pytest
from depth import is_deep, seeds
from oracles import all_symmetries, elements, from_cycles, is_symmetry, variables_of
from planted import dimacs, pigeonhole, planted, shuffled

import satsym
from satsym import _native
from satsym.arrays import ints
from satsym.budget import Budget
from satsym.detect import search
from satsym.detect.flips import find_flips
from satsym.detect.group import detect
from satsym.formats.load import load
from satsym.formula.formula import to_dimacs


def normal(clauses, frozen=()):
    formula = load(clauses).hard.normalised()
    return formula, np.isin(np.arange(formula.points) >> 1, frozen)


def test_the_group_is_the_whole_group():
    small = [(c, f) for c, f in map(planted, seeds(60)) if variables_of(c) <= 4 + is_deep()]
    assert len(small) > 4
    for clauses, frozen in small:
        found, n = satsym.find_symmetries(clauses, frozen), variables_of(clauses)
        generators = list(map(from_cycles, found.generators))
        expected = all_symmetries(clauses, frozen)
        assert found.complete
        assert all(is_symmetry(g, clauses) for g in generators)
        assert found.order == len(elements(generators, n)) == len(expected)
        orbits = {frozenset(g.get(x, x) for g in expected) for x in range(-n, n + 1)}
        listed = {frozenset(s * x for x in orbit) for orbit in found.orbits for s in (1, -1)}
        assert listed == {orbit for orbit in orbits if len(orbit) > 1}
        for subgroup in found.subgroups:
            members = elements(list(map(from_cycles, subgroup.generators)), n)
            assert len(members) == 2**subgroup.dimension
            assert all(is_symmetry(g, clauses) and all(g[g[x]] == x for x in g) for g in members)


@pytest.mark.parametrize("nauty_vertices", [0, 30, 512])
def test_guessing_nauty_and_bliss_agree(nauty_vertices, monkeypatch):
    monkeypatch.setattr(search, "NAUTY_VERTICES", nauty_vertices)
    for seed in seeds(24):
        formula, frozen = normal(*planted(seed))
        guessed, searched = (detect(formula, frozen, Budget(1e9), guessing=g) for g in (True, False))
        assert guessed.complete and searched.complete
        assert guessed.order == searched.order, f"seed {seed}"


def test_an_order_that_nauty_rounds_is_exact():
    group = detect(*normal(pigeonhole(13, 12)), Budget(1e9), guessing=False)
    assert (group.order, group.complete) == (factorial(13) * factorial(12), True)


def test_a_binary_clause_is_not_taken_for_a_negation():
    # With negations as plain edges, these literals would form one hexagon.
    assert detect(*normal([[-1, 2], [-2, 3], [-3, 1]]), Budget(1e9), guessing=False).order == 6


def test_flips_are_all_the_flips():
    dimensions = set()
    for seed in seeds(40):
        clauses, frozen = planted(seed)
        formula, fixed = normal(clauses, frozen)
        used = sorted({x >> 1 for x in formula.literals.tolist()} - set(frozen))
        if len(used) > 8:
            continue
        subsets = [s for k in range(len(used) + 1) for s in combinations(used, k)]
        expected = {s for s in subsets if is_symmetry({x: -x for v in s for x in (v, -v)}, clauses)}
        flips = find_flips(formula, fixed, Budget(1e9))
        free = flips.free.tolist() if flips else []
        chosen = [ints(s) for k in range(1, len(free) + 1) for s in combinations(free, k)]
        assert {(), *(tuple(to_dimacs(flips.element(s).support[::2]).tolist()) for s in chosen)} == expected
        dimensions.add(len(free))
    assert dimensions >= {0, 1, 2, 3, 4}


@pytest.mark.parametrize(
    ("support", "images", "accepted"),
    [
        ([2, 3, 4, 5], [4, 5, 2, 3], True),
        ([2, 4], [4, 2], False),
        ([2, 3, 4, 5], [4, 5, 4, 5], False),
        ([2, 3, 6, 7], [6, 7, 2, 3], False),
        ([2, 3], [3, 2], False),
        ([98, 99], [99, 98], False),
    ],
)
def test_the_verifier(support, images, accepted):
    assert _native.Verifier(normal([[1, 2], [1, 2, 3]])[0]).accepts(ints(support), ints(images)) == accepted


def tournament(n):
    arc = {pair: v for v, pair in enumerate(permutations(range(n), 2), 1)}
    return [[arc[a, b], arc[b, a]] for a, b in combinations(range(n), 2)] + [
        [-arc[a, b], -arc[a, c], -arc[b, c]] for a, b, c in permutations(range(n), 3)
    ] + [[arc[a, b] for b in range(n) if b != a] for a in range(n)]  # fmt: skip


@pytest.mark.parametrize("seed", range(1 + 2 * is_deep()))
@pytest.mark.parametrize(
    ("clauses", "name", "order"),
    [
        (pigeonhole(21, 20), "21 rows x 20 columns", factorial(21) * factorial(20)),
        (satsym.generate("pigeonhole", 7, encoding="ladder").clauses, "7 interchangeable rows of ", factorial(7)),
        (satsym.generate("ramsey", 3, 4, 9).clauses, "pairs of 9 points", factorial(9)),
        (satsym.generate("ramsey", 3, 3, 7).clauses, "pairs of 7 points", 2 * factorial(7)),
        (tournament(6), "ordered pairs of 6 points", factorial(6)),
        (satsym.generate("counting", 8, 3).clauses, "3-subsets of 8 points", factorial(8)),
        (satsym.generate("clique-colouring", 8, 4, 3).clauses, "pairs of 8 points", factorial(8) * 24 * 6),
        (satsym.generate("hypercube-colouring", 6, 3, distance=1).clauses, "hypercube of dimension 6", 64 * 720 * 6),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_shapes_are_named_under_any_numbering(clauses, name, order, seed):
    found = satsym.find_symmetries(shuffled(clauses, Random(seed)))
    assert (found.order, found.complete) == (order, True)
    assert any(structure.startswith(name) for structure in found.structures), found.structures


def test_unused_variables_repeats_and_tautologies_hide_nothing(command):
    clauses = [*pigeonhole(4, 3), [1, 2, 3, 3], [1, -1, 5]]
    report = json.loads(command("symmetries", "-", "--json", input=dimacs(clauses, 200_000)).stdout)
    assert (report["format"], report["version"], report["order"]) == ("satsym-symmetries", 1, 144)
    assert report["orbits"] == [list(range(1, 13))]


def test_the_report_in_words(command):
    assert command("symmetries", "-", input="p cnf 3 3\n1 2 0\n-1 3 0\n-2 3 0\n").stdout.splitlines() == [
        "order: 2",
        "elementary Abelian 2-subgroups: 1",
        "  dimension 1 (involutions)",
        "orbits: 1",
        "  {1 2}",
        "generators: 1",
        "  (1 2)",
    ]


def test_an_order_too_long_for_json_keeps_its_logarithm():
    xors = [[a * (2 * i + 1), b * (2 * i + 2)] for i in range(4500) for a, b in product((1, -1), repeat=2)]
    report = json.loads(json.dumps(satsym.Symmetries(10**5000, True, [], [], [], []).to_json()))
    assert (report["order"], report["log10_order"]) == (None, 5000)
    assert not satsym.find_symmetries(xors, effort=1e-3).complete


def test_a_geometry_is_guessed_without_a_search(monkeypatch):
    """Swapping two points of an affine space splits no cell, though it is no symmetry."""
    monkeypatch.setattr(search, "_verified", None)
    number = {point: v for v, point in enumerate(product(range(3), repeat=3), 1)}
    lines = [t for t in combinations(number, 3) if all(sum(axis) % 3 == 0 for axis in zip(*t, strict=True))]
    group = detect(*normal(shuffled([[number[p] for p in line] for line in lines], Random(0))), Budget(1e9))
    assert (group.order, group.complete) == (27 * 26 * 24 * 18, True)


@pytest.mark.parametrize("seed", range(12))
def test_cells_that_are_not_orbits(seed):
    """Refinement cannot tell cycles of different lengths apart until a point of each has been chosen."""
    random, clauses, order, top = Random(seed), [], 1, 0
    lengths = [random.randint(3, 6) for _ in range(4)]
    for i, length in enumerate(lengths):
        clauses += [[top + k + 1, top + (k + 1) % length + 1] for k in range(length)]
        order, top = order * 2 * length * lengths[: i + 1].count(length), top + length
    group = detect(*normal(shuffled(clauses, random)), Budget(1e9))
    assert (group.order, group.complete) == (order, True)


def test_sign_patterns_whose_hashes_collide_are_told_apart():
    """The kernel's hash of these positions is 0."""
    mask = [0x165EB3DDC08EEB522 >> i & 1 for i in range(66)]
    pair = [list(range(1, 67)), [-v if bit else v for v, bit in enumerate(mask, 1)]]
    flips = find_flips(*normal(pair), Budget(1e9))
    assert to_dimacs(flips.element(flips.free).support[::2]).tolist() == [-x for x in pair[1] if x < 0]
    assert (
        find_flips(*normal([*pair, [-x for x in pair[0]], [-x for x in pair[1][:-1]] + pair[1][-1:]]), Budget(1e9))
        is None
    )


def test_strongly_regular_graphs_do_not_hang():
    """Two rook's graphs and three of Shrikhande's: refinement sees no difference, and nauty takes minutes."""
    rook = {(0, d) for d in (1, 2, 3)} | {(d, 0) for d in (1, 2, 3)}
    shrikhande = {(0, 1), (0, 3), (1, 0), (3, 0), (1, 1), (3, 3)}
    clauses = [
        [16 * k + u + 1, 16 * k + v + 1]
        for k, steps in enumerate([rook] * 2 + [shrikhande] * 3)
        for u, v in combinations(range(16), 2)
        if ((u // 4 - v // 4) % 4, (u - v) % 4) in steps
    ]
    for seed in seeds(1):
        found = satsym.find_symmetries(shuffled([*clauses, list(range(-80, 0))], Random(seed)))
        assert found.order == 2 * 1152**2 * 6 * 192**3 or not found.complete
