"""The 40 generated formulas of the race. Each is shuffled, so that nothing can rest on its numbering."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from pathlib import Path
from random import Random

from problems.files import write_cnf
from satsym.experiments import families
from satsym.experiments.families import Clauses


def tseitin(vertices: int, random: Random) -> Clauses:
    """A parity at each vertex of the union of two random cycles, with odd total charge."""
    incident: list[list[int]] = [[] for _ in range(vertices)]
    for cycle in range(2):
        tour = random.sample(range(vertices), vertices)
        for i in range(vertices):
            for end in (tour[i], tour[i - 1]):
                incident[end].append(cycle * vertices + i + 1)
    for v, edges in enumerate(incident):
        for signs in product((1, -1), repeat=len(edges)):
            if signs.count(-1) % 2 != (v == 0):
                yield [edge * sign for edge, sign in zip(edges, signs, strict=True)]


def _in_order(clauses: Clauses, first: int, count: int) -> list[Sequence[int]]:
    """With some binary clauses sorted by their variables, as a loop over all pairs of vertices would write them."""
    listed = list(clauses)
    listed[first : first + count] = sorted(listed[first : first + count], reverse=True)
    return listed


def code(dimension: int, words: int, encoding: str) -> list[Sequence[int]]:
    close_pairs = 2**dimension * dimension * (dimension + 1) // 4
    return _in_order(families.hypercube_code(dimension, words, encoding=encoding), 0, close_pairs)


def perfect_code(dimension: int) -> list[Sequence[int]]:
    """Unlike `satsym gen`, this says "at most one" for each ball, and so has each of those clauses twice."""
    balls = [[v + 1, *((v ^ 1 << i) + 1 for i in range(dimension))] for v in range(2**dimension)]
    return [*balls, *((-a, -b) for ball in balls for a, b in combinations(ball, 2))]


def colouring(dimension: int, colours: int) -> list[Sequence[int]]:
    clauses = list(families.hypercube_colouring(dimension, colours))
    rows, pairs = clauses[: 2**dimension], clauses[2**dimension :]
    return rows + sorted(pairs, key=lambda pair: [(-x - 1) // colours for x in pair])


def instances(random: Random) -> Iterator[tuple[str, Clauses | list[Sequence[int]]]]:
    for holes in (15, 40):
        yield f"php-{holes}", families.pigeonhole(holes)
    for encoding, holes in product(("seqcounter", "totalizer", "ladder"), (12, 20)):
        yield f"php-{encoding}-{holes}", families.pigeonhole(holes, encoding=encoding)
    for bits in (4, 5):
        yield f"binary-php-{bits}", families.pigeonhole(2**bits, variant="binary")
    for points, block in ((21, 2), (41, 2), (13, 3), (16, 3)):
        yield f"count-{points}-{block}", families.counting(points, block)
    for vertices in (100, 500, 5000, 50000):
        yield f"tseitin-{vertices}", tseitin(vertices, random)
    for d in (5, 7, 9):
        yield f"cube-tseitin-{d}", families.hypercube_tseitin(d)
    for encoding in ("seqcounter", "totalizer"):
        for d, words in ((6, 11), (7, 15), (7, 16)):
            yield f"cube-cover-{encoding}-{d}-{words}", families.hypercube_cover(d, words, encoding=encoding)
        for d, words in ((7, 17), (8, 20), (8, 21)):
            yield f"cube-code-{encoding}-{d}-{words}", code(d, words, encoding)
    for d in (7, 8, 10):
        yield f"cube-perfect-{d}", perfect_code(d)
    for d, colours in ((6, 7), (7, 8), (8, 9), (8, 10)):
        yield f"cube-colour-{d}-{colours}", colouring(d, colours)


def write(folder: Path, seed: int = 0) -> None:
    """One stream of random numbers serves all files, so each is made even if it is there already."""
    random = Random(seed)
    for name, given in instances(random):
        clauses = list(given)
        top = max(abs(x) for clause in clauses for x in clause)
        image = [0, *(v * random.choice((1, -1)) for v in random.sample(range(1, top + 1), top))]
        clauses = [[image[x] if x > 0 else -image[-x] for x in random.sample(c, len(c))] for c in clauses]
        random.shuffle(clauses)
        write_cnf(folder / f"{name}.cnf", clauses)
