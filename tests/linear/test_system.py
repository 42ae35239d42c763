from itertools import product
from operator import mul
from random import Random

import pytest

from satsym.linear.system import System


@pytest.mark.parametrize("p", [2, 3, 5])
def test_adding_and_undoing_track_the_set_of_solutions(p):
    rng, unknowns = Random(p), 4
    system = System.over(p, unknowns)
    by_rank = [list(product(range(p), repeat=unknowns))]
    for _ in range(300):
        if rng.random() < 0.25:
            system.undo(rng.randint(0, system.rank))
            del by_rank[system.rank + 1 :]
        row, side = rng.choices(range(p), k=unknowns), rng.randrange(p)
        left = [x for x in by_rank[-1] if sum(map(mul, row, x)) % p == side]
        assert system.add((system.form(row), side)) == bool(left)
        if 0 < len(left) < len(by_rank[-1]):
            by_rank.append(left)
        assert system.rank == len(by_rank) - 1
        assert tuple(system.solution()) in by_rank[-1]
