"""What preprocessing did and how long it took."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from satsym.formula.problem import Problem


@dataclass
class Statistics:
    """What preprocessing found and added."""

    group_order: int = field(default=1, repr=False)
    """The order of the group of the simplified formula."""
    group_complete: bool = False
    """If False, the search was cut short or not needed, and `group_order` is a lower bound."""
    clauses: dict[str, int] = field(default_factory=dict)
    """How many clauses each rule added."""
    variables: int = 0
    """How many variables were added."""
    seconds: dict[str, float] = field(default_factory=dict)
    """The time of each stage."""
    yields: dict[str, str] = field(default_factory=dict)
    """What each stage produced, in words for people."""
    cut_off: tuple[str, ...] = ()
    """The stages that ran out of work, and might have found more."""
    trusted: bool = False
    """Whether the pruning rests on generators that were taken on trust."""

    @property
    def _is_preprocessed(self) -> bool:
        """It is derived and not stored, so that it holds of the pickles of every release."""
        return "simplify" in self.seconds


def order_in_words(order: int, complete: bool) -> str:
    """Orders overflow a float, and even the digits that Python will print.

    >>> order_in_words(720, True), order_in_words(2**50001, False)
    ('720', 'at least 6.321e15051')
    """
    text = str(order) if order < 10**18 else f"{10 ** (math.log10(order) % 1):.3f}e{int(math.log10(order))}"
    return text if complete else f"at least {text}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


class Stopwatch:
    """Times the stages, and tells an observer when one starts."""

    def __init__(
        self,
        observer: Callable[[str], None] = lambda _: None,
        so_far: Statistics | None = None,
        on_promise: Callable[[], object] = tuple,
    ) -> None:
        self.statistics = so_far or Statistics()
        self._observer = observer
        self.on_promise = on_promise
        """Called once most of the formula looks symmetric, before the work of finding out."""
        self.on_encodings: Callable[[], object] = tuple
        """Called once the formula has shown encodings, which may hide symmetry."""

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        self._observer(name)
        start, seconds = time.perf_counter(), self.statistics.seconds
        yield
        seconds[name] = seconds.get(name, 0) + time.perf_counter() - start

    def note(self, name: str, text: str) -> None:
        """Say what a stage yielded. Of several rounds, the first is the one that describes the input."""
        self.statistics.yields.setdefault(name, text)

    def read(self, read: Callable[[], Problem]) -> Problem:
        with self.stage("read"):
            problem = read()
        clauses = int((problem.constraints.bounds == 1).sum())
        counting = int(problem.constraints.is_cardinality.sum())
        others = {
            "cardinality constraint": counting - clauses,
            "weighted constraint": len(problem.constraints) - counting,
            "XOR": len(problem.xors),
            "soft clause": len(problem.soft.weights) if problem.soft else 0,
            "frozen variable": len(problem.frozen),
        }
        sizes = [counted(problem.variables, "variable"), counted(clauses, "clause")]
        self.note("read", ", ".join(sizes + [counted(number, noun) for noun, number in others.items() if number]))
        return problem
