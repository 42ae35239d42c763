"""How far the tests go. `pytest --deep` adds nine times as many seeds, and the cases that a quick run samples."""

from itertools import cycle, islice, product

FACTOR = 1


def seeds(count, first=0):
    return range(first, first + count * FACTOR)


def is_deep():
    return FACTOR > 1


def sampled(cases, step, first=0):
    """Every so many of a list of like cases, or all in a deep run."""
    return list(cases) if is_deep() else list(cases)[first % step :: step]


def paired(*axes):
    """Each value of each axis at least once, or every combination in a deep run."""
    if is_deep():
        return list(product(*axes))
    return list(islice(zip(*map(cycle, axes), strict=True), max(map(len, axes))))
