"""Symmetry by meaning: what is recovered from every encoding, and that nothing false is."""

import json
from collections import Counter
from itertools import combinations, pairwise, product
from math import factorial
from random import Random

import numpy as np
import pytest
from depth import is_deep, sampled, seeds
from encoders import AT_MOST_ONE, COUNTING, WEIGHTED, Model, encode, matrix
from oracles import projections, satisfiable, variables_of
from planted import at_most, dimacs, pigeonhole, planted, shuffled
from pysat.formula import WCNF, CNFPlus
from pysat.pb import PBEnc

import satsym
from satsym.encode.cnf import encode_cardinalities
from satsym.formats.load import load
from satsym.formula.formula import to_dimacs
from satsym.options import Options
from satsym.pipeline import preprocess
from satsym.recover import sieve
from satsym.recover.abstract import recover
from satsym.recover.block import Checker
from satsym.recover.effort import Effort
from satsym.statistics import Stopwatch

WEIGHTS = [2, 2, 2, 3, 3, 3, 5, 5]

FORMS = [
    *((name, 1, {}) for name in AT_MOST_ONE + COUNTING),
    *((name, 3, {}) for name in [*COUNTING, *WEIGHTED, "sinz"]),
    *((name, 2, {"exactly": True}) for name in ["totalizer", "kmtotalizer", *WEIGHTED]),
    *((name, 7, {"weights": [2, 2, 3, 3, 3, 5]}) for name in WEIGHTED),
    *((name, 5, {"weights": [1, 1, 2, 2, 3, 3], "exactly": True, "guard": 7}) for name in WEIGHTED),
]


def order_of(clauses):
    return satsym.break_symmetries(clauses).statistics.group_order


def columns_of(rows):
    return list(map(list, zip(*rows, strict=True)))


@pytest.mark.parametrize("seed", range(1 + is_deep()))
@pytest.mark.parametrize(
    ("name", "k"),
    [*((name, 1) for name in ["pairwise", *AT_MOST_ONE, *COUNTING]), *((n, 3) for n in COUNTING + WEIGHTED)],
)
def test_an_encoding_is_reported_with_the_larger_group(name, k, seed):
    inputs = list(range(1, 10))
    found = satsym.find_symmetries(shuffled([inputs, *encode(name, inputs, k, 9)], Random(seed)))
    assert [(len(c.literals), c.at_least, c.at_most) for c in found.constraints] == [(9, 0, k)]
    assert (found.hidden or found).order == factorial(9)


@pytest.mark.parametrize(("name", "words"), [("seqcounter", "sequential counter"), ("totalizer", "totalizer")])
def test_exactly_k_is_one_constraint_with_its_encodings_name(name, words):
    found = satsym.find_symmetries(shuffled(encode(name, list(range(1, 11)), 3, 10, exactly=True), Random(0)))
    assert [(len(c.literals), c.at_least, c.at_most, c.encoding) for c in found.constraints] == [(10, 3, 3, words)]
    assert found.hidden.order == factorial(10)


@pytest.mark.parametrize("name", WEIGHTED)
def test_a_guarded_sum_is_reported(name):
    inputs = list(range(1, 9))
    found = satsym.find_symmetries([[*inputs, 9], *encode(name, inputs, 11, 9, weights=WEIGHTS, guard=9)])
    (constraint,) = found.other_constraints
    assert (constraint.kind, constraint.literals, constraint.guards) == ("sum", [-x for x in inputs], [9])
    assert (constraint.weights, constraint.at_least) == (WEIGHTS, sum(WEIGHTS) - 11)
    assert found.hidden.order == 6 * 6 * 2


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
    elif len(clause) > 1:
        clause.pop()
    return clauses, frozen


def abstraction_is_exact(clauses, frozen):
    """Compares the models on what remains. Returns the blocks."""
    formula = load(clauses).hard.normalised()
    abstract, blocks, *_ = recover(
        formula, np.isin(np.arange(formula.points) >> 1, frozen), Effort.patient(formula, 0.05)
    )
    kept = sorted({*np.flatnonzero(abstract.used).tolist(), *frozen})
    if len(kept) <= 10:
        assert projections(list(encode_cardinalities(abstract).lists()), kept) == projections(clauses, kept)
    return blocks


@pytest.mark.parametrize(("name", "k", "options"), sampled(FORMS, 2), ids=str)
def test_whatever_is_recovered_from_a_near_miss_means_the_same(name, k, options):
    random, inputs, recovered = Random(f"{name}{k}"), list(range(1, 7)), 0
    for trial in range(30):
        block = encode(name, inputs, k, 7, **options)
        block, frozen = mutated(block, 7, random) if trial else (block, [])
        recovered += bool(abstraction_is_exact([*block, [*inputs, 7]], frozen))
        # Just enough true inputs, or one too many: a wrong group or bound changes the answer.
        least = min(k, 3) + trial % 2
        clauses, frozen = (
            block + at_most([-x for x in inputs], 6 - least),
            frozen + random.sample([*inputs, 7], trial % 3),
        )
        pruned = satsym.break_symmetries(clauses, frozen, effort=0.1)
        assert projections(pruned.clauses, frozen) == projections(clauses, frozen)
        if recovered and trial >= 2 and not is_deep():
            break
    assert recovered


@pytest.mark.parametrize("name", ["seqcounter", "totalizer"])
def test_a_counter_that_is_taken_from_its_parse_means_the_same(name, monkeypatch):
    """Large counters get no diagram. Here none does."""
    taken, as_parsed = [], Checker.as_parsed
    monkeypatch.setattr(sieve, "_MOST_FOR_A_DIAGRAM", 0)
    monkeypatch.setattr(Checker, "as_parsed", lambda *given: taken.append(block := as_parsed(*given)) or block)
    for seed in seeds(120):
        random = Random(seed)
        inputs = [v * random.choice((1, -1)) for v in range(1, random.randint(5, 8))]
        clauses, frozen = encode(name, inputs, random.randint(2, len(inputs) - 2), len(inputs)), []
        clauses += [inputs, [-x for x in random.sample(inputs, random.randint(2, len(inputs)))]]
        for _ in range(seed % 3):
            clauses, frozen = mutated(clauses, len(inputs), random)
        abstraction_is_exact(clauses, frozen)
    assert sum(block is not None for block in taken) > 30


@pytest.mark.parametrize("name", ["seqcounter", "totalizer"])
def test_a_missing_clause_is_noticed_and_a_frozen_auxiliary_stays(name):
    def is_found(clauses):
        found = satsym.find_symmetries([inputs, *clauses], effort=0.1).constraints
        return any((c.literals, c.at_most) == (inputs, 2) for c in found)

    block = encode(name, inputs := list(range(1, 8)), 2, 7)
    weaker = [block[:index] + block[index + 1 :] for index in range(len(block))]
    weaker = [clauses for clauses in weaker if projections(clauses, inputs) != projections(block, inputs)]
    assert is_found(block) and len(weaker) > 15 and not any(map(is_found, weaker[:: 1 if is_deep() else 4]))
    for frozen in range(8, variables_of(block) + 1, 1 if is_deep() else 3):
        assert all(frozen not in found.auxiliaries for found in abstraction_is_exact([inputs, *block], [frozen]))


def bin_packing(name, items):
    """Five bins, of which each takes any two items and no three."""
    model = Model(5 * items, rows := matrix(items, 5))
    for column in columns_of(rows):
        model.add(name, column, 20, weights=[7 + i % 4 for i in range(items)])
    return model.clauses


@pytest.mark.parametrize("name", WEIGHTED)
def test_items_of_different_sizes_are_interchangeable_if_they_fit_alike(name):
    result = satsym.break_symmetries(shuffled(bin_packing(name, 11), Random(0)))
    assert result.statistics.group_order == factorial(11) * factorial(5)
    assert not satisfiable(result.clauses)
    assert satisfiable(satsym.break_symmetries(bin_packing(name, 10)).clauses)


def test_stated_weights_are_compared_by_their_effect():
    formula = CNFPlus()
    formula.extend(rows := matrix(9, 4))
    formula.atmosts += [[column, 100, list(range(34, 43))] for column in columns_of(rows)]
    assert order_of(formula) == satsym.find_symmetries(formula).hidden.order == factorial(9) * factorial(4)


@pytest.mark.parametrize(
    ("names", "k"),
    [(["pairwise", "seqcounter", "ladder", "bitwise", "product", "totalizer"], 1), (COUNTING, 2), (WEIGHTED, 3)],
)
def test_mixed_encodings_give_the_problems_group(names, k):
    pigeons = 6 * k + 1
    model = Model(6 * pigeons, rows := matrix(pigeons, 6))
    for name, column in zip(names, columns_of(rows), strict=False):
        model.add(name, column, k)
    result = satsym.break_symmetries(shuffled(model.clauses, Random(k)))
    assert result.statistics.group_order == factorial(pigeons) * factorial(6)
    assert result.added[-1] == []


def design(name, size):
    """Seven blocks on seven points, of which any two share one point. Only the Fano plane is such, with size 3."""
    model = Model(49)
    for line in (rows := matrix(7, 7)) + columns_of(rows):
        model.add(name, line, size, exactly=True)
    for p, q in combinations(rows, 2):
        model.add(name, list(map(model.both, p, q)), 1, exactly=True)
    return model.clauses


@pytest.mark.parametrize("name", ["seqcounter", "cardnetwrk", "TOTALIZER", "ADDER", "DECISION_DIAGRAM"])
def test_sums_of_gates_keep_the_one_design(name):
    result = satsym.break_symmetries(shuffled(design(name, 3), Random(1)))
    assert result.statistics.group_order == factorial(7) ** 2
    assert satisfiable(result.clauses)


def test_the_sign_flips_of_a_code_are_found():
    model = Model(30)
    for p, q in combinations(matrix(5, 6), 2):
        model.add("totalizer", [-model.differ(a, b) for a, b in zip(p, q, strict=True)], 3)
    assert satsym.find_symmetries(model.clauses).hidden.order == factorial(5) * factorial(6) * 2**6
    assert satisfiable(satsym.break_symmetries(model.clauses).clauses)


@pytest.mark.parametrize("seed", range(2))
def test_chains_of_xor_gates_are_parities(seed):
    model = Model(42, [[-a, -b] for row in matrix(7, 6) for a, b in combinations(row, 2)])
    for total, *rest in columns_of(matrix(7, 6)):
        for x in rest:
            total = model.differ(total, x)
        model.clauses.append([total])
    found = satsym.find_symmetries(shuffled(model.clauses, Random(seed)))
    assert [(c.kind, len(c.literals)) for c in found.other_constraints] == [("parity", 7)] * 6
    assert found.hidden.order == factorial(7) * factorial(6)


def test_trees_of_gates_are_one_gate():
    model, outputs = Model(30, columns_of(matrix(5, 6))), []
    for a, b, c, d, e, f in matrix(5, 6):
        outputs.append(model.both(model.both(model.both(a, b), c), model.both(d, model.both(e, f))))
    found = satsym.find_symmetries([*model.clauses, outputs, *at_most(outputs, 1)])
    assert [(c.kind, len(c.literals)) for c in found.other_constraints] == [("gate", 7)] * 5
    assert found.hidden.order == factorial(5) * factorial(6)


def colouring(name, vertices):
    """A clique in four colours, where "a = b" is a sum of the values as CPMpy writes it, and may not hold."""
    model = Model(4 * vertices, [c for row in matrix(vertices, 4) for c in (row, *at_most(row, 1))])
    for a, b in combinations(matrix(vertices, 4), 2):
        less = model.gate(lambda _: [])
        for guard, x, y in ((less, a, b), (-less, b, a)):
            model.add(name, x[1:] + [-v for v in y[1:]], 5, weights=[1, 2, 3] * 2, guard=guard)
    return model.clauses


@pytest.mark.parametrize("name", ["TOTALIZER", "DECISION_DIAGRAM", "ADDER"])
def test_comparisons_of_integers_treat_all_values_alike(name):
    assert order_of(shuffled(colouring(name, 5), Random(0))) == factorial(5) * factorial(4)
    assert satisfiable(satsym.break_symmetries(colouring(name, 4)).clauses)


@pytest.mark.parametrize("name", ["TOTALIZER", "ADDER"])
def test_a_comparison_that_is_a_near_miss_means_the_same(name):
    random, tables = Random(0), 0
    for _ in seeds(15):
        clauses, frozen = mutated(colouring(name, 2), 8, random)
        tables += any(block.is_table for block in abstraction_is_exact(clauses, frozen))
    assert tables > 4


def disguised(clauses, random):
    """With copies of literals, subsumed clauses and gates that nothing uses."""
    n, clauses = variables_of(clauses), [list(clause) for clause in clauses]
    model = Model(n)
    for _ in range(2):
        clause, (a, b) = random.choice(clauses), random.sample(range(1, n + 1), 2)
        model.both(model.differ(a, b), -a)
        clauses.append([*random.choice(clauses), a])
        both_ways = random.getrandbits(1)
        clause[0] = model.gate(lambda y, x=clause[0], both=both_ways: [[x, -y], [-x, y]][: 1 + both])
    return clauses + model.clauses


@pytest.mark.parametrize("seed", range(6))
def test_simplification_reveals_the_group(seed):
    clauses = shuffled(disguised(pigeonhole(8, 7), Random(seed)), Random(seed))
    assert satsym.find_symmetries(clauses).order < order_of(clauses) == factorial(8) * factorial(7)


def test_simplification_against_brute_force():
    pruned = Counter()
    for seed in seeds(24):
        clauses, frozen = planted(seed)
        clauses = disguised(clauses, random := Random(seed))
        frozen += random.sample(range(1, variables_of(clauses) + 1), seed % 2)
        abstraction_is_exact(clauses, frozen)
        result = satsym.break_symmetries(clauses, frozen, effort=0.1)
        assert projections(result.clauses, frozen) == projections(clauses, frozen), f"seed {seed}"
        pruned.update(result.statistics.clauses.keys())
    assert pruned["lex"] > 2


def test_split_clauses_are_joined():
    rows = pigeonhole(9, 8)
    clauses, top = rows[9:], 72
    for row in rows[:9]:
        links = range(top + 1, top + 6)
        clauses += [[*row[:2], links[0]], [-links[-1], *row[-2:]]]
        clauses += [[-a, x, b] for (a, b), x in zip(pairwise(links), row[2:], strict=False)]
        top += 5
    assert order_of(shuffled(clauses, Random(0))) == factorial(9) * factorial(8)


def test_the_optimum_stays_when_encodings_are_recovered():
    formula = WCNF()
    formula.extend(clause for clause in bin_packing("TOTALIZER", 12) if clause not in matrix(12, 5))
    for item, row in enumerate(matrix(12, 5)):
        formula.append(row, weight=2 + item % 2)
    # The optimiser may answer before its own preprocessing has ended, so the group is not read off its answer.
    pruned = satsym.break_symmetries(formula)
    assert pruned.statistics.group_order == factorial(6) ** 2 * factorial(5)
    assert satsym.run(pruned.to_pysat(), strategy="none").cost == satsym.run(formula).cost == 4


def test_proofs_use_no_recovered_symmetry(tmp_path):
    """Of a sum that is too large to spell out. That of a small one they do use."""
    for dimension, words, order in ((5, 7, 3840), (4, 3, 384)):
        formula = satsym.generate("hypercube-cover", dimension, words)
        assert order_of(formula) >= order
        used = satsym.break_symmetries(formula, proof=tmp_path / "p").statistics.group_order
        assert (used >= order) == (dimension == 4)


def test_a_sparse_matrix_has_its_ones_first():
    """That is the textbook's order. A lex-leader makes the order's first literals false, so these are negative."""
    model = Model(63)
    for row in matrix(9, 7):
        model.add("totalizer", [-x for x in row], 5)
    for column in columns_of(matrix(9, 7)):
        model.add("totalizer", column, 3)
    ((names, order, *_),) = preprocess(load(model.clauses), Options(), Stopwatch()).leaders
    assert sorted(to_dimacs(names[order]).tolist()) == list(range(-63, 0))


@pytest.mark.parametrize("extra", [[[1, 14]], [[-3]], [[1, 14, -20], [5, 33]]])
def test_a_near_miss_names_the_constraints_to_blame(extra, command):
    found = satsym.find_symmetries(pigeonhole(8, 7) + extra)
    assert sorted(c.literals for c in found.obstacles) == sorted(extra)
    assert found.order < found.order_without_obstacles == factorial(8) * factorial(7)
    text = dimacs(pigeonhole(8, 7) + extra)
    assert f"near miss: without {len(extra)} constraint" in command("symmetries", "-", input=text).stdout
    assert len(json.loads(command("symmetries", "--json", "-", input=text).stdout)["obstacles"]) == len(extra)


def test_a_regular_or_a_random_formula_is_no_near_miss():
    random = Random(0)
    noise = [[v * random.choice((1, -1)) for v in random.sample(range(1, 41), 3)] for _ in range(170)]
    assert satsym.find_symmetries(pigeonhole(8, 7)).obstacles == satsym.find_symmetries(noise).obstacles == []


def test_the_command_lists_sums_in_words(command):
    clauses = [list(range(1, 10)), *encode("TOTALIZER", list(range(1, 9)), 11, 9, weights=WEIGHTS, guard=9)]
    expected = "at most 11 of {2*1 2*2 2*3 3*4 3*5 3*6 5*7 5*8} if 9 (auxiliary variables)"
    assert expected in command("symmetries", "-", input=dimacs(clauses)).stdout


@pytest.mark.parametrize("unit", [1, -1, 29])
def test_a_unit_on_an_input_does_not_hide_its_constraint(unit):
    sizes, clauses = [2, 2, 2, 3, 3, 3, 4, 4], []
    for b in range(4):
        clauses += PBEnc.leq(list(range(b + 1, 33, 4)), sizes, 6, top_id=max(32, variables_of(clauses))).clauses
    clauses += [list(range(first, first + 4)) for first in range(1, 33, 4)]
    found = satsym.find_symmetries([*clauses, [unit]])
    assert [c.kind for c in found.other_constraints] == ["sum"] * 4


@pytest.mark.parametrize(("name", "k"), sampled([("kmtotalizer", 20), ("mtotalizer", 20)], 2))
def test_a_modulo_totalizer_of_80_inputs_is_recovered(name, k):
    inputs = list(range(1, 81))
    assert order_of(shuffled([inputs, *encode(name, inputs, k, 80)], Random(0))) == factorial(80)


def test_many_integers_do_not_use_up_the_search_for_their_encodings():
    """Each pair of 15 points lies in one triple. Propagation leaves only binary clauses of such a totalizer."""
    triples = {triple: v for v, triple in enumerate(combinations(range(15), 3), 1)}
    model = Model(len(triples))
    for pair in combinations(range(15), 2):
        model.clauses.append(through := [v for triple, v in triples.items() if {*pair} < {*triple}])
        model.add("totalizer", through, 1)
    statistics = satsym.break_symmetries(shuffled(model.clauses, Random(0)), effort=0.03).statistics
    assert statistics.yields["recover"] == "105 encoded constraints"


def test_xors_that_are_all_cut_alike_are_joined_for_pruning_too():
    """The cut parts the six columns into two sets of three, which refinement cannot see."""
    rows, model = matrix(8, 6), Model(48)
    for row in rows:
        model.top += 1
        for half, odd in (row[:3], 0), (row[3:], 1):
            signs = (s for s in product((1, -1), repeat=4) if s.count(-1) % 2 == odd)
            model.clauses += [[x * sign for x, sign in zip([*half, model.top], s, strict=True)] for s in signs]
    model.clauses += [c for column in columns_of(rows) for c in [column, *at_most(column, 2)]]
    assert order_of(model.clauses) == factorial(8) * factorial(6)


@pytest.mark.parametrize(("encoding", "calls"), [("seqcounter", 1), ("pairwise", 0)])
def test_the_portfolio_hears_of_encodings(encoding, calls):
    heard, watch = [], Stopwatch()
    watch.on_encodings = lambda: heard.append(1)
    preprocess(load(satsym.generate("pigeonhole", 8, encoding=encoding)), Options(), watch)
    assert len(heard) == calls
