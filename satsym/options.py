"""The one table of what can be chosen about preprocessing."""

import math
from dataclasses import dataclass

from satsym.errors import UsageError

STRATEGIES = {
    "auto": "fixing rules while they gain, then lex-leader and MMC clauses",
    "linear": "flips, then lex-leader and MMC clauses from nauty's generators",
    "none": "no preprocessing",
}

RULES = {
    "cardinality": "see through the encodings of cardinality constraints",
    "structure": "guess generators from the shape of the refined graph before searching for them",
    "flips": "fix the free variables of the flip subgroup",
    "at-most-one": "let a clause whose literals occur nowhere else have one true literal",
    "orbitopal": "fix the entries of interchangeable rows",
    "clique": "put a clique of conflicting columns first",
    "negation": "fix a literal whose orbit holds its negation",
    "clausal": "fix one literal of a clause within an orbit",
    "cut": "Schreier cuts",
    "lex": "lex-leader clauses",
    "mmc": "clauses from the linear engine's MMC test",
}

FIXING_RULES = frozenset({"orbitopal", "negation", "clausal", "cut"})
LEADER_RULES = frozenset({"lex", "mmc", "cut"})

_LINEAR_RULES = frozenset({"flips", "lex", "mmc"})
_UNCERTIFIED = frozenset({"cardinality", "lex", "mmc"})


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
        wanted = {"auto": frozenset(RULES), "linear": _LINEAR_RULES, "none": frozenset[str]()}
        return wanted[self.strategy] - self.without

    @property
    def left_out(self) -> list[str]:
        """The rules that would run, but for the proof."""
        return sorted(self._wanted & _UNCERTIFIED) if self.certified else []

    @property
    def rules(self) -> frozenset[str]:
        return self._wanted.difference(self.left_out)
