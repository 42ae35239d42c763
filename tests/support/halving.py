"""Work for an executor that leads to more work. A cluster's workers import it too."""


def halves(numbers):
    yield from (numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :])


def leaves_of(pool, numbers):
    leaves = []
    pool.submit([numbers])
    for half in pool.results():
        leaves += half if len(half) == 1 else pool.submit([half]) or []
    return sorted(leaves)
