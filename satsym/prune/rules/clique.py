"""A large clique, by branch and bound with greedy colouring (Tomita and Seki) on bit sets."""

from satsym.budget import Budget, count


def large_clique(neighbours: list[int], enough: int, budget: Budget) -> list[int]:
    """The largest clique found within the budget. Of equal ones, it prefers that of the first vertices.

    ``neighbours[v]`` has a bit for each neighbour of v. The search ends at a clique of `enough` vertices.

    >>> sorted(large_clique([0b1110, 0b0101, 0b0011, 0b0001], 9, Budget(1e6)))
    [0, 1, 2]
    """
    best: list[int] = []
    clique: list[int] = []
    everything = inner = (1 << len(neighbours)) - 1
    while inner:
        best.append((inner & -inner).bit_length() - 1)
        inner &= neighbours[best[-1]]
    stack = [(everything, _coloured(neighbours, everything))]
    while stack and len(best) < enough and budget:
        candidates, branches = stack.pop()
        del clique[len(stack) :]
        if not branches or len(clique) + branches[-1][1] <= len(best):
            continue
        v, _ = branches.pop()
        stack.append((candidates & ~(1 << v), branches))
        clique.append(v)
        if inner := candidates & neighbours[v]:
            stack.append((inner, _coloured(neighbours, inner)))
        elif len(clique) > len(best):
            best = clique.copy()
    return best


def _coloured(neighbours: list[int], vertices: int) -> list[tuple[int, int]]:
    """(vertex, colour) by ascending colour. No clique among a prefix is larger than its last colour."""
    count(items=2 * vertices.bit_count(), entries=vertices.bit_count() * len(neighbours) // 16)
    coloured, colour = [], 0
    while vertices:
        colour, independent = colour + 1, vertices
        while independent:
            bit = independent & -independent
            v = bit.bit_length() - 1
            coloured.append((v, colour))
            vertices ^= bit
            independent &= ~(bit | neighbours[v])
    return coloured
