"""What takes the place of clauses must mean the same, also where a guess is nearly right."""

from collections import Counter
from random import Random

import numpy as np
from depth import seeds
from oracles import projections
from planted import at_most
from sums import flags

from satsym.arrays import ints
from satsym.budget import Budget
from satsym.encode.cnf import encode_cardinalities
from satsym.formats.load import load
from satsym.formula.formula import Formula
from satsym.recover.block import PATIENT, Checker, without
from satsym.recover.chains import join_chains
from satsym.recover.integers import Integers


def integer(*values):
    return [list(values), *at_most(values, 1)]


def signed_sample(random, variables, size):
    return [v * random.choice((1, -1)) for v in random.sample(variables, size)]


def exact_blocks(clauses, *pieces):
    """The block of each set of auxiliaries, or None. Each is compared with the clauses that it replaces."""
    formula = load(clauses).hard.normalised()
    checker = Checker(formula, formula.used, Integers(formula, Budget(1e9)))
    blocks = [checker.check(ints(piece), Budget(1e9), PATIENT) for piece in pieces]
    for block in filter(None, blocks):
        replaced = without(formula, [block]) + Formula.of_sums(formula.variables, block.stated()).normalised()
        kept = sorted({*block.inputs.tolist()} - {*block.auxiliaries.tolist()})
        assert not replaced.used[block.auxiliaries].any(), clauses
        assert projections(list(encode_cardinalities(replaced).lists()), kept) == projections(clauses, kept), clauses
    return blocks


def test_any_piece_on_two_integers():
    """With clauses on the inputs alone, with up to two other inputs, and where an integer has no exactly-one."""
    tables = Counter()
    for seed in seeds(90):
        random, inputs = Random(seed), list(range(1, 7 + seed % 3))
        clauses = integer(1, 2, 3) + integer(4, 5, 6) + [signed_sample(random, inputs, 3) for _ in range(seed % 2)]
        if seed % 5 == 0:
            clauses[1] = [-1, -2, 10]
        clauses += [[*signed_sample(random, inputs, random.randint(1, 2)), 9 * (-1) ** i] for i in range(5)]
        (block,) = exact_blocks(clauses, [9])
        tables[bool(block and block.is_table)] += 1
    assert min(tables[True], tables[False]) > 10


def test_a_table_takes_no_value_for_an_auxiliary():
    clauses = integer(1, 2, 3) + integer(4, 5, 6) + [[-3, -4], [-3, -5], [-1, -6]]
    exact_blocks(clauses, [3])


def test_a_piece_of_the_same_shape_as_a_table_need_not_be_one():
    def piece(a, b, c, d, auxiliary):
        return [[-a, -b], [-c, -d], [-a, auxiliary], [-c, -auxiliary], [-b, -d, auxiliary]]

    clauses = piece(1, 2, 3, 4, 5) + piece(6, 7, 8, 9, 10) + integer(1, 2, 11) + integer(3, 4, 12)
    first, second = exact_blocks(clauses, [5], [10])
    assert first.is_table and not (second and second.is_table)


def test_only_links_that_form_a_tree_are_resolved():
    joined = Counter()
    for seed in seeds(40):
        random, inputs = Random(seed), list(range(1, 7))
        clauses = [signed_sample(random, inputs, 1) for _ in range(4)]
        for link in range(7, 10):
            for clause, sign in zip(random.sample(clauses, 2), (1, -1), strict=True):
                clause.append(sign * link)
        formula = load(clauses).hard.normalised()
        result = join_chains(formula, flags(formula, inputs))
        assert projections(list(result.lists()), inputs) == projections(clauses, inputs), seed
        joined[bool(np.any(result.used[7:]))] += 1
    assert min(joined[True], joined[False]) > 5
