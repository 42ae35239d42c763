"""What the scheduling constraints mean. The arguments are columns, with an entry for each task."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

from satsym.cpmpy.terms import FALSE, TRUE, Affine, Terms

_Column = Sequence[Affine]


class _Task(NamedTuple):
    start: Affine
    duration: Affine
    end: Affine
    is_present: int


def _presence(terms: Terms, size: int, flags: _Column | None) -> list[int]:
    return [TRUE] * size if flags is None else list(map(terms.truth, flags))


def _tasks(terms: Terms, columns: Sequence[_Column], flags: _Column | None = None) -> list[_Task]:
    """From starts, durations and perhaps ends."""
    starts, durations, *given = columns
    ends = given[0] if given else [Affine.sum([(1, s), (1, d)]) for s, d in zip(starts, durations, strict=True)]
    return list(map(_Task, starts, durations, ends, _presence(terms, len(starts), flags)))


def _ends_on_time(terms: Terms, task: _Task) -> int:
    return terms.equal(task.end.minus(task.start), task.duration)


def _are_sound(terms: Terms, tasks: list[_Task]) -> list[int]:
    facts = ((task, x) for task in tasks for x in (_ends_on_time(terms, task), terms.not_negative(task.duration)))
    return [terms.any([task.is_present ^ 1, x]) for task, x in facts]


def _moments(terms: Terms, events: list[tuple[Affine, int]]) -> list[tuple[Affine, int]]:
    """Where to look at a load: at the events, each if its literal is true, or at all their times if those are fewer."""
    bounds = [end for time, _ in events for end in terms.bounds(time)]
    if not events or max(bounds) - min(bounds) > len(events):
        return events
    return [(Affine((), time), TRUE) for time in range(min(bounds), max(bounds) + 1)]


def no_overlap(terms: Terms, *columns: _Column, is_optional: bool = False) -> int:
    tasks = _tasks(terms, columns[:-1], columns[-1]) if is_optional else _tasks(terms, columns)
    idle = [(task, terms.any([task.is_present ^ 1, terms.zero(task.duration)])) for task in tasks]
    apart = (
        terms.any([p, q, terms.at_most(a.end, b.start), terms.at_most(b.end, a.start)])
        for (a, p), (b, q) in combinations(idle, 2)
    )
    return terms.all([*_are_sound(terms, tasks), *apart])


def no_overlap_in_the_plane(terms: Terms, *columns: _Column) -> int:
    boxes = list(zip(_tasks(terms, columns[:3]), _tasks(terms, columns[3:]), strict=True))
    apart = (
        terms.any(terms.at_most(a.end, b.start) for a, b in zip(first + second, second + first, strict=True))
        for first, second in combinations(boxes, 2)
    )
    return terms.all([*(_ends_on_time(terms, side) for box in boxes for side in box), *apart])


def cumulative(terms: Terms, *arguments: Any, is_optional: bool = False, may_supply: bool = False) -> int:
    """With `may_supply`, a demand can be negative."""
    *columns, demands, capacity = arguments[:-1] if is_optional else arguments
    tasks = _tasks(terms, columns, arguments[-1] if is_optional else None)
    pairs, facts = list(zip(tasks, demands, strict=True)), _are_sound(terms, tasks)
    # The load rises only where a task starts, or one that supplies ends.
    events = [(task.start, task.is_present) for task in tasks]
    if may_supply:
        events += [(task.end, task.is_present) for task, demand in pairs if terms.not_negative(demand) != TRUE]
    else:
        facts += [terms.any([task.is_present ^ 1, terms.not_negative(demand)]) for task, demand in pairs]

    def load(time: Affine) -> Affine:
        runs = (terms.all([t.is_present, terms.at_most(t.start, time), terms.at_most(t.end, time) ^ 1]) for t in tasks)
        return Affine.sum((1, terms.product(Affine.of_literal(x), d)) for x, d in zip(runs, demands, strict=True))

    fits = [terms.any([x ^ 1, terms.at_most(load(time), capacity)]) for time, x in _moments(terms, events)]
    # CPMpy looks from the first start to the last end. Absent tasks can leave no time between those.
    is_timeless = FALSE
    if is_optional and terms.not_negative(capacity) != TRUE:
        is_timeless = terms.all(terms.at_most(a.start, b.end) ^ 1 for a in tasks for b in tasks)
    return terms.all([*facts, terms.any([is_timeless, terms.all([terms.not_negative(capacity), *fits])])])


def reservoir(
    terms: Terms, times: _Column, changes: _Column, low: Affine, high: Affine, flags: _Column | None = None
) -> int:
    events, facts = list(zip(times, _presence(terms, len(times), flags), strict=True)), list[int]()
    for moment, _ in _moments(terms, events):
        past = (Affine.of_literal(terms.all([x, terms.at_most(time, moment)])) for time, x in events)
        level = Affine.sum(zip((change.constant for change in changes), past, strict=True))
        facts += [terms.at_most(low, level), terms.at_most(level, high)]
    return terms.all(facts)
