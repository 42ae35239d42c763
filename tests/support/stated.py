"""Weighted, guarded and parity constraints in plain Python, and small random formulas of them with planted symmetries.

A constraint is a pair of terms and a bound. A term is a DIMACS literal and its weight. The bound None marks a parity.
"""

from itertools import permutations, product
from random import Random

from oracles import signed

from satsym.formula.formula import Formula, Sum, from_dimacs, to_dimacs


def holds(constraint, true):
    terms, bound = constraint
    total = sum(weight for x, weight in terms if x in true)
    return total % 2 == 1 if bound is None else total >= bound


def assignments(variables):
    return map(frozenset, product(*((v, -v) for v in range(1, variables + 1))))


def solutions(constraints, variables):
    return {true for true in assignments(variables) if all(holds(c, true) for c in constraints)}


def parity(literals):
    return tuple((x, 1) for x in literals), None


def as_formula(constraints, variables):
    parts = [Formula.of_lists(variables, [])]
    for terms, bound in constraints:
        literals, weights = from_dimacs([x for x, _ in terms]).tolist(), [weight for _, weight in terms]
        odd = Formula.of_lists(variables, [literals]).as_parities()
        parts.append(odd if bound is None else Formula.of_sums(variables, [Sum(literals, weights, bound)]))
    return Formula.joined(parts)


def as_constraints(formula):
    found = []
    for c in range(len(formula)):
        literals, (_, weights, bound) = to_dimacs(formula[c]).tolist(), formula.sum(c)
        found.append(parity(literals[0::2]) if bound < 0 else (tuple(zip(literals, weights, strict=True)), bound))
    return found


def image(constraint, g):
    """In a form that is the same for equal constraints, if no variable is repeated."""
    terms, bound = sorted((g.get(x, x), weight) for x, weight in constraint[0]), constraint[1]
    if bound is not None:
        return tuple(terms), bound
    first, *rest = sorted(abs(x) for x, _ in terms)
    return parity([first * (-1) ** sum(x < 0 for x, _ in terms), *rest])


def keeps(g, constraints):
    stated = {image(c, {}) for c in constraints}
    return all(image(c, g) in stated for c in constraints)


def symmetries(constraints, frozen=(), *, only_flips=False):
    used = sorted({abs(x) for terms, _ in constraints for x, _ in terms} - set(frozen))
    unsigned = {(frozenset((abs(x), w) for x, w in terms), bound) for terms, bound in constraints}
    stated, found = {image(c, {}) for c in constraints}, []
    for order in [used] if only_flips else permutations(used):
        to = dict(zip(used, order, strict=True))
        if all((frozenset((to.get(v, v), w) for v, w in terms), bound) in unsigned for terms, bound in unsigned):
            for signs in product((1, -1), repeat=len(used)):
                g = signed({v: to[v] * sign for v, sign in zip(used, signs, strict=True)})
                found += [g] * all(image(c, g) in stated for c in constraints)
    return found


def random_literals(random, variables, size, *, repeats=False):
    chosen = (
        random.choices(range(1, variables + 1), k=size) if repeats else random.sample(range(1, variables + 1), size)
    )
    return [v * random.choice((1, -1)) for v in chosen]


def random_constraint(random, variables, *, repeats=False):
    literals = random_literals(random, variables, random.randint(2, variables), repeats=repeats)
    kind = random.choice(("weighted", "weighted", "guarded", "parity", "parity", "clause"))
    if kind == "parity":
        return parity(literals)
    if kind == "clause":
        return tuple((x, 1) for x in literals[:3]), 1
    weights = [random.choice((1, 1, 2, 3, 5)) for _ in literals]
    bound = random.randint(1, max(1, 2 * sum(weights) // 3))
    if kind == "guarded":
        weights[0] = bound
    return tuple(zip(literals, weights, strict=True)), bound


def planted_constraints(seed, most_variables):
    """Constraints, their number of variables, and frozen variables. Some parities then get the other charge."""
    random = Random(seed)
    n, generators = random.randint(3, most_variables), []
    for _ in range(random.randint(1, 2)):
        points, length, images = random.sample(range(1, n + 1), n), random.choice((1, 2, 3, 3, 4, 5)), {}
        for first in range(0, n - length + 1, length):
            cycle = points[first : first + length]
            images |= {v: cycle[(i + 1) % length] * random.choice((1, 1, 1, -1)) for i, v in enumerate(cycle)}
        generators.append(signed(images))
    constraints = []
    for _ in range(random.randint(1, 3)):
        orbit = [image(random_constraint(random, n), {})]
        for member in orbit:
            if len(orbit) < 40:
                orbit += {image(member, g) for g in generators}.difference(orbit)
        constraints += orbit
    for c, (terms, bound) in enumerate(constraints):
        if bound is None and seed % 3 == 0 and random.random() < 0.4:
            constraints[c] = parity([-terms[0][0], *(x for x, _ in terms[1:])])
    return constraints, n, random.sample(range(1, n + 1), random.choice((0, 0, 0, 1, 2)))
