"""Cactus, scatter and scaling plots, for the report and for papers."""

import io
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from satsym.experiments.results import Row, scores

_STYLE: Any = {
    # Names are the user's text, never mathematics.
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "satsym",
}
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#555555", "#E69F00", "#56B4E9")
"""Okabe and Ito's, which colour-blind readers can tell apart."""
_MARKERS = "os^Dvx+*p"
_FLOOR = 0.005
_SCATTERS = 6

_Runs = dict[str, dict[str, Row]]


def plots(rows: list[Row]) -> Iterator[tuple[str, dict[str, bytes]]]:
    """Each plot's name, and its image as SVG and as PDF."""
    runs: _Runs = {score.pipeline: {} for score in scores(rows)}
    for row in rows:
        runs[row.pipeline][row.file] = row
    limit = max(row.time_limit for row in rows)
    with matplotlib.rc_context(_STYLE):
        figures = {"cactus": _cactus(runs, limit), "scaling": _scaling(runs, limit)}
        if len(runs) > 1:
            figures["scatter"] = _scatter(runs, limit)
        for name, figure in figures.items():
            images = {kind: io.BytesIO() for kind in ("svg", "pdf")}
            figure.savefig(images["svg"], format="svg", metadata={"Date": None, "Creator": None})
            figure.savefig(images["pdf"], format="pdf")
            yield name, {kind: image.getvalue() for kind, image in images.items()}


def _seconds(row: Row) -> float:
    return max(row.par2, _FLOOR)


def _logarithmic(axes: Any, which: str, label: str) -> None:
    getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
    axis.set_label_text(label)


def _short(name: str) -> str:
    return name if len(name) <= 40 else f"{name[:39]}…"


def _lines(series: dict[str, list[tuple[list[float], list[float]]]], limit: float, line: str) -> tuple[Figure, Any]:
    figure = Figure((7.5, 4), layout="constrained")
    axes, handles = figure.subplots(), []
    for curves, colour, marker in zip(series.values(), cycle(_COLOURS), cycle(_MARKERS)):
        style: Any = {"color": colour, "marker": marker, "markersize": 3.5, "linewidth": 1, "linestyle": line}
        handles += axes.plot([], [], **style)
        for x, y in curves:
            axes.plot(x, y, **style)
    _logarithmic(axes, "y", "CPU seconds")
    axes.axhline(limit, color="grey", linestyle=":")
    axes.set_ylim(
        min([limit / 10, *(t for curves in series.values() for _, y in curves for t in y)]) * 0.7, limit * 1.4
    )
    # A label that starts with an underscore would be left out.
    figure.legend(handles, [f" {_short(name)}" for name in series], loc="outside right upper")
    return figure, axes


def _cactus(runs: _Runs, limit: float) -> Figure:
    times = {name: sorted(_seconds(row) for row in own.values() if row.solved) for name, own in runs.items()}
    figure, axes = _lines({name: [([*range(1, len(t) + 1)], t)] for name, t in times.items()}, limit, "-")
    axes.set_xlabel("formulas solved")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _scaling(runs: _Runs, limit: float) -> Figure:
    """Time against a family's argument, or against the number of clauses where the formulas are files."""
    by_family = all(row.family for own in runs.values() for row in own.values())
    series = {}
    for name, own in runs.items():
        curves: defaultdict[str, list[Row]] = defaultdict(list)
        for row in sorted((row for row in own.values() if row.solved), key=lambda row: row.size):
            curves[row.family].append(row)
        series[name] = [([max(float(r.size), 1) for r in curve], [*map(_seconds, curve)]) for curve in curves.values()]
    figure, axes = _lines(series, limit, "-" if by_family else "")
    if by_family:
        axes.set_xlabel(", ".join(sorted({row.family for own in runs.values() for row in own.values()})))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        sizes = [max(row.size, 1) for own in runs.values() for row in own.values()]
        axes.set_xlim(min(sizes) / 3.2, max(sizes) * 3.2)
        _logarithmic(axes, "x", "clauses")
    return figure


def _scatter(runs: _Runs, limit: float) -> Figure:
    """The best pipeline against the next ones. Runs without an answer lie at twice the limit."""
    best, *others = list(runs)[: _SCATTERS + 1]
    columns = min(len(others), 2 if len(others) == 4 else 3)
    rows = -(-len(others) // columns)
    figure, ends = Figure((3.6 * columns, 3.6 * rows), layout="constrained"), (_FLOOR * 0.8, limit * 3)
    for place, other in enumerate(others, 1):
        axes = figure.add_subplot(rows, columns, place, xlim=ends, ylim=ends)
        for result, colour, marker in (("UNSAT", _COLOURS[0], "o"), ("SAT", _COLOURS[1], "^")):
            pairs = [(row, runs[best][f]) for f, row in runs[other].items() if f in runs[best]]
            shown = [(_seconds(a), _seconds(b)) for a, b in pairs if result in (a.result, b.result)]
            axes.plot(
                [x for x, _ in shown],
                [y for _, y in shown],
                marker,
                color=colour,
                markersize=4,
                alpha=0.7,
                label=result,
            )
        axes.plot(ends, ends, color="grey", linewidth=0.8)
        axes.axhline(limit, color="grey", linestyle=":")
        axes.axvline(limit, color="grey", linestyle=":")
        _logarithmic(axes, "x", f"{_short(other)} (s)")
        _logarithmic(axes, "y", f"{_short(best)} (s)")
        if place == 1:
            axes.legend(loc="lower right")
    return figure
