"""Cactus, scatter and scaling plots, for the report and for papers."""

import io
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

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
_MARKERS = "os^DvXP*p"
_UNSOLVED: Any = {"markersize": 6, "markerfacecolor": "white", "linestyle": ""}
_FLOOR = 0.005
_SCATTERS = 6
_WIDE = 2.5
"""An axis of this many decades labels only the powers of ten."""

_Runs = dict[str, dict[str, Row]]
_Curve = list[tuple[int, Row]]
"""Runs, each with its place on the horizontal axis."""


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
    """A run without an answer is drawn on the line of the time limit."""
    return max(row.total_seconds, _FLOOR) if row.solved else row.time_limit


def _logarithmic(axes: Any, which: str, label: str) -> None:
    """Call this when the axis has its limits: the narrower they are, the more ticks a decade gets."""
    low, high = getattr(axes, f"get_{which}lim")()
    getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if math.log10(high / low) < _WIDE else (1,), numticks=20))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
    axis.set_label_text(label)


def _short(name: str) -> str:
    return name if len(name) <= 40 else f"{name[:39]}…"


def _limit_label(limit: float) -> str:
    return f"time limit, {limit:g} s"


def _lines(series: dict[str, list[_Curve]], limit: float, line: str) -> tuple[Figure, Any]:
    """Time on the vertical axis, and one colour for each pipeline."""
    figure = Figure((7.5, 4), layout="constrained")
    axes, handles = figure.subplots(), []
    for curves, colour, marker in zip(series.values(), cycle(_COLOURS), cycle(_MARKERS)):
        style: Any = {"color": colour, "marker": marker, "markersize": 3.5, "linewidth": 1, "linestyle": line}
        handles += axes.plot([], [], **style)
        for curve in filter(None, curves):
            solved = [row.solved for _, row in curve]
            x, y = [x for x, _ in curve], [_seconds(row) for _, row in curve]
            axes.plot(x, y, **style, markevery=solved)
            axes.plot(x, y, **style | _UNSOLVED, markevery=[not flag for flag in solved])
    rows = [row for curves in series.values() for curve in curves for _, row in curve]
    axes.set_ylim(min([limit / 10, *map(_seconds, rows)]) * 0.7, limit * 1.4)
    _logarithmic(axes, "y", "CPU seconds")
    # A label that starts with an underscore would be left out.
    labels = [*(f" {_short(name)}" for name in series), f" {_limit_label(limit)}"]
    handles.append(axes.axhline(limit, color="grey", linestyle=":", zorder=1))
    if not all(row.solved for row in rows):
        handles += axes.plot([], [], color="grey", marker="o", **_UNSOLVED)
        labels.append(" no answer")
    figure.legend(handles, labels, loc="outside right upper")
    return figure, axes


def _cactus(runs: _Runs, limit: float) -> Figure:
    solved = {name: sorted((row for row in own.values() if row.solved), key=_seconds) for name, own in runs.items()}
    figure, axes = _lines({name: [list(enumerate(rows, 1))] for name, rows in solved.items()}, limit, "-")
    axes.set_xlabel("formulas solved")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _scaling(runs: _Runs, limit: float) -> Figure:
    """Time against a family's argument, or against the number of clauses where the formulas are files."""
    by_family = all(row.family for own in runs.values() for row in own.values())
    series = {}
    for name, own in runs.items():
        curves: defaultdict[str, _Curve] = defaultdict(list)
        for row in sorted(own.values(), key=lambda row: row.size):
            curves[row.family].append((max(row.size, 1), row))
        series[name] = list(curves.values())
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
    """The best pipeline against the next ones."""
    best, *others = list(runs)[: _SCATTERS + 1]
    columns = min(len(others), 2 if len(others) == 4 else 3)
    rows = -(-len(others) // columns)
    figure = Figure((3.6 * columns, 3.6 * rows), layout="constrained")
    ends = min([limit / 10, *(_seconds(row) for own in runs.values() for row in own.values())]) * 0.7, limit * 1.4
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
        axes.axhline(limit, color="grey", linestyle=":", label=_limit_label(limit))
        axes.axvline(limit, color="grey", linestyle=":")
        _logarithmic(axes, "x", f"{_short(other)} (s)")
        _logarithmic(axes, "y", f"{_short(best)} (s)")
        if place == 1:
            figure.legend(loc="outside upper center", ncols=3, fontsize="small", columnspacing=1)
    return figure
