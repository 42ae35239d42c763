"""Slow, obvious answers to compare with. A permutation is a dict on all literals of its variables."""

from itertools import permutations, product
from math import inf

from pysat.solvers import Solver


def variables_of(clauses):
    return max((abs(x) for clause in clauses for x in clause), default=0)


def models(clauses, variables):
    """Every model, as a frozenset of literals."""
    found = [frozenset()]
    for v in range(1, variables + 1):
        ending = [clause for clause in clauses if max(map(abs, clause), default=1) == v]
        found = [m | {x} for m in found for x in (v, -v)]
        found = [m for m in found if all(m.intersection(clause) for clause in ending)]
    return found if all(clauses) else []


def projections(clauses, variables):
    """The assignments of these variables that extend to a model."""
    with Solver(name="glucose4", bootstrap_with=[c for c in clauses if c]) as solver:
        cubes = product(*((v, -v) for v in variables))
        return {frozenset(cube) for cube in cubes if all(clauses) and solver.solve(assumptions=cube)}


def satisfiable(clauses):
    return bool(projections(clauses, []))


def cost(formula, model):
    return sum(w for clause, w in zip(formula.soft, formula.wght, strict=True) if model.isdisjoint(clause))


def optimum(formula, candidates):
    return min((cost(formula, model) for model in candidates), default=inf)


def clause_set(clauses):
    return {frozenset(c) for c in clauses if not any(-x in c for x in c)}


def is_symmetry(g, clauses):
    return {frozenset(g.get(x, x) for x in c) for c in clause_set(clauses)} == clause_set(clauses)


def is_fixed(true, generators):
    return all(g.get(x, x) in true for g in generators for x in true)


def signed(images):
    """The permutation that sends each variable to the literal given for it."""
    return images | {-v: -x for v, x in images.items()}


def from_cycles(cycles):
    return {x: cycle[(i + 1) % len(cycle)] for cycle in cycles for i, x in enumerate(cycle)}


def all_symmetries(clauses, frozen=()):
    used = sorted({abs(x) for c in clause_set(clauses) for x in c} - set(frozen))
    candidates = (
        signed({v: w * s for v, w, s in zip(used, image, signs, strict=True)})
        for image in permutations(used)
        for signs in product((1, -1), repeat=len(used))
    )
    return [g for g in candidates if is_symmetry(g, clauses)]


def orbit(literals, generators):
    """The images of a set of literals under the group."""
    found, pending = {frozenset(literals)}, [frozenset(literals)]
    for member in pending:
        for g in generators:
            if (image := frozenset(g.get(x, x) for x in member)) not in found:
                found.add(image)
                pending.append(image)
    return found


def elements(generators, variables, limit=10**9):
    """The whole group, or more than `limit` of its elements."""
    first = tuple(range(1, variables + 1))
    found, pending = {first}, [first]
    for member in pending:
        for g in generators if len(found) <= limit else ():
            if (image := tuple(g.get(x, x) for x in member)) not in found:
                found.add(image)
                pending.append(image)
    return [signed(dict(enumerate(member, 1))) for member in pending]
