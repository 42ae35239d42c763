"""Random OPB and WBO texts with all that those formats can say and a planted symmetry, and what they mean."""

import operator
import re
from itertools import product
from math import prod
from random import Random

RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq, ">": operator.gt, "<": operator.lt}
RELATIONS["!="] = operator.ne
NAMES = [["x1", "x2", "x3", "x4", "x5"], ["x0", "x1", "x2", "x3", "x4"], ["tea", "x1", "y_2", "m[1][-2]", "E5"]]


def value(terms, true):
    """Terms are pairs of a coefficient and the literals of a product."""
    return sum(c * prod(x in true for x in factors) for c, factors in terms)


class Text:
    """`costs` has the objective's value for each model, which is the set of its true names."""

    def __init__(self, seed):
        random, self.names = Random(seed), NAMES[seed % 3]
        self.goal = random.choice(["min", "max", "soft", None])
        cycle = random.choice([[2, 3, 1, 4, 5], [2, 1, 4, 3, 5], [2, 3, 4, 5, 1], [-1, -2, 3, 4, 5], [-2, 1, 3, 4, 5]])
        self.image = {sign * v: sign * w for v, w in enumerate(cycle, 1) for sign in (1, -1)}

        def terms(scale):
            sizes = [random.choice((1, 1, 1, 2, 3)) for _ in range(random.randint(1, 3))]
            return [
                (random.randint(-2, 3) * scale + random.randint(-1, 1), random.choices(list(self.image), k=size))
                for size in sizes
            ]

        def constraints(relations):
            scale = random.choice((1, 1, 1, 2**70))
            first, relation = terms(scale), random.choice(relations)
            bound = value(first, {random.choice((v, -v)) for v in range(1, 6)}) - (relation == ">") + (relation == "<")
            return [(copy, relation, bound) for copy in self.orbit(first)]

        hard = [c for _ in range(random.randint(1, 2)) for c in constraints([*RELATIONS, ">=", "<=", "!="])]
        hard += [([(1, [v])], ">=", 0) for v in range(1, 6)]
        soft = [(w, c) for w in (2, 3) for c in constraints(list(RELATIONS))] if self.goal == "soft" else []
        top, objective = (
            random.choice((None, 3, 6, 99)),
            [t for copy in self.orbit(terms(random.choice((1, 10**20)))) for t in copy],
        )
        objective.insert(random.choice((0, len(objective))), (random.randint(-9, 9), []))
        head = {"soft": f"soft: {top or ''};\n", None: ""}.get(self.goal, f"{self.goal}: {self.spelled(objective)};\n")
        lines = [f"{self.spelled(t)}{r} {b} ;\n" for t, r, b in hard]
        lines += [f"[{w}] {self.spelled(t)}{r} {b};\n" for w, (t, r, b) in soft]
        self.text, self.costs = "* a test\n" + head + "".join(lines), {}
        for true in map(set, product(*((v, -v) for v in range(1, 6)))):
            cost = sum(w for w, (t, r, b) in soft if not RELATIONS[r](value(t, true), b))
            if all(RELATIONS[r](value(t, true), b) for t, r, b in hard) and not (soft and top and cost >= top):
                model = frozenset(self.names[v - 1] for v in true if v > 0)
                self.costs[model] = {"soft": cost, None: None}.get(self.goal, value(objective, true))
        self.best = (max if self.goal == "max" else min)(self.costs.values(), default=None) if self.goal else None

    def orbit(self, terms):
        copies = [terms]
        while (image := [(c, [self.image[x] for x in xs]) for c, xs in copies[-1]]) != terms:
            copies.append(image)
        return copies

    def spelled(self, terms):
        return "".join(f"{c:+} " + "".join(f"{'~' * (x < 0)}{self.names[abs(x) - 1]} " for x in xs) for c, xs in terms)


_TERMS = r"(?:[-+]\d+ x[1-9]\d* )+"


def read_strictly(text):
    """The variables, min or max or None, the objective and the constraints. Anything but the strict form fails."""
    header, *lines = text.splitlines()
    counts = re.fullmatch(r"\* #variable= (\d+) #constraint= (\d+) #equal= (\d+) intsize= \d+", header).groups()
    lines, goal, objective = [line for line in lines if line[0] != "*"], None, []

    def terms(words):
        found = [(int(c), [int(x[1:])]) for c, x in zip(words[0::2], words[1::2], strict=True)]
        assert len({xs[0] for _, xs in found if xs[0] <= int(counts[0])}) == len(found)
        return found

    if lines and (match := re.fullmatch(rf"(min|max): ({_TERMS});", lines[0])):
        goal, objective, lines = match[1], terms(match[2].split()), lines[1:]
    matches = [re.fullmatch(rf"({_TERMS})(>=|=) (-?\d+) ;", line) for line in lines]
    assert (len(matches), sum(match[2] == "=" for match in matches)) == (int(counts[1]), int(counts[2]))
    return int(counts[0]), goal, objective, [(terms(match[1].split()), match[2], int(match[3])) for match in matches]


def solved_strictly(text, own):
    """For each assignment of the first variables that extends to a model, the best value; by backtracking."""
    variables, goal, objective, constraints = read_strictly(text)
    found, best = {}, max if goal == "max" else min
    used = sorted({*range(1, own + 1), *(xs[0] for t in (objective, *(c[0] for c in constraints)) for _, xs in t)})
    last = {v: [c for c in constraints if max(xs[0] for _, xs in c[0]) == v] for v in used}

    def extend(true, depth):
        if depth == len(used):
            key, cost = frozenset(v for v in true if v <= own), value(objective, true)
            found[key] = best(found.get(key, cost), cost)
        for more in ((), (used[depth],)) if depth < len(used) else ():
            if all(RELATIONS[r](value(t, {*true, *more}), b) for t, r, b in last[used[depth]]):
                extend({*true, *more}, depth + 1)

    extend(set(), 0)
    assert max(used, default=0) <= variables
    return found
