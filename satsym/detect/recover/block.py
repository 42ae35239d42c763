"""What the recognisers return."""

from typing import NamedTuple


class Block(NamedTuple):
    """The clauses say that at most `bound` of the inputs are true, and nothing else."""

    inputs: list[int]
    bound: int
    clauses: set[int]
    encoding: str
