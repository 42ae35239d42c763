"""At-most-one constraints written as all their pairs. They hide no symmetry, so they are only reported."""

from collections import defaultdict
from collections.abc import Iterator

from satsym.budget import Budget, count
from satsym.formula.formula import Formula


def find_pairwise(formula: Formula, budget: Budget) -> Iterator[list[int]]:
    """Maximal cliques of three or more exclusive literals, each grown from a pair that none covers yet."""
    excludes: defaultdict[int, set[int]] = defaultdict(set)
    pairs = formula.select((formula.sizes == 2) & (formula.bounds == 1))
    count(items=4 * len(pairs))
    if not budget:
        return
    for a, b in (pairs.literals ^ 1).reshape(-1, 2).tolist():
        excludes[a].add(b)
        excludes[b].add(a)
    uncovered = {literal: set(others) for literal, others in excludes.items()}
    for literal in sorted(excludes):
        while uncovered[literal] and budget:
            clique = [literal, min(uncovered[literal])]
            candidates = excludes[literal] & excludes[clique[1]]
            while candidates:
                clique.append(min(candidates & uncovered[literal] or candidates))
                candidates &= excludes[clique[-1]]
            count(items=len(clique) * len(excludes[literal]))
            for member in clique:
                uncovered[member].difference_update(clique)
            if len(clique) > 2:
                yield clique
