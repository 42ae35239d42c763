"""What the rules achieve on the families, whatever the numbering. Work is counted in conflicts, never timed."""

from itertools import combinations, permutations, product
from random import Random

import numpy as np
import pytest
from depth import is_deep
from encoders import Model
from planted import at_most, pigeonhole, shuffled
from pysat.solvers import Solver

import satsym


def colouring_with_a_hidden_clique():
    random = Random(0)
    edges = {*combinations(range(8), 2), *(pair for pair in combinations(range(60), 2) if random.random() < 0.2)}
    rows = [[7 * v + c + 1 for c in range(7)] for v in range(60)]
    return rows + [[-x, -y] for u, v in sorted(edges) for x, y in zip(rows[u], rows[v], strict=True)]


def within(conflicts, clauses):
    with Solver(name="cadical195", bootstrap_with=[c for c in clauses if c]) as solver:
        solver.conf_budget(conflicts)
        return False if [] in clauses else solver.solve_limited()


@pytest.mark.parametrize("seed", range(1 + 2 * is_deep()))
@pytest.mark.parametrize(
    "clauses",
    [
        pigeonhole(31, 30),
        pigeonhole(17, 8, 2),
        pigeonhole(13, 4, 3),
        colouring_with_a_hidden_clique(),
        *(
            satsym.generate(family, *sizes, **options).clauses
            for family, sizes, options in [
                ("pigeonhole", [14], {"variant": "functional"}),
                ("pigeonhole", [14], {"variant": "onto"}),
                *(("pigeonhole", [14], {"encoding": e}) for e in ("seqcounter", "totalizer", "ladder", "bitwise")),
                ("counting", [21, 2], {}),
                ("counting", [10, 3], {}),
                ("clique-colouring", [14, 6, 5], {}),
                ("hypercube-tseitin", [6], {}),
            ]
        ),
    ],
    ids=lambda clauses: f"{len(clauses)} clauses",
)
def test_refuted_without_search(clauses, seed):
    assert satsym.break_symmetries(shuffled(clauses, Random(seed))).added[-1] == []


@pytest.mark.parametrize("seed", range(1 + 2 * is_deep()))
@pytest.mark.parametrize(
    ("family", "sizes", "options", "strategy"),
    [
        ("pigeonhole", [15], {}, "linear"),
        ("hypercube-tseitin", [5], {}, "linear"),
        ("pigeonhole", [16], {"variant": "binary"}, "auto"),
        ("ramsey", [4, 4, 18], {}, "auto"),
        ("hypercube-cover", [6, 11], {}, "auto"),
        ("hypercube-colouring", [6, 7], {}, "auto"),
    ],
)
def test_refuted_after_little_search(family, sizes, options, strategy, seed):
    formula = satsym.generate(family, *sizes, shuffle=seed, **options)
    assert within(40_000, satsym.break_symmetries(formula, strategy=strategy).clauses) is False


def test_linear_uses_none_of_the_later_rules():
    counts = satsym.break_symmetries(pigeonhole(8, 7), strategy="linear").statistics.clauses
    assert "lex" in counts and counts.keys() <= {"lex", "mmc"}


def test_a_formula_without_symmetry_passes_unchanged():
    random = Random(0)
    clauses = [[v * random.choice((1, -1)) for v in random.sample(range(1, 200), 3)] for _ in range(700)]
    result = satsym.break_symmetries(clauses)
    assert (result.clauses, result.statistics.group_order, result.statistics.group_complete) == (clauses, 1, True)


def test_equal_input_gives_equal_output_and_is_left_unchanged():
    formula, copy = (satsym.generate("ramsey", 3, 4, 8, shuffle=1) for _ in range(2))
    first = satsym.break_symmetries(formula)
    assert first.added and first.added == satsym.break_symmetries(formula).added
    first.clauses[0].append(1)
    assert (formula.clauses, formula.nv) == (copy.clauses, copy.nv)


def test_new_variables_follow_the_declared_and_frozen_ones():
    formula = satsym.generate("ramsey", 3, 4, 8)
    formula.nv = 100
    for frozen, first in (((), 101), ([150], 151)):
        added = satsym.break_symmetries(formula, frozen).added
        assert min(abs(x) for clause in added for x in clause if abs(x) > 28) == first


def test_fixing_one_of_many_triangles_would_waste_the_group():
    edge = {pair: v for v, pair in enumerate(combinations(range(8), 2), 1)}
    triangle = {triple: v for v, triple in enumerate(combinations(range(8), 3), len(edge) + 1)}
    clauses = [list(triangle.values())]
    for triple, v in triangle.items():
        sides = [edge[pair] for pair in combinations(triple, 2)]
        clauses += [[v, *(-x for x in sides)], *([-v, x] for x in sides)]
    clauses += [[-edge[pair] for pair in combinations(four, 2)] for four in combinations(range(8), 4)]
    clauses += [[edge[pair] for pair in combinations(four, 2)] for four in combinations(range(8), 4)]
    added = satsym.break_symmetries(clauses).statistics.clauses
    assert "clausal" not in added and added["lex"]
    assert satsym.break_symmetries(clauses, without=["lex"]).statistics.clauses["clausal"]


def test_one_unit_would_waste_a_large_group_however_many_gates_follow_from_it():
    """A tournament without a transitive 4-set. Each swap negates an edge, and each edge has copies."""
    edge = {pair: v for v, pair in enumerate(combinations(range(7), 2), 1)}
    edge |= {(b, a): -v for (a, b), v in edge.items()}
    clauses = [[edge[pair] for pair in combinations(four, 2)] for four in permutations(range(7), 4)]
    for k, v in product(range(1, 6), range(1, 22)):
        clauses += [[v, -v - 21 * k], [-v, v + 21 * k]]
    added = satsym.break_symmetries(clauses, without=["cardinality"]).statistics.clauses
    assert "negation" not in added and added["lex"]
    assert satsym.break_symmetries(clauses, without=["cardinality", "lex"]).statistics.clauses["negation"]


@pytest.mark.parametrize("seed", range(1 + 2 * is_deep()))
def test_the_first_round_of_a_schedule_is_fixed(seed):
    """Nine golfers in groups of three. They can play for four weeks, and no more."""
    for weeks in 4, 5:
        x, model = np.arange(1, 27 * weeks + 1).reshape(weeks, 3, 9), Model(27 * weeks)
        for lines, k in (x.reshape(-1, 9), 3), (x.transpose(0, 2, 1).reshape(-1, 3), 1):
            for line in lines.tolist():
                model.clauses += at_most(line, k) + at_most([-v for v in line], len(line) - k)
        for p, q in combinations(x.reshape(-1, 9).T.tolist(), 2):
            model.clauses += [[-a, -b, -c, -d] for (a, b), (c, d) in combinations(zip(p, q, strict=True), 2)]
        pruned = satsym.break_symmetries(shuffled(model.clauses, Random(seed)))
        assert pruned.statistics.clauses["orbitopal"] >= 6 + 3 and within(10_000, pruned.clauses) is (weeks == 4)


def test_fixing_refutes_a_small_core_of_a_large_formula():
    random, clauses = Random(0), satsym.generate("counting", 9, 2).clauses
    clauses += [[v * random.choice((1, -1)) for v in random.sample(range(100, 1100), 3)] for _ in range(4000)]
    assert satsym.break_symmetries(clauses, without=["cardinality"]).added[-1] == []
