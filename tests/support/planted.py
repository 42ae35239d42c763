"""Small random formulas with planted symmetries: sign changes and elements of any order."""

from itertools import combinations, permutations
from random import Random

from oracles import orbit, signed, variables_of


def shuffled(clauses, random):
    n = variables_of(clauses)
    g = signed({v: w * random.choice((1, -1)) for v, w in enumerate(random.sample(range(1, n + 1), n), 1)})
    return random.sample([[g[x] for x in random.sample(list(c), len(c))] for c in clauses], len(clauses))


def random_permutation(random, n):
    """With sign changes. Now and then a literal is in the cycle of its negation."""
    points, images = random.sample(range(1, n + 1), n), {}
    while len(points) >= (length := random.choice((1, 2, 2, 3, 4))):
        cycle, points = points[:length], points[length:]
        signs = [random.choice((1, -1)) for _ in cycle]
        images |= {v * signs[i]: cycle[i - 1] * signs[i - 1] for i, v in enumerate(cycle)}
    if images and random.random() < 0.1:
        images[min(images)] *= -1
    return signed(images)


def at_most(literals, k):
    return [[-x for x in subset] for subset in combinations(literals, k + 1)]


def closed(random, variables, generators, orbits, seeds=()):
    """The orbits of the seeds and of some random clauses."""
    seeds = list(seeds)
    for _ in range(orbits):
        size = min(variables, random.choice((2, 2, 3, 3, 3, 4)))
        seeds.append([v * random.choice((1, -1)) for v in random.sample(range(1, variables + 1), size)])
    return [sorted(c) for c in sorted({c for seed in seeds for c in orbit(seed, generators)}, key=sorted)]


def _cycles(random):
    n, generators = random.randint(3, 9), []
    for _ in range(random.randint(1, 2)):
        points, length, images = random.sample(range(1, n + 1), n), random.choice((2, 3, 3, 4, 5)), {}
        for first in range(0, n - length + 1, length):
            cycle = points[first : first + length]
            images |= {v: cycle[(i + 1) % length] * random.choice((1, 1, 1, -1)) for i, v in enumerate(cycle)}
        generators.append(signed(images | {v: -v for v in points[len(images) :] if random.random() < 0.6}))
    return closed(random, n, generators, random.randint(1, 4)), generators


def _flips(random):
    n = random.randint(4, 9)
    generators = [
        signed({v: -v for v in random.sample(range(1, n + 1), random.randint(1, 4))})
        for _ in range(random.randint(1, 5))
    ]
    return closed(random, n, generators, random.randint(2, 9)), generators


def _matrix(random):
    """Interchangeable rows; columns with at-least-one and at-most-k constraints; conflicts within a row."""
    rows, columns = random.choice(((2, 4), (3, 3), (3, 4), (4, 2), (4, 3), (5, 2)))
    x = [[r * columns + c + 1 for c in range(columns)] for r in range(rows)]
    generators = [signed(dict(zip(x[r] + x[r + 1], x[r + 1] + x[r], strict=True))) for r in range(rows - 1)]
    if random.random() < 0.4:
        generators.append(signed({row[c]: row[c - 1] for row in x for c in range(columns)}))
    seeds = [[-a, -b] for a, b in combinations(x[0], 2) if random.random() < 0.6]
    if random.random() < 0.3:
        seeds.append(x[0])
    for column in zip(*x, strict=True):
        seeds += [column] if random.random() < 0.7 else []
        seeds += at_most(column, random.choice((1, 1, 2)))[:1] if random.random() < 0.6 else []
    extra = random.randint(0, 1)
    return closed(random, rows * columns + extra, generators, random.randint(0, 2), seeds), generators


def _graph(random):
    """The symmetric group on pairs or ordered pairs, at times with the complement."""
    n, pick = random.choice(((4, combinations), (5, combinations), (3, permutations), (4, permutations)))
    key = tuple if pick is permutations else frozenset
    number = {key(pair): v for v, pair in enumerate(pick(range(n), 2), 1)}
    generators = [
        signed({v: number[key(image[i] for i in pair)] for pair, v in number.items()})
        for image in ([1, 0, *range(2, n)], [*range(1, n), 0])
    ]
    if random.random() < 0.3:
        generators.append(signed({v: -v for v in number.values()}))
    star = [v for pair, v in number.items() if 0 in pair]
    seeds = [star, *at_most(star, 1)] if random.random() < 0.3 else []
    return closed(random, len(number), generators, random.randint(not seeds, 2), seeds), generators


def _cube(random):
    images = [[v ^ 1 for v in range(8)], [(v << 1 | v >> 2) & 7 for v in range(8)], [0, 2, 1, 3, 4, 6, 5, 7]]
    generators = [signed({v + 1: w + 1 for v, w in enumerate(image)}) for image in images[: random.randint(2, 3)]]
    return closed(random, 8, generators, random.randint(1, 3)), generators


_KINDS = (_cycles, _flips, _matrix, _matrix, _graph, _cube)


def planted_with_generators(seed):
    return _KINDS[seed % len(_KINDS)](Random(seed))


def planted(seed):
    """Clauses in a random numbering, and for some seeds frozen variables."""
    random = Random(-seed)
    clauses = shuffled(planted_with_generators(seed)[0], random)
    n = variables_of(clauses)
    return clauses, random.sample(range(1, n + 1), min(n, random.choice((0, 0, 0, 1, 2))))


def pigeonhole(pigeons, holes, capacity=1):
    rows = [[p * holes + h + 1 for h in range(holes)] for p in range(pigeons)]
    return rows + [c for column in zip(*rows, strict=True) for c in at_most(column, capacity)]


def hashing_like_its_negation():
    """Under any polynomial hash modulo 2**64, a long Thue-Morse word collides with its complement."""
    return [v * (-1) ** (v - 1).bit_count() for v in range(1, 2049)]


def dimacs(clauses, variables=None):
    header = f"p cnf {variables_of(clauses) if variables is None else variables} {len(clauses)}\n"
    return header + "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)
