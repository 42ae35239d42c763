"""Names for the structured groups in a part, read off the verified generators."""

from itertools import combinations
from math import comb
from random import Random

import numpy as np

from satsym.arrays import Ints
from satsym.budget import Budget
from satsym.groups.abelian import normal_subgroup
from satsym.groups.permutation import commute, conjugate, identity, orbits
from satsym.groups.structure import Structure
from satsym.groups.symmetric import SymmetricGroup
from satsym.linear.space import VectorSpace


def name_shapes(structure: Structure, budget: Budget) -> list[str]:
    groups = [group for group in structure.symmetric if group.degree > 2]
    names, named = [], set()
    translations = normal_subgroup(structure.generators(), Random(0), budget, trials=100) if groups else None
    for i, group in enumerate(groups):
        if translations is not None and (name := _cube(group, translations)):
            names.append(name)
            named.add(i)
    for (i, rows), (j, columns) in combinations(enumerate(groups), 2):
        if budget and _form_a_matrix(rows, columns):
            names.append(f"{rows.degree} rows x {columns.degree} columns")
            named.update((i, j) if not _subsets(rows) else (j,))
    for i, group in enumerate(groups):
        if i not in named:
            width = len(np.unique(group.rows()[0] >> 1))
            rows_only = f"{group.degree} interchangeable rows of {width} variable{'s' * (width != 1)}"
            names.append(_subsets(group) or (rows_only if width else f"symmetric group on {group.degree} objects"))
    return names


def _form_a_matrix(rows: SymmetricGroup, columns: SymmetricGroup) -> bool:
    shared = np.intersect1d(rows.rows()[0], columns.rows()[0])
    return len(shared) > 0 and bool(commute(columns.swaps, rows.swaps[0]).all())


def _subsets(group: SymmetricGroup) -> str | None:
    """An action is known by its degree and by how many variables a swap moves."""
    n, on_variables = group.degree, group.swaps[:, 0::2] >> 1
    orbit = orbits(on_variables)
    moving = np.bincount(orbit, on_variables[0] != identity(len(orbit)))
    actions = {(comb(n, k), 2 * comb(n - 2, k - 1)): f"{k}-subsets" for k in range(3, min(n // 2, 16) + 1)}
    if n > 3:
        actions[n * (n - 1), 4 * n - 6] = "ordered pairs"
        actions[comb(n, 2), 2 * n - 4] = "pairs"
    found = {actions[key] for key in zip(np.bincount(orbit).tolist(), moving.tolist(), strict=True) if key in actions}
    return f"{' and '.join(sorted(found))} of {n} points" if found else None


def _cube(group: SymmetricGroup, translations: Ints) -> str | None:
    """The axes permute a basis of the translations, so a swap changes each by at most one and the same vector."""
    changes = np.array([conjugate(t, group.swaps[0])[t] for t in translations])
    if not len(changes) or VectorSpace(changes).dimension != 1:
        return None
    span = changes
    for swap in group.swaps[1:]:
        span = np.concatenate((span, [conjugate(t, swap) for t in span[-len(changes) :]]))
    # The changes span the translations of even weight. Are there odd ones too?
    if VectorSpace(span).dimension != group.degree - 1:
        return None
    if len(translations) == group.degree:
        return f"hypercube of dimension {group.degree}"
    return f"halved hypercube of dimension {group.degree}" if len(translations) == group.degree - 1 > 2 else None
