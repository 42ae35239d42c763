"""Native constraints, and the recovery of encoded ones."""

from itertools import combinations, product
from math import factorial
from random import Random

import numpy as np
import pytest
from oracles import models, orbit, projections, satisfiable, variables_of
from planted import at_most, dimacs, pigeonhole, planted_with_generators, shuffled
from pysat.card import CardEnc, EncType
from pysat.formula import CNFPlus

import satsym
from satsym.budget import Budget
from satsym.detect.recover.abstract import recover
from satsym.formula.encode import encode_cardinalities
from satsym.formula.load import load


def product_encoding(inputs, top):
    """Chen's: each input implies a row and a column, and there is at most one of each."""
    width = int(len(inputs) ** 0.5 + 0.999)
    rows = range(top + 1, top + 1 + -(-len(inputs) // width))
    columns = range(rows.stop, rows.stop + width)
    implied = [[-x, y] for i, x in enumerate(inputs) for y in (rows[i // width], columns[i % width])]
    return implied + at_most(rows, 1) + at_most(columns, 1)


def sinz(inputs, k, top):
    """The sequential counter as first published, with its outputs that can never be true."""
    s = [[top + i * k + j + 1 for j in range(k)] for i in range(len(inputs) - 1)]
    clauses = [[-inputs[0], s[0][0]], *([-x] for x in s[0][1:]), [-inputs[-1], -s[-1][-1]]]
    for x, before, after in zip(inputs[1:], s, s[1:], strict=False):
        clauses += [[-x, after[0]], [-x, -before[-1]], *([-a, b] for a, b in zip(before, after, strict=True))]
        clauses += [[-x, -a, b] for a, b in zip(before, after[1:], strict=False)]
    return clauses


def encode(name, inputs, k, top):
    if name == "product":
        return product_encoding(inputs, top)
    return (
        sinz(inputs, k, top)
        if name == "sinz"
        else CardEnc.atmost(inputs, k, top, encoding=getattr(EncType, name)).clauses
    )


AT_MOST_ONE = ["pairwise", "seqcounter", "ladder", "bitwise", "product", "totalizer"]
ENCODINGS = [(name, 1) for name in AT_MOST_ONE[1:]] + list(product(["seqcounter", "totalizer"], [2, 3, 4]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("name", "k"), [("pairwise", 1), *ENCODINGS])
def test_an_encoding_is_reported_with_the_larger_group(name, k, seed):
    inputs = list(range(1, 10))
    found = satsym.find_symmetries(shuffled([inputs, *encode(name, inputs, k, 9)], Random(seed)))
    assert [(len(c.literals), c.at_least, c.at_most) for c in found.constraints] == [(9, 0, k)]
    assert (found.hidden or found).order == factorial(9)


@pytest.mark.parametrize("name", ["seqcounter", "totalizer"])
@pytest.mark.parametrize(("kind", "bounds"), [("atleast", (3, 10)), ("equals", (3, 3))])
def test_at_least_and_exactly(name, kind, bounds):
    clauses = getattr(CardEnc, kind)(list(range(1, 11)), 3, encoding=getattr(EncType, name)).clauses
    found = satsym.find_symmetries(shuffled(clauses, Random(0)))
    assert [(len(c.literals), c.at_least, c.at_most) for c in found.constraints] == [(10, *bounds)]
    assert found.hidden.order == factorial(10)


@pytest.mark.parametrize(
    ("names", "k"), [(AT_MOST_ONE, 1), (["seqcounter", "totalizer", "sinz"], 2), (["totalizer", "sinz"], 3)]
)
def test_mixed_encodings_give_the_problems_group(names, k):
    pigeons = 6 * k + 1
    clauses = pigeonhole(pigeons, 6)[:pigeons]
    for hole, column in enumerate(list(zip(*clauses, strict=True))):
        clauses += encode(names[hole % len(names)], list(column), k, variables_of(clauses))
    result = satsym.break_symmetries(shuffled(clauses, Random(k)))
    assert result.statistics.group_order == factorial(pigeons) * factorial(6)
    assert result.added[-1] == []


def mutated(clauses, inputs, random):
    clauses, top = [list(c) for c in clauses], variables_of(clauses)
    clause, literal = random.choice(clauses), random.choice((1, -1)) * random.randint(1, top)
    kind, frozen = random.randrange(8), []
    if kind == 0:
        clauses.remove(clause)
    elif kind == 1:
        clause[random.randrange(len(clause))] *= -1
    elif kind == 2:
        clause[random.randrange(len(clause))] = literal
    elif kind == 3:
        clause.append(literal)
    elif kind == 4:
        clauses.append([random.choice((1, -1)) * random.randint(1, top) for _ in range(random.randint(1, 3))])
    elif kind == 5:
        clauses.append([random.choice((1, -1)) * random.randint(inputs + 1, top), top + 1])
    elif kind == 6:
        frozen = [random.randint(inputs + 1, top)]
    else:
        clause.pop()
    return clauses, frozen


@pytest.mark.parametrize(("name", "k"), [*ENCODINGS, ("sinz", 2)])
def test_whatever_is_recovered_from_a_near_miss_means_the_same(name, k):
    random, inputs, recovered = Random(k), list(range(1, 7)), 0
    for trial in range(50):
        block = encode(name, inputs, k, 6)
        block, frozen = mutated(block, 6, random) if trial else (block, [])
        # Just enough true inputs, or one too many: a wrong group or bound changes the answer.
        clauses = block + at_most([-x for x in inputs], 6 - k - trial % 2)
        assert projections(satsym.break_symmetries(clauses, frozen).clauses, frozen) == projections(clauses, frozen)
        formula = load([*block, inputs]).hard.normalised()
        abstract, blocks = recover(formula, np.isin(np.arange(formula.points) >> 1, frozen), Budget(1e9))
        if blocks and len(kept := sorted({*(abstract.literals >> 1).tolist(), *frozen})) <= 9:
            assert projections(list(encode_cardinalities(abstract).lists()), kept) == projections(
                [*block, inputs], kept
            )
            recovered += 1
    assert recovered or name == "sinz"


@pytest.mark.parametrize("name", ["seqcounter", "totalizer"])
def test_a_missing_clause_or_a_frozen_auxiliary_leaves_the_block_alone(name):
    inputs = list(range(1, 8))
    block = encode(name, inputs, 2, 7)
    weaker = [block[:index] + block[index + 1 :] for index in range(len(block))]
    weaker = [clauses for clauses in weaker if projections(clauses, inputs) != projections(block, inputs)]
    assert len(weaker) > 15
    for clauses in weaker:
        assert all(sorted(c.literals) != inputs for c in satsym.find_symmetries([inputs, *clauses]).constraints)
    for auxiliary in range(8, variables_of(block) + 1):
        assert all(
            sorted(c.literals) != inputs for c in satsym.find_symmetries([inputs, *block], [auxiliary]).constraints
        )


def test_split_clauses_are_joined():
    rows = pigeonhole(9, 8)
    clauses, top = rows[9:], 72
    for row in rows[:9]:
        links = range(top + 1, top + 6)
        clauses += [[*row[:2], links[0]], [-links[-1], *row[-2:]]]
        clauses += [[-a, x, b] for a, x, b in zip(links, row[2:], links[1:], strict=False)]
        top += 5
    assert satsym.break_symmetries(shuffled(clauses, Random(0))).statistics.group_order == factorial(9) * factorial(8)


def test_proofs_use_no_recovered_symmetry(tmp_path):
    formula = satsym.generate("hypercube-cover", 4, 3)
    assert satsym.break_symmetries(formula).statistics.group_order >= 384
    assert satsym.break_symmetries(formula, proof=tmp_path / "p").statistics.group_order < 384


def test_native_constraints_against_brute_force():
    pruned = 0
    for seed in range(200):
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
    assert pruned > 50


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
