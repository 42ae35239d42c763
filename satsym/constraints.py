"""The constraints that a formula states or encodes, described for people and programs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from satsym.arrays import Ints
from satsym.budget import Budget
from satsym.formula.formula import ODD, Formula, Sum
from satsym.recover.abstract import Abstraction
from satsym.recover.pairwise import find_pairwise


@dataclass(frozen=True)
class Cardinality:
    """Between `at_least` and `at_most` of the literals are true."""

    literals: list[int]
    at_least: int
    at_most: int
    encoding: str
    """How the formula says it, in words."""


@dataclass(frozen=True)
class Constraint:
    """A constraint of any kind.

    "clause": one of the literals is true. "parity": an odd number of them is. "sum": if all `guards` are true, the true
    literals weigh `at_least` this much. A "gate" or a "comparison" of two integers only lists its variables.
    """

    kind: str
    literals: list[int]
    weights: list[int]
    """Empty unless it is a sum. Those of a recovered sum are small ones with the same effect."""
    at_least: int
    guards: list[int]
    encoding: str
    """How the formula says it, in words."""

    @staticmethod
    def of(constraint: Sum, names: Ints, encoding: str) -> "Constraint":
        """`names` holds the DIMACS literals."""
        literals, weights, bound = names[constraint.literals].tolist(), constraint.weights, constraint.bound
        if bound == ODD:
            return Constraint("parity", sorted(literals[::2], key=abs), [], 1, [], encoding)
        if bound == 1:
            return Constraint("clause", sorted(literals, key=abs), [], 1, [], encoding)
        terms = sorted(zip(literals, weights, strict=True), key=lambda term: abs(term[0]))
        guards, terms = [-x for x, weight in terms if weight >= bound], [term for term in terms if term[1] < bound]
        return Constraint("sum", [x for x, _ in terms], [weight for _, weight in terms], bound, guards, encoding)

    @property
    def _only_counts(self) -> bool:
        return self.kind in ("clause", "sum") and not self.guards and set(self.weights) <= {1}


def in_words(constraint: Constraint, most: int | None = None) -> str:
    """With no more than the `most` first literals.

    >>> in_words(Constraint("sum", [-1, -2, 3], [2, 2, 1], 3, [4], ""))
    'at most 2 of {2*1 2*2 1*-3} if 4'
    """
    literals, weights, bound = constraint.literals, constraint.weights, constraint.at_least
    if constraint.kind != "sum":
        names = {"parity": "an odd number of", "gate": "a gate on", "comparison": "a comparison of two integers on"}
        return f"{names.get(constraint.kind, 'the clause')} {as_set(literals, most)}"
    sense = "at least"
    if 2 * bound > sum(weights):
        literals, bound, sense = [-x for x in literals], sum(weights) - bound, "at most"
    terms = literals if set(weights) == {1} else [f"{w}*{x}" for w, x in zip(weights, literals, strict=True)]
    guards = f" if {' and '.join(map(str, constraint.guards))}" * bool(constraint.guards)
    return f"{sense} {bound} of {as_set(terms, most)}{guards}"


def as_set(items: Sequence[object], most: int | None = None) -> str:
    return f"{{{' '.join(map(str, items[:most]))}{' ...' * (len(items) > (most or len(items)))}}}"


def listed(
    formula: Formula, abstraction: Abstraction, names: Ints, budget: Budget
) -> tuple[list[Cardinality], list[Constraint]]:
    """The cardinality constraints and the others. Those on variables that have no name are left out."""
    counts, others = list[Constraint](), list[Constraint]()
    for constraint in _all(formula, abstraction, names, budget):
        (counts if constraint._only_counts else others).append(constraint)
    return _merged(counts), others


def _all(formula: Formula, abstraction: Abstraction, names: Ints, budget: Budget) -> Iterator[Constraint]:
    sums = [(formula.sum(c), "native") for c in np.flatnonzero(formula.bounds != 1).tolist()]
    hidden = np.zeros(formula.variables + 1, np.bool_)
    for block in abstraction.blocks:
        hidden[block.auxiliaries] = True
        if not block.is_table and (len(block.constraints) == 1 or any(c.bound != 1 for c in block.constraints)):
            sums += [(constraint, block.encoding) for constraint in block.stated()]
        elif 2 * block.inputs.max() < len(names):
            variables = sorted(names[2 * block.inputs].tolist())
            yield Constraint("comparison" if block.is_table else "gate", variables, [], 0, [], block.encoding)
    for clique in find_pairwise(formula, budget):
        if not any(hidden[x >> 1] for x in clique):
            sums.append((Sum([x ^ 1 for x in clique], [1] * len(clique), len(clique) - 1), "pairwise"))
    yield from (Constraint.of(c, names, encoding) for c, encoding in sums if max(c.literals, default=0) < len(names))


def _merged(counts: list[Constraint]) -> list[Cardinality]:
    """Constraints on the same literals or their negations as one, stated with the smaller numbers."""
    found: dict[frozenset[int], Cardinality] = {}
    for c in counts:
        size, plain, negated = len(c.literals), frozenset(c.literals), frozenset(-x for x in c.literals)
        if known := found.get(plain):
            found[plain] = replace(known, at_least=max(known.at_least, c.at_least))
        elif known := found.get(negated):
            found[negated] = replace(known, at_most=min(known.at_most, size - c.at_least))
        elif 2 * c.at_least < size:
            found[plain] = Cardinality(c.literals, c.at_least, size, c.encoding)
        else:
            found[negated] = Cardinality([-x for x in c.literals], 0, size - c.at_least, c.encoding)
    return list(found.values())
