"""The one table of what can be chosen about preprocessing."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

from satsym.errors import InputError, UsageError
from satsym.numeric import positive_number

STRATEGIES = {
    "auto": "fix variables while that gains, then keep only the least of symmetric assignments",
    "linear": "only the rules flips, lex and mmc, on generators from nauty or bliss",
    "none": "no preprocessing",
}

TRUSTED = "the given symmetries are trusted, not verified: UNSATISFIABLE or an optimum holds only if they do"

INVARIANT = "the answer holds only for the assignments that the permutations of --invariant fix"

Phase = Literal["twins", "flips", "rows", "orbit", "sorting", "leaders"]
"""The kinds of symmetry that a rule can be asked about. `satsym/prune/protocol.py` explains them."""

Opinion = Literal["structure", "numbering", "polarity"]
"""On the order of the variables: as read off the group, by their numbers, or as the first with each literal negated."""


class Rule(NamedTuple):
    text: str
    phases: tuple[Phase, ...] = ()
    """When the rule's file in `satsym/prune/rules/` is asked. Without any, the name only switches other code."""
    certified: bool = False
    """Whether it may run with a proof: each of its steps has a witness, or follows by propagation."""
    linear: bool = False
    """Whether it runs under the strategy "linear"."""


RULES = {
    "cardinality": Rule("see through encodings and redundant clauses", certified=True),
    "structure": Rule("guess symmetries from the formula's shape before searching for them", certified=True),
    "flips": Rule("fix variables that a symmetry can negate independently", ("flips",), certified=True, linear=True),
    "at-most-one": Rule("let a clause whose literals occur nowhere else have one true literal", certified=True),
    "orbitopal": Rule("move the true entries of interchangeable rows to the first rows", ("rows",), certified=True),
    "clique": Rule("let orbitopal begin with columns that all conflict", certified=True),
    "negation": Rule("fix a literal that a symmetry maps to its negation", ("orbit",), certified=True),
    "clausal": Rule("fix one literal of a clause whose literals are all symmetric", ("orbit",), certified=True),
    "cut": Rule("of symmetric literals, let the first be true if any is", ("orbit", "leaders"), certified=True),
    "sort": Rule("with a proof, sort interchangeable rows in the place of lex", ("sorting",), certified=True),
    "lex": Rule("no generator may make an assignment smaller", ("twins", "leaders"), linear=True),
    "mmc": Rule("forbid a beginning that any symmetry makes smaller; that test is MMC", ("leaders",), linear=True),
    "exact": Rule("let mmc search the whole group, and not only elementary Abelian subgroups"),
    "quotient": Rule("let run also search for a model that a subgroup fixes", certified=True),
}
"""By the names that `--without` takes. Within a phase, rules are asked in this order."""


def module_of(rule: str) -> str:
    return f"satsym.prune.rules.{rule.replace('-', '_')}"


@dataclass(frozen=True)
class Options:
    strategy: str = "auto"
    effort: float = 1.0
    seed: int = 0
    without: frozenset[str] = frozenset()
    certified: bool = False
    binary_proof: bool = False
    trusted: bool = False
    """Whether the user's generators are taken on trust."""
    more: tuple[tuple[str, float], ...] = ()
    """For some stages, by how much the ladder has multiplied their effort."""
    fixes_eagerly: bool = False
    """Whether to fix even where that wastes much of the group: the other way to make a close choice."""
    order: tuple[int, ...] = ()
    """The DIMACS literals that the user puts first."""
    opinion: Opinion = "structure"

    def __post_init__(self) -> None:
        if self.strategy not in STRATEGIES:
            raise UsageError(f"unknown strategy {self.strategy!r}; choose from {', '.join(STRATEGIES)}")
        if unknown := self.without - RULES.keys():
            raise UsageError(f"unknown rule {min(unknown)!r}; choose from {', '.join(RULES)}")
        object.__setattr__(self, "effort", positive_number(self.effort, "the effort"))
        if len(set(map(abs, self.order))) < len(self.order):
            repeated = next(v for v, times in Counter(map(abs, self.order)).items() if times > 1)
            raise UsageError(f"the order names variable {repeated} twice")
        if self.binary_proof and not self.certified:
            raise UsageError("--binary-proof needs --proof (in Python, binary_proof=True needs proof=)")
        if self.trusted and self.certified:
            raise UsageError("a proof cannot rest on trusted symmetries: leave out --trust-symmetries or --proof")

    def check_order(self, variables: int) -> None:
        if (last := max(map(abs, self.order), default=0)) > variables:
            raise InputError(f"the order names variable {last}, but the formula has {variables}")

    def more_for(self, stage: str) -> float:
        return dict(self.more).get(stage, 1)

    @property
    def is_single_pass(self) -> bool:
        """A proof is written as preprocessing goes, and trusted generators leave nothing to look for."""
        return self.certified or self.trusted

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
        rules = self._wanted.difference(self.left_out)
        return rules if "lex" in self.left_out else rules - {"sort"}
