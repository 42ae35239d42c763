"""PySAT's encodings of at-most constraints, in DIMACS literals."""

from satsym.processes.stack import in_own_thread


def at_most(literals: list[int], most: int, top: int, encoding: str) -> tuple[int, list[list[int]]]:
    """The new top variable, and the clauses."""
    from pysat.card import CardEnc, EncType

    # A cardinality network recurses once for each block of inputs. A block is as long as the nearer of the two bounds.
    depth = len(literals) // max(1, min(most, len(literals) - most))
    encoded = in_own_thread(lambda: CardEnc.atmost(literals, most, top, encoding=getattr(EncType, encoding)), depth)
    return max(top, encoded.nv), encoded.clauses


def totalizer(literals: list[int], most: int, top: int) -> tuple[int, list[list[int]]]:
    """As `at_most`, by a totalizer that counts only as far as the bound needs."""
    from pysat.card import ITotalizer

    with in_own_thread(lambda: ITotalizer(literals, most, top)) as tree:
        return tree.top_id, [*tree.cnf.clauses, [-tree.rhs[most]]]
