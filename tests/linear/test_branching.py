"""Non-linear constraints: the reductions from 1-in-k SAT, and the budget."""

from itertools import product
from random import Random

import pytest
from listing import satisfies

from satsym.linear import GaveUpError, atomic, reduce_to_2_constraint, reduce_to_k_constraint, solve_group_constraint


@pytest.mark.parametrize(
    ("reduction", "p", "k", "cardinality"),
    [
        (reduce_to_k_constraint, 2, 3, 3),
        (reduce_to_k_constraint, 2, 4, 4),
        (reduce_to_k_constraint, 3, 3, 3),
        (reduce_to_k_constraint, 5, 3, 3),
        (reduce_to_2_constraint, 3, 3, 2),
        (reduce_to_2_constraint, 5, 5, 2),
    ],
)
def test_reductions_keep_1_satisfiability(reduction, p, k, cardinality):
    rng, outcomes = Random(0), set()
    for _ in range(25):
        clauses = [rng.sample(range(8), k) for _ in range(rng.randint(2, 8))]
        expected = any(all(sum(values[x] for x in c) == 1 for c in clauses) for values in product((0, 1), repeat=8))
        generators, allowed = reduction(clauses, p)
        assert max(map(len, allowed.values())) == cardinality
        g = solve_group_constraint(generators, allowed)
        assert (g is not None) == expected
        assert g is None or satisfies(g, allowed)
        outcomes.add(expected)
    assert outcomes == {True, False}


def test_giving_up_is_not_the_same_as_no_solution():
    # Two 6-cubes move alike, and between them forbid every vector. Taken one by one, that is 32 branches.
    cubes = [[a ^ 1 << axis for a in range(128)] for axis in range(6)]
    allowed = {0: [*range(31), 63], 64: range(64 + 31, 127)}
    assert solve_group_constraint(cubes, allowed, budget=6) is None
    with pytest.raises(GaveUpError):
        solve_group_constraint(cubes, allowed, budget=0)


def test_a_linear_constraint_needs_no_budget():
    assert solve_group_constraint(["(0 1)", "(2 3)"], {0: [1], 2: [2, 3]}, budget=0) == [1, 0, 2, 3]


def test_disjuncts_count_against_the_budget():
    either = atomic(0, []) | atomic(1, []) | atomic(0, [1])
    assert solve_group_constraint(["(0 1)"], either, budget=3) == [1, 0]
    with pytest.raises(GaveUpError):
        solve_group_constraint(["(0 1)"], either, budget=2)
