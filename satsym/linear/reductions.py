"""The paper's reductions from 1-satisfiability of positive clauses (section 6), as instance generators.

Both return ``(generators, allowed)``, with one generator for each variable in sorted order. The instance has
a solution exactly when some set of variables meets every clause exactly once.
"""

import operator
from collections.abc import Iterable
from typing import Any

from satsym.linear.permutations import is_prime
from satsym.linear.space import translate

Instance = tuple[list[list[int]], dict[int, set[int]]]


def _read(clauses: Iterable[Iterable[Any]], p: int) -> tuple[list[Any], list[list[Any]], int]:
    if not is_prime(p := operator.index(p)):
        raise ValueError(f"p must be prime, not {p}")
    listed = [sorted(set(clause)) for clause in clauses]
    return sorted({variable for clause in listed for variable in clause}), listed, p


def reduce_to_k_constraint(clauses: Iterable[Iterable[Any]], p: int = 2) -> Instance:
    """Clauses of k variables give a k-constraint, for any prime.

    The points are the functions from each clause to F_p, clause by clause, in the order of their values.
    """
    variables, listed, p = _read(clauses, p)
    generators: dict[Any, list[int]] = {variable: [] for variable in variables}
    allowed: dict[int, set[int]] = {}
    for clause in listed:
        first, k = len(allowed), len(clause)
        deltas = {variable: p ** (k - 1 - i) for i, variable in enumerate(clause)}
        for w in range(p**k):
            for variable, images in generators.items():
                images.append(first + translate(p, k, w, deltas.get(variable, 0)))
            allowed[first + w] = {generators[variable][-1] for variable in clause}
    return list(generators.values()), allowed


def reduce_to_2_constraint(clauses: Iterable[Iterable[Any]], p: int = 3) -> Instance:
    """Clauses of at most p variables give a 2-constraint.

    The points are the pairs (variable, x) and then (clause, y), with x and y in F_p.
    """
    variables, listed, p = _read(clauses, p)
    if (longest := max(map(len, listed), default=0)) > p:
        raise ValueError(f"a clause has {longest} variables; the reduction holds only for at most p = {p}")
    return two_constraint(variables, listed, p)


def two_constraint(variables: list[Any], clauses: list[list[Any]], p: int) -> Instance:
    """The construction itself, which the paper also illustrates on a clause that is too long for it."""
    blocks = [[variable] for variable in variables] + clauses
    points = range(p * len(blocks))

    def shifted(point: int, by: int) -> int:
        return point - point % p + (point + by) % p

    generators = [[shifted(a, variable in blocks[a // p]) for a in points] for variable in variables]
    return generators, {a: {shifted(a, 1), a} if a < p * len(variables) else {shifted(a, 1)} for a in points}
