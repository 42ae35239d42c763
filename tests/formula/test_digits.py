from itertools import product
from random import Random

from depth import seeds
from pysat.solvers import Solver

from satsym.encode.cnf import encode_bound, encode_cardinalities
from satsym.formula.digits import at_least_in_digits


def test_each_solution_of_a_huge_sum_extends_to_its_carries_in_one_way():
    split = 0
    for seed in seeds(12):
        random = Random(seed)
        sizes = (2**64, 2**130, 2**114 - 1, 1)
        weights = [random.choice((1, -1)) * (random.choice(sizes) + random.randint(0, 3)) for _ in range(4)]
        bound = sum(random.sample(weights, 2)) + random.randint(-1, 1)
        digits = at_least_in_digits(4, [2, 4, 6, 8], weights, bound)
        wanted = [v for v in product((0, 1), repeat=4) if sum(map(int.__mul__, weights, v)) >= bound]
        with Solver(bootstrap_with=[*encode_cardinalities(digits, defined=True).lists(), [4, -4]]) as solver:
            assert sorted(tuple(int(x > 0) for x in model[:4]) for model in solver.enum_models()) == wanted, seed
        split += len(digits) > 1
    assert split > 6


def test_a_bound_on_a_count():
    for most in range(7):
        with Solver(
            bootstrap_with=encode_bound(at_least_in_digits(6, range(2, 14, 2), [-3] * 6, -3 * most)).lists()
        ) as solver:
            for signs in product((1, -1), repeat=6):
                assert solver.solve([s * v for v, s in enumerate(signs, 1)]) == (signs.count(1) <= most)
