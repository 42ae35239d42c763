"""What a program has told its `Solver`. Any number of PySAT's solvers can be set up from that."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from satsym.backends.session import Session
from satsym.formats.load import AtMost, check_at_most, check_literal, load_at_most, load_clauses
from satsym.formula.formula import Formula

_ONLY_INT = frozenset({int})


class Statements:
    def __init__(self, name: str, arguments: dict[str, Any], frozen: Iterable[int]) -> None:
        self.name, self._arguments = name, arguments
        self.clauses: list[list[int]] = []
        self.at_most: list[AtMost] = []
        self.top = 0
        """The largest variable so far."""
        self.declared = frozenset(frozen)
        """The variables that the program has frozen itself."""
        self._known: set[int] = set()
        self._settings: list[tuple[str, tuple[Any, ...], dict[str, Any]]] = []
        self._phases: dict[int, tuple[int, bool]] = {}
        """For each variable its literal, and whether that is a hard phase."""
        self.hints: dict[int, int] = {}
        """Phases that only say where to start, and that pruning may overrule."""
        self._activities: dict[int, float] = {}

    def __len__(self) -> int:
        return len(self.clauses) + len(self.at_most)

    @property
    def frozen(self) -> frozenset[int]:
        """Some solvers promise to decide by the phases, and programs get minimal models from that."""
        return self.declared.union(self._phases)

    @property
    def phases(self) -> list[int]:
        return [x for x, _ in self._phases.values()]

    def checked(self, literals: Iterable[int]) -> list[int]:
        """PySAT wraps large numbers round, aborts on them, or keeps half of a clause that holds a 0."""
        given = list(literals)
        # A float or a numpy integer can equal a known literal.
        if _ONLY_INT.issuperset(map(type, given)) and self._known.issuperset(given):
            return given
        checked = [check_literal(x, "solver") for x in given]
        self._known.update(checked, [-x for x in checked])
        self.top = max(self.top, *map(abs, checked))
        return checked

    def add_at_most(self, literals: Iterable[int], bound: int, weights: Any) -> None:
        self.at_most.append(constraint := check_at_most((literals, bound, weights), "at-most constraint"))
        self.checked(constraint.literals)

    def note_setting(self, method: str, arguments: tuple[Any, ...], named: dict[str, Any]) -> None:
        self._settings.append((method, arguments, named))

    def note_phases(self, literals: list[int], hard: bool) -> None:
        self._phases.update((abs(x), (x, hard)) for x in literals)

    def note_activities(self, activities: dict[int, float]) -> None:
        self._activities.update(activities)

    def sums(self, first: int = 0) -> Formula:
        return replace(load_at_most(self.at_most[first:]), variables=self.top)

    def formula(self) -> Formula:
        return replace(load_clauses(self.clauses, "clause"), variables=self.top) + self.sums()

    def session(self, clauses: Formula | None = None) -> Session:
        """A new solver with these clauses, and with all that the program has asked for beside constraints."""
        session = Session(self.name, self._arguments)
        for method, arguments, named in self._settings:
            session.method(method)(*arguments, **named)
        if clauses is not None:
            session.add_formula(clauses, self.top)
        if self.hints:
            session.hint(list(self.hints.values()))
        for hard in {hard for _, hard in self._phases.values()}:
            session.set_phases([x for x, is_hard in self._phases.values() if is_hard == hard], hard)
        if self._activities:
            session.set_activities(self._activities)
        return session
