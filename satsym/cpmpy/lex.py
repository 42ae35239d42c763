"""`LexLessEq` on Boolean variables, with a decomposition into clauses."""

from typing import Any

import cpmpy as cp


class BooleanLexLessEq(cp.LexLessEq):  # type: ignore[misc]
    """CPMpy's own decomposition compares integers, which takes several times the constraints and hinders CP-SAT."""

    def decompose(self) -> tuple[list[Any], list[Any]]:
        """As in `prune/rules/lex.py`. A new variable says that no pair so far is ascending."""
        required, defining, unless = [], list[Any](), list[Any]()
        for i, (x, y) in enumerate(zip(*self.args, strict=True), 1):
            required.append(cp.any([*unless, ~x, y]))
            if i < len(self.args[0]):
                level = cp.boolvar()
                clauses = [*unless, ~x, level], [*unless, y, level], [~level, x, ~y], *([~level, ~e] for e in unless)
                defining += map(cp.any, clauses)
                unless = [~level]
        return required, defining


def lex_less_or_equal(left: list[Any], right: list[Any]) -> Any:
    return (BooleanLexLessEq if all(x.is_bool() for x in left + right) else cp.LexLessEq)(left, right)
