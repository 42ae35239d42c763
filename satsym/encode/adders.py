"""A weighted constraint as a network of adders, for where pindakaas is too old to be relied on."""

from collections import deque
from itertools import product

from satsym.formula.formula import Formula


def by_adders(weights: tuple[int, ...], bound: int) -> Formula:
    """The weights of the true ones of the variables 1, 2, ... reach the bound. These determine the new variables."""
    variables, clauses, digits = len(weights), list[list[int]](), dict[int, int]()
    carries: list[int] = []
    place, places = 0, max(weights).bit_length()
    while place < places or carries:
        column = deque([*(2 * v for v, weight in enumerate(weights, 1) if weight >> place & 1), *carries])
        carries = []
        while len(column) > 1:
            inputs = [column.popleft() for _ in range(min(3, len(column)))]
            digit, carry, variables = 2 * variables + 2, 2 * variables + 4, variables + 2
            clauses += _adder(inputs, digit, carry)
            column.append(digit)
            carries.append(carry)
        if column:
            digits[place] = column[0]
        place += 1
    # Where the bound has a 1, so has the total, unless it is ahead at a higher place.
    for one in (place for place in range(bound.bit_length()) if bound >> place & 1):
        clauses.append([x for place, x in digits.items() if place == one or (place > one and not bound >> place & 1)])
    return Formula.of_lists(variables, clauses)


def _adder(inputs: list[int], digit: int, carry: int) -> list[list[int]]:
    clauses = []
    for values in product((0, 1), repeat=len(inputs)):
        otherwise = [x ^ value for x, value in zip(inputs, values, strict=True)]
        clauses.append([*otherwise, digit ^ (sum(values) % 2 == 0)])
        # Two true inputs give a carry, and all but one false give none, whatever the rest is.
        if sum(values) == 2:
            clauses.append([*(x for x, value in zip(otherwise, values, strict=True) if value), carry])
        if sum(values) == 1:
            clauses.append([*(x for x, value in zip(otherwise, values, strict=True) if not value), carry ^ 1])
    return clauses
