"""Sums whose numbers do not fit 64 bits, as several that do.

This is long addition. Each digit of the weights gets a sum of its own, and hands a carry to the next, which is a few
new variables in binary. Literals of equal weight have equal digits, so they stay interchangeable.
"""

from collections.abc import Sequence

from satsym.formula.formula import MAX_WEIGHT, Formula, Sum
from satsym.formula.sums import at_least, at_most, fits, reduced


def at_least_in_digits(variables: int, literals: Sequence[int], coefficients: Sequence[int], bound: int) -> Formula:
    """As `at_least`, for numbers of any size. New variables follow `variables`, and the literals determine them.

    >>> [len(at_least_in_digits(2, [2, 4], [big, big + 1], big + 2)) for big in (2**7, 2**70)]
    [1, 3]
    """
    rest, sums = reduced(literals, coefficients, bound), list[Sum]()
    # The digits of n weights and of the last carry add up to less than n + 1 bases. At worst a carry is -1.
    bits = (len(rest.literals) + 2).bit_length()
    base, powers = MAX_WEIGHT >> bits + 2, [1 << i for i in range(bits)]
    while not fits(rest):
        # The new variables count the carry plus 1.
        carry = [2 * v for v in range(variables + 1, variables + bits + 1)]
        digits = [*(weight % base for weight in rest.weights), *(-base * power for power in powers)]
        least = rest.bound % base - base
        sums += [
            at_least(rest.literals + carry, digits, least),
            at_most(rest.literals + carry, digits, least + base - 1),
        ]
        higher = [*(weight // base for weight in rest.weights), *powers]
        rest, variables = reduced(rest.literals + carry, higher, rest.bound // base + 1), variables + bits
    return Formula.of_sums(variables, [*sums, rest])
