"""Families of symmetric formulas. Each builder checks its size, then yields clauses in a natural numbering."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, permutations, product
from math import comb

from satsym.encode import pysat_
from satsym.errors import UsageError

MAX_LITERALS = 10**8

AT_MOST_ONE = ("pairwise", "seqcounter", "totalizer", "ladder", "bitwise", "sortnetwrk", "cardnetwrk")
AT_MOST_K = ("seqcounter", "totalizer", "sortnetwrk", "cardnetwrk")

Clauses = Iterator[Sequence[int]]


def _fits(literals: int) -> None:
    if literals > MAX_LITERALS:
        raise UsageError(f"the formula could have more literals than the limit of {MAX_LITERALS:,}")


def _cube(dimension: int) -> int:
    """The number of vertices, if there is any hope."""
    _fits(2 ** min(dimension, 64))
    return 1 << dimension


def _grid(rows: int, columns: int, before: int = 0) -> list[range]:
    return [range(before + r * columns + 1, before + (r + 1) * columns + 1) for r in range(rows)]


def _pairwise(literals: Iterable[int]) -> Clauses:
    return ((-a, -b) for a, b in combinations(literals, 2))


class _Encoder:
    """At-most constraints by PySAT's encodings, with auxiliary variables after `top`."""

    def __init__(self, encoding: str, top: int) -> None:
        self.encoding, self.top = encoding, top

    def size(self, inputs: int, bound: int) -> int:
        """An upper bound, with room for what PySAT holds while it encodes."""
        if self.encoding == "pairwise":
            return inputs * inputs
        if self.encoding == "totalizer":
            return 6 * inputs * inputs
        if self.encoding == "seqcounter":
            return 20 * max(bound * (inputs - bound), inputs)
        return 20 * inputs * inputs.bit_length() ** 2

    def at_most(self, literals: Sequence[int], bound: int) -> Clauses:
        if bound < 0:
            yield ()
        elif self.encoding == "pairwise":
            yield from _pairwise(literals)
        elif bound < len(literals):
            self.top, clauses = pysat_.at_most(list(literals), bound, self.top, self.encoding)
            yield from clauses


def pigeonhole(holes: int, pigeons: int | None = None, variant: str = "plain", encoding: str = "pairwise") -> Clauses:
    """PIGEONS (default HOLES + 1) sit in HOLES, at most one in each. Functional: each sits in only one. Onto: also
    no hole is empty. Binary: a pigeon's hole is a number in bits."""
    pigeons = holes + 1 if pigeons is None else pigeons
    if variant == "binary":
        if encoding != "pairwise":
            raise UsageError("the binary variant has no at-most-one constraints to encode")
        yield from _binary_pigeonhole(holes, pigeons)
        return
    encoder = _Encoder(encoding, pigeons * holes)
    _fits(holes * encoder.size(pigeons, 1) + pigeons * (holes if variant == "plain" else encoder.size(holes, 1)))
    rows = _grid(pigeons, holes)
    yield from rows
    for column in zip(*rows, strict=True):
        yield from encoder.at_most(column, 1)
        yield from [column] * (variant == "onto")
    for row in rows if variant != "plain" else ():
        yield from encoder.at_most(row, 1)


def _binary_pigeonhole(holes: int, pigeons: int) -> Clauses:
    bits = max((holes - 1).bit_length(), 1)
    _fits(2 * bits * holes * pigeons * pigeons // 2)
    rows = _grid(pigeons, bits)
    for hole in range(1 << bits):
        elsewhere = [[-x if hole >> i & 1 else x for i, x in enumerate(row)] for row in rows]
        yield from (p + q for p, q in combinations(elsewhere, 2)) if hole < holes else elsewhere


def hypercube_tseitin(dimension: int) -> Clauses:
    """A parity constraint on the edges at each vertex of the cube, with odd total charge. Unsatisfiable."""
    vertices, edges = _cube(dimension), dict[tuple[int, int], int]()
    _fits(dimension * vertices * vertices // 2)
    for v in range(vertices):
        incident = [edges.setdefault((v & ~(1 << i), i), len(edges) + 1) for i in range(dimension)]
        for signs in product((1, -1), repeat=dimension):
            if signs.count(-1) % 2 != (v == 0):
                yield [edge * sign for edge, sign in zip(incident, signs, strict=True)]


def _offsets(dimension: int, radius: int, literals_each: int) -> list[int]:
    """The words of weight 1 to `radius`, if the formula can have so many literals for each at every vertex."""
    weights = range(1, min(radius, dimension) + 1)
    _fits(_cube(dimension) * literals_each * (1 + sum(comb(dimension, w) for w in weights)))
    return [sum(1 << i for i in bits) for w in weights for bits in combinations(range(dimension), w)]


def _balls(dimension: int, offsets: list[int]) -> Iterator[list[int]]:
    return ([(v ^ offset) + 1 for offset in (0, *offsets)] for v in range(1 << dimension))


def _close_pairs(dimension: int, offsets: list[int]) -> Iterator[tuple[int, int]]:
    return ((v, v ^ offset) for v in range(1 << dimension) for offset in offsets if v < v ^ offset)


def hypercube_cover(dimension: int, words: int, radius: int = 1, encoding: str = "seqcounter") -> Clauses:
    """A covering code: every vertex of the cube is within RADIUS of one of at most WORDS words."""
    encoder = _Encoder(encoding, vertices := _cube(dimension))
    _fits(encoder.size(vertices, words))
    yield from _balls(dimension, _offsets(dimension, radius, 1))
    yield from encoder.at_most(range(1, vertices + 1), words)


def hypercube_code(dimension: int, words: int, distance: int = 3, encoding: str = "seqcounter") -> Clauses:
    """A code of at least WORDS words, each two of which differ in at least DISTANCE bits."""
    encoder = _Encoder(encoding, vertices := _cube(dimension))
    _fits(encoder.size(vertices, words))
    yield from ((-u - 1, -v - 1) for u, v in _close_pairs(dimension, _offsets(dimension, distance - 1, 1)))
    yield from encoder.at_most(range(-1, -vertices - 1, -1), vertices - words)


def hypercube_perfect(dimension: int) -> Clauses:
    """A perfect code: each ball of radius 1 holds exactly one word. Satisfiable if DIMENSION + 1 is a power of 2."""
    yield from _balls(dimension, _offsets(dimension, 1, dimension + 1))
    yield from ((-u - 1, -v - 1) for u, v in _close_pairs(dimension, _offsets(dimension, 2, 1)))


def hypercube_colouring(dimension: int, colours: int, distance: int = 2) -> Clauses:
    """Vertices of the cube that differ in at most DISTANCE bits have different COLOURS."""
    offsets = _offsets(dimension, distance, colours)
    yield from (rows := _grid(1 << dimension, colours))
    yield from ((-x, -y) for u, v in _close_pairs(dimension, offsets) for x, y in zip(rows[u], rows[v], strict=True))


def _edges(vertices: int, before: int = 0) -> dict[tuple[int, ...], int]:
    return {pair: number for number, pair in enumerate(combinations(range(vertices), 2), before + 1)}


def ramsey(clique: int, independent: int, vertices: int) -> Clauses:
    """A graph on VERTICES with no clique of size CLIQUE and no independent set of size INDEPENDENT."""
    _fits(comb(vertices, 2) + sum(comb(vertices, k) * comb(k, 2) for k in (clique, independent)))
    edge = _edges(vertices)
    for size, sign in ((clique, -1), (independent, 1)):
        for subset in combinations(range(vertices), size):
            yield [sign * edge[pair] for pair in combinations(subset, 2)]


def counting(points: int, block: int) -> Clauses:
    """A partition of POINTS into blocks of size BLOCK. Satisfiable if BLOCK divides POINTS."""
    _fits(points * comb(points - 1, block - 1) ** 2)
    stars: list[list[int]] = [[] for _ in range(points)]
    for number, subset in enumerate(combinations(range(points), block), 1):
        for point in subset:
            stars[point].append(number)
    yield from stars
    for star in stars:
        yield from _pairwise(star)


def clique_colouring(vertices: int, clique: int, colours: int) -> Clauses:
    """A graph on VERTICES that has a clique of size CLIQUE and a proper colouring with COLOURS."""
    _fits(2 * vertices * vertices * (clique * clique + colours))
    members, colour = _grid(clique, vertices), _grid(vertices, colours, clique * vertices)
    edge = _edges(vertices, (clique + colours) * vertices)
    yield from members + colour
    for column in zip(*members, strict=True):
        yield from _pairwise(column)
    for (u, v), joined in edge.items():
        yield from ((-first[u], -second[v], joined) for first, second in permutations(members, 2))
        yield from ((-x, -y, -joined) for x, y in zip(colour[u], colour[v], strict=True))


@dataclass(frozen=True)
class Family:
    build: Callable[..., Clauses]
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Of the arguments that are words. The others are positive numbers."""


FAMILIES = {
    "pigeonhole": Family(pigeonhole, {"variant": ("plain", "functional", "onto", "binary"), "encoding": AT_MOST_ONE}),
    "hypercube-tseitin": Family(hypercube_tseitin),
    "hypercube-cover": Family(hypercube_cover, {"encoding": AT_MOST_K}),
    "hypercube-code": Family(hypercube_code, {"encoding": AT_MOST_K}),
    "hypercube-perfect": Family(hypercube_perfect),
    "hypercube-colouring": Family(hypercube_colouring),
    "ramsey": Family(ramsey),
    "counting": Family(counting),
    "clique-colouring": Family(clique_colouring),
}
