"""Long clauses that an encoder has split into short ones, linked by variables that occur once with each sign."""

import numpy as np

from satsym.arrays import Flags, distinct, ints, offsets
from satsym.budget import count
from satsym.formula.formula import Formula
from satsym.groups.permutation import Permutation, sparse_orbits


def is_mostly_links(formula: Formula) -> bool:
    """Whether many variables look like links. Any formula has a few, which are not worth a rewrite."""
    once = formula.occurrences == 1
    return bool(6 * np.count_nonzero(once[0::2] & once[1::2]) > np.count_nonzero(formula.occurrences))


def join_chains(formula: Formula, protected: Flags) -> Formula:
    """Resolve the links away where they form a tree: the short clauses then mean exactly the one long clause."""
    others = formula.select(formula.bounds != 1)
    once = ~protected & (formula.occurrences == 1) & (others.occurrences == 0)
    links = 2 * np.flatnonzero(once[0::2] & once[1::2])
    if not len(links):
        return formula
    clauses = formula.select(formula.bounds == 1)
    count(calls=30, entries=40 * len(clauses.literals))
    owners = ints(np.repeat(np.arange(len(clauses)), clauses.sizes))
    owner = np.zeros(clauses.points, np.int32)
    owner[clauses.literals] = owners
    tree = sparse_orbits([Permutation(owner[links], owner[links + 1])], len(clauses))
    is_tree = np.bincount(tree, minlength=len(tree)) == 1 + np.bincount(tree[owner[links]], minlength=len(tree))
    resolved = np.zeros(clauses.points, np.bool_)
    resolved[links] = resolved[links + 1] = is_tree[tree[owner[links]]]
    if not resolved.any():
        return formula
    target = np.where(is_tree[tree], tree, np.arange(len(clauses)))
    kept = ~resolved[clauses.literals]
    targets = target[owners[kept]]
    literals = clauses.literals[kept][np.argsort(targets, kind="stable")]
    sizes = np.bincount(targets, minlength=len(clauses))[distinct(target)]
    return (Formula.of_clauses(clauses.variables, literals, offsets(sizes)) + others).normalised()
