"""What OPB and WBO can say beyond linear constraints, as such constraints on new variables.

Each new variable is defined in both directions. So models and their costs are those of the file, and so is its
symmetry.
"""

from collections.abc import Hashable
from typing import NamedTuple

from satsym.formula.stated import AT_LEAST, AT_MOST, EQUAL, Row
from satsym.formula.sums import reduced

Terms = list[tuple[int, tuple[int, ...]]]
"""Pairs of a coefficient and the literals whose product it multiplies. A constant has none."""
Linear = tuple[list[int], list[int], int]
"""Literals, their coefficients and a constant."""

_RELATIONS = {">=": (AT_LEAST, 0), ">": (AT_LEAST, 1), "<=": (AT_MOST, 0), "<": (AT_MOST, -1), "=": (EQUAL, 0)}
"""With what that adds to the bound."""


class Constraint(NamedTuple):
    terms: Terms
    relation: str
    bound: int


class Lineariser:
    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.definitions: list[Row] = []
        self._gates: dict[Hashable, int] = {}

    def linear(self, terms: Terms) -> Linear:
        pairs = [(self._product(factors), c) for c, factors in terms if factors]
        return [x for x, _ in pairs], [c for _, c in pairs], sum(c for c, factors in terms if not factors)

    def row(self, constraint: Constraint) -> Row:
        if constraint.relation == "!=":
            literals, coefficients, constant = self.violation(constraint)
            return Row(literals, coefficients, AT_MOST, -constant)
        (literals, coefficients, constant), (relation, more) = (
            self.linear(constraint.terms),
            _RELATIONS[constraint.relation],
        )
        return Row(literals, coefficients, relation, constraint.bound + more - constant)

    def violation(self, constraint: Constraint) -> Linear:
        """It is 1 where the constraint is violated, and else 0. Of an equation, only one side can be."""
        if is_negated := constraint.relation == "!=":
            constraint = constraint._replace(relation="=")
        row, literals, constant = self.row(constraint), list[int](), 0
        for sign in (sign for sign in (1, -1) if sign != -row.relation):
            side = reduced(row.literals, [sign * c for c in row.coefficients], sign * row.bound)
            if side.literals:
                literals.append(self._reaching(*side) ^ 1)
            else:
                constant += side.bound
        return (
            (literals, [-1] * len(literals), 1 - constant) if is_negated else (literals, [1] * len(literals), constant)
        )

    def _product(self, factors: tuple[int, ...]) -> int:
        if len(literals := sorted(set(factors))) == 1:
            return literals[0]
        if (key := tuple(literals)) not in self._gates:
            self._gates[key] = gate = self._new()
            self.definitions += [Row([gate ^ 1, x], [1, 1], AT_LEAST, 1) for x in literals]
            self.definitions.append(Row([gate, *(x ^ 1 for x in literals)], [1] * (1 + len(literals)), AT_LEAST, 1))
        return self._gates[key]

    def _reaching(self, literals: list[int], weights: list[int], bound: int) -> int:
        """A literal that says whether the positive weights reach the bound."""
        if bound == sum(weights):
            return self._product(tuple(literals))
        if bound == min(weights):
            return self._product(tuple(x ^ 1 for x in literals)) ^ 1
        if (key := (*sorted(zip(literals, weights, strict=True)), bound)) not in self._gates:
            self._gates[key] = gate = self._new()
            self.definitions.append(Row([*literals, gate ^ 1], [*weights, bound], AT_LEAST, bound))
            self.definitions.append(Row([*literals, gate], [*weights, bound - 1 - sum(weights)], AT_MOST, bound - 1))
        return self._gates[key]

    def _new(self) -> int:
        self.variables += 1
        return 2 * self.variables
