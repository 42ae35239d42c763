"""What the stages found, put into `Statistics` and into words."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from satsym.arrays import Ints
from satsym.budget import budget_for
from satsym.detect.flips import Flips
from satsym.detect.group import Group, Part
from satsym.groups.stabiliser import order_of
from satsym.groups.structure import ArrangedPart
from satsym.prune.ledger import Ledger
from satsym.statistics import Stopwatch, counted

_NAMED_GROUPS = 6
_MOST_TWINS = 10_000
"""The factorial of a million takes seconds, so the order's lower bound counts no more twins than this."""


class Journal:
    """Where a stage runs in several rounds, its words and the group's order describe the first."""

    def __init__(self, watch: Stopwatch, ledger: Ledger) -> None:
        self._watch, self._ledger, self._statistics = watch, ledger, watch.statistics
        self._has_group = False
        self.promise, self.on_encodings = watch.on_promise, watch.on_encodings
        self.bits = 0.0
        """As in `Pruning`, of the round that found the most."""

    @property
    def cut_off(self) -> tuple[str, ...]:
        return self._statistics.cut_off

    def note_cut_off(self, stage: str, is_cut_off: bool) -> None:
        if is_cut_off and stage not in self.cut_off:
            self._statistics.cut_off += (stage,)

    def trusted(self, parts: list[Part]) -> None:
        self._statistics.trusted = True
        self._watch.note("simplify", "left out, as it could break a trusted symmetry")
        self._group(max((order_of(p.dense(), budget_for(0, 0.2))[0] for p in parts), default=1), complete=False)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Time the block, and count the steps that it records under this name."""
        self._ledger.stage = name
        with self._watch.stage(name):
            yield

    def simplified(self, variables: int) -> None:
        self._watch.note("simplify", f"{counted(variables, 'variable')} set")

    def recovered(self, blocks: int, too_large: int = 0) -> None:
        left = f", and {too_large} too large for a proof" if too_large else ""
        self._watch.note("recover", counted(blocks, "encoded constraint") + left)

    def found_twins(self, classes: list[Ints], variables: int) -> None:
        self._weigh((len(twins) / variables, math.lgamma(len(twins) + 1) / math.log(2)) for twins in classes)
        self._watch.note("twins", f"{sum(map(len, classes))} literals in {counted(len(classes), 'large set')}")
        self._group(math.factorial(min(max(map(len, classes)), _MOST_TWINS)), complete=False)

    def found_flips(self, flips: Flips | None) -> None:
        self._watch.note("flips", f"dimension {len(flips.free) if flips else 0}")

    def fixed_flips(self, flips: Flips, variables: int) -> None:
        self._weigh([(len(flips.variables) / variables, len(flips.free))])
        self._group(2 ** len(flips.free), complete=False)

    def detected(self, group: Group, parts: list[Part], variables: int) -> None:
        self.note_cut_off("detect", not group.complete)
        # Where the order is not known, each generator is taken to double it.
        self._weigh((len(p.literals) / 2 / variables, math.log2(p.order or 2 ** len(p.generators))) for p in parts)
        self._group(group.order, complete=group.complete)
        generators = counted(sum(len(part.generators) for part in parts), "generator")
        self._watch.note("detect", f"{generators} in {counted(len(parts), 'independent part')}")

    def arranged(self, parts: Sequence[ArrangedPart]) -> None:
        degrees = sorted((group.degree for part in parts for group in part.structure.symmetric), reverse=True)
        names = [f"S{degree}" for degree in degrees[:_NAMED_GROUPS]] + ["..."] * (len(degrees) > _NAMED_GROUPS)
        self._watch.note("subgroups", ", ".join(names) or "no symmetric groups")

    def added(self, counts: Counter[tuple[str, str]], variables: int) -> None:
        """`counts` holds the number of clauses for each stage and rule."""
        statistics = self._statistics
        for stage in ("fix", "sort", "lex+mmc"):
            if stage in statistics.seconds:
                text = ", ".join(f"{number} {rule}" for (at, rule), number in counts.items() if at == stage)
                self._watch.note(stage, f"clauses added: {text or 'none'}")
        for (_, rule), number in counts.items():
            statistics.clauses[rule] = statistics.clauses.get(rule, 0) + number
        statistics.variables = variables

    def _weigh(self, parts: Iterable[tuple[float, float]]) -> None:
        """From each part's share of the variables and the logarithm of its order."""
        self.bits = max(self.bits, sum(share * bits for share, bits in parts))

    def _group(self, order: int, *, complete: bool) -> None:
        if not self._has_group:
            self._statistics.group_order, self._statistics.group_complete = order, complete
        self._has_group = True
