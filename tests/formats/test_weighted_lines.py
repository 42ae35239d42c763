"""Weighted and guarded constraints in CNF+ and KNF."""

from random import Random

import pytest
from depth import seeds
from oracles import projections
from pysat.formula import CNFPlus, WCNFPlus
from stated import as_constraints, assignments, holds
from terms import meaning, random_terms, read, value

import satsym
from satsym.formats.load import load


@pytest.mark.parametrize("kind", [CNFPlus, WCNFPlus])
def test_weighted_constraints_as_pysat_holds_and_writes_them(kind, tmp_path):
    for seed in seeds(30):
        random, formula, expected = Random(seed), kind(), set(assignments(5))
        formula.append([5, -5])
        for shape in (tuple, list):
            terms, bound = [*random_terms(random, 5), (1, 2)], random.randint(-2, 5)
            formula.append(shape([shape(x for x, _ in terms), bound, shape(c for _, c in terms)]), is_atmost=True)
            expected = {true for true in expected if value(terms, true) <= bound}
        formula.append([[1, 2, 3], 2], is_atmost=True)
        expected = {true for true in expected if not {1, 2, 3} <= true}
        with open(path := tmp_path / "f", "w") as stream:
            formula.to_fp(stream, **{"format": "legacy"} if kind is WCNFPlus and seed % 2 else {})
        assert meaning(load(formula)) == meaning(load(path)) == expected
        assert projections(satsym.break_symmetries(path, range(1, 6)).clauses, range(1, 6)) == expected


@pytest.mark.parametrize("weights", [[1], [1, 2.5], 3, [2**62, 2**62 + 1, 3]])
def test_bad_weights_of_an_object_are_refused(weights):
    formula = CNFPlus()
    formula.append([[1, 2, 3], 2**62 + 1, weights], is_atmost=True)
    with pytest.raises(satsym.InputError, match=r"at-most constraint 1: .*weights"):
        load(formula)


def test_a_w_line_may_be_long_and_may_say_at_least():
    terms = [(v, v) for v in range(1, 3000)]
    line = f"p cnf+ 2999 1\nw {' '.join(f'{c}*{x}' for x, c in terms)} >= 5000\n"
    assert as_constraints(read(line).hard) == [(tuple(terms), 5000)]


@pytest.mark.parametrize("bound", range(-1, 6))
def test_the_first_literal_of_a_g_line_satisfies_it(bound):
    counting = ((1, 1), (2, 1), (-3, 1)), bound
    expected = {true for true in assignments(4) if -4 in true or holds(counting, true)}
    assert meaning(read(f"p knf 4 1\ng {bound} -4 1 2 -3 0\n")) == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("w 3*1 2*2 <= 2 0", "no 0 after it"),
        ("w 3*1 2*2 = 2", "'<=' or '>='"),
        ("3*1 2*2 <= 2", "begins with 'w'"),
        ("g 2 0", "then a guard"),
    ],
)
def test_a_malformed_sum_is_refused_with_a_hint(line, cause, tmp_path):
    (path := tmp_path / "sum.cnf").write_text(f"p cnf+ 2 1\n{line}\n")
    with pytest.raises(satsym.InputError, match=cause):
        satsym.find_symmetries(path)


def test_an_at_most_constraint_needs_its_bound():
    formula = CNFPlus()
    formula.atmosts.append([[1, 2]])
    with pytest.raises(satsym.InputError, match="literals, bound"):
        satsym.find_symmetries(formula)
