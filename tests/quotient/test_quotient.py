"""A quotient's models, and what the finder makes of them, against brute force."""

from collections import Counter
from itertools import count
from random import Random

import numpy as np
import pytest
from depth import seeds
from oracles import elements, from_cycles, is_fixed, signed, variables_of
from planted import planted, random_permutation, shuffled
from stated import as_constraints, as_formula, assignments, holds, planted_constraints, solutions

from satsym import _native
from satsym.arrays import ints
from satsym.experiments.families import hypercube_colouring, ramsey
from satsym.formats.load import load
from satsym.formula.formula import from_dimacs, to_dimacs
from satsym.formula.problem import Problem
from satsym.groups.permutation import commute, identity, orbits, power
from satsym.options import Options
from satsym.pipeline.reduction import symmetric_formula
from satsym.quotient import finder
from satsym.quotient.exclusions import Exclusions
from satsym.quotient.families.commuting import Commuting
from satsym.quotient.families.cyclic import Cyclic
from satsym.quotient.families.family import Outcome
from satsym.quotient.families.subspaces import normal_subspaces
from satsym.quotient.finder import Finder
from satsym.quotient.quotient import Quotient
from satsym.quotient.trial import Trial
from satsym.quotient.view import SymmetricFormula


def dense(g, n):
    return ints([0, 1, *from_dimacs([g.get(x, x) for v in range(1, n + 1) for x in (v, -v)])])


def as_set(true):
    return frozenset(to_dimacs(ints(np.flatnonzero(true[2:]) + 2)).tolist())


def as_flags(true):
    return np.isin(np.arange(2 * len(true) + 2), from_dimacs(list(true)))


def test_a_quotient_has_the_models_that_the_group_fixes():
    """The permutations need not be symmetries for that."""
    seen = Counter()
    for seed in seeds(400):
        random, (constraints, n, _) = Random(seed), planted_constraints(seed, 8)
        constraints = random.sample(constraints, min(len(constraints), 3))
        generators = [random_permutation(random, n) for _ in range(random.choice((1, 1, 2)))]
        fixed = {true for true in solutions(constraints, n) if is_fixed(true, generators)}
        formula, orbit = as_formula(constraints, n).normalised(), orbits(ints([dense(g, n) for g in generators]))
        assert not (fixed and Exclusions(formula).refute(orbit)), seed
        quotient = Quotient.of(formula, orbit)
        if quotient and seed % 2:
            quotient, fixed = quotient.given(from_dimacs([-1])), {true for true in fixed if -1 in true}
        if quotient is None:
            assert not fixed, seed
            seen["propagation"] += 1
            continue
        own = solutions(as_constraints(quotient.formula), quotient.formula.variables)
        lifted = {as_set(quotient.lifted(as_flags(true))) for true in own}
        # A variable that is left in no constraint gets one value only.
        assert lifted <= fixed and bool(lifted) == bool(fixed), seed
        trial = Trial(quotient.formula, random)
        found = next(true for _ in range(50) if (true := trial.go_on()) is not None or trial.is_refuted)
        assert as_set(found) in own if own else found is None, seed
        trial.close()
        seen[bool(own)] += 1
    assert min(seen[True], seen["propagation"]) > 50 and seen[False]


def finder_of(problem, seed=0):
    view = symmetric_formula(problem, Options())
    return view and Finder(view, problem.hard, problem.variables, seed)


def first_model(search, steps):
    try:
        return next(filter(None, (search.step() for _ in range(steps))), None)
    finally:
        search.close()


def planted_problem(seed):
    if seed % 2:
        constraints, n, frozen = planted_constraints(seed // 2, 8)
    else:
        clauses, frozen = planted(seed // 2)
        constraints, n = [(tuple((x, 1) for x in c), 1) for c in clauses], variables_of(clauses)
    return constraints, n, frozen


def test_a_model_from_the_finder_is_one_and_its_subgroup_fixes_it():
    """With sign changes, sums, weights, parities, and assumptions on frozen variables."""
    orders = Counter()
    for seed in seeds(240):
        constraints, n, frozen = planted_problem(seed)
        assumed = [v * (-1) ** seed for v in frozen]
        problem = Problem(as_formula(constraints, n)).freezing(ints(frozen))
        if (view := symmetric_formula(problem, Options())) is None:
            continue
        constraints += [(((x, 1),), 1) for x in assumed]
        search = Finder(view, as_formula(constraints, n), n, seed)
        search.assume(from_dimacs(assumed))
        if found := first_model(search, 12):
            true, generators = as_set(found.true), [signed(from_cycles(g)) for g in found.fixed_by.generators]
            assert true in set(assignments(n)) and all(holds(c, true) for c in constraints), seed
            assert is_fixed(true, generators) and not any(v in g for g in generators for v in frozen), seed
            assert len(elements(generators, n)) == found.fixed_by.order, seed
            orders[found.fixed_by.order] += 1
    assert orders[2] > 10 and orders[3] > 3 and orders.total() > orders[2] + orders[3]


def test_a_subgroup_is_described_on_the_users_variables_alone():
    """The others are selectors of soft clauses, or stand for products."""
    view = SymmetricFormula(load([[1, 2, 3, 4]]).hard, identity(10), [])

    def described(*images):
        return view.described(ints([dense(signed(g), 4) for g in images]), 2 ** len(images), 2)

    assert described({1: 2, 2: 1}, {3: 4, 4: 3}) == (2, [[[1, 2]]])
    assert described({3: 4, 4: 3}) is described({1: 3, 3: 1}) is None


def test_the_paley_graph_is_found_shuffled():
    """It is the only model, up to symmetry."""
    clauses = shuffled(list(ramsey(4, 4, 17)), Random(1))
    found = first_model(finder_of(load(clauses)), 300)
    assert all(as_set(found.true).intersection(clause) for clause in clauses) and found.fixed_by.order > 2


def test_conjugate_subgroups_count_as_one_quotient(monkeypatch):
    trials = []
    monkeypatch.setattr(finder, "Trial", lambda formula, *rest: trials.append(formula) or Trial(formula, *rest))
    search = finder_of(load(list(ramsey(3, 4, 9))))
    while not search.is_running_dry:
        assert search.step() is None
    assert search.tried == len(trials) > 2 and search.open == 0
    fingerprints = [set(Quotient(formula, ints([])).fingerprints()) for formula in trials]
    assert sum(map(len, fingerprints)) == len(set().union(*fingerprints))
    # S9 has 30 classes of elements, and few more of elementary Abelian subgroups without many fixed points.
    assert len(trials) < 30


def test_a_long_start_is_no_reason_to_give_up(monkeypatch):
    families_of = finder.families_of
    monkeypatch.setattr(finder, "families_of", lambda *given: _native.advance(1e9) and families_of(*given))
    search = finder_of(load(list(ramsey(3, 3, 5))))
    assert search.ticks > 1e9 and not search.is_running_dry


def test_fingerprints_do_not_depend_on_the_numbering():
    for seed in seeds(40):
        clauses = planted(seed)[0]
        formulas = (load(c).hard.normalised() for c in (clauses, shuffled(clauses, Random(seed))))
        one, other = (Quotient.of(formula, identity(formula.points)) for formula in formulas)
        assert one is other is None or next(iter(one.fingerprints())) in set(other.fingerprints()), seed


def test_the_memory_of_a_long_search_is_bounded(monkeypatch):
    """No quotient is ever decided here, or met twice."""
    numbers = count()
    monkeypatch.setattr(Trial, "go_on", lambda self: setattr(self, "ticks", self.ticks + 1))
    monkeypatch.setattr(Quotient, "fingerprints", lambda _: [next(numbers)])
    for name, value in {"_MOST_OPEN": 3, "_MOST_SEEN": 10, "_MOST_LITERALS": 6000}.items():
        monkeypatch.setattr(finder, name, value)
    search = finder_of(load(list(ramsey(4, 4, 10))))
    while search.tried < 100:
        search.step()
        trials = [each.trial for arm in search._arms.values() for each in arm.open]
        assert len(search._seen) < 13 and all(len(arm.open) <= 3 for arm in search._arms.values())
        assert sum(sorted(trial.literals for trial in trials)[:-1]) <= 6000


def parts_of(clauses):
    view, generators = symmetric_formula(load(clauses), Options()).moved_first()
    return view.formula, generators


def is_symmetry(g, formula):
    image = formula.renamed(formula.variables, np.concatenate((g, identity(formula.points)[len(g) :])))
    return {frozenset(c) for c in image.lists()} == {frozenset(c) for c in formula.lists()}


def assert_elementary_abelian(subgroup, p, formula):
    for g in subgroup.generators:
        assert (power(g, p) == identity(len(g))).all() and commute(subgroup.generators, g).all()
        assert is_symmetry(g, formula)
    named = [dict(zip(*(to_dimacs(a[2:]).tolist() for a in (identity(len(g)), g)), strict=True)) for g in subgroup[0]]
    assert len(elements(named, formula.variables)) == subgroup.order == p ** len(named)


def code(length, q):
    """Words at distance 1 exclude one another, and each line of the space holds one."""
    words = [tuple(w // q**i % q for i in range(length)) for w in range(q**length)]
    lines = {(i, w[:i] + w[i + 1 :]) for w in words for i in range(length)}
    rows = [[words.index((*rest[:i], x, *rest[i:])) + 1 for x in range(q)] for i, rest in sorted(lines)]
    return rows + [[-a, -b] for row in rows for a in row for b in row if a < b]


@pytest.mark.parametrize(("clauses", "p"), [(list(hypercube_colouring(4, 9)), 2), (code(3, 3), 3)])
def test_group_constraints_keep_a_subspace_from_joining_what_excludes_itself(clauses, p):
    formula, generators = parts_of(clauses)
    exclusions, refuted = Exclusions(formula), {}
    for name, excluded_by in {"with": exclusions.of, "without": lambda _: ints([])}.items():
        (family,) = normal_subspaces(generators, excluded_by, Random(0))
        drawn = list(filter(None, (family.draw(min(family.levels())) for _ in range(40))))
        for subgroup in drawn[:5]:
            assert_elementary_abelian(subgroup, p, formula)
        refuted[name] = [Quotient.of(formula, orbits(subgroup.generators)) is None for subgroup in drawn]
    assert len(refuted["with"]) > 30 and not any(refuted["with"]) and sum(refuted["without"]) > 5


def test_a_subgroup_of_prime_order_grows_by_elements_that_commute():
    formula, generators = parts_of(list(ramsey(4, 4, 9)))
    cyclic, commuting, grown = Cyclic(generators, Random(0)), Commuting(formula, Random(0)), Counter()
    for level in list(cyclic.levels()) * 4:
        if subgroup := cyclic.draw(level):
            (g,) = subgroup.generators
            assert [k for k in range(1, subgroup.order + 1) if (power(g, k) == identity(len(g))).all()] == [subgroup[1]]
            for family in cyclic, commuting:
                family.note(subgroup, Outcome.NEW)
    for level in list(commuting.levels()) * 150:
        if subgroup := commuting.draw(level):
            assert_elementary_abelian(subgroup, round(subgroup.order**0.5), formula)
            grown[subgroup.order] += 1
    assert grown[4] and grown[9]


def test_a_model_that_does_not_extend_to_the_input_is_dropped():
    problem = load(list(ramsey(3, 3, 5)))
    view, other = symmetric_formula(problem, Options()), load([*ramsey(3, 3, 5), [1], [-1]]).hard
    assert first_model(Finder(view, problem.hard, 10, 0), 30)
    assert not first_model(Finder(view, other, 10, 0), 30)
