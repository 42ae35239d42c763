"""Random elementary Abelian groups, and the slow, obvious way to answer questions about them."""

from itertools import product


def compose(g, h):
    return tuple(h[a] for a in g)


def elements(generators):
    found = {tuple(range(len(generators[0])))}
    frontier = found
    while frontier := {compose(g, h) for g in frontier for h in generators} - found:
        found |= frontier
    return found


def satisfies(g, allowed):
    return all(g[a] in images for a, images in allowed.items())


def random_group(rng, p):
    """Random translations of a few affine spaces, on shuffled points. They may be dependent or trivial."""
    largest = {2: 4, 3: 3}.get(p, 2)
    dimensions = [rng.randint(0, largest) for _ in range(rng.randint(1, 4))]
    points = [(i, x) for i, d in enumerate(dimensions) for x in product(range(p), repeat=d)]
    rng.shuffle(points)
    number = {point: a for a, point in enumerate(points)}
    generators = []
    for _ in range(rng.randint(1, largest + 1)):
        shifts = [[rng.randrange(p) for _ in range(d)] for d in dimensions]
        moved = [(i, tuple((a + b) % p for a, b in zip(x, shifts[i], strict=True))) for i, x in points]
        generators.append([number[point] for point in moved])
    return generators


def random_constraint(rng, group):
    """Some points may go where a few elements send them, or to a random point."""
    group = sorted(group)
    n = len(group[0])
    k, noise = rng.randint(1, 4), rng.choice([0, 0.5])
    planted = rng.choices(group, k=k)
    allowed = {}
    for a in rng.sample(range(n), rng.choice([n, min(n, rng.randint(1, 4))])):
        chosen = rng.choices(group, k=k) if rng.random() < noise else planted
        allowed[a] = [g[a] for g in chosen] + [rng.randrange(n)] * rng.randint(0, 1)
    return allowed
