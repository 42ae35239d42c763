"""The one table of what can be chosen about preprocessing."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from satsym.errors import UsageError

STRATEGIES = {
    "auto": "fix variables while that gains, then keep only the least of symmetric assignments",
    "linear": "only the rules flips, lex and mmc, on generators from nauty",
    "none": "no preprocessing",
}

Phase = Literal["twins", "flips", "rows", "orbit", "leaders"]
"""The kinds of symmetry that a rule can be asked about. `satsym/prune/protocol.py` explains them."""


class Rule(NamedTuple):
    text: str
    phases: tuple[Phase, ...] = ()
    """When the rule's file in `satsym/prune/rules/` is asked. Without any, the name only switches other code."""
    certified: bool = True
    """Whether its steps have witnesses, so that it may run with a proof."""
    linear: bool = False
    """Whether it runs under the strategy "linear"."""


RULES = {
    "cardinality": Rule("see through the encodings of cardinality constraints", certified=False),
    "structure": Rule("guess symmetries from the formula's shape before searching for them"),
    "flips": Rule("fix variables that a symmetry can negate independently", ("flips",), linear=True),
    "at-most-one": Rule("let a clause whose literals occur nowhere else have one true literal"),
    "orbitopal": Rule("move the true entries of interchangeable rows to the first rows", ("rows",)),
    "clique": Rule("let orbitopal begin with columns that all conflict"),
    "negation": Rule("fix a literal that a symmetry maps to its negation", ("orbit",)),
    "clausal": Rule("fix one literal of a clause whose literals are all symmetric", ("orbit",)),
    "cut": Rule("if one of several symmetric literals is true, let it be the first", ("orbit", "leaders")),
    "lex": Rule("no generator may make an assignment smaller", ("twins", "leaders"), certified=False, linear=True),
    "mmc": Rule(
        "forbid the first values of an assignment if any symmetry makes them smaller; that test is called MMC",
        ("leaders",), certified=False, linear=True,
    ),
}  # fmt: skip
"""By the names that `--without` takes. Within a phase, rules are asked in this order."""


@dataclass(frozen=True)
class Options:
    strategy: str = "auto"
    effort: float = 1.0
    seed: int = 0
    without: frozenset[str] = frozenset()
    certified: bool = False

    def __post_init__(self) -> None:
        if self.strategy not in STRATEGIES:
            raise UsageError(f"unknown strategy {self.strategy!r}; choose from {', '.join(STRATEGIES)}")
        if unknown := self.without - RULES.keys():
            raise UsageError(f"unknown rule {min(unknown)!r}; choose from {', '.join(RULES)}")
        if not 0 < self.effort < math.inf:
            raise UsageError(f"the effort must be a positive number, not {self.effort}")

    @property
    def _wanted(self) -> frozenset[str]:
        if self.strategy == "none":
            return frozenset()
        return frozenset(name for name, rule in RULES.items() if rule.linear or self.strategy == "auto") - self.without

    @property
    def left_out(self) -> list[str]:
        """The rules that would run, but for the proof."""
        return sorted(name for name in self._wanted if self.certified and not RULES[name].certified)

    @property
    def rules(self) -> frozenset[str]:
        """The names of the rules that run."""
        return self._wanted.difference(self.left_out)
