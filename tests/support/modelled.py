"""Small random CPMpy models over all its operators and global constraints, with planted symmetry, and their
solutions.
"""

from itertools import combinations, product
from random import Random

import cpmpy as cp
from cpmpy.exceptions import IncompleteFunctionError
from cpmpy.expressions import globalconstraints as g
from cpmpy.expressions import globalfunctions as f
from cpmpy.expressions.utils import argval


class Maker:
    """Draws expressions on some variables. With the same seed and other variables, it draws their image.

    `label` renames the constants that values are compared with. With `labels_only` nothing is computed from values.
    """

    def __init__(self, seed, xs, bs, label=int, labels_only=False):
        self.random, self.xs, self.bs, self.label, self.labels_only = Random(seed), xs, bs, label, labels_only

    def some(self, count):
        return self.random.sample(self.xs, count)

    def small(self):
        return self.random.randint(-1, 3)

    def value(self):
        return self.label(self.random.randint(0, 3))

    def rows(self, width, stars=0):
        return [
            ["*" if self.random.random() < stars else self.value() for _ in range(width)]
            for _ in range(self.random.randint(1, 7))
        ]

    def counts(self, depth):
        x, y, z = self.some(3)
        return [
            lambda: cp.Count([x, y, z], self.value()),
            lambda: cp.Count([x, y], z),
            lambda: cp.Among([x, y, z], [self.label(0), self.label(2)]),
            lambda: cp.NValue([x, y, z]),
            lambda: cp.NValueExcept([x, y, z], self.value()),
            lambda: cp.sum([self.small() * self.truth(depth - 1) for _ in range(3)]) + self.random.choice(self.bs),
        ]

    def number(self, depth):
        if self.labels_only:
            return self.random.choice(self.counts(depth))()
        if depth <= 0:
            return self.random.choice(self.xs + self.xs + self.bs)
        a, b, c = (self.number(depth - self.random.randint(1, 2)) for _ in range(3))
        k = self.small()
        return self.random.choice(
            [
                *self.counts(depth),
                *(lambda: a + b, lambda: a - b, lambda: -a, lambda: k * a + 2 * b - c, lambda: a + k, lambda: a * b),
                *(lambda: a * a, lambda: (2 * a - 1) * (k * b + 1), lambda: abs(a - b), lambda: abs(a + k)),
                *(lambda: f.Division(a, b), lambda: f.Modulo(a, b), lambda: (a - 2) // 2, lambda: (a - 2) % (k or 2)),
                *(lambda: f.Power(a - 1, abs(k)), lambda: cp.Maximum([a, b, k]), lambda: cp.Minimum([a, b, c])),
                lambda: cp.Maximum([a, k]),
                lambda: f.Element([a, k, b], c + 0 * self.xs[0]),
                lambda: f.Element([k, 5, self.small(), 0], self.some(1)[0]),
                lambda: f.NDElement(cp.cpm_array([[a, k], [2, b]]), self.some(2)),
            ]
        )()

    def on_labels(self):
        x, y, z = self.some(3)
        k, two = self.value(), [self.label(0), self.label(1)]
        return [
            *(lambda: x == y, lambda: x != y, lambda: x - y == 0, lambda: x == k, lambda: x != k),
            *(lambda: self.random.choice(self.bs), lambda: ~self.random.choice(self.bs)),
            *(lambda: cp.AllDifferent(x, y, z), lambda: cp.AllDifferent(x, y, k), lambda: cp.AllEqual(self.xs)),
            *(lambda: cp.AllDifferentExceptN([x, y, z], two), lambda: g.AllEqualExceptN([x, y, z], [k])),
            *(lambda: cp.InDomain(x, [*two, k]), lambda: cp.Table([x, y], self.rows(2))),
            *(lambda: cp.Table([x, y, z], self.rows(3)), lambda: cp.NegativeTable([x, y], self.rows(2))),
            lambda: cp.ShortTable([x, y, z], self.rows(3, 0.4)),
            lambda: cp.ShortTable([x, y], self.rows(2, 0.3)),
            lambda: cp.GlobalCardinalityCount([x, y, z], two, [1, self.bs[0] + 0], closed=self.small() > 1),
            lambda: cp.Regular([x, y, z], [(s, v, (s + i) % 2) for s in (0, 1) for i, v in enumerate(two)], 0, [1]),
            lambda: g.MDD(
                [v if hasattr(v, "lb") else self.bs[0] for v in (x, y)],
                [("r", two[0], "a"), ("r", two[1], "b"), ("a", k, "t"), ("b", two[0], "t")],
            ),
            lambda: cp.Precedence([x, y, z], two),
        ]

    def on_numbers(self, depth):
        x, y, z = self.some(3)
        a, b = self.number(depth - 1), self.number(depth - 1)
        p, q, lengths = *self.bs[:2], [self.random.randint(1, 2) for _ in range(3)]
        return [
            *(lambda: a == b, lambda: a != b, lambda: a < b, lambda: a >= b, lambda: x + y <= z + 1),
            *(lambda: cp.AllDifferent(a, b, z), lambda: cp.AllDifferentExcept0(a, y, z), lambda: cp.AllEqual(a, b, z)),
            *(lambda: cp.Circuit(x, y, z), lambda: cp.Inverse([x, y], [z, x]), lambda: cp.InDomain(a, [0, 2, 3])),
            *(lambda: cp.Increasing(x, y, z), lambda: cp.Decreasing(x, a), lambda: cp.IncreasingStrict(x, y)),
            *(
                lambda: cp.DecreasingStrict(x, y),
                lambda: cp.LexLess([x, y], [z, x]),
                lambda: cp.Table([a, y], self.rows(2)),
            ),
            *(lambda: cp.LexLessEq([x, p], [y, q]), lambda: cp.LexChainLess([[x, y], [y, z], [z, x]])),
            *(
                lambda: cp.Count([a, y], self.small()) == 1,
                lambda: cp.NValue([a, b]) == 1,
                lambda: cp.LexLess([a, y], [z, b]),
            ),
            *(lambda: g.AllEqualExceptN([a, b, z], [1]), lambda: cp.InDomain(p, [1])),
            lambda: cp.LexChainLessEq([[x, y], [y, z]]),
            lambda: cp.NoOverlap([x, y, z], lengths),
            lambda: cp.NoOverlap([x, y], lengths[:2], [z, y + lengths[1]]),
            lambda: g.NoOverlapOptional([x, y], lengths[:2], is_present=[p, q]),
            lambda: cp.Cumulative([x, y, z], lengths, demand=[1, 2, 1], capacity=2),
            lambda: g.CumulativeOptional([x, y], lengths[:2], demand=1, capacity=1, is_present=[p, q]),
            lambda: g.Reservoir([x, y, z], [2, -1, -1], 0, 2),
            lambda: g.ReservoirOptional([x, y], [1, -1], 0, 1, [p, q]),
        ]

    def truth(self, depth):
        choose = self.random.choice
        if depth <= 0:
            return choose(self.on_labels()[:7])()
        if self.random.random() < 0.3:
            p, q, r = (self.truth(depth - self.random.randint(1, 2)) for _ in range(3))
            connectives = [p | q, p & q, p.implies(q), p == q, p != q, ~p, cp.Xor([p, q, r]), cp.IfThenElse(p, q, r)]
            return choose([*connectives, cp.Xor([p, q, r, *self.bs])])
        if self.random.random() < 0.4:
            a, k = self.number(depth), self.small()
            return choose([a == k, a != k, a <= k, a > k])
        return choose(self.on_labels() if self.labels_only or self.random.random() < 0.4 else self.on_numbers(depth))()


def _images(random, xs, bs):
    """The arguments of a `Maker` for each element of a cyclic group, or of the swaps of neighbours and a rotation."""
    kind = random.choice(["none", "swap", "turn", "all", "reflect", "values", "values", "both"])
    n, size = len(xs), xs[0].ub - xs[0].lb + 1

    def relabel(k):
        return lambda v: (v + k) % size if 0 <= v < size else v

    def turned(k):
        return xs[k % n :] + xs[: k % n], bs[k % 2 :] + bs[: k % 2]

    if kind in ("values", "both"):
        return [(*turned(k * (kind == "both")), relabel(k), True) for k in range(size * (n if kind == "both" else 1))]
    if kind == "reflect":
        return [(xs, bs), ([x.lb + x.ub - x for x in xs[:: random.choice((1, -1))]], [~b for b in bs])]
    swapped = [xs[1], xs[0], *xs[2:]]
    return {
        "none": [(xs, bs)],
        "swap": [(xs, bs), (swapped, bs[::-1])],
        "turn": [(turned(k)[0], bs) for k in range(n)],
        "all": [([*(ys[:3] * 2)[k : k + 3], *xs[3:]], bs) for ys in (xs, swapped) for k in range(3)],
    }[kind]


def planted_model(seed):
    """Its variables, its constraints, and an expression that the symmetry keeps too."""
    random = Random(seed)
    low, width, n = random.choice((0, 0, 0, -1, 1)), random.choice((1, 2, 2, 3)), random.choice((3, 3, 4))
    xs, bs = [cp.intvar(low, low + width - (n > 3 and width > 2)) for _ in range(n)], list(cp.boolvar(shape=2))
    if seed % 5 == 0:
        xs[-1] = cp.intvar(low + random.randint(-1, 1), low + width + random.randint(0, 1))
    images = _images(random, xs, bs)

    def orbit(draw):
        # CPMpy refuses some combinations, as a global constraint that takes only variables on an expression.
        while True:
            part = random.random()
            try:
                return [draw(Maker(part, *image)) for image in images]
            except (TypeError, ValueError, AssertionError, cp.exceptions.CPMpyException):
                continue

    constraints = []
    for _ in range(random.randint(1, 2)):
        copies = orbit(lambda maker: maker.truth(2))
        constraints += random.choice([copies, copies, [cp.any(copies)], [cp.sum(copies) != 1], [~c for c in copies]])
    costs = orbit(lambda maker: maker.number(1))
    return (
        xs + bs,
        constraints,
        random.choice([cp.sum, cp.sum, cp.Maximum, cp.Minimum])([*costs, costs[0]][: max(len(costs), 2)]),
    )


def solutions(variables, constraints, objective=0):
    """The objective's value in each, or None where it is undefined."""
    found = {}
    for values in product(*(range(x.lb, x.ub + 1) for x in variables)):
        for x, value in zip(variables, values, strict=True):
            x._value = bool(value) if x.is_bool() else value
        if all(map(argval, constraints)):
            try:
                found[values] = argval(objective)
            except IncompleteFunctionError:
                found[values] = None
    return found


def values_of(variables):
    return tuple(int(x.value()) for x in variables)


def structured_model(seed):
    """As `planted_model`, for larger groups: a matrix, a graph, or a colouring with variables that follow its
    values.
    """
    random = Random(seed)
    top = random.choice((1, 1, 2))
    new = cp.boolvar if top == 1 and seed % 2 else lambda shape: cp.intvar(0, top, shape=shape)
    kind = random.choice(["matrix", "graph", "colouring"])
    if kind == "colouring":
        xs, used = cp.intvar(0, 3, shape=4), cp.boolvar(shape=4)
        edges = random.sample(list(combinations(xs, 2)), random.randint(1, 5))
        constraints = [a != b for a, b in edges] + [x >= 0 for x in xs]
        if random.random() < 0.5:
            return list(xs), constraints, random.choice([cp.max(xs), cp.NValue(xs), cp.max(xs[1:]), cp.min(xs)])
        limits = [cp.Count(xs, v) <= 2 * used[v] if seed % 2 else (cp.Count(xs, v) > 0) == used[v] for v in range(4)]
        return [*xs, *used], constraints + limits, cp.sum(used)
    if kind == "matrix":
        cells = new(shape=(3, 4 - top))
        families = [list(cells), list(cells.T), [a * b for a, b in combinations(cells, 2)]]
    else:
        n = 6 - top
        cells = new(shape=n * (n - 1) // 2)
        edge = dict(zip(combinations(range(n), 2), cells, strict=True))
        families = [[[e for pair, e in edge.items() if v in pair] for v in range(n)]]
        families.append([[edge[pair] for pair in combinations(three, 2)] for three in combinations(range(n), 3)])
    rules = [
        *(lambda line: cp.sum(line) <= top + 1, lambda line: cp.sum(line) >= 1, lambda line: ~cp.AllEqual(line)),
        *(lambda line: cp.sum(line) != top, lambda line: cp.max(line) - cp.min(line) >= top),
        lambda line: cp.Count(list(line), top) <= 1 + seed % 2,
    ]
    chosen = [(random.choice(rules), family) for family in families if family is families[0] or random.random() < 0.7]
    costs = [cp.sum(cells), cp.max([cp.sum(line) for line in families[0]]), cp.NValue(list(cells.flat))]
    return list(cells.flat), [rule(line) for rule, family in chosen for line in family], random.choice(costs)
