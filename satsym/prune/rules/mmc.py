"""Clauses from MMC, the test for a smaller image (see `minimality.py`), run ahead of the search.

Lex-leader clauses speak only of the generators. This rule goes through the assignments to the first few literals of
the order that those clauses still allow, and asks MMC whether some other element makes one of them smaller. If so, it
adds a clause against that assignment. The elements that succeed most often get lex-leader clauses too.
"""

from collections import Counter, deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from satsym import _native
from satsym.arrays import Ints
from satsym.budget import Budget
from satsym.formula.probe import Probe
from satsym.prune.leaders import Leaders
from satsym.prune.protocol import Context, Offer
from satsym.prune.rules.lex import chains
from satsym.prune.step import Step, clauses_of

if TYPE_CHECKING:
    from satsym.prune.minimality import Minimality

_SHARE = 0.15
_TICKS_PER_GENERATOR = 3e6
_LARGEST = 60_000
"""The walk seldom ends by itself. It gets a share of the stage's budget, and at most these ticks for each generator.
That budget grows with the formula, but the walk finds no more in a large one. So beyond this many literals its share
shrinks."""
_LEAST_TICKS_PER_LITERAL = 20
"""With less, setting the formula up for propagation would use most of the share."""
_LONGEST_CLAUSE = 12
_USEFUL = 8
"""How many of the elements found get lex-leader clauses of their own."""


def leaders(context: Context, given: Leaders) -> Iterator[Offer]:
    if given.is_one_swap and "lex" in context.rules:
        return
    formula = context.residual.formula
    # A part that is a small corner of the formula gets little.
    weight = min(1, len(given.literals) / (1 + context.residual.used))
    share = _SHARE * min(1, (_LARGEST / (1 + len(formula.literals))) ** 0.5)
    budget = context.budget.share(share, weight * _TICKS_PER_GENERATOR * len(given.generators))
    if budget.left <= _LEAST_TICKS_PER_LITERAL * len(formula.literals):
        return
    trail = _native.Propagator(formula + clauses_of(given.steps, context.variables()))
    clauses, elements = _walk_prefixes(trail, given.literals, given.minimality(context.random, budget), budget)
    yield Offer([Step("mmc", given.literals[None, list(c)]) for c in clauses if len(c) <= _LONGEST_CLAUSE])
    if "lex" in context.rules:
        yield from chains(context, given, (g for g in elements if not (given.generators == g).all(axis=1).any()))


def _walk_prefixes(
    trail: _native.Propagator, literals: Ints, test: "Minimality", budget: Budget
) -> tuple[list[tuple[int, ...]], list[Ints]]:
    """Test the prefixes that propagation allows, shortest first. Returns the clauses, and the most useful elements."""
    clauses: dict[tuple[int, ...], None] = {}
    uses: Counter[bytes] = Counter()
    prefixes: deque[tuple[int, ...]] = deque([] if trail.conflict else [()])
    while prefixes and budget:
        prefix = prefixes.popleft()
        with Probe(trail):
            allowed, values = all(map(trail.assign, prefix)), trail.values[literals]
        if allowed and (found := test.violation(values, budget)):
            clauses[tuple(found.clause)] = None
            uses[found.element.tobytes()] += 1
        elif allowed and not values.all():
            decision = int(literals[test.order[np.argmin(values[test.order] != 0)]])
            prefixes.extend([(*prefix, decision ^ 1), (*prefix, decision)])
    return list(clauses), [np.frombuffer(g, np.int32) for g, _ in uses.most_common(_USEFUL)]
