from math import factorial
from random import Random

from depth import seeds
from oracles import projections
from pysat.formula import CNFPlus

import satsym


def bins(sizes, count, capacity, most_used):
    """Each bin's capacity times its `used` is an integer in binary, as CPMpy writes it. Also the items' variables."""
    formula, n, powers = CNFPlus(), len(sizes), [1 << k for k in range(capacity.bit_length())]
    x = [[i * count + b + 1 for b in range(count)] for i in range(n)]
    used = [n * count + 1 + b * (1 + len(powers)) for b in range(count)]
    formula.extend(x)
    for b, u in enumerate(used):
        bits, total = [u + 1 + k for k in range(len(powers))], sum(powers)
        formula.atmosts += [
            [[row[b] for row in x] + [-bit for bit in bits], total, sizes + powers],
            [[*bits, -u], capacity, [*powers, capacity]],
            [[*(-bit for bit in bits), u], total, [*powers, capacity]],
        ]
    formula.atmosts.append([used, most_used])
    formula.nv = used[-1] + len(powers)
    return formula, x


def test_items_are_interchangeable_by_effect_though_the_capacity_is_an_integer():
    formula, _ = bins([34 + 5 * i % 17 for i in range(9)], 6, 100, 4)
    assert satsym.break_symmetries(formula).statistics.group_order == factorial(9) * factorial(6)


def test_frozen_bits_keep_all_their_values():
    for seed in seeds(20):
        random = Random(seed)
        formula, _ = bins([random.randint(1, 4) for _ in range(3)], 3, random.randint(4, 7), random.randint(1, 2))
        formula.append([random.choice((1, -1)) * v for v in random.sample(range(1, formula.nv + 1), 2)])
        frozen = random.sample(range(10, formula.nv + 1), seed % 4)
        plain, pruned = (satsym.break_symmetries(formula, frozen, strategy=s).clauses for s in ("none", "auto"))
        assert set(projections(pruned, frozen)) == set(projections(plain, frozen)), seed
