"""The usual symmetry-breaking constraints for a model whose structure is known. They are the yardstick for satsym."""

from itertools import pairwise
from typing import Any

import cpmpy as cp

Constraints = list[Any]


def sorted_rows(x: Any) -> Constraints:
    return [cp.LexLessEq(b, a) for a, b in pairwise(x)]


def double_lex(x: Any) -> Constraints:
    return sorted_rows(x) + sorted_rows(x.T)


def first_uses_in_order(values: Any, count: int) -> Constraints:
    """Value v + 1 appears only after value v."""
    return [
        (values[i] == v + 1).implies(cp.any([a == v for a in values[:i]]))
        for i in range(len(values))
        for v in range(count - 1)
    ]
