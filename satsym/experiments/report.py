"""``report.html``: one page that needs no network, and its plots as files."""

import math
import warnings
from base64 import b64encode
from collections import defaultdict
from collections.abc import Iterable
from html import escape
from pathlib import Path
from string import Template

from satsym.experiments.plots import plots
from satsym.experiments.results import Row, disagreements, scores
from satsym.formats.files import atomic_output

_CAPTIONS = {
    "cactus": "How many formulas each pipeline solves within a given time. Further right is better.",
    "scaling": "The time of each run against the formula's size. "
    "A hollow mark on the dotted line, the time limit, is a run without an answer.",
    "scatter": "The best pipeline against the others. It is faster below the diagonal; "
    "on a dotted line, the time limit, there was no answer.",
}


def write_report(rows: list[Row], folder: Path) -> Path:
    sections = []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Data has no positive values")
        for name, images in plots(rows):
            for kind, image in images.items():
                with atomic_output(folder / f"{name}.{kind}") as stream:
                    stream.write(image)
            source = f"data:image/svg+xml;base64,{b64encode(images['svg']).decode()}"
            sections.append(
                f'<h2>{name.title()}</h2>\n<p>{_CAPTIONS[name]}</p>\n<img alt="{name} plot" src="{source}">'
            )
    wrong = "".join(f"<li>{escape(sentence)}</li>" for sentence in disagreements(rows))
    limits = f"{rows[0].time_limit:g} s of CPU time and {rows[0].memory_limit_mb} MB for each run, seed {rows[0].seed}"
    page = Template(Path(__file__).with_name("report.html").read_text("utf-8")).substitute(
        alarm=wrong and f'<div class="alarm" role="alert"><h2>Answers disagree</h2><ul>{wrong}</ul></div>',
        settings=escape(f"{limits}. {'; '.join(sorted({row.versions for row in rows}))}"),
        scores=_scores(rows),
        plots="\n".join(sections),
        runs=_runs(rows),
    )
    with atomic_output(path := folder / "report.html") as stream:
        stream.write(page.encode())
    return path


def _table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = "".join(f"<th><button>{escape(heading)}</button></th>" for heading in headings)
    body = "".join(f"<tr>{''.join(cells)}</tr>\n" for cells in rows)
    return f"<table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>"


def _cell(text: object, key: float | None = None, style: str = "", hint: str = "") -> str:
    attributes = {"data-key": "" if key is None else str(key), "class": style, "title": hint}
    listed = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items() if value)
    return f"<td{listed}>{escape(str(text))}</td>"


def _scores(rows: list[Row]) -> str:
    body = (
        [
            _cell(s.pipeline),
            _cell(s.solved),
            _cell(s.runs),
            *(_cell(f"{t:.2f}", t) for t in (s.par2, s.preprocess_seconds)),
        ]
        for s in scores(rows)
    )
    return _table(["pipeline", "solved", "runs", "PAR-2 (s)", "all preprocessing (s)"], body)


def _runs(rows: list[Row]) -> str:
    names = [score.pipeline for score in scores(rows)]
    by_file: defaultdict[str, dict[str, Row]] = defaultdict(dict)
    for row in rows:
        by_file[row.file][row.pipeline] = row
    body = []
    for file, runs in by_file.items():
        answers = " and ".join(sorted({row.result for row in runs.values() if row.solved}))
        order = next((row.group_order for row in runs.values() if row.group_order), "")
        fastest = min(row.par2 for row in runs.values())
        cells = [_cell(file), _cell(answers), _cell(order, _magnitude(order))]
        body.append(cells + [_run(runs[name], fastest) if name in runs else _cell("", 1e18) for name in names])
    return _table(["formula", "answer", "group order", *names], body)


def _magnitude(order: str) -> float:
    """The logarithm of an order as `order_in_words` writes it."""
    mantissa, _, exponent = order.removeprefix("at least ").lower().partition("e")
    try:
        return math.log10(float(mantissa)) + int(exponent or 0)
    except ValueError:
        return -1


def _run(row: Row, fastest: float) -> str:
    hint = f"{row.memory_mb:g} MB, preprocessing {row.preprocess_seconds:.2f} s. {row.detail}".strip()
    if not row.solved:
        return _cell(row.result, row.par2, "unsolved", hint)
    return _cell(f"{row.total_seconds:.2f}", row.par2, "best" * (row.par2 == fastest), hint)
