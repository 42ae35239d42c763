"""The group of a formula with parity constraints.

A graph can show which variables a parity has, but not its charge: whether an odd or an even number of them is true. So
the graph gets the formula without the charges. Its group acts on the vectors of charges, and the formula's group is the
stabiliser of the stated vector.

The flips of the rest of the formula add a subspace to the charges, which linear algebra deals with. Mostly, each
generator then leaves the stated vector in its coset, and one of those flips repairs it. Otherwise the cosets are
listed, and Schreier's lemma gives the generators.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from random import Random

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Hashes, Ints, distinct, ints
from satsym.budget import Budget, count
from satsym.detect.flips import solve_flips
from satsym.detect.guess import Factor
from satsym.formula.formula import ODD, Formula
from satsym.groups.permutation import Permutation, identity

_MOST_COSETS = 2000

_Map = dict[int, int]
"""A permutation of literals, without its fixed points."""


@dataclass
class _Component:
    """Parities, and all that moves their variables."""

    parities: list[list[int]] = field(default_factory=list)
    factors: list[Factor] = field(default_factory=list)
    flips: list[list[int]] = field(default_factory=list)
    """A basis of the flips that keep all but the charges, each as its positive literals."""
    free: int = 0
    """How many of them the graph does not show."""


class Relaxation:
    """The formula without the charges of its loose parities: those whose signs the colours do not all tell apart."""

    @staticmethod
    def of(formula: Formula, colours: Hashes, movable: Flags) -> "Relaxation | None":
        """None if no parity is loose. The colours then say what each charge is."""
        flippable = movable & (colours == colours[identity(formula.points) ^ 1])
        loose = (formula.bounds == ODD) & (formula.totals(flippable) > 0)
        return Relaxation(formula, colours, movable, flippable, loose) if loose.any() else None

    def __init__(self, formula: Formula, colours: Hashes, movable: Flags, flippable: Flags, loose: Flags) -> None:
        self._stated, self._movable, self._flippable = formula, movable, flippable
        self._rest, parities = formula.select(~loose), formula.select(loose)
        first = _native.group_by_variables(parities)
        # A parity that is stated as both odd and even has no charge to keep.
        copies = np.bincount(first, minlength=len(first))
        self._parities = parities.select(copies == 1)
        # Bounds that no constraint has serve as colours.
        literals = ints(parities.literals & ~1 | np.arange(len(parities.literals)) & 1)
        bounds = max(int(formula.bounds.max()), 1) + copies
        self.formula = self._rest + Formula(formula.variables, literals, parities.starts, bounds).select(copies > 0)
        # A variable that is in nothing else flips by itself. The graph is far easier if it does not show that.
        unused = (self._rest.occurrences.reshape(-1, 2).sum(axis=1) == 0).repeat(2)
        self._free = ints(np.flatnonzero(flippable & unused)[0::2])
        self.colours = colours.copy()
        self.colours[self._free] += np.uint64(1)

    def restrict(self, factors: list[Factor], names: Ints, budget: Budget) -> list[Factor]:
        """From the independent factors of the graph's group to those of the formula's. These act on its literals."""
        factors = [Factor([g.renamed(names) for g in f.generators], f.order, f.complete) for f in factors]
        flips, has_all_flips = self._flips_of_rest(budget.share(0.5))
        found = []
        for component in self._components(factors, flips):
            if component.parities or component.free:
                found.append(_Stabiliser(component, has_all_flips, self._verifier, budget).find())
            else:
                found += component.factors
        return found

    @cached_property
    def _verifier(self) -> _native.Verifier:
        return _native.Verifier(self._stated.select(self._stated.totals(self._movable) > 0))

    def _flips_of_rest(self, budget: Budget) -> tuple[list[Ints], bool]:
        """A basis, as positive literals, and whether it is whole."""
        flips, basis = solve_flips(self._rest, ~self._flippable, budget), list[Ints]()
        if flips is None or not flips.system.complete:
            return basis, flips is None
        for unknown in flips.free[:, None]:
            if not budget:
                return basis, False
            basis.append(flips.element(unknown).support[0::2])
            count(calls=6, items=len(basis[-1]))
        return basis, True

    def _components(self, factors: list[Factor], flips: list[Ints]) -> Iterable[_Component]:
        joined, parities = _native.Orbits(self._stated.variables + 1), self._parities
        moved = [distinct(np.concatenate([ints([]), *(g.support for g in f.generators)])) for f in factors]
        members = [parities[c][self._movable[parities[c]]] for c in range(len(parities))]
        for literals in (*moved, *members, *flips):
            joined.join(ints(literals[1:] >> 1), ints(literals[:-1] >> 1))
        count(calls=8 * (len(moved) + len(members) + len(flips)))
        label = joined.least(identity(self._stated.variables + 1))
        components = defaultdict[int, _Component](_Component)
        for factor, literals in zip(factors, moved, strict=True):
            # Variable 0 is in no constraint, so it can stand for the factors without generators.
            components[label[literals[0] >> 1] if len(literals) else 0].factors.append(factor)
        for c, literals in enumerate(members):
            components[label[literals[0] >> 1]].parities.append(parities[c][0::2].tolist())
        for x in self._free.tolist():
            components[label[x >> 1]].flips.append([x])
            components[label[x >> 1]].free += 1
        for literals in flips:
            components[label[literals[0] >> 1]].flips.append(literals.tolist())
        return components.values()


class _Stabiliser:
    """The part of one component's group that keeps the charges. A vector is an integer, with a bit for each entry."""

    def __init__(self, component: _Component, has_all_flips: bool, verifier: _native.Verifier, budget: Budget) -> None:
        self.component, self.has_all_flips, self.verifier, self.budget = component, has_all_flips, verifier, budget
        self.holders = defaultdict[int, list[int]](list)
        """The parities of each positive literal."""
        for p, literals in enumerate(component.parities):
            for x in literals:
                self.holders[x & ~1].append(p)
        # A parity is known by the sum of a random number for each variable. A collision cannot pass the verifier.
        random = Random(0)
        self.numbers = {x: random.getrandbits(64) for x in self.holders}
        self.sums = [sum(self.numbers[x & ~1] for x in literals) for literals in component.parities]
        self.parity_of = {total: p for p, total in enumerate(self.sums)}
        self.stated = _vector(p for p, literals in enumerate(component.parities) if literals[0] & 1)
        self.pivots: dict[int, tuple[int, int]] = {}
        """For a highest bit, a change of the charges, and which of the basic flips make it."""
        self.width = (len(component.parities) + len(component.flips)) // 8
        count(calls=10, items=4 * sum(map(len, component.parities)))

    def find(self) -> Factor:
        factors, flips = self.component.factors, []
        exact = self.has_all_flips
        for flip in self.eliminate():
            flips += [g] if (g := self.verified(flip)) else []
        exact &= len(flips) + len(self.pivots) == len(self.component.flips)
        maps = [dict(zip(g.support.tolist(), g.images.tolist(), strict=True)) for f in factors for g in f.generators]
        # The basis stands for the generators that only flip.
        elements, cosets = self.coset_stabiliser([g for g in maps if not (exact and _only_flips(g))])
        elements = [g for g in elements if not (exact and _only_flips(g))]
        others = [g for element in elements if self.budget and (g := self.repaired(element))]
        if not (exact and cosets and len(others) == len(elements)):
            moving = any((g.support >> 1 != g.images >> 1).any() for g in others)
            return Factor(others + flips, 2 ** (len(flips) + moving), complete=False)
        order = (prod(f.order for f in factors) << self.component.free) // (cosets << len(self.pivots))
        return Factor(others + flips, max(order, 2 ** len(flips)), all(f.complete for f in factors))

    def eliminate(self) -> Iterator[_Map]:
        """Fill `pivots`, and yield a basis of the flips that change no charge."""
        for i, literals in enumerate(self.component.flips):
            if not self.budget:
                return
            changed = [p for x in literals for p in self.holders.get(x, ())]
            count(items=len(changed), entries=self.width * (1 + len(changed)))
            change, chosen = self.reduced(_vector(changed))
            if change:
                self.pivots[change.bit_length()] = change, chosen ^ 1 << i
            else:
                yield self.flip(chosen ^ 1 << i)

    def reduced(self, change: int) -> tuple[int, int]:
        """The least vector of a coset, and the basic flips that lead there."""
        rest = chosen = steps = 0
        while top := change.bit_length():
            if top in self.pivots:
                change, chosen = change ^ self.pivots[top][0], chosen ^ self.pivots[top][1]
            else:
                change, rest = change ^ 1 << top - 1, rest | 1 << top - 1
            steps += 1
        count(items=2 * steps, entries=steps * self.width // 4)
        return rest, chosen

    def flip(self, chosen: int) -> _Map:
        negated: set[int] = set()
        while top := chosen.bit_length():
            negated.symmetric_difference_update(literals := self.component.flips[top - 1])
            chosen ^= 1 << top - 1
            count(calls=0, items=4 + len(literals), entries=self.width // 4)
        return {x ^ sign: x ^ sign ^ 1 for x in negated for sign in (0, 1)}

    def image(self, g: _Map, charges: int) -> int:
        """The charges after g has been applied to the parities."""
        sums, negations = defaultdict[int, int](int), defaultdict[int, int](int)
        for x, y in g.items():
            for p in self.holders.get(x, ()):
                sums[p] += self.numbers[y & ~1] - self.numbers[x]
                negations[p] ^= y & 1
        count(calls=2, items=4 * len(g) + 8 * len(sums), entries=len(sums) * self.width)
        targets = ((p, self.parity_of[self.sums[p] + difference]) for p, difference in sums.items())
        return charges ^ _vector(q for p, q in targets if (charges >> p ^ charges >> q ^ negations[p]) & 1)

    def coset_stabiliser(self, generators: list[_Map]) -> tuple[list[_Map], int | None]:
        """Generators for the elements that a flip can repair, and their index, or None if some may be missing."""
        orbit, transversal = [0], {0: _Map()}
        found: list[_Map] = []
        whole = True
        for coset in orbit:
            for g in generators:
                if not self.budget:
                    return found, None
                reached = self.reduced(self.image(g, self.stated ^ coset) ^ self.stated)[0]
                element = _compose(g, transversal[coset])
                if reached in transversal:
                    found.append(_compose(_inverse(transversal[reached]), element))
                elif len(orbit) < _MOST_COSETS:
                    orbit.append(reached)
                    transversal[reached] = element
                else:
                    whole = False
            # The graph's own generators are the sparsest, so they come first and are kept as they are.
            if not coset:
                kept, sieve = len(found), _Sieve(found, self.budget) if len(orbit) > 1 else None
            elif sieve:
                found[kept:] = sieve.new(found[kept:])
                kept = len(found)
        return found, len(orbit) if whole and self.budget else None

    def repaired(self, g: _Map) -> Permutation | None:
        rest, chosen = self.reduced(self.image(g, self.stated) ^ self.stated)
        return None if rest else self.verified(_compose(self.flip(chosen), g))

    def verified(self, g: _Map) -> Permutation | None:
        support = sorted(g)
        permutation = Permutation(ints(support), ints([g[x] for x in support]))
        return permutation if support and self.verifier.accepts(*permutation) else None


class _Sieve:
    """Sims's filter: a group needs only one generator for each least moved point and image of it."""

    def __init__(self, first: list[_Map], budget: Budget) -> None:
        self._inverses: dict[tuple[int, int], _Map] = {}
        self._budget = budget
        self.new(first)

    def new(self, elements: list[_Map]) -> list[_Map]:
        """Those of the elements that are not seen to be products of earlier ones."""
        return [g for g in elements if self._budget and self._adds(g)]

    def _adds(self, g: _Map) -> bool:
        while g:
            key = (least := min(g)), g[least]
            if key not in self._inverses:
                self._inverses[key] = _inverse(g)
                return True
            g = _compose(self._inverses[key], g)
        return False


def _vector(bits: Iterable[int]) -> int:
    vector = 0
    for bit in bits:
        vector ^= 1 << bit
    return vector


def _only_flips(g: _Map) -> bool:
    return all(x ^ y == 1 for x, y in g.items())


def _inverse(g: _Map) -> _Map:
    return {y: x for x, y in g.items()}


def _compose(g: _Map, h: _Map) -> _Map:
    """First h, then g."""
    count(items=2 * (len(g) + len(h)))
    images = g | {x: g.get(y, y) for x, y in h.items()}
    return {x: y for x, y in images.items() if x != y}
