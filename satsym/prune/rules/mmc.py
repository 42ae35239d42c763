"""Clauses from MMC, the test for a smaller image (see `minimality.py`), run ahead of the search.

Lex-leader clauses speak only of the generators. This rule goes through the assignments to the first few literals of
the order that those clauses still allow, and asks MMC whether some other element makes one of them smaller. If so, it
adds a clause against that assignment. The elements that succeed most often get lex-leader clauses too: a
few of them cover most of what is left (Codish and Janota, "Breaking Symmetries with Involutions").

With the rule `exact`, the test is that of `exact.py`, where the group allows it.
"""

import math
from collections import Counter, deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from satsym import _native
from satsym.arrays import Ints
from satsym.budget import Budget
from satsym.formula.probe import Probe
from satsym.proof.step import Step, clauses_of
from satsym.prune.leaders import Leaders, exact_minimality, minimality
from satsym.prune.protocol import Context, Offer
from satsym.prune.rules.lex import chains

if TYPE_CHECKING:
    from satsym.mmc.minimality import Test

_SHARE = 0.15
_TICKS_PER_GENERATOR = 3e6
_LARGEST = 60_000
"""The walk seldom ends by itself. It gets a share of the stage's budget, and at most these ticks for each generator.
That budget grows with the formula, but the walk finds no more in a large one. So beyond this many literals its share
shrinks."""
_LEAST_TICKS_PER_LITERAL = 20
"""With less, setting the formula up for propagation would use most of the share."""
_LONGEST_CLAUSE = 12
_USEFUL, _USEFUL_IF_EXACT = 8, 40
"""How many of the elements found get lex-leader clauses of their own."""
_LEAST_WEIGHT_IF_EXACT = 0.3
_TICKS_PER_EXACT_TEST = 3e5


def leaders(context: Context, given: Leaders) -> Iterator[Offer]:
    if given.lex_suffices and "lex" in context.rules:
        return
    formula = context.residual.formula
    share = _SHARE * min(1, (_LARGEST / (1 + len(formula.literals))) ** 0.5)
    most = given.weight * _TICKS_PER_GENERATOR * len(given.generators)
    if min(share * context.budget.left, most) <= _LEAST_TICKS_PER_LITERAL * len(formula.literals):
        return
    trail = _native.Propagator(formula + clauses_of(given.steps, context.variables()))
    exact = None
    if "exact" in context.rules and given.weight >= _LEAST_WEIGHT_IF_EXACT:
        exact = exact_minimality(given.generators, given.order, context.budget.share(2 * share))
    if exact:
        walked = _walk_prefixes(trail, given.literals, exact, context.budget.share(2 * share), _TICKS_PER_EXACT_TEST)
    else:
        budget = context.budget.share(share, most)
        test = minimality(given.structure, given.order, context.random, budget)
        walked = _walk_prefixes(trail, given.literals, test, budget, math.inf)
    clauses, elements = walked[0], walked[1][: _USEFUL_IF_EXACT if exact else _USEFUL]
    yield Offer([Step("mmc", given.literals[None, list(c)]) for c in clauses if len(c) <= _LONGEST_CLAUSE])
    if "lex" in context.rules:
        yield from chains(context, given, (g for g in elements if not (given.generators == g).all(axis=1).any()))


def _walk_prefixes(
    trail: _native.Propagator, literals: Ints, test: "Test", budget: Budget, ticks_per_test: float
) -> tuple[list[tuple[int, ...]], list[Ints]]:
    """Test the prefixes that propagation allows, shortest first. Returns the clauses, and the elements by use."""
    clauses: dict[tuple[int, ...], None] = {}
    uses: Counter[bytes] = Counter()
    prefixes: deque[tuple[int, ...]] = deque([] if trail.conflict else [()])
    while prefixes and budget:
        prefix = prefixes.popleft()
        with Probe(trail):
            allowed, values = all(map(trail.assign, prefix)), trail.values[literals]
        if allowed and (found := test.violation(values, budget.share(1, ticks_per_test))):
            clauses[tuple(found.clause)] = None
            uses[found.element.tobytes()] += 1
        elif allowed and not values.all():
            decision = int(literals[test.order[np.argmin(values[test.order] != 0)]])
            prefixes.extend([(*prefix, decision ^ 1), (*prefix, decision)])
    return list(clauses), [np.frombuffer(g, np.int32) for g, _ in uses.most_common()]
