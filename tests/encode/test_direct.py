"""Small sums, spelled out."""

from itertools import combinations
from random import Random

from depth import seeds

from satsym.encode.direct import direct_clauses
from satsym.formula.formula import Formula, Sum


def test_direct_clauses_are_the_least_sets_that_cannot_be_false():
    for seed in seeds(200):
        random = Random(seed)
        weights = random.choices(random.choice(([1], [1, 2], [1, 2, 3, 5, 8, 40])), k=random.randint(2, 7))
        literals = [2 * v + random.getrandbits(1) for v in range(1, len(weights) + 1)]
        bound, weight = random.randint(2, sum(weights) + 1), dict(zip(literals, weights, strict=True))
        subsets = (set(s) for size in range(len(literals) + 1) for s in combinations(literals, size))
        needed = [s for s in subsets if sum(weights) - sum(map(weight.get, s)) < bound]
        found = direct_clauses(Formula.of_sums(7, [Sum(literals, weights, bound)]), 1000)
        least = [sorted(s) for s in needed if not any(other < s for other in needed)]
        assert sorted(found[c].tolist() for c in range(len(found))) == sorted(least), seed


def test_large_sums_are_not_spelled_out():
    def at_least(k, n):
        return Formula.of_sums(n, [Sum(list(range(2, 2 * n + 2, 2)), [1] * n, k)])

    assert direct_clauses(at_least(30, 60), 1e12) is None
    assert len(direct_clauses(at_least(8, 10), 360)) == 120 and direct_clauses(at_least(8, 10), 359) is None
