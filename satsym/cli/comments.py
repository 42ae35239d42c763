"""The `c` lines: the group, and each stage's time and yield."""

from collections.abc import Container, Iterator

from satsym import __version__
from satsym.options import INVARIANT, TRUSTED, Options
from satsym.statistics import Statistics, order_in_words


def opening(options: Options, *, is_invariant: bool) -> Iterator[str]:
    yield f"c satsym {__version__}, strategy {options.strategy}"
    if options.trusted:
        yield f"c {TRUSTED}"
    if is_invariant:
        yield f"c {INVARIANT}"
    if options.left_out:
        yield f"c left out, because a proof cannot certify them: {', '.join(options.left_out)}"


def stages(statistics: Statistics, printed: Container[str] = ()) -> Iterator[str]:
    for name, seconds in statistics.seconds.items():
        if name not in printed:
            yield f"c {name:<10}{seconds:7.2f} s  {statistics.yields.get(name, '')}"


def cut_off(statistics: Statistics) -> Iterator[str]:
    if statistics.cut_off == ("preprocessing",):
        yield "c cut off: preprocessing, as the solver answered first"
    elif statistics.cut_off and "empty" not in statistics.clauses:
        yield f"c cut off: {', '.join(statistics.cut_off)}"


def preprocessing(statistics: Statistics, *, is_repeated: bool = False) -> Iterator[str]:
    if is_repeated:
        yield "c the formula is hard, and a second look has found more:"
    yield from stages(statistics, ["read"] * is_repeated)
    if statistics._is_preprocessed:
        yield f"c group order {order_in_words(statistics.group_order, statistics.group_complete)}"
    yield from cut_off(statistics)
    if "empty" in statistics.clauses:
        yield "c refuted by preprocessing"
