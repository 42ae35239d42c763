"""Cardinality constraints and XORs that a formula states."""

from itertools import combinations
from random import Random

import pytest
from depth import seeds
from oracles import models, orbit, projections, satisfiable, variables_of
from planted import at_most, dimacs, pigeonhole, planted_with_generators
from pysat.formula import CNFPlus

import satsym


def test_native_constraints_against_brute_force():
    pruned = 0
    for seed in seeds(30):
        random, (clauses, generators) = Random(seed), planted_with_generators(seed)
        n = variables_of(clauses)
        formula, expanded = CNFPlus(), clauses[: len(clauses) * (seed % 3 > 0)]
        formula.extend(expanded)
        literals = [v * random.choice((1, 1, 1, -1)) for v in random.sample(range(1, n + 1), random.randint(1, n))]
        k, repeats = random.randint(-1 if seed % 20 == 0 else 0, len(literals)), 1 + (seed % 7 == 0)
        for image in sorted(map(sorted, orbit(literals, generators)))[:40]:
            formula.atmosts.append([image * repeats, k])
            expanded = expanded + at_most(image, k // repeats)
        result = satsym.break_symmetries(formula, frozen := random.sample(range(1, n + 1), seed % 2))
        assert projections(result.clauses, frozen) == projections(expanded, frozen), f"seed {seed}"
        assert not satisfiable(result.clauses + [[-x] for x in (expanded or [[1, -1]])[-1]])
        pruned += len(result.added) > 1
    assert pruned > 6


@pytest.mark.parametrize(
    ("text", "clauses"),
    [
        ("p knf 3 2\n1 2 0\nk 2 -1 -2 3 0\n", [[1, 2], *at_most([1, 2, -3], 1)]),
        ("p knf 3 2\nk 0 1 0\nk 4 1 2 3 0\n", [[]]),
        ("p cnf+ 3 2\n1 2 3 <= 1\n-1 2 3 >= 2\n", at_most([1, 2, 3], 1) + at_most([1, -2, -3], 1)),
        ("p cnf 3 2\nx1 -2 0\nx 2 3 3 0\n", [[1, -2], [-1, 2], [2]]),
        ("p cnf 3 1\nx1 1 0\n", [[]]),
        ("p cnf 3 1\nx-1 1 0\n", []),
    ],
)
def test_dialects_mean_what_they_say(text, clauses, tmp_path):
    (tmp_path / "f").write_text(text)
    result = satsym.break_symmetries(tmp_path / "f", [1, 2, 3])
    assert projections(result.clauses, [1, 2, 3]) == set(models(clauses, 3))


@pytest.mark.parametrize("text", ["p knf 3 2\n1 2\nk 2 1 2 3 0\n", "p cnf 3 2\nx1 2\nx3 0\n", "p knf 3 1\nk two 1 0\n"])
def test_broken_dialect_lines_are_refused(text, tmp_path):
    (tmp_path / "f").write_text(text)
    with pytest.raises(satsym.InputError, match=r"f:[23]: "):
        satsym.break_symmetries(tmp_path / "f")


@pytest.mark.parametrize("charge", [0, 1])
def test_long_xors_feed_the_flips(charge, command):
    edge = {pair: v for v, pair in enumerate(combinations(range(14), 2), 1)}
    stars = [[v for pair, v in edge.items() if point in pair] for point in range(14)]
    stars[0][0] *= -1 if charge else 1
    text = "p cnf 91 14\n" + "".join(f"x{' '.join(map(str, star))} 0\n" for star in stars)
    done = command("run", "-", input=text)
    assert done.returncode == (20 if charge else 10)
    assert "dimension 78" in done.stdout
    assert ("refuted by preprocessing" in done.stdout) == charge


def test_knf_pigeons_are_refuted_and_a_proof_of_them_is_refused(command):
    rows = pigeonhole(13, 12)[:13]
    holes = "".join(f"k 12 {' '.join(str(-x) for x in column)} 0\n" for column in zip(*rows, strict=True))
    text = dimacs(rows).replace("cnf 156 13", "knf 156 25") + holes
    assert "refuted by preprocessing" in command("run", "-", input=text).stdout
    assert "13 rows x 12 columns" in command("symmetries", "-", input=text).stdout
    assert "a proof needs plain CNF" in command("run", "-", "--proof", "p", input=text).stderr
