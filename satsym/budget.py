"""Work budgets. They count work, not seconds, so that equal input gives equal output.

Each thread has a clock that counts ticks. A tick is one step of a kernel's inner loop, a few nanoseconds. Work is put
on the clock where it is done: by the kernels, by the primitives of `groups/permutation.py`, and by the few loops that
run long in Python or in another library. Those call `count`. A budget is a deadline on that clock, so an algorithm does
no accounting of its own, and only asks whether it may go on:

>>> budget, steps = Budget(10_000), 0
>>> while budget:
...     steps += 1
>>> steps
6
"""

from satsym import _native

# What work outside the kernels costs, in ticks.
_ENTRY = 0.5
"""One entry of an array, in one numpy operation."""
_ITEM = 25
"""One item that the interpreter handles by itself, or that is handed to another library."""
_CALL = 400
"""One numpy operation or a few lines of Python, however small the data."""
_QUESTION = 4 * _CALL
"""Asking a budget stands for the Python in one pass of the loop that asks. So every such loop ends."""

# What one stage may spend at effort 1.
_BASE = 60e6
_PER_LITERAL = 350

_UNLIMITED = 2**60


def count(*, calls: float = 1, entries: float = 0, items: float = 0) -> None:
    """Put work on the clock: so many calls, array entries and single items."""
    _native.advance(_CALL * calls + _ENTRY * entries + _ITEM * items)


def price(*, calls: float = 0, entries: float = 0, items: float = 0) -> float:
    """The ticks that such work would cost, for a step that cannot be stopped once it has begun."""
    return _CALL * calls + _ENTRY * entries + _ITEM * items


class Budget:
    """True until this thread has done `ticks` more ticks of work. Make one just before the work that it is for."""

    def __init__(self, ticks: float, whole: "Budget | None" = None) -> None:
        self._deadline = _native.clock() + int(min(ticks, _UNLIMITED))
        self._whole = whole

    def __bool__(self) -> bool:
        return _native.advance(_QUESTION) < self._deadline

    @property
    def left(self) -> int:
        return max(self._deadline - _native.clock(), 0)

    def share(self, fraction: float, at_most: float = _UNLIMITED) -> "Budget":
        """An earlier deadline, for one part of the work."""
        return Budget(min(self.left * fraction, at_most), self)

    def extend(self, ticks: float) -> None:
        """Move the deadline, and that of the whole if this is a share. It is for work that has proved its worth."""
        self._deadline += int(ticks)
        if self._whole is not None:
            self._whole.extend(ticks)


def budget_for(literals: int, effort: float) -> Budget:
    """One stage's allowance, on a formula with so many literal occurrences."""
    return Budget(effort * (_BASE + _PER_LITERAL * literals))
