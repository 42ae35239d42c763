"""Small random groups, with a list of all their elements."""

from itertools import combinations, product
from random import Random

import numpy as np
from depth import seeds


def listing(generators, most=3000):
    found = {tuple(range(len(generators[0])))}
    pending = list(found)
    while pending and len(found) <= most:
        h = pending.pop()
        new = {tuple(g[x] for x in h) for g in generators} - found
        found |= new
        pending += new
    return None if pending else np.array(sorted(found))


def signed(images, negated=()):
    return [2 * images[v] + (sign ^ (v in negated)) for v in range(len(images)) for sign in (0, 1)]


def acting_on(things, *maps):
    return [[things.index(f(thing)) for thing in things] for f in maps]


def random_group(random):
    """Generators on literals: of a graph, a matrix, a cube or anything, perhaps with sign changes."""
    kind, flipped = random.randrange(5), []
    if kind == 0:
        n = random.randint(3, 5)
        pairs, maps = list(map(frozenset, combinations(range(n), 2))), [random.sample(range(n), n) for _ in range(3)]
        plain = acting_on(pairs, *(lambda pair, p=p: frozenset(p[v] for v in pair) for p in maps))
        flipped = [[i for i, pair in enumerate(pairs) if 0 in pair]]
    elif kind == 1:
        m, n = random.randint(2, 3), random.randint(2, 4)
        maps = [(random.sample(range(m), m), random.sample(range(n), n)) for _ in range(3)]
        plain = acting_on(list(product(range(m), range(n))), *(lambda x, p=p: (p[0][x[0]], p[1][x[1]]) for p in maps))
        flipped = [range(0, m * n, n), range(n)][: random.randint(1, 2)]
    elif kind == 2:
        plain = acting_on(list(range(8)), lambda v: v ^ 1, lambda v: (v << 1 | v >> 2) & 7)
        plain += [[0, 2, 1, 3, 4, 6, 5, 7]] * random.randint(0, 1)
        flipped = [range(8)]
    else:
        n = random.randint(2, 8)
        plain = [list(range(n)) for _ in range(random.randint(1, 3))]
        for g in plain:
            cycle = random.sample(range(n), random.randint(2, min(n, 5)))
            for a, b in zip(cycle, cycle[1:] + cycle[:1], strict=True):
                g[a] = b
        flipped = [random.sample(range(n), random.randint(1, n))]
    generators = [signed(g) for g in plain]
    if random.random() < 0.6:
        generators += [signed(random.choice([plain[0], range(len(plain[0]))]), some) for some in flipped]
    return generators


def cases(count):
    for seed in seeds(count):
        random = Random(seed)
        if (elements := listing(generators := random_group(random))) is not None:
            n = elements.shape[1] // 2
            variables = random.sample(range(n), n) if seed % 2 else range(n)
            order = [2 * v + (seed % 3 == 0 and random.random() < 0.5) for v in variables]
            yield random, np.array(generators, np.int32), elements, np.array(order, np.int32)
