"""The symmetries that only negate variables, by linear algebra and without a graph.

Clauses on the same variables differ in their sign patterns. The flips that map such a set of patterns onto
itself are a subspace, and the equations of all these subspaces form one sparse system over GF(2).
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, ints, offsets
from satsym.budget import CALL, Budget
from satsym.formula.formula import Formula
from satsym.groups.permutation import Permutation


@dataclass(frozen=True)
class Flips:
    """An elementary Abelian 2-group whose orbits are the pairs {x, -x}."""

    variables: Ints
    """The variable of each unknown."""
    free: Ints
    """One unknown for each dimension. They can be flipped independently, and the others follow."""
    system: _native.Elimination

    def element(self, free: Ints) -> Permutation:
        """The flip that, of the free unknowns, negates exactly these."""
        support = (2 * self.variables.take(self.system.solution(free))).repeat(2)
        support[1::2] += 1
        return Permutation(support, support ^ 1)


def find_flips(formula: Formula, frozen: Flags, budget: Budget) -> Flips | None:
    """The flips of a normalised formula; None if there are none or the budget does not reach."""
    counts = formula.occurrences
    candidate = (counts[0::2] == counts[1::2]) & (counts[0::2] > 0) & ~frozen[0::2]
    if not candidate.any():
        return None
    formula = formula.select(formula.totals(np.repeat(candidate, 2)) > 0)
    group = _native.group_by_variables(formula)
    # A flip pairs the patterns off, so an odd number of them allows none.
    odd = np.bincount(group)[group] % 2 == 1
    candidate[formula.literals[np.repeat(odd, formula.sizes)] >> 1] = False
    budget.spend(4 * len(formula.literals))
    relevant = formula.totals(np.repeat(candidate, 2)) > 0
    if not relevant.any():
        return None
    variables = ints(np.flatnonzero(candidate))
    unknown = np.where(candidate, np.cumsum(candidate) - 1, -1)
    rows = _system(formula.select(relevant), group[relevant], ints(unknown), budget)
    # Shallow pivots give short flips, and so short proofs, but fill the rows of a long, thin system.
    for shallow, work in ((True, min(budget.left // 2, 200 * len(rows.literals))), (False, budget.left // 2)):
        system = _native.Elimination(len(variables), rows.literals, rows.starts, work, shallow)
        budget.spend(system.work)
        if system.complete:
            break
    free = np.ones(len(variables), np.bool_)
    free[system.pivots()] = False
    return Flips(variables, ints(np.flatnonzero(free)), system) if system.complete and free.any() else None


def _system(formula: Formula, group: Ints, unknown: Ints, budget: Budget) -> Formula:
    """The equations, each as the list of its unknowns."""
    signs = (formula.literals & 1).astype(np.uint8).tobytes()
    unknowns = unknown[formula.literals >> 1].tolist()
    order = np.argsort(group, kind="stable")
    starts, sizes = formula.starts[order].tolist(), formula.sizes[order].tolist()
    rows: list[list[int]] = []
    for first, end in pairwise(offsets(np.unique(group, return_counts=True)[1]).tolist()):
        start, size = starts[first], sizes[first]
        patterns = frozenset([signs[at : at + size] for at in starts[first:end]])
        for equation in _equations(patterns):
            rows.append([x for i in equation if (x := unknowns[start + i]) >= 0])
    budget.spend(len(formula) * CALL // 8)
    return Formula.of_lists(0, rows)


@lru_cache(maxsize=4096)
def _equations(patterns: frozenset[bytes]) -> list[list[int]]:
    """Sets of positions, on each of which a flip that keeps the patterns must be even."""
    size = len(next(iter(patterns)))
    vectors = {int.from_bytes(pattern, "little") for pattern in patterns}
    origin = min(vectors)
    basis: dict[int, int] = {}  # In reduced echelon form, by leading bit.
    for shift in sorted(v ^ origin for v in vectors):
        for lead, vector in basis.items():
            if shift >> lead & 1:
                shift ^= vector
        if shift and all(v ^ shift in vectors for v in vectors):
            new = shift.bit_length() - 1
            basis = {lead: v ^ shift if v >> new & 1 else v for lead, v in basis.items()} | {new: shift}
    listed = [(lead // 8, vector.to_bytes(size, "little")) for lead, vector in basis.items()]
    return [[i, *(lead for lead, vector in listed if vector[i])] for i in range(size) if 8 * i not in basis]
