"""Trying literals out on a trail, which is then put back as it was."""

from typing import Self

from satsym import _native
from satsym.arrays import Ints


class Probe:
    """Whatever is assigned inside the `with` block is undone at its end, and so is a conflict that it caused.

    A conflict that was there before stays.

    >>> from satsym.formula.formula import Formula
    >>> trail = _native.Propagator(Formula.of_lists(2, [[3, 4]]))  # the clause "not x1 or x2"
    >>> with Probe(trail) as probe:
    ...     trail.assign(2), probe.implied.tolist()
    (True, [2, 4])
    >>> trail.size
    0
    """

    def __init__(self, trail: _native.Propagator) -> None:
        self._trail, self._size, self._conflict = trail, trail.size, trail.conflict
        self._kept = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._kept:
            self._trail.undo(self._size, self._conflict)

    @property
    def implied(self) -> Ints:
        """The literals that have been set since the probe began."""
        return self._trail.since(self._size)

    @property
    def gain(self) -> float:
        """How many variables have been set since the probe began; infinite after a conflict."""
        return float("inf") if self._trail.conflict else self._trail.size - self._size

    def keep(self) -> None:
        """Leave the assignments in place. A probe around this one still undoes them."""
        self._kept = True
