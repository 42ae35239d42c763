from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

_Ints = NDArray[np.int32]
_Offsets = NDArray[np.int64]
_Longs = NDArray[np.int64]

class _Formula(Protocol):
    @property
    def literals(self) -> _Ints: ...
    @property
    def starts(self) -> _Offsets: ...
    @property
    def bounds(self) -> _Longs: ...
    @property
    def weights(self) -> _Longs | None: ...
    @property
    def points(self) -> int: ...

def clock() -> int:
    """The ticks of work that this thread has done."""

def advance(ticks: float, /) -> int:
    """Add work that was done in Python, and return the clock."""

class Tokeniser:
    line: int
    line_start: bool
    clauses: int
    in_clause: bool
    weighted: bool
    """Whether each clause starts with a weight."""
    wants_weight: bool
    comments: bytes
    """A copy of all comments so far, one in each line."""
    comment_bytes: int
    def __init__(self, max_variable: int, /) -> None: ...
    def feed(self, text: bytes, offset: int, /) -> int:
        """Read from `offset` up to the first token that is cut off or is no literal; return its offset."""
    def skip_weight(self) -> None:
        """Go on as if the weight 1 had been read."""
    def close_clause(self) -> None: ...
    def comment_line(self, index: int, /) -> int:
        """The line of the comment with this number."""
    def finish(self) -> tuple[_Ints, _Offsets, NDArray[np.uint64], NDArray[np.uint8]]:
        """Literals, clause starts, weights, and which of them are `h`. A last clause without its 0 is closed."""

def format_lines(literals: _Ints, starts: _Offsets, /) -> bytes:
    """One DIMACS line for each range of `starts`."""

def format_proof(literals: _Ints, starts: _Offsets, deleted: NDArray[np.bool_], binary: bool, /) -> bytes:
    """One line of a proof for each range of `starts`."""

def witnessed(clause: _Ints, true: tuple[int, ...], support: _Ints, images: _Ints, /) -> _Ints:
    """The literals of a DSR line. The witness makes the first literal and `true` true, and maps the others."""

def derive(
    source: _Formula, units: _Ints, target: _Formula, stays: NDArray[np.bool_], ticks: int, /
) -> tuple[_Ints, _Offsets, NDArray[np.uint8], _Ints, bool] | None:
    """Lines of DRAT from a CNF and its units to a normal CNF, on the variables that stay. None if none are found.

    Returns their literals, their starts, which are deletions, the new units, and whether there is a conflict.
    """

def normalise(formula: _Formula, values: NDArray[np.int8] | None, /) -> tuple[_Ints, _Offsets, _Longs, _Longs | None]:
    """Literals, starts, bounds and weights of the formula under `values`: sorted, without repeats or tautologies."""

def distinct_clauses(formula: _Formula, /) -> _Ints:
    """The numbers of the clauses that `normalise` keeps: those that are no tautology and repeat no earlier one."""

def group_by_variables(formula: _Formula, /) -> _Ints:
    """For each clause of a normal formula, the first one with the same variables, weights and bound."""

def flip_equations(formula: _Formula, groups: _Ints, unknowns: _Ints, /) -> tuple[_Ints, _Offsets]:
    """Entries and starts of the equations over GF(2) that say "this flip maps each group of clauses onto itself".

    `groups` is as from `group_by_variables`. `unknowns` has a number for each variable, or -1 if it may not flip.
    """

def rehash(formula: _Formula, colours: NDArray[np.uint64], /) -> NDArray[np.uint64]:
    """Each literal's colour, refined by those of its clauses and of its negation."""

def first_equal(colours: NDArray[np.uint64], /) -> _Ints:
    """For each entry, the index of the first one that equals it. The entries must be hashes."""

def count_literals(formula: _Formula, /) -> _Ints: ...
def count_in_clauses(formula: _Formula, flags: NDArray[np.bool_], /) -> _Ints: ...

class Occurrences:
    def __init__(self, formula: _Formula, /) -> None: ...
    def of(self, literal: int, /) -> list[int]:
        """The numbers of the clauses that hold the literal."""

class Propagator:
    conflict: bool
    size: int
    """The length of the trail."""
    values: NDArray[np.int8]
    """A live view: 1, -1 or 0 for each literal."""
    def __init__(self, formula: _Formula, /) -> None: ...
    def assign(self, literal: int, /) -> bool:
        """Set and propagate; False on a conflict."""
    def undo(self, size: int, conflict: bool, /) -> None:
        """Go back to an earlier `size` and `conflict`. Use `satsym.formula.probe.Probe` for that."""
    def pure(self, allowed: NDArray[np.bool_], /) -> _Ints:
        """Set allowed pure literals until there are none; return them in order."""
    def since(self, size: int, /) -> _Ints: ...
    def open_clauses(self, literal: int, /) -> _Ints:
        """The unsatisfied clauses that hold the literal."""
    def clause_within(self, literal: int, classes: _Ints, /) -> int:
        """The shortest clause of this literal whose others are false or unset and of its class, or -1."""

def exactly_ones(formula: _Formula, longest: int, ticks: int, /) -> _Ints:
    """The clauses of 3 to `longest` literals of which propagation lets only one be true, as far as the ticks reach."""

def equal_literals(formula: _Formula, /) -> _Ints:
    """Pairs of literals of a normal formula that two binary clauses make equal, or that are outputs of equal gates."""

def redundant(formula: _Formula, protected: NDArray[np.bool_], ticks: int, /) -> NDArray[np.uint8] | None:
    """1 for each clause of a normal formula that is subsumed or defines an unused variable. None if time runs out."""

class Blocks:
    """The clauses of a normal formula that hang together through auxiliary variables. Flags are for variables."""

    def __init__(self, formula: _Formula, /) -> None: ...
    def split(
        self, auxiliary: NDArray[np.bool_], integers: _Ints, /
    ) -> tuple[_Ints, _Offsets, _Ints, _Ints, NDArray[np.uint64], NDArray[np.uint64]]:
        """The fields of `satsym.recover.pieces.Pieces`. `integers` holds each variable's integer, or -1."""
    def cut_out(self, auxiliaries: _Ints, /) -> tuple[_Ints, int, _Ints, _Ints, _Offsets]:
        """The inputs, how many clauses the auxiliaries have, and the numbers of the clauses on the inputs alone.

        Then the literals and starts of both kinds of clauses, with the variables renumbered from 0, inputs first.
        """
    def spans(self) -> _Ints:
        """For each variable, the distance from its first clause to its last."""
    def gates(self, auxiliary: NDArray[np.bool_], /) -> NDArray[np.uint8]:
        """1 for each auxiliary whose clauses with no other auxiliary hold two inputs or more."""
    def sides(self, wanted: NDArray[np.bool_], reach: int, ticks: int, /) -> _Ints | None:
        """Into how many groups each variable's clauses fall, if those that lie near one another without it are joined.

        Near is sharing a variable at reach 0, having adjacent ones at 1, and ones with a common neighbour at 2.
        """

class Functions:
    """Boolean functions of some inputs, as decision diagrams. Input i has the literals 2i and 2i + 1.

    A function is a number: 0 is false, 1 is true, and ``f ^ 1`` is not f. Equal functions have equal numbers. Any
    method raises OverflowError once the ticks are used up.
    """

    def __init__(self, inputs: int, ticks: int, /) -> None: ...
    def meaning(self, block: _Formula, choices: int, pace: int, /) -> int:
        """Where some values of the variables after the inputs satisfy the clauses. See `Care` for the limits."""
    def by_elimination(self, piece: _Formula, /) -> int:
        """The same function, by another method."""
    def at_least(self, literals: list[int], weights: list[int], bound: int, /) -> int: ...
    def odd(self, literals: list[int], /) -> int: ...
    def both(self, f: int, g: int, /) -> int: ...
    def cofactor(self, f: int, true: list[int], /) -> int: ...
    def implies(self, f: int, g: int, /) -> bool: ...
    def implied(self, f: int, clauses: _Formula, /) -> _Ints:
        """The numbers of the clauses that follow from f."""
    def directions(self, f: int, /) -> list[int]:
        """For each input: 1 if making it true can make f true, plus 2 if it can make f false."""
    def chow(self, f: int, literals: list[int], /) -> list[int]:
        """Hashes of the literals' Chow parameters, and last of the number of models. That of 0 is 0."""
    def lightest(self, f: int, literals: list[int], weights: Sequence[float], /) -> list[bool]:
        """Which literals are true in a model where they weigh least. No weight may be negative."""

class Verifier:
    def __init__(self, formula: _Formula, /) -> None: ...
    def accepts(self, support: _Ints, images: _Ints, /) -> bool:
        """Is this a permutation that commutes with negation and maps the normal formula onto itself?"""

class Partition:
    """The coarsest equitable partition of the literals `names` of a normal formula, from the given colours.

    Literal ``names[v]`` is called vertex v, and v ^ 1 must be its negation. All other literals stay fixed.
    """

    def __init__(self, formula: _Formula, names: _Ints, colours: NDArray[np.uint64], /) -> None: ...
    def parts(self) -> _Ints:
        """For each vertex its independent part, or -1 if it is alone in its cell."""
    def subgraph(self, vertices: _Ints, /) -> tuple[NDArray[np.uint64], _Ints, _Ints]:
        """Colours, tails and heads of the graph of whole parts: their vertices, renumbered, and then their clauses."""
    def cells(self) -> _Ints:
        """For each vertex, a name of its cell."""
    def focus(self, part: _Ints, /) -> None:
        """Undo all individualisations, and let the methods below work on the vertices of this part."""
    def individualise(self, vertex: int, /) -> None:
        """Give the vertex a cell of its own, and refine."""
    def backtrack(self, level: int, /) -> None:
        """Keep only the first `level` individualisations."""
    def cell(self, vertex: int, /) -> _Ints: ...
    def smallest(self) -> int:
        """A vertex in a smallest cell that is no singleton, or -1."""
    def tells_apart(self, a: int, b: int, /) -> bool:
        """Whether refinement proves that no symmetry which fixes the individualised vertices maps a to b."""
    def match(self, points: _Ints, images: _Ints, ticks: int, thorough: bool, /) -> tuple[_Ints, _Ints] | None:
        """Support and images of a likely symmetry that has the given images and moves little else.

        Unless `thorough`, it stops as soon as the literals that are known to move have images.
        """

def walk_orbits(corners: _Ints, starts: _Offsets, targets: _Ints, ranks: _Ints, /) -> _Ints:
    """One point of each variable that can be reached from the corners, where edges of lower rank are taken first.

    The edges of point p are ``starts[p]:starts[p + 1]`` in `targets` and `ranks`.
    """

class Orbits:
    def __init__(self, size: int, /) -> None: ...
    def join(self, points: _Ints, images: _Ints, /) -> None: ...
    def least(self, points: _Ints, /) -> _Ints: ...

class Elimination:
    complete: bool
    """False if the work ran out; nothing else is then meaningful."""
    def __init__(self, unknowns: int, entries: _Ints, starts: _Offsets, ticks: int, shallow: bool, /) -> None:
        """Short rows first; if `shallow`, far rows first, which makes the pivots of a graph a breadth-first tree."""
    def pivots(self) -> _Ints: ...
    def solution(self, free: _Ints, /) -> _Ints:
        """The unknowns that are 1 in the solution where, of the free ones, exactly these are."""
    def dependents(self, free: _Ints, enough: int, /) -> tuple[_Ints, _Offsets]:
        """For each free unknown by itself, the others that are then 1. It stops early at `enough` entries."""

class Chain:
    """A stabiliser chain. The search for it stops after so many ticks, or at the logarithm of the group's order."""

    complete: bool
    factors: list[int]
    """Their product is the group's order."""
    def __init__(self, generators: _Ints, log_order: float, verify: bool, ticks: int, /) -> None: ...
    def orbits(self) -> _Ints:
        """For each point, the least one of its orbit."""
    def split(self, point: int, /) -> tuple[_Ints, Chain]:
        """One element for each image of the point, one after another and the identity first; and its stabiliser."""

class Minimality:
    """MMC on a whole group. See `satsym/mmc/linear_step.py` for the arguments; `cosets` holds inverses here."""

    def __init__(
        self, order: _Ints, stabiliser: Chain, pivots: _Ints, flipped: list[_Ints], cosets: _Ints, most_entries: int, /
    ) -> None: ...
    def test(self, values: NDArray[np.int8], ticks: int, /) -> tuple[_Ints | None, list[int]]:
        """An element that makes the assignment smaller, or else the factors of its stabiliser's order.

        Neither if the test was cut off.
        """

class Walk:
    """The assignments to the order's literals that propagation and MMC allow, in lexicographic order.

    Each test comes with the formula's literal for each of its points. The order must begin with theirs.
    """

    is_done: bool
    allowance: int
    """The ticks for one test."""
    cut_offs: int
    def __init__(self, formula: _Formula, order: _Ints, tests: list[tuple[_Ints, Minimality]], /) -> None: ...
    def start(self, cube: _Ints, /) -> None: ...
    def run(self, ticks: int, most: int, /) -> tuple[NDArray[np.uint8], _Longs]:
        """For each assignment, which literals are true; and the factors of its stabiliser's order or -1, and then 0."""
    def path(self) -> _Ints:
        """The decisions that lead to the next node."""

class Walker:
    """Local search. The last `goals` constraints are tightened at each model."""

    least: float
    """How near it has come to a model: the least missing weight, in units of each constraint's mean weight."""

    def __init__(
        self, formula: _Formula, goals: int, start: NDArray[np.bool_], sample: int, tenure: int, seed: int, /
    ) -> None: ...
    def walk(self, ticks: int, /) -> bool: ...
    def model(self) -> NDArray[np.uint8]: ...
