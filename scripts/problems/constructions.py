"""Satisfiable symmetric problems, each at or near the size of a published construction, without symmetry breaking."""

import itertools as it
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from random import Random

from pysat.card import CardEnc, EncType

from problems.files import write_cnf
from satsym.formats.files import atomic_output


class Model:
    """Constraints (literals, k), each saying that at least k of the literals are true."""

    def __init__(self) -> None:
        self.var = defaultdict(lambda: len(self.var) + 1)
        self.constraints = []

    def at_least(self, literals: Iterable[int], k: int = 1) -> None:
        self.constraints.append((list(literals), k))

    def at_most(self, literals: Iterable[int], k: int) -> None:
        literals = list(literals)
        if k < len(literals):
            self.at_least([-x for x in literals], len(literals) - k)

    def exactly(self, literals: Iterable[int], k: int) -> None:
        literals = list(literals)
        if k:
            self.at_least(literals, k)
        self.at_most(literals, k)

    def both(self, a: int, b: int) -> int:
        key = ("and", min(a, b), max(a, b))
        if key not in self.var:
            g = self.var[key]
            self.constraints += [([g, -a, -b], 1), ([-g, a], 1), ([-g, b], 1)]
        return self.var[key]

    def one_of(self, literals: Iterable[int]) -> None:
        literals = list(literals)
        self.at_least(literals)
        for a, b in it.combinations(literals, 2):
            self.at_least([-a, -b])


def ramsey(n: int, *cliques: int) -> Model:
    """The edges of K_n in one colour for each clique size, with no such clique in its colour."""
    m = Model()

    def colour(e: tuple[int, ...], c: int) -> int:
        return m.var[e] * (1 - 2 * c) if len(cliques) == 2 else m.var[e, c]

    if len(cliques) > 2:
        for e in it.combinations(range(n), 2):
            m.one_of(colour(e, c) for c in range(len(cliques)))
    for c, size in enumerate(cliques):
        for clique in it.combinations(range(n), size):
            m.at_least(-colour(e, c) for e in it.combinations(clique, 2))
    return m


def ball(word: tuple[int, ...], radius: int, q: int) -> list[tuple[int, ...]]:
    return [
        tuple((x + shift.get(i, 0)) % q for i, x in enumerate(word))
        for r in range(radius + 1)
        for places in it.combinations(range(len(word)), r)
        for by in it.product(range(1, q), repeat=r)
        for shift in [dict(zip(places, by, strict=True))]
    ]


def code(length: int, words: int, q: int = 2) -> Model:
    """So many words at distance at least 3 from one another: no ball of radius 1 holds two."""
    m, space = Model(), list(it.product(range(q), repeat=length))
    for word in space:
        m.at_most((m.var[w] for w in ball(word, 1, q)), 1)
    m.at_least((m.var[w] for w in space), words)
    return m


def covering(length: int, radius: int, words: int, q: int = 2) -> Model:
    m, space = Model(), list(it.product(range(q), repeat=length))
    for word in space:
        m.at_least(m.var[w] for w in ball(word, radius, q))
    m.at_most((m.var[w] for w in space), words)
    return m


def cap(dimension: int, points: int) -> Model:
    """So many points of AG(dimension, 3), no three on a line."""
    m, space = Model(), list(it.product(range(3), repeat=dimension))
    for a, b in it.combinations(space, 2):
        if b < (c := tuple(-(x + y) % 3 for x, y in zip(a, b, strict=True))):
            m.at_least(-m.var[p] for p in (a, b, c))
    m.at_least((m.var[p] for p in space), points)
    return m


def blocks_through(m: Model, t: int, k: int, v: int) -> Iterable[list[int]]:
    through = defaultdict(list)
    for block in it.combinations(range(v), k):
        for subset in it.combinations(block, t):
            through[subset].append(m.var[block])
    return through.values()


def steiner(t: int, k: int, v: int) -> Model:
    m = Model()
    for blocks in blocks_through(m, t, k, v):
        m.exactly(blocks, 1)
    return m


def covering_design(v: int, k: int, t: int, count: int) -> Model:
    m = Model()
    for blocks in blocks_through(m, t, k, v):
        m.at_least(blocks)
    m.at_most(m.var.values(), count)
    return m


def constant_weight(v: int, k: int, words: int) -> Model:
    """So many words of weight k at distance at least 4 from one another."""
    m = Model()
    for blocks in blocks_through(m, k - 1, k, v):
        m.at_most(blocks, 1)
    m.at_least(m.var.values(), words)
    return m


def design(v: int, b: int, k: int, meet: int) -> Model:
    """The incidence matrix of a 2-(v, k, meet) design."""
    m = Model()
    x = [[m.var[p, j] for j in range(b)] for p in range(v)]
    for row in x:
        m.exactly(row, b * k // v)
    for column in zip(*x, strict=True):
        m.exactly(column, k)
    for one, other in it.combinations(x, 2):
        m.exactly(map(m.both, one, other), meet)
    return m


def strongly_regular(n: int, degree: int, adjacent: int, apart: int) -> Model:
    """Here apart is adjacent + 1, or equal to it, so that each pair needs one sum."""
    m = Model()

    def edge(a: int, b: int) -> int:
        return m.var[min(a, b), max(a, b)]

    for a in range(n):
        m.exactly((edge(a, b) for b in range(n) if b != a), degree)
    for a, b in it.combinations(range(n), 2):
        paths = [m.both(edge(a, c), edge(b, c)) for c in range(n) if c not in (a, b)]
        m.exactly(paths + [edge(a, b)] * (apart - adjacent), apart)
    return m


def orthogonal_squares(n: int, squares: int) -> Model:
    """Each pair of the coordinates row, column and symbols determines the others."""
    m, cells = Model(), list(it.product(range(n), repeat=2))
    for s in range(squares):
        for a, b in cells:
            m.exactly((m.var[s, a, b, v] for v in range(n)), 1)
            m.exactly((m.var[s, a, v, b] for v in range(n)), 1)
            m.exactly((m.var[s, v, a, b] for v in range(n)), 1)
    for s, t in it.combinations(range(squares), 2):
        for v, w in cells:
            m.exactly((m.both(m.var[s, r, c, v], m.var[t, r, c, w]) for r, c in cells), 1)
    return m


def golfers(groups: int, size: int, weeks: int) -> Model:
    m, players = Model(), range(groups * size)
    for w in range(weeks):
        for p in players:
            m.exactly((m.var[w, g, p] for g in range(groups)), 1)
        for g in range(groups):
            m.exactly((m.var[w, g, p] for p in players), size)
    for p, q in it.combinations(players, 2):
        m.at_most((m.both(m.var[w, g, p], m.var[w, g, q]) for w in range(weeks) for g in range(groups)), 1)
    return m


def rectangles(rows: int, columns: int) -> list[list[tuple[int, int]]]:
    return [list(it.product(r, c)) for r in it.combinations(range(rows), 2) for c in it.combinations(range(columns), 2)]


def grid(n: int, colours: int) -> Model:
    """No rectangle has its four corners in one colour."""
    m = Model()
    for cell in it.product(range(n), repeat=2):
        m.one_of(m.var[cell, c] for c in range(colours))
    for corners, c in it.product(rectangles(n, n), range(colours)):
        m.at_least(-m.var[cell, c] for cell in corners)
    return m


def zarankiewicz(n: int, ones: int) -> Model:
    m = Model()
    for corners in rectangles(n, n):
        m.at_least(-m.var[cell] for cell in corners)
    m.at_least(m.var.values(), ones)
    return m


def square_free_cube(dimension: int, edges: int) -> Model:
    m = Model()
    for v, (i, j) in it.product(range(2**dimension), it.combinations(range(dimension), 2)):
        if not v & (1 << i | 1 << j):
            m.at_least(-m.var[e] for e in ((v, i), (v, j), (v | 1 << i, j), (v | 1 << j, i)))
    m.at_least(m.var.values(), edges)
    return m


def colouring(cliques: list[list[tuple[int, ...]]], colours: int) -> Model:
    m = Model()
    for v in sorted({v for clique in cliques for v in clique}):
        m.exactly((m.var[v, c] for c in range(colours)), 1)
    for clique, c in it.product(cliques, range(colours)):
        (m.exactly if len(clique) == colours else m.at_most)((m.var[v, c] for v in clique), 1)
    return m


def queens(n: int) -> Model:
    lines = defaultdict(list)
    for r, c in it.product(range(n), repeat=2):
        for line in enumerate((r, c, r + c, r - c)):
            lines[line].append((r, c))
    return colouring([line for line in lines.values() if len(line) > 1], n)


def cube_colouring(dimension: int, colours: int) -> Model:
    """Words at distance 1 or 2 differ in colour."""
    return colouring([ball(w, 1, 2) for w in it.product(range(2), repeat=dimension)], colours)


# The comments say where each is known to exist from.
PROBLEMS = {
    # Radziszowski, Small Ramsey Numbers: R(4,5) = 25, R(3,3,4) = 30, R(3,3,3,3) >= 51.
    "ramsey-4-5-24": lambda: ramsey(24, 4, 5),
    "ramsey-3-3-4-29": lambda: ramsey(29, 3, 3, 4),
    "ramsey-3-3-3-3-41": lambda: ramsey(41, 3, 3, 3, 3),
    # Brouwer's table of binary codes: A(9,3) = 40, A(10,3) = 72, A(11,3) = 144.
    "code-9-40": lambda: code(9, 40),
    "code-10-72": lambda: code(10, 72),
    "code-11-144": lambda: code(11, 144),
    # Keri's tables of covering codes: K(9,1) = 62, K(10,1) <= 120, K(11,1) <= 192, K(10,2) <= 30, K3(6,1) <= 73.
    "cover-9-1-62": lambda: covering(9, 1, 62),
    "cover-10-1-120": lambda: covering(10, 1, 120),
    "cover-11-1-192": lambda: covering(11, 1, 192),
    "cover-10-2-30": lambda: covering(10, 2, 30),
    "pool-6-73": lambda: covering(6, 1, 73, q=3),
    # The largest caps have 45 and 112 points (Edel and others; Potechin).
    "cap-5-45": lambda: cap(5, 45),
    "cap-6-112": lambda: cap(6, 112),
    # Colbourn and Dinitz, Handbook of Combinatorial Designs.
    "steiner-2-4-25": lambda: steiner(2, 4, 25),
    "steiner-3-5-17": lambda: steiner(3, 5, 17),
    "steiner-3-4-20": lambda: steiner(3, 4, 20),
    "design-25-9-3": lambda: design(25, 25, 9, 3),
    "squares-10": lambda: orthogonal_squares(10, 2),
    "golfers-7-3-10": lambda: golfers(7, 3, 10),
    "regular-26-10-3-4": lambda: strongly_regular(26, 10, 3, 4),
    # Steinbach and Posthoff, 2012.
    "grid-18-4": lambda: grid(18, 4),
    # The projective plane of order 4.
    "zarankiewicz-21-105": lambda: zarankiewicz(21, 105),
    # Harborth and Nienborg; Brass, Harborth and Nienborg.
    "square-free-7-304": lambda: square_free_cube(7, 304),
    # Vasquez, 2004; Hougardy, and Kokkala and Ostergard.
    "queens-12": lambda: queens(12),
    "cube-colours-8-13": lambda: cube_colouring(8, 13),
}

# The search was not tuned on these.
FURTHER = {
    # Brouwer's tables: A(12,4,5) = 80, A3(6,3) = 38, and a strongly regular graph (36,15,6,6).
    "weight-12-5-80": lambda: constant_weight(12, 5, 80),
    "ternary-6-38": lambda: code(6, 38, q=3),
    "regular-36-15-6-6": lambda: strongly_regular(36, 15, 6, 6),
    # Gordon's La Jolla Covering Repository: C(13,5,3) <= 34.
    "blocks-13-5-3-34": lambda: covering_design(13, 5, 3, 34),
    # Radziszowski: R(3,7) = 23.
    "ramsey-3-7-22": lambda: ramsey(22, 3, 7),
}

# Brouwer's tables: A(13,3) = 512, A(14,3) = 1024, A3(8,3) >= 243 and A3(9,3) >= 729. These are met by linear codes.
LINEAR = {
    "code-13-512": lambda: code(13, 512),
    "code-14-1024": lambda: code(14, 1024),
    "ternary-8-243": lambda: code(8, 243, q=3),
    "ternary-9-729": lambda: code(9, 729, q=3),
}
SETS = {"published": PROBLEMS, "further": FURTHER, "linear": LINEAR}


def published_value(model: Model) -> int | None:
    """If the model ends with a count over all its variables, the value of that as an objective to minimise."""
    counted, k = model.constraints[-1]
    return None if len(counted) < len(model.var) else -k if counted[0] > 0 else len(counted) - k


def write(model: Model, stem: Path, seed: int, encoding: str | None = None, *, optimise: bool = False) -> Path:
    """As OPB if it has sums, and else as CNF. Variables and constraints are shuffled by the seed, unless that is 0."""
    top, constraints, goal = len(model.var), model.constraints, ""
    if optimise:
        *constraints, (counted, _) = constraints
        goal = "min: " + " ".join(f"{'+-'[counted[0] > 0]}1 x{v + 1}" for v in range(top)) + " ;\n"
    if seed:
        rng = Random(seed)
        image = [0, *rng.sample(range(1, top + 1), top)]
        constraints = [([image[x] if x > 0 else -image[-x] for x in rng.sample(c, len(c))], k) for c, k in constraints]
        rng.shuffle(constraints)
    if encoding or (not goal and all(k == 1 for _, k in constraints)):
        clauses = []
        for c, k in constraints:
            encoded = k > 1 and CardEnc.atleast(c, k, top_id=top, encoding=getattr(EncType, encoding))
            clauses += encoded.clauses if encoded else [c]
            top = max(top, encoded.nv if encoded else 0)
        write_cnf(path := stem.with_suffix(".cnf"), clauses)
        return path
    lines = (
        " ".join(f"{'+-'[x < 0]}1 x{abs(x)}" for x in c) + f" >= {k - sum(x < 0 for x in c)} ;\n"
        for c, k in constraints
    )
    with atomic_output(path := stem.with_suffix(".opb")) as stream:
        stream.write(f"* #variable= {top} #constraint= {len(constraints)}\n{goal}{''.join(lines)}".encode())
    return path
