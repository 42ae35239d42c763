"""Each public entry, with every type of number and every kind of iterable. Plain Python must give the same."""

from array import array
from collections import deque
from decimal import Decimal
from fractions import Fraction
from itertools import cycle, product
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from depth import paired, sampled, seeds
from oracles import models, optimum, projections
from planted import pigeonhole
from pysat.formula import WCNF, CNFPlus

import satsym
from satsym import linear

INTEGERS = [int, np.int8, np.uint8, np.int16, np.uint16, np.int32, np.uint32, np.int64, np.uint64, np.array]
FRACTIONAL = [float, np.float16, np.float32, np.float64, np.longdouble, Fraction, Decimal]
ITERABLES = {
    "list": list,
    "tuple": tuple,
    "iterator": iter,
    "generator": lambda items: (x for x in items),
    "deque": deque,
    "numpy": lambda items: np.array(items) if all(map(np.isscalar, items)) else items,
    "dict values": lambda items: dict(enumerate(items)).values(),
}


def kinds(types):
    return pytest.mark.parametrize("kind", types, ids=lambda kind: kind.__name__)


iterables = pytest.mark.parametrize("many", ITERABLES.values(), ids=ITERABLES)


def drawn(kind, random, count):
    """Numbers of this type whose sums overflow or round, and their exact values."""
    if kind in FRACTIONAL:
        texts = [f"0.{random.randint(1, 9)}" for _ in range(count)]
        return list(map(kind, texts)), list(map(Fraction, texts))
    most = min(int(np.iinfo(np.int64 if kind in (int, np.array) else kind).max), 2**59)
    values = [most - random.randint(0, 3) * (most // 5) for _ in range(count)]
    return list(map(kind, values)), values


def literals(random, count):
    return [v * random.choice((1, -1)) for v in random.sample(range(1, 5), count)]


@kinds(INTEGERS + FRACTIONAL)
def test_weights_of_soft_clauses(kind):
    for seed in seeds(1, (INTEGERS + FRACTIONAL).index(kind)):
        many = list(ITERABLES.values())[seed % len(ITERABLES)]
        random, formula = Random(seed), WCNF()
        formula.extend([literals(random, 2) for _ in range(4)])
        formula.soft = [literals(random, random.choice((1, 1, 2))) for _ in range(6)]
        given, formula.wght = drawn(kind, random, 6)
        least = optimum(formula, models(formula.hard, 4))
        formula.nv, formula.wght = np.uint8(200), many(given)
        answer = satsym.run(formula)
        expected = kind if kind in (Fraction, Decimal) else float if kind in FRACTIONAL else int
        assert answer.cost == (float(least) if expected is float else least) and type(answer.cost) is expected
        assert len(answer.model) == 200
        formula.wght = many(given)
        again = satsym.break_symmetries(formula).to_pysat()
        assert again.wght == given and again.topw > float(max(given))


def test_weights_of_mixed_types_and_sizes():
    formula = WCNF()
    formula.extend([[-1, -3], [-2, -3]])
    formula.soft = [[1], [2], [3]]
    for weights, least in [
        ([0.1, 0.5, 0.7], 0.6),
        ([0.1, 0.2, 0.30000000000000004], 0.3),
        ([Fraction(1, 3), 0.5, np.int8(1)], Fraction(5, 6)),
        ([Decimal("1e-40"), 1, Decimal(2)], Decimal(f"1.{'0' * 39}1")),
        ([2**70 + 1, 1e-300, 2**70 + 1], 2**70 + 1),
        ([1e308, 1e308, -0.5], -0.5),
    ]:
        formula.wght = weights
        assert satsym.run(formula).cost == least


@pytest.mark.parametrize("bad", [float("nan"), float("inf"), Decimal("NaN"), Decimal("1e999999"), "1", None, 1j, [1]])
def test_what_is_no_finite_number_is_refused(bad):
    with pytest.raises(satsym.InputError, match="finite number"):
        satsym.break_symmetries(SimpleNamespace(hard=[], soft=[[1]], wght=[bad]))
    with satsym.Solver() as solver:
        for arguments in ([bad], [1, [1, bad]]):
            with pytest.raises(satsym.InputError, match="finite number"):
                solver.add_atmost([1, 2], *arguments)
        assert (solver.nof_vars(), solver.nof_clauses()) == (0, 0)


@kinds(INTEGERS + FRACTIONAL)
def test_at_most_constraints(kind):
    cubes = list(product(*((v, -v) for v in range(1, 5))))
    for seed, (many, is_weighted) in enumerate(paired(ITERABLES.values(), (True, True, False))):
        random = Random(seed)
        terms, ((bound, *given), (most, *weights)) = literals(random, 4), drawn(kind, random, 5)
        if not is_weighted:
            most, given, weights = random.randint(0, 6), [], [1] * 4
            bound = kind(most)
        weight = dict(zip(terms, weights, strict=True))
        allowed = {frozenset(cube) for cube in cubes if sum(weight.get(x, 0) for x in cube) <= most}
        by_literal = dict(zip(terms, given, strict=False))

        def stated(as_dict=False, terms=terms, bound=bound, given=given, many=many, by_literal=by_literal):
            return [many(terms), bound, *[by_literal if as_dict else many(given)] * bool(given)]

        with satsym.Solver("cadical195") as one, satsym.Solver("minicard", [stated(as_dict=True)]) as other:
            one.add_atmost(*stated())
            for solver in (one, other):
                assert {frozenset(cube) for cube in cubes if solver.solve(many(cube))} == allowed, seed
        formula = CNFPlus()
        formula.atmosts = many([stated(as_dict=seed % 4 == 0)])
        assert projections(satsym.break_symmetries(formula, many([1, 2, 3, 4])).clauses, range(1, 5)) == allowed, seed


def test_weights_from_an_iterator_that_is_used_up_are_missed():
    with pytest.raises(satsym.InputError, match="2 literals, but 0 weights"):
        satsym.Solver().add_atmost([1, 2], 1, iter([]))


@pytest.mark.parametrize(("kind", "many"), list(zip(INTEGERS, cycle(ITERABLES.values()))))
def test_literals_and_variables(kind, many):
    """They are near the end of the smallest type. Unsigned ones stand beside negative ones of Python's."""

    def typed(numbers):
        return many([kind(x) if x > 0 else x for x in numbers]) if many is not ITERABLES["numpy"] else np.int8(numbers)

    plain = [[125, 126, 127], [-125, -126], [-125, -127], [126, -1], [127, -1]]

    def formula():
        return many([typed(clause) for clause in plain])

    pruned = satsym.break_symmetries(formula(), typed([125]), symmetries=many([many([typed([126, 127])])]))
    assert pruned.clauses == satsym.break_symmetries(plain, [125]).clauses != plain
    assert satsym.find_symmetries(formula(), typed([126])).order == satsym.find_symmetries(plain, [126]).order
    found = satsym.enumerate_orbits(formula(), typed([1]), project=typed([126, 127]))
    assert list(found) == list(satsym.enumerate_orbits(plain, [1], project=[126, 127]))
    with satsym.Solver("m22", formula(), frozen=typed([127]), prune_after=0) as solver:
        solver.set_phases(typed([126, -1])), solver.set_activities([(kind(126), kind(2))])
        assert solver.propagate(typed([125, -1]))[0] and not solver.solve(typed([127, 125, -1]))
        assert {type(x) for x in solver.get_core()} == {int}
        assert len(list(solver.enum_models(typed([-1]), typed([125, 126, 127])))) == 4


@kinds(sampled(INTEGERS + FRACTIONAL, 3, 2))
def test_efforts_limits_and_counts(kind):
    clauses, plain = pigeonhole(7, 6), {"effort": 2, "seed": 100}
    typed = {name: kind(value) for name, value in plain.items()}
    assert satsym.break_symmetries(clauses, **typed).added == satsym.break_symmetries(clauses, **plain).added
    assert satsym.find_symmetries(clauses, effort=kind(2)).complete
    assert satsym.run(clauses, jobs=kind(2), time_limit=kind(100), **typed).satisfiable is False
    assert len(list(satsym.enumerate_orbits([[1, 2, 3]], jobs=kind(2), effort=kind(2)))) == 3
    assert satsym.generate("pigeonhole", kind(16), shuffle=kind(1)).nv == 272
    with satsym.Solver("cadical195", clauses, prune_after=kind(100), **typed) as solver:
        solver.conf_budget(kind(100))
        assert solver.solve_limited() is None
        assert solver.solve_limited(time_limit=kind(100)) is False and solver.pruning


@kinds(INTEGERS[:-1])
@iterables
def test_group_constraints(kind, many):
    def generators():
        return many([many([many([kind(x), kind(x + 1)])]) for x in (0, 126)])

    allowed = {kind(126): [kind(127)], kind(0): array("b", [0])}
    expected = [*range(126), 127, 126]
    for solve in (satsym.solve_group_constraint, satsym.find_element):
        assert solve(generators(), {x: many(list(y)) for x, y in allowed.items()}, budget=kind(127)) == expected
        assert (
            solve(generators(), linear.atomic(kind(126), many([kind(127)])) & ~linear.atomic(kind(0), [1])) == expected
        )
    assert linear.ElementaryAbelianGroup([[[0, 1]]], kind(127)).solutions().count == 2
    for reduce in (linear.reduce_to_k_constraint, linear.reduce_to_2_constraint):
        assert reduce(many([many([1, 2, 3])]), kind(7)) == reduce([[1, 2, 3]], 7)
