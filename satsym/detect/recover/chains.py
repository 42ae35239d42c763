"""Long clauses that an encoder has split into short ones, linked by variables that occur once with each sign."""

import numpy as np

from satsym.arrays import Flags, distinct, ints, offsets
from satsym.detect.recover.census import Census
from satsym.formula.formula import Formula
from satsym.groups.permutation import Permutation, sparse_orbits


def is_mostly_links(census: Census) -> bool:
    """Any formula has a few such variables. Only many of them are worth a rewrite."""
    once = census.counts == 1
    return bool(6 * np.count_nonzero(once[0::2] & once[1::2]) > np.count_nonzero(census.counts))


def join_chains(formula: Formula, auxiliary: Flags) -> Formula:
    """Resolve the links away where they form a tree: the pieces then mean exactly the one long clause."""
    owners = ints(np.repeat(np.arange(len(formula)), formula.sizes))
    owner = np.zeros(formula.points, np.int32)
    owner[formula.literals] = owners
    once = auxiliary & (formula.occurrences == 1) & (formula.bounds[owner] == 1)
    links = 2 * np.flatnonzero(once[0::2] & once[1::2])
    tree = sparse_orbits([Permutation(owner[links], owner[links + 1])], len(formula))
    is_tree = np.bincount(tree, minlength=len(tree)) == 1 + np.bincount(tree[owner[links]], minlength=len(tree))
    resolved = np.zeros(formula.points, np.bool_)
    resolved[links] = resolved[links + 1] = is_tree[tree[owner[links]]]
    target = np.where(is_tree[tree], tree, np.arange(len(formula)))
    kept = ~resolved[formula.literals]
    targets, remaining = target[owners[kept]], distinct(target)
    literals = formula.literals[kept][np.argsort(targets, kind="stable")]
    sizes = np.bincount(targets, minlength=len(formula))[remaining]
    return Formula(formula.variables, literals, offsets(sizes), formula.bounds[remaining])
