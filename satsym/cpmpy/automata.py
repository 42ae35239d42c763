"""A `Regular` or an `MDD`, unrolled along its variables."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable
from typing import Any

Edge = tuple[int, int, int]
"""A state, a value and the next state."""


def layers_of(automaton: Any) -> list[list[Edge]] | None:
    """For each variable, the edges that lie on a way to acceptance. None if there is no such way.

    The states of each layer are 0, 1, ..., and the accepting ones are a single state.
    """
    length = len(automaton.args[0])
    if hasattr(automaton, "root_node"):
        edges = [(state, v, after) for state, row in automaton.mapping.items() for v, after in row.items()]
        return _unrolled(edges, automaton.root_node, {automaton.root_node, *(s for *_, s in edges)}, length)
    # Of several edges for one state and value, `trans_dict` has the one that `value()` takes.
    edges = [(state, v, after) for (state, v), after in automaton.trans_dict.items()]
    return _unrolled(edges, automaton.args[2], set(automaton.args[3]), length)


def _unrolled(
    edges: Iterable[tuple[Hashable, int, Hashable]], start: Hashable, accepting: Container[Hashable], length: int
) -> list[list[Edge]] | None:
    leaving = defaultdict[Hashable, list[tuple[int, Hashable]]](list)
    for state, value, after in edges:
        leaving[state].append((int(value), after))
    reached = [[start]]
    for _ in range(length):
        reached.append(list(dict.fromkeys(after for state in reached[-1] for _, after in leaving[state])))
    layers, alive = list[list[Edge]](), {state: 0 for state in reached.pop() if state in accepting}
    for states in reversed(reached):
        numbers = dict[Hashable, int]()
        useful = [(state, v, after) for state in states for v, after in leaving[state] if after in alive]
        layers.append([(numbers.setdefault(state, len(numbers)), v, alive[after]) for state, v, after in useful])
        alive = numbers
    return layers[::-1] if alive else None
