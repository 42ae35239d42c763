"""What CPMpy's global constraints and functions mean, in terms. The tests hold each against its class's `value()`.

CPMpy's decompositions are not used for that: several say something else, or fail, on ordinary arguments.
Each function here takes the arguments as `Affine`s, in the class's order. It returns a literal for a truth value.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations, pairwise, product

from satsym.cpmpy import scheduling
from satsym.cpmpy.terms import MOST_VALUES, Affine, Terms, size_of

Row = Sequence[Affine]


def _values_of(terms: Terms, affines: Row) -> list[int] | None:
    """All that any of them can take, unless those are too many."""
    domains = list(map(terms.values, affines))
    return (
        sorted({v for domain in domains for v in domain}) if all(size_of(d) <= MOST_VALUES for d in domains) else None
    )


def _constants(affines: Row) -> list[int]:
    assert not any(affine.parts for affine in affines), "CPMpy takes only constants here"
    return sorted({affine.constant for affine in affines})


def _is_among(terms: Terms, affine: Affine, others: Row) -> int:
    if any(other.parts for other in others):
        return terms.any([terms.equal(affine, other) for other in others])
    return terms.among(affine, _constants(others))


# Equal and different values


def _count(terms: Terms, affines: Row, value: Affine | int) -> Affine:
    return Affine.of_count(terms.equal(a, value) for a in affines)


def _among(terms: Terms, affines: Row, values: Row) -> Affine:
    return Affine.sum((1, _count(terms, affines, value)) for value in _constants(values))


def _number_of_values(terms: Terms, affines: Row, *spared: Affine) -> Affine:
    if (values := _values_of(terms, affines)) is None:
        seen = [*spared, *affines]
        return Affine.of_count(
            terms.all(terms.equal(a, b) ^ 1 for b in seen[:i]) for i, a in enumerate(affines, len(spared))
        )
    return Affine.of_count(terms.any(terms.equal(a, v) for a in affines) for v in values if v not in _constants(spared))


def _all_different_except(terms: Terms, affines: Row, exceptions: Row) -> int:
    if (values := _values_of(terms, affines)) is None or any(each.parts for each in exceptions):
        pairs = combinations([(a, _is_among(terms, a, exceptions)) for a in affines], 2)
        return terms.all([terms.any([terms.equal(a, b) ^ 1, p, q]) for (a, p), (b, q) in pairs])
    spared = set(_constants(exceptions))
    return terms.all([terms.at_most(_count(terms, affines, v), 1) for v in values if v not in spared])


def _all_equal(terms: Terms, *affines: Affine) -> int:
    if len(affines) > 3 and (values := _values_of(terms, affines)):
        return terms.any([terms.all([terms.equal(a, v) for a in affines]) for v in values])
    return terms.all([terms.equal(a, b) for a, b in combinations(affines, 2)])


def _all_equal_except(terms: Terms, affines: Row, exceptions: Row) -> int:
    pairs = combinations([(a, _is_among(terms, a, exceptions)) for a in affines], 2)
    return terms.all([terms.any([terms.equal(a, b), p, q]) for (a, p), (b, q) in pairs])


def _same_row(terms: Terms, first: Row, second: Row) -> int:
    return terms.all(map(terms.equal, first, second))


def _rows_differ(terms: Terms, rows: Sequence[Row], exceptions: Sequence[Row] = ()) -> int:
    pairs = combinations([(row, terms.any(_same_row(terms, row, each) for each in exceptions)) for row in rows], 2)
    return terms.all([terms.any([_same_row(terms, a, b) ^ 1, p, q]) for (a, p), (b, q) in pairs])


def cardinalities(terms: Terms, affines: Row, values: Row, occurrences: Row, *, is_closed: bool) -> int:
    counts = [terms.equal(_count(terms, affines, v), k) for v, k in zip(values, occurrences, strict=True)]
    # What is said of the total follows from the rest, but a solver would be slow to see it.
    total = _among(terms, affines, values)
    if not is_closed:
        return terms.all([*counts, terms.at_most(total, len(affines))])
    listed = _constants(values)
    return terms.all([*counts, *(terms.among(a, listed) for a in affines), terms.equal(total, len(affines))])


def _channel(terms: Terms, flags: Row, index: Affine) -> int:
    agree = (terms.odd([terms.equal(flag, 1), terms.equal(index, i)]) ^ 1 for i, flag in enumerate(flags))
    return terms.all([terms.is_index(index, len(flags)), *agree])


def _if_then_else(terms: Terms, *affines: Affine) -> int:
    condition, then, otherwise = map(terms.truth, affines)
    return terms.all([terms.any([condition ^ 1, then]), terms.any([condition, otherwise])])


# Orders


def _sorted(terms: Terms, *affines: Affine, gap: int, step: int) -> int:
    return terms.all([terms.at_most(a.plus(gap), b) for a, b in pairwise(affines[::step])])


def _lex(terms: Terms, left: Row, right: Row, *, gap: int) -> int:
    """By halves, so that the terms do not nest as deep as the rows are long. A gap of 1 makes it strict."""
    if len(left) < 2:
        return terms.at_most((left or [Affine(())])[0].plus(gap), (right or [Affine(())])[0])
    half = len(left) // 2
    at_most, less = (_lex(terms, left[:half], right[:half], gap=each) for each in (0, 1))
    return terms.all([at_most, terms.any([less, _lex(terms, left[half:], right[half:], gap=gap)])])


def _lex_chain(terms: Terms, *rows: Row, gap: int) -> int:
    return terms.all([_lex(terms, a, b, gap=gap) for a, b in pairwise(rows)])


def _precedence(terms: Terms, affines: Row, values: Row) -> int:
    uses = [[terms.equal(a, value) for a in affines] for value in values]
    return terms.all([terms.any([x ^ 1, *before[:i]]) for before, after in pairwise(uses) for i, x in enumerate(after)])


# Permutations


def _inverse(terms: Terms, forth: Row, back: Row) -> int:
    """If `back` is the longer, nothing is said of its other entries."""
    pairs = [(terms.equal(a, j), terms.equal(b, i)) for (i, a), (j, b) in product(enumerate(forth), enumerate(back))]
    indices = list(forth)
    if len(forth) == len(back):
        pairs, indices = pairs + [pair[::-1] for pair in pairs], [*forth, *back]
    return terms.all([*(terms.is_index(a, len(back)) for a in indices), *(terms.any([p ^ 1, q]) for p, q in pairs)])


def _is_permutation(terms: Terms, successors: Row) -> int:
    return terms.all([terms.distinct(successors), *(terms.is_index(a, len(successors)) for a in successors)])


def _tour(terms: Terms, successors: Row, start: Affine) -> list[Affine]:
    """The nodes after the start, as many as there are."""
    nodes = [start]
    for _ in successors:
        cases = [(terms.equal(nodes[-1], i), successor) for i, successor in enumerate(successors)]
        nodes.append(terms.cases([*cases, (terms.is_index(nodes[-1], len(successors)) ^ 1, Affine(()))]))
    return nodes[1:]


def _circuit(terms: Terms, *successors: Affine) -> int:
    tour = _tour(terms, successors, Affine(()))
    return terms.all([_is_permutation(terms, successors), terms.distinct(tour), terms.equal(tour[-1], 0)])


def _one_cycle(terms: Terms, successors: Row, start: Affine) -> int:
    """Each node that is not on the start's cycle is its own successor."""
    tour = _tour(terms, successors, start)
    nodes = (terms.any([terms.equal(a, i) for a in (successor, *tour)]) for i, successor in enumerate(successors))
    return terms.all([_is_permutation(terms, successors), *nodes])


def _subcircuit(terms: Terms, *successors: Affine) -> int:
    loops = [terms.equal(successor, i) for i, successor in enumerate(successors)]
    firsts = [(terms.all([*loops[:i], loop ^ 1]), Affine((), i)) for i, loop in enumerate(loops)]
    return _one_cycle(terms, successors, terms.cases([*firsts, (terms.all(loops), Affine(()))]))


def _subcircuit_with_start(terms: Terms, *arguments: Affine) -> int:
    *successors, start = arguments
    return terms.all([_one_cycle(terms, successors, start), terms.equal(successors[start.constant], start) ^ 1])


# Arithmetic


def _power(terms: Terms, base: Affine, exponent: Affine) -> Affine:
    result = Affine((), 1)
    for bit in f"{exponent.constant:b}":
        result = terms.product(result, result)
        result = terms.product(result, base) if int(bit) else result
    return result


def _negated(affines: Iterable[Affine]) -> list[Affine]:
    return [affine.times(-1) for affine in affines]


MEANINGS: dict[str, Callable[..., Affine | int]] = {
    "Abs": lambda terms, a: terms.largest([a, a.times(-1)]),
    "AllDifferent": lambda terms, *affines: terms.distinct(affines),
    "AllDifferentExceptN": _all_different_except,
    "AllEqual": _all_equal,
    "AllEqualExceptN": _all_equal_except,
    "Among": _among,
    "Circuit": _circuit,
    "Count": _count,
    "Cumulative": scheduling.cumulative,
    "CumulativeOptional": partial(scheduling.cumulative, is_optional=True),
    "Decreasing": partial(_sorted, gap=0, step=-1),
    "DecreasingStrict": partial(_sorted, gap=1, step=-1),
    "IfThenElse": _if_then_else,
    "InDomain": _is_among,
    "Increasing": partial(_sorted, gap=0, step=1),
    "IncreasingStrict": partial(_sorted, gap=1, step=1),
    "Inverse": _inverse,
    "LexChainLess": partial(_lex_chain, gap=1),
    "LexChainLessEq": partial(_lex_chain, gap=0),
    "LexLess": partial(_lex, gap=1),
    "LexLessEq": partial(_lex, gap=0),
    "Maximum": lambda terms, *affines: terms.largest(affines),
    "Minimum": lambda terms, *affines: terms.largest(_negated(affines)).times(-1),
    "Multiplication": Terms.product,
    "NValue": lambda terms, *affines: _number_of_values(terms, affines),
    "NValueExcept": _number_of_values,
    "NoOverlap": scheduling.no_overlap,
    "NoOverlapOptional": partial(scheduling.no_overlap, is_optional=True),
    "Power": _power,
    "Precedence": _precedence,
    "Reservoir": scheduling.reservoir,
    "ReservoirOptional": scheduling.reservoir,
    "Xor": lambda terms, *affines: terms.odd(map(terms.truth, affines)),
    # Those of the XCSP3 reader
    "AllDifferentLists": lambda terms, *rows: _rows_differ(terms, rows),
    "AllDifferentListsExceptN": _rows_differ,
    "Channel": _channel,
    "DynamicCumulative": partial(scheduling.cumulative, may_supply=True),
    "InverseOne": lambda terms, affines: _inverse(terms, affines, affines),
    "NoOverlap2d": scheduling.no_overlap_in_the_plane,
    "NotInDomain": lambda terms, a, others: _is_among(terms, a, others) ^ 1,
    "SafeOnlyInverse": _inverse,
    "SubCircuit": _subcircuit,
    "SubCircuitWithStart": _subcircuit_with_start,
}
"""By the name of the class. `reading.py` has those that need more than their arguments' values."""
