"""Elementary Abelian subgroups: the vector spaces that the linear engine works in."""

from collections.abc import Iterable
from itertools import islice
from random import Random

import numpy as np

from satsym.arrays import Ints
from satsym.budget import Budget, count
from satsym.groups.permutation import commute, conjugate, involution_of, orbits, power_of_order, without_repeats
from satsym.groups.stabiliser import random_elements
from satsym.groups.structure import Structure
from satsym.groups.symmetric import SymmetricGroup
from satsym.linear.space import VectorSpace

_SET_UP_CALLS, _SET_UP_PASSES = 150, 8
"""What the linear engine takes to find a group's basis: so many numpy calls, and passes over the generators."""


def vector_space(generators: Ints) -> VectorSpace:
    """The group of these commuting elements of one prime order, in the linear engine's terms."""
    count(calls=_SET_UP_CALLS, entries=_SET_UP_PASSES * generators.size)
    return VectorSpace(generators)


def two_subgroups(structure: Structure, random: Random, budget: Budget) -> list[Ints]:
    """Several elementary Abelian 2-subgroups, each as a matrix of commuting involutions.

    Between them they hold every swap, and for each other generator of even order the involution among its powers.
    """
    generators = structure.generators()
    halved = [involution_of(g) for g in structure.others if budget]
    involutions = [*(s for group in structure.symmetric for s in group.swaps), *(t for t in halved if t is not None)]
    seeds = [normal_subgroup(generators, random, budget.share(0.5))]
    orbit = orbits(generators)
    if (orbit[0::2] == orbit[1::2]).any():
        # Negating a sorted row and reversing it leaves it sorted: only that product can still make it smaller.
        seeds += [mirror(group, first) for group in structure.symmetric[:1] for first in (0, 1)]
    return cover(np.array(involutions, np.int32).reshape(-1, generators.shape[1]), seeds, budget)


def normal_subgroup(
    generators: Ints, random: Random, budget: Budget, trials: int = 12, also: Iterable[Ints] = (), p: int = 2
) -> Ints:
    """A basis of an elementary Abelian normal subgroup, such as a cube's translations. It may be empty.

    An element of order p that commutes with all its conjugates generates one. It is looked for among the powers of
    random elements, and of those in `also`.
    """
    basis = generators[:0]
    samples = list(islice(random_elements(generators, random), trials))
    for g in [*also, *samples]:
        t = power_of_order(g, p)
        if not budget or t is None or not commute(np.array([conjugate(t, h) for h in samples[:12]]), t).all():
            continue
        closure, pending = basis, [t]
        while pending and budget:
            larger = np.concatenate((closure, [t := pending.pop()]))
            if not commute(closure, t).all():
                break
            if vector_space(larger).dimension == len(larger):
                closure = larger
                pending.extend(conjugate(t, h) for h in generators[~commute(generators, t)])
        else:
            basis = closure
    return basis


def cover(candidates: Ints, seeds: list[Ints], budget: Budget) -> list[Ints]:
    """Sets of commuting involutions that between them hold every candidate, each as large as it can be.

    The first sets grow from the seeds. Earlier candidates are preferred, so adjacent swaps fall into two sets,
    the odd and the even ones.
    """
    candidates = without_repeats(candidates)
    uncovered = np.ones(len(candidates), np.bool_)
    seeds = [seed for seed in seeds if len(seed)]
    subgroups = []
    while (seeds or uncovered.any()) and budget:
        members = list(seeds.pop(0)) if seeds else []
        fitting = np.ones(len(candidates), np.bool_)
        for t in members:
            fitting &= commute(candidates, t)
        while fitting.any():
            i = int(np.argmax(fitting & uncovered if (fitting & uncovered).any() else fitting))
            members.append(candidates[i])
            fitting &= commute(candidates, candidates[i])
            fitting[i] = uncovered[i] = False
        subgroups.append(without_repeats(np.array(members)))
    return subgroups


def mirror(group: SymmetricGroup, first: int) -> Ints:
    """The commuting swaps that reverse the objects from `first` on."""
    last = group.degree - 1
    middle = (first + last - 1) // 2
    if middle < first:
        return group.swaps[:0]
    swaps = [group.exchanges(middle)[first + last - 2 * middle - 1]]
    for i in range(middle - 1, first - 1, -1):
        swaps.append(conjugate(conjugate(swaps[-1], group.swaps[i]), group.swaps[first + last - i - 1]))
    return np.array(swaps)
