"""Benchmark runs, their results and their reports."""

import csv
import gzip
import hashlib
import shlex
import sys
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from planted import dimacs, pigeonhole
from watching import started, until

import satsym
from satsym.experiments import plots, report
from satsym.experiments.results import Row, open_results, read_results


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.sources = [], [], []
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text.append(data)


def python(program):
    return f"{shlex.quote(sys.executable)} -c {shlex.quote(program)} {{in}}"


def test_a_family_over_a_range(command, tmp_path):
    done = command("bench", "--family", "pigeonhole 14-15 --shuffle 1", "--time-limit", 1, "-o", "out", "-j", 2)
    assert done.returncode == 0 and "auto+kissat404  solved 2 of 2" in done.stdout
    rows = sorted(read_results(tmp_path / "out/results.csv"), key=lambda row: (row.pipeline, row.size))
    assert [(row.size, row.result) for row in rows] == [(14, "UNSAT"), (15, "UNSAT"), (14, "TIMEOUT"), (15, "TIMEOUT")]
    assert rows[0].group_order == "1.140e23" and rows[0].memory_mb > 10 and "python-sat=" in rows[0].versions
    page = Page(tmp_path / "out/report.html")
    assert len(page.sources) == 3 and all(source.startswith("data:") for source in page.sources)
    for name in ("cactus", "scatter", "scaling"):
        assert (tmp_path / f"out/{name}.pdf").read_bytes().startswith(b"%PDF")


def test_names_stay_text(command, tmp_path, monkeypatch):
    names = ["=<b>&$x_$.cnf", "-o a;$(touch pwned),\n'\"{out}é\udcff.cnf.gz"]
    (tmp_path / "in").mkdir()
    for name in names:
        (tmp_path / "in" / name).write_bytes(gzip.compress(b"p cnf 1 1\n1 0\n"))
    arguments = ["bench", "in", "-o", "out", "--strategy", "none", "--preprocessor", "@<i>$\\x$=cat {in}"]
    assert command(*arguments).returncode == 0
    monkeypatch.setattr(report, "write_report", lambda *_: None)
    assert command(*arguments).returncode == 0
    with open(tmp_path / "out/results.csv", encoding="utf-8") as stream:
        cells = list(csv.DictReader(stream))
    assert len(cells) == 4 and {row["result"] for row in cells} == {"SAT"}
    assert not any(cell.startswith(("=", "+", "-", "@")) for row in cells for cell in row.values())
    page = Page(tmp_path / "out/report.html")
    assert names[0] in page.text and not {"b", "i"} & set(page.tags)
    assert not list(tmp_path.rglob("pwned"))


def test_failures_are_told_apart_and_disagreements_are_loud(command, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "plots", lambda *_: [])
    (tmp_path / "f.cnf").write_text("p cnf 1 1\n1 0\n")
    programs = {
        "SAT": "print('s SATISFIABLE\\nv 1 0')",
        "UNSAT": "raise SystemExit(20)",
        "WRONG": "print('s SATISFIABLE\\nv -1 0')",
        "UNKNOWN": "pass",
        "ERROR": "raise SystemExit('broken')",
        "MEMOUT": "bytearray(1 << 30)",
        "TIMEOUT": "import time; time.sleep(99)",
    }
    solvers = [word for name, program in programs.items() for word in ("--solver", f"{name}={python(program)}")]
    done = command(
        "bench", "f.cnf", "-o", "out", "--strategy", "none", "--time-limit", 0.3, "--memory-limit", 500, *solvers
    )
    assert {row.pipeline: row.result for row in read_results(tmp_path / "out/results.csv")} == {
        f"none+{r}": r for r in programs
    }
    assert done.returncode == 2 and "ANSWERS DISAGREE on f.cnf" in done.stderr and "broken" in done.stderr
    assert "Answers disagree" in Page(tmp_path / "out/report.html").text


def test_a_killed_benchmark_resumes_with_no_row_lost_or_doubled(command, tmp_path, no_plots):
    results = tmp_path / "out/results.csv"
    arguments = ["bench", "--family", "pigeonhole 3-4", "--time-limit", 5, "-o", tmp_path / "out"]
    with started(*arguments, descendants=2) as (running, _):
        until(lambda: results.exists() and results.read_text().count("\n") > 1)
        assert "another benchmark" in command(*arguments).stderr
        running.kill()
    before = results.read_bytes()
    results.write_bytes(before + b"pigeonhole 4,auto+kissat404,SA")
    assert command(*arguments, "-j", 2).returncode == 0
    assert results.read_bytes().startswith(before)
    runs = [(row.file, row.pipeline) for row in read_results(results)]
    assert len(runs) == len(set(runs)) == 4
    assert "holds results with time limit 5," in command(*arguments, "--time-limit", 2).stderr


def test_killing_a_benchmark_kills_its_runs(tmp_path):
    (tmp_path / "f.cnf").write_text(dimacs(pigeonhole(21, 20)))
    with started("bench", tmp_path / "f.cnf", "--strategy", "none", "-o", tmp_path / "out", descendants=3) as (
        running,
        family,
    ):
        running.kill()
    assert len(family) == 3


VERSION_1 = (
    "file,pipeline,result,total_seconds,preprocess_seconds,memory_mb,group_order,family,size,time_limit,"
    "memory_limit_mb,seed,command,versions,detail,format\n"
    "'=a.cnf,auto+kissat404,UNSAT,0.2,0.01,40.5,at least 1.140e23,,81,10.0,4096,-1,auto | kissat404,satsym=0.1.0,,1\n"
)


@pytest.mark.parametrize("text", [VERSION_1, "\ufeff" + VERSION_1.replace("\n", "\r\n") + ",,,\r\n", VERSION_1.strip()])
def test_version_1_opens_also_after_a_spreadsheet_saved_it(text, tmp_path):
    (path := tmp_path / "results.csv").write_bytes(text.encode())
    with open_results(path) as results:
        results.append(row := results.rows[0])
    assert (row.file, row.result, row.total_seconds, row.size, row.seed) == ("=a.cnf", "UNSAT", 0.2, 81, -1)
    assert read_results(path) == [row, row]


@pytest.mark.parametrize(
    "text", ["someone else's file", VERSION_1.replace(",1\n", ",2\n"), VERSION_1.replace("0.2", "x")]
)
def test_a_file_that_is_not_understood_is_left_as_it_is(text, tmp_path):
    (path := tmp_path / "results.csv").write_text(text)
    with pytest.raises(satsym.InputError, match=r"results.csv:\d: "), open_results(path):
        pass
    assert path.read_text() == text


def test_other_programs_get_cnf_and_must_write_a_formula(command, tmp_path, no_plots):
    (tmp_path / "f.knf").write_text("p knf 2 1\nk 3 1 2 0\n")
    programs = ["--preprocessor", "mute=true {in}", "--preprocessor", "strict=grep -v k {in}"]
    assert command("bench", "f.knf", "-o", "out", "--strategy", "none", *programs).returncode == 0
    assert [row.result for row in read_results(tmp_path / "out/results.csv")] == ["UNSAT", "ERROR", "UNSAT"]


def results_in(folder):
    return [(row.file, row.pipeline, row.result) for row in read_results(folder / "results.csv")]


def test_an_edited_formula_runs_again_and_a_repacked_one_does_not(command, tmp_path, no_plots):
    (tmp_path / "f.cnf").write_text("p cnf 1 1\n1 0\n")
    assert command("bench", "f.cnf", "-o", "out", "--strategy", "none").returncode == 0
    (tmp_path / "f.cnf").write_text(text := "p cnf 1 2\n1 0\n-1 0\n")
    done = command("bench", "f.cnf", "-o", "out")
    assert done.returncode == 0 and "f.cnf has changed" in done.stderr
    assert [result for *_, result in results_in(tmp_path / "out")] == ["UNSAT", "UNSAT"]
    assert [row.result for row in read_results(tmp_path / "out/replaced.csv")] == ["SAT"]
    before = (tmp_path / "out/results.csv").read_bytes()
    (tmp_path / "f.cnf").write_bytes(gzip.compress(text.encode()))
    assert command("bench", "f.cnf", "-o", "out").stderr == ""
    assert (tmp_path / "out/results.csv").read_bytes() == before


def test_errors_are_tried_again_and_doubtful_files_are_named(command, tmp_path, no_plots):
    (tmp_path / "empty.cnf").touch()
    (tmp_path / "cut.cnf").write_text("p cnf 2 1\n1 2")
    solver = python("import os; raise SystemExit(10 if os.path.exists('mended') else 3)")
    arguments = ["bench", "cut.cnf", "empty.cnf", "-o", "out", "--strategy", "none", "--solver", f"s={solver}"]
    command(*arguments)
    assert [result for *_, result in results_in(tmp_path / "out")] == ["ERROR", "ERROR"]
    (tmp_path / "mended").touch()
    errors = command(*arguments).stderr
    assert results_in(tmp_path / "out") == [("cut.cnf", "none+s", "SAT"), ("empty.cnf", "none+s", "ERROR")]
    assert "cut.cnf: the last clause lacks its 0" in errors and "empty.cnf:1: the input is empty" in errors


def test_version_1_resumes_whole(command, tmp_path, no_plots):
    (tmp_path / "out").mkdir()
    gone = VERSION_1.splitlines(keepends=True)[1].replace("'=a.cnf", "gone.cnf")
    (path := tmp_path / "out/results.csv").write_text(VERSION_1 + gone)
    before = read_results(path)
    (tmp_path / "=a.cnf").write_text(text := dimacs(pigeonhole(3, 2)))
    assert command("bench", "=a.cnf", "-o", "out", "--time-limit", 10, "--seed", -1).returncode == 0
    *old, new = read_results(path)
    assert [replace(row, sha256="") for row in old] == before and new.pipeline == "none+kissat404"
    digest = hashlib.sha256(text.encode()).hexdigest()
    assert [row.sha256 for row in (*old, new)] == [digest, "", digest]


def test_plots_show_time_outs_on_a_line_that_the_legend_explains():
    rows = [
        Row(f"f{n}", "p", result, seconds, 0, 0, "", "family N", n, 3.0, 1, 0, "", "", "")
        for n, result, seconds in [(6, "UNSAT", 0.25), (7, "UNSAT", 0.4), (8, "TIMEOUT", 3.2)]
    ]
    figure = plots._scaling({"p": {row.file: row for row in rows}}, 3.0)
    (axes,), (legend,) = figure.axes, figure.legends
    assert [[6, 0.25], [7, 0.4], [8, 3.0]] in [line.get_xydata().tolist() for line in axes.lines]
    assert [text.get_text().strip() for text in legend.get_texts()] == ["p", "time limit, 3 s", "no answer"]
    low, high = axes.get_ylim()
    assert [tick for tick in axes.get_yticks() if low < tick < high] == pytest.approx([0.2, 0.5, 1, 2])


def test_a_piped_formula_is_read_once(command, tmp_path, no_plots):
    for strategy in ("none", "auto"):
        command("bench", "/dev/stdin", "-o", "out", "--strategy", strategy, input="p cnf 1 1\n1 0\n")
    assert [result for *_, result in results_in(tmp_path / "out")] == ["SAT", "SAT"]
