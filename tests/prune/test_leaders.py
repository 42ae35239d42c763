"""Lex-leader clauses, cuts and MMC against the listed group."""

from itertools import product
from random import Random

import numpy as np
import pytest
from depth import seeds
from oracles import elements, projections, signed, variables_of
from planted import planted_with_generators

from satsym.arrays import ints
from satsym.budget import Budget
from satsym.formula.formula import Formula, from_dimacs, to_dimacs
from satsym.groups.abelian import two_subgroups
from satsym.groups.structure import ArrangedPart, Structure
from satsym.mmc.minimality import Minimality
from satsym.proof.step import clauses_of
from satsym.prune.ledger import Ledger
from satsym.prune.pruner import Pruner
from satsym.prune.residual import Residual
from satsym.prune.rules.lex import lex_leader


def plenty():
    return Budget(1e9)


def dense(generators, n):
    """On the points 0, 1, ..., which stand for the literals 1, -1, 2, -2, ..."""
    literals = to_dimacs(np.arange(2, 2 * n + 2)).tolist()
    return np.array([from_dimacs([g.get(x, x) for x in literals]) - 2 for g in generators])


def sparse(g):
    return signed({v + 1: int(to_dimacs(g[2 * v : 2 * v + 1] + 2)[0]) for v in range(len(g) // 2)})


def assignments(n):
    return [frozenset(literals) for literals in product(*((v, -v) for v in range(1, n + 1)))]


def word(assignment, order, g=None):
    return [(g.get(x, x) if g else x) in assignment for x in to_dimacs(order + 2).tolist()]


def groups(drawn):
    """Planted groups that move every variable, and are small enough to list."""
    for seed in drawn:
        generators = planted_with_generators(seed)[1]
        n = variables_of(generators)
        if 0 < n <= 8 and len({abs(x) for g in generators for x in g if g[x] != x}) == n:
            group = elements(generators, n, 400)
            if len(group) <= 400 and all(any(x != y for x, y in g.items()) for g in generators):
                yield n, generators, group


def test_a_chain_says_exactly_that_the_assignment_is_at_most_its_image():
    random = Random(0)
    for _ in range(150):
        n = random.randint(1, 6)
        g = signed({v: w * random.choice((1, 1, -1)) for v, w in enumerate(random.sample(range(1, n + 1), n), 1)})
        order = ints([2 * v + random.randrange(2) for v in random.sample(range(n), n)])
        steps = lex_leader(ints(range(2, 2 * n + 2)), dense([g], n)[0], order, 50, n + 1)
        fresh = sum(step.variables for step in steps)
        clauses = list(clauses_of(steps, n + fresh).lists())
        assert variables_of(clauses) <= n + fresh
        assert projections(clauses, range(1, n + 1)) == {
            a for a in assignments(n) if word(a, order) <= word(a, order, g)
        }


@pytest.mark.parametrize(
    "rules",
    [{"lex"}, {"cut"}, {"mmc"}, {"lex", "cut", "mmc"}, {"lex", "mmc", "exact"}],
    ids=lambda rules: "+".join(sorted(rules)),
)
def test_every_orbit_keeps_its_lex_leader(rules):
    tested = 0
    for n, generators, group in groups(seeds(12)):
        residual = Residual(Formula.of_lists(n, []), np.zeros(2 * n + 2, bool))
        structure, ledger = Structure.of(dense(generators, n), plenty()), Ledger(n, 2 * n + 2)
        pruner = Pruner(residual, ledger, frozenset(rules), Random(0))
        leaders = pruner.keep_leaders(ArrangedPart(ints(range(2, 2 * n + 2)), structure), plenty())
        kept = projections(list(ledger.added().lists()), range(1, n + 1))
        order = leaders.order
        assert sorted(order >> 1) == list(range(n))
        assert kept >= {a for a in assignments(n) if all(word(a, order) <= word(a, order, g) for g in group)}
        tested += len(kept) < 2**n
    assert tested > 1


def test_mmc_is_exact_on_each_subgroup_under_any_order():
    random, found = Random(1), 0
    for n, generators, _ in groups(seeds(25, 100)):
        for members in two_subgroups(Structure.of(dense(generators, n), plenty()), random, plenty()):
            subgroup = elements(list(map(sparse, members)), n)
            order = ints([2 * v + random.randrange(2) for v in random.sample(range(n), n)])
            test = Minimality([members], order, plenty())
            for a in random.sample(assignments(n), min(2**n, 25)):
                values = np.full(2 * n, -1, np.int8)
                values[from_dimacs(list(a)) - 2] = 1
                violation = test.violation(values, plenty())
                assert bool(violation) == any(word(a, order, g) < word(a, order) for g in subgroup)
                if violation:
                    found += 1
                    assert sparse(violation.element) in subgroup
                    assert word(a, order, sparse(violation.element)) < word(a, order)
                    assert (values[violation.clause] < 0).all()
    assert found > 125


def test_subgroups_cover_the_generators_and_adjacent_swaps_need_two():
    swaps = dense([signed({v: v + 1, v + 1: v}) for v in range(1, 9)], 9)
    subgroups = two_subgroups(Structure.of(swaps, plenty()), Random(0), plenty())
    assert [len(members) for members in subgroups] == [4, 4]
    assert {g.tobytes() for members in subgroups for g in members} == {g.tobytes() for g in swaps}
