"""Telling what constraints a function stands for, in a form that depends on the function alone.

A function is simple if it is a linear inequality or equation, a range of counts, or a parity. It may hold only under
guards, or have an output that says whether it holds. Functions are edges of `_native.Functions`, and ``f ^ 1`` is the
negation of f.

The Chow parameter of a literal is how many more models make it true than false. Interchangeable literals have the same
one, and a linear inequality is determined by its parameters (Chow, "On the characterization of threshold functions").
"""

from collections import Counter
from collections.abc import Callable

from satsym import _native
from satsym.budget import count
from satsym.formula.formula import ODD, Sum
from satsym.recover.weights import equation, separating_weights

NEVER, ALWAYS = 0, 1
_FALLS, _BOTH = 2, 3

KnownWeights = dict[tuple[int, ...], list[int] | None]
"""The weights of the classes, by the Chow parameters of a function."""


def as_function(on: _native.Functions, constraints: list[Sum]) -> int:
    f = ALWAYS
    for literals, weights, bound in constraints:
        f = on.both(f, on.odd(literals[::2]) if bound == ODD else on.at_least(literals, weights, bound))
    return f


def as_constraints(on: _native.Functions, f: int, known: KnownWeights) -> list[Sum] | None:
    """Constraints whose conjunction is exactly f, or None if f is not simple."""
    found = _Reader(on, known).read(f)
    return found if found is not None and as_function(on, found) == f else None


class _Reader:
    def __init__(self, on: _native.Functions, known: KnownWeights) -> None:
        self.on, self.known = on, known

    def read(self, f: int, *, may_have_output: bool = True) -> list[Sum] | None:
        """Take off the units, and then the *escapes*: literals that satisfy f by themselves, as a false guard does."""
        if f in (NEVER, ALWAYS):
            return [Sum([], [], 1)] * (f == NEVER)
        on, directions = self.on, self.on.directions(f)
        count(calls=10, items=8 * len(directions))
        # Where f only falls with a variable, it rises with the negative literal.
        literals = [2 * v + (direction == _FALLS) for v, direction in enumerate(directions) if direction]
        chow = dict(zip(literals, on.chow(f, literals), strict=False))
        monotone = [x for x in literals if directions[x >> 1] != _BOTH]
        if units := _passing(monotone, chow, lambda x: on.implies(f, on.odd([x]))):
            rest = self.read(on.cofactor(f, units), may_have_output=may_have_output)
            return None if rest is None else [*(Sum([x], [1], 1) for x in units), *rest]
        if escapes := _passing(monotone, chow, lambda x: on.implies(on.odd([x]), f)):
            guarded = on.cofactor(f, [x ^ 1 for x in escapes])
            return _unless(escapes, self.read(guarded, may_have_output=may_have_output))
        if len(monotone) == len(literals):
            return self.threshold(f, literals)
        if monotone:
            return None
        found = self.parity(f, literals) or self.between(f, literals)
        return found or (self.defining(f, chow) if may_have_output else None)

    def threshold(self, f: int, literals: list[int]) -> list[Sum] | None:
        """Many weights give the same function, but its Chow parameters determine it. So they choose the weights."""
        *chow, models = self.on.chow(f, literals)
        rank = {parameter: i for i, parameter in enumerate(sorted(set(chow)))}
        classes, key = [rank[parameter] for parameter in chow], (*sorted(chow), models)
        if key not in self.known:
            self.known[key] = separating_weights(self.on, f, literals, classes) if len(rank) > 1 else [1]
        if (by_class := self.known[key]) is None:
            return None
        return [self.least(f, literals, [by_class[i] for i in classes])]

    def least(self, f: int, literals: list[int], weights: list[int]) -> Sum:
        """The strongest bound on this sum that f implies."""
        model = self.on.lightest(f, literals, weights)
        return Sum(literals, weights, sum(w for w, true in zip(weights, model, strict=True) if true))

    def parity(self, f: int, literals: list[int]) -> list[Sum] | None:
        sign = f ^ self.on.odd(literals)
        if sign > 1 or len(literals) < 3:
            return None
        return [Sum([x ^ s for x in (literals[0] ^ sign, *literals[1:]) for s in (0, 1)], [1] * 2 * len(literals), ODD)]

    def between(self, f: int, literals: list[int]) -> list[Sum] | None:
        """A sum with a bound on each side.

        f does not rise with any literal, so their signs are unknown. In a count, the right literals all have the same
        Chow parameter, which gives the signs unless it is 0. Otherwise f may still be an equation.
        """
        plain, negated = (self.on.chow(f, [x ^ sign for x in literals])[:-1] for sign in (0, 1))
        if plain[0] and all(plain[0] in pair for pair in zip(plain, negated, strict=True)):
            literals, weights = [x ^ (c != plain[0]) for x, c in zip(literals, plain, strict=True)], [1] * len(literals)
        # In an equation the other variables determine each one, which is quick to test before weights are sought.
        elif self.is_determined(f, literals[-1]) and (found := equation(self.on, f, literals)):
            literals, weights, _ = found
        else:
            return None
        sides = [self.least(f, [x ^ sign for x in literals], weights) for sign in (0, 1)]
        return sides if as_function(self.on, sides) == f else None

    def is_determined(self, f: int, x: int) -> bool:
        return self.on.implies(self.on.cofactor(f, [x]), self.on.cofactor(f, [x ^ 1]) ^ 1)

    def defining(self, f: int, chow: dict[int, int]) -> list[Sum] | None:
        """A constraint for each value of an output, a variable that the others determine."""
        on, sizes = self.on, Counter(chow.values())
        sides = {x: (on.cofactor(f, [x]), on.cofactor(f, [x ^ 1])) for x in chow if chow[x] and sizes[chow[x]] == 1}
        outputs = [x for x, (true, false) in sides.items() if true == false ^ 1]
        if len(outputs) != 1:
            return None
        true, false = (self.read(side, may_have_output=False) for side in sides[outputs[0]])
        true, false = _unless([outputs[0] ^ 1], true), _unless(outputs, false)
        return None if true is None or false is None else true + false


def _passing(literals: list[int], chow: dict[int, int], test: Callable[[int], bool]) -> list[int]:
    """The literals that pass the test. One is tried for all that have its Chow parameter."""
    passes = {parameter: test(x) for parameter, x in {chow[x]: x for x in literals}.items()}
    return [x for x in literals if passes[chow[x]]]


def _unless(escapes: list[int], constraints: list[Sum] | None) -> list[Sum] | None:
    """The constraints, each also satisfied by any of these literals."""
    if constraints is None or any(c.bound == ODD for c in constraints):
        return None
    return [Sum(c.literals + escapes, c.weights + [c.bound] * len(escapes), c.bound) for c in constraints]
