"""Sequential counters (Sinz) and totalizers (Bailleux and Boufkhad), parsed from the leaves up.

Both are trees of unary counters. A counter's output for the threshold t is made true when at least t of the inputs
below it are. For two children, that takes a clause "left reaches i and right reaches j imply the output for i + j" for
each way to reach t. A goal clause is such a clause without the output, and so forbids its sum.

A whole parse also shows what the piece means: that fewer than `forbidden` inputs are true. If so, each output can say
whether its threshold is reached, and every clause holds. If not, every way to reach a threshold has its clause, so the
outputs are forced from the leaves up, until a goal clause fails.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from satsym.arrays import Flags, Ints, ints
from satsym.budget import Budget, price
from satsym.recover.census import Census

_NONE = 2**62
_GOAL = -1
"""Stands for the output of a goal clause, which has none."""
_EARNED = price(calls=3)
"""What a clause that fits a counter adds to the budget. A real counter so pays for its own parse."""
_OTHER_TWO = np.array([[1, 2], [0, 2], [0, 1]])

_Way = tuple[int, int]
"""A threshold of the left child and one of the right."""


class Parse(NamedTuple):
    inputs: list[int]
    forbidden: int
    auxiliaries: Ints
    clauses: set[int]
    encoding: str


@dataclass(eq=False)
class _Counter:
    size: int
    outputs: dict[int, int]
    """The threshold of each output literal. An input is a counter whose output is itself."""
    children: tuple["_Counter", ...] = ()
    clauses: set[int] = field(default_factory=set)
    nodes: int = 1
    forbidden: int = _NONE
    """The least count that the clauses so far forbid."""


class Counters(NamedTuple):
    whole: list[Parse]
    is_leaf: Flags
    is_inner: Flags
    """For each variable, whether it is an input or an auxiliary of a subtree whose top could not be parsed."""


def find_counters(census: Census, budget: Budget) -> Counters:
    """The pieces that look like counters for a bound above one. Only work that leads nowhere uses up the budget."""
    is_leaf, is_inner = np.zeros((2, census.formula.variables + 1), np.bool_)
    if not (leaves := _leaves(census)):
        return Counters([], is_leaf, is_inner)
    parser = _Parser(census, budget)
    whole = list(parser.blocks(leaves))
    for counter in set(parser.owner.values()):
        if parser.claimed.isdisjoint(counter.clauses):
            is_inner[[x >> 1 for x in counter.outputs]] = True
            is_leaf[[x >> 1 for child in counter.children if not child.children for x in child.outputs]] = True
            is_leaf[[x >> 1 for x in parser.input_beside(counter)]] = True
    return Counters(whole, is_leaf & ~is_inner, is_inner)


def _leaves(census: Census) -> list[tuple[int, int, int, int]]:
    """The counters of two inputs p and q, where a parse can start, each as (p, q, a, b).

    The output a, for "at least one", is implied by p, by q and by nothing else. The output b is implied only by both.
    """
    is_and = (census.auxiliary & (census.counts == 1))[census.triples]
    is_or = census.auxiliary & (census.counts == 2) & (census.binary == 2)
    rows, sides = np.nonzero(is_or[census.pairs])
    order = np.argsort(census.pairs[rows, sides], kind="stable")
    ors, bodies = census.pairs[rows, sides][order][::2], census.pairs[rows, 1 - sides][order].reshape(-1, 2)
    rows, sides = np.nonzero(is_and)
    ands, both = census.triples[rows, sides], census.triples[rows[:, None], _OTHER_TWO[sides]]
    key = np.array([census.formula.points, 1])
    _, i, j = np.intersect1d(np.sort(bodies, axis=1) @ key, both @ key, return_indices=True)
    return [(p, q, a, b) for p, q, a, b in np.column_stack((both[j] ^ 1, ors[i], ands[j])).tolist()]


class _Parser:
    def __init__(self, census: Census, budget: Budget) -> None:
        formula, self.auxiliary, self.budget = census.formula, census.auxiliary.data, budget
        self.clauses_of = census.index.of
        # Single entries come out of a memoryview much faster than out of an array.
        self.literals, self.starts, self.bounds = formula.literals.data, formula.starts.data, formula.bounds.data
        self.owner: dict[int, _Counter] = {}
        self.most_nodes = 2 * formula.variables
        self.claimed: set[int] = set()
        self.explained: set[int] = set()
        """Each clause that fits above the leaves earns budget, once. Other circuits rarely get so far."""

    def literals_of(self, c: int) -> list[int]:
        """For a constraint that is no clause, a dummy that is too long to fit any counter."""
        return self.literals[self.starts[c] : self.starts[c + 1]].tolist() if self.bounds[c] == 1 else [0] * 4

    def blocks(self, leaves: list[tuple[int, int, int, int]]) -> Iterator[Parse]:
        """Climb from each leaf as far as the clauses fit, and yield the pieces that are whole counters."""
        for p, q, a, b in leaves:
            clauses = {*self.clauses_of(a), *self.clauses_of(b)}
            if not (self.claimed.isdisjoint(clauses) and self.budget):
                continue
            # Any literal may be an output, so the same clauses can fit two parents. Each is followed, and the wrong
            # one soon fits nothing.
            readings = [self.merge(_Counter(1, {p: 1}), _Counter(1, {q: 1}), clauses)]
            blocks = []
            while readings and self.budget:
                if (counter := readings.pop()) is None:
                    continue
                if block := self.finish(counter):
                    blocks.append(block)
                    continue
                parents = self.parents(counter)
                readings += parents
                new = {c for parent in parents for c in parent.clauses} - self.explained
                self.explained |= new
                self.budget.extend(_EARNED * len(new))
            # An input that occurs nowhere else can also pass for an output. That gives a smaller counter, so the
            # one with the most inputs wins.
            if best := max(blocks, key=lambda block: len(block.inputs), default=None):
                self.claimed |= best.clauses
                yield best

    def users(self, counter: _Counter) -> set[int]:
        """The clauses that have one of the counter's outputs as a premise. An input may be used anywhere."""
        return {c for output in counter.outputs for c in self.clauses_of(output ^ 1)} if counter.children else set()

    def parents(self, counter: _Counter) -> list[_Counter]:
        """The counters that this one forms with a sibling: an input, or a counter that has been parsed.

        A sibling that has not been parsed yet will find this counter when its own turn comes.
        """
        users = self.users(counter)
        starts = self.starts
        longest = self.literals_of(max(sorted(users), key=lambda c: starts[c + 1] - starts[c])) if users else []
        candidates = sorted({x ^ 1 for x in longest} - counter.outputs.keys()) if len(longest) <= 3 else []
        # Where an input has been fixed, the outputs are only copied.
        siblings = [_Counter(0, {})] if len(longest) == 2 else []
        siblings += [_Counter(1, {x: 1}) for x in candidates] + [self.owner[x] for x in candidates if x in self.owner]
        merged = (self.merge(counter, sibling, users | self.users(sibling)) for sibling in siblings)
        return [parent for parent in merged if parent]

    def input_beside(self, counter: _Counter) -> set[int]:
        """The third input x, if the counter has two, and their parent has a carry c for three.

        The counter's "at least one" is then a premise of two clauses. They are (r1 or c) and (not x or r2 or c), where
        r1 and r2 are the parent's outputs. Of the literals that only the second has, x alone also implies (r1 or c).
        """
        for output in counter.outputs if counter.size == 2 else ():
            uses = sorted((set(self.literals_of(c)) - {output ^ 1} for c in self.clauses_of(output ^ 1)), key=len)
            if list(map(len, uses)) == [2, 3]:
                in_users = {x for c in self.clauses_of(min(uses[0] - uses[1], default=0)) for x in self.literals_of(c)}
                return (uses[1] - uses[0]) & in_users
        return set()

    def merge(self, left: _Counter, right: _Counter, clauses: set[int]) -> _Counter | None:
        """The counter above these two, if the clauses make one. They are those that use the two's outputs."""
        clauses = set(clauses)
        if (sums := self.read_sums(left, right, clauses)) is None:
            return None
        parent = _Counter(left.size + right.size, {}, (left, right), clauses, left.nodes + right.nodes + 1)
        goals = sums.pop(_GOAL, set())
        parent.forbidden = min([left.forbidden, right.forbidden, *map(sum, goals)])
        if parent.forbidden < _NONE and not _has_every_way(goals, left, right, parent.forbidden):
            return None
        for output, ways in sums.items():
            threshold, *others = {i + j for i, j in ways}
            if others or not _has_every_way(ways, left, right, threshold):
                return None
            parent.outputs[output] = threshold
        # Clauses can form a cycle. A tree with more nodes than the formula has literals has run round one.
        if parent.nodes > self.most_nodes or len(set(parent.outputs.values())) < len(parent.outputs):
            return None
        self.owner.update(dict.fromkeys(parent.outputs, parent))
        return parent

    def read_sums(self, left: _Counter, right: _Counter, clauses: set[int]) -> dict[int, set[_Way]] | None:
        """For each output that the clauses imply, the pairs of thresholds that imply it. None if a clause is no sum.

        Nothing else may imply an output, so all its other clauses are added to `clauses`, and read too.
        """
        sums: dict[int, set[_Way]] = {}
        pending, lefts, rights = list(clauses), left.outputs, right.outputs
        for c in pending:
            i, j, output = 0, 0, _GOAL
            for x in self.literals_of(c):
                if not i and x ^ 1 in lefts:
                    i = lefts[x ^ 1]
                elif not j and x ^ 1 in rights:
                    j = rights[x ^ 1]
                elif output == _GOAL and self.auxiliary[x]:
                    output = x
                else:
                    return None
            if not i + j:
                return None
            if output not in sums:
                sums[output] = set()
                for other in self.clauses_of(output) if output != _GOAL else ():
                    if other not in clauses:
                        clauses.add(other)
                        pending.append(other)
            sums[output].add((i, j))
        return sums

    def finish(self, root: _Counter) -> Parse | None:
        """The piece, if the root's outputs are used by nothing but unit goals."""
        goals = self.users(root)
        if any(len(self.literals_of(c)) != 1 for c in goals):
            return None
        forbidden = min([root.forbidden, *(root.outputs[self.literals_of(c)[0] ^ 1] for c in goals)])
        inputs, outputs, clauses, nodes = list[int](), list[int](), goals, [root]
        for node in nodes:
            (outputs if node.children else inputs).extend(node.outputs)
            clauses |= node.clauses
            nodes += node.children
        is_chain = all(min(child.size for child in node.children) <= 1 for node in nodes if node.children)
        # What passed for an input may only be a copy of one, as the first output of a sequential counter is.
        for k, literal in list(enumerate(inputs))[-2 if is_chain else 0 :]:
            sources = self.clauses_of(literal)
            is_copy = self.auxiliary[literal] and len(sources) == 1 and len(self.literals_of(sources[0])) == 2
            if is_copy and sources[0] not in clauses and clauses.issuperset(self.clauses_of(literal ^ 1)):
                outputs.append(literal)
                inputs[k] = sum(self.literals_of(sources[0])) - literal ^ 1
                clauses.add(sources[0])
        distinct = len({x >> 1 for x in inputs + outputs}) == len(inputs) + len(outputs)
        if forbidden > root.size or root.size < 3 or not distinct or not self.claimed.isdisjoint(clauses):
            return None
        return Parse(inputs, forbidden, ints(outputs) >> 1, clauses, "sequential counter" if is_chain else "totalizer")


def _has_every_way(ways: set[_Way], left: _Counter, right: _Counter, total: int) -> bool:
    """Whether these are all the ways to reach the total, but for those that one side forbids by itself."""
    most, least = min(left.size, left.forbidden - 1, total), total - min(right.size, right.forbidden - 1)
    for i in range(max(least, 0), most + 1):  # noqa: SIM110 - a generator would double the time of this hot loop
        if (i, total - i) not in ways:
            return False
    return True
