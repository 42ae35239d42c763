"""Work budgets. They count ticks, not seconds, so that equal input gives equal output.

A tick is about one step of a kernel's inner loop: an edge followed, a literal read.
"""

CALL = 400
"""What one small numpy call or a few lines of Python cost, in ticks."""

_BASE = 60e6
_PER_LITERAL = 250


class Budget:
    """Ticks left. What a share spends is also taken from the budget that it is a share of."""

    def __init__(self, ticks: float, whole: "Budget | None" = None) -> None:
        self.left = int(min(ticks, 2**60))
        self._whole = whole

    def spend(self, ticks: float) -> bool:
        """Charge for work; return whether any budget is left."""
        self.left -= int(ticks)
        if self._whole is not None:
            self._whole.spend(ticks)
        return self.left > 0

    def share(self, fraction: float, at_most: float = 2**60) -> "Budget":
        return Budget(min(self.left * fraction, at_most), self)

    def __bool__(self) -> bool:
        return self.left > 0


def budget_for(literals: int, effort: float) -> Budget:
    """What one stage may spend on a formula with so many literal occurrences."""
    return Budget(effort * (_BASE + _PER_LITERAL * literals))
