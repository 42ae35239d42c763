"""``satsym bench``: run formulas against pipelines, and write the results and a report."""

import argparse
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from satsym.backends.solvers import DEFAULT, name_for_run
from satsym.cli.arguments import Commands, Parser, count, positive, span
from satsym.cli.gen import add_families, family_arguments
from satsym.cli.progress import Progress, say
from satsym.errors import UsageError
from satsym.options import STRATEGIES

if TYPE_CHECKING:
    from satsym.experiments.bench import Instance

_BAR = 30


def _program(text: str) -> tuple[str, tuple[str, ...]]:
    name, equals, command = text.partition("=")
    try:
        words = tuple(shlex.split(command))
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r}: {error}") from None
    if not (name and equals and any("{in}" in word for word in words)):
        raise argparse.ArgumentTypeError(f"expected NAME=COMMAND with {{in}} for the formula, not {text!r}")
    return name, words


def _solver(text: str) -> tuple[str, tuple[str, ...]]:
    return _program(text) if "=" in text else (text, ())


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "bench",
        help="run a benchmark and write its report",
        description="Run each formula with each strategy or preprocessor and each solver. Run it again to resume.",
        epilog="Exit codes: 0 done, 1 error, 2 answers disagree.",
    )
    add = parser.add_argument
    add("paths", nargs="*", type=Path, metavar="DIR", help="directories of formulas, or files")
    add("--family", action="append", default=[], metavar="'ARGS'", help="as for gen, with a range: 'pigeonhole 8-14'")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help="the folder for results.csv and report.html")
    add("--time-limit", type=positive, default=60.0, metavar="S", help="CPU seconds for each run (default 60)")
    add("--memory-limit", type=count, default=4096, metavar="MB", help="for each process (default 4096)")
    add("--strategy", action="append", choices=STRATEGIES, help="may be repeated (default auto and none)")
    add(
        "--preprocessor", action="append", default=[], type=_program, metavar="NAME=COMMAND",
        help="another program, such as 'breakid=breakid {in} {out}'; without {out}, its standard output is used",
    )  # fmt: skip
    add(
        "--solver", action="append", type=_solver, metavar="NAME[=COMMAND]",
        help=f"a PySAT solver, or a program such as 'kissat=kissat -q {{in}}'; may be repeated (default {DEFAULT})",
    )  # fmt: skip
    add("--seed", type=int, default=0, metavar="N", help="for satsym's random choices (default 0)")
    add("-j", "--jobs", type=count, default=1, metavar="N", help="runs at a time on this machine (default 1)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster of this scheduler instead")
    parser.set_defaults(execute=execute)


def _members(text: str) -> list["Instance"]:
    from satsym.experiments.bench import members_of

    add_families(parser := Parser(prog="satsym bench --family"), span)
    arguments = parser.parse_args(text.split())
    if arguments.family is None:
        raise UsageError("--family needs a family and its sizes, such as 'pigeonhole 8-14'")
    return members_of(arguments.family, *family_arguments(arguments), arguments.shuffle)


def execute(arguments: argparse.Namespace) -> int:
    from satsym.experiments.bench import files_in, pipelines_of, run_benchmark
    from satsym.experiments.results import disagreements, scores
    from satsym.experiments.trial import Limits, Tool

    instances = files_in(arguments.paths) + [member for text in arguments.family for member in _members(text)]
    if not instances:
        raise UsageError("nothing to run: give a directory, files or --family")
    preprocessors = [*map(Tool, arguments.strategy or ["auto", "none"]), *(Tool(*p) for p in arguments.preprocessor)]
    solvers = [
        Tool(name if command else name_for_run(name), command) for name, command in arguments.solver or [(DEFAULT, ())]
    ]
    limits, progress = (Limits(arguments.time_limit, arguments.memory_limit, arguments.seed), Progress(quiet=False))

    def listen(done: int, total: int) -> None:
        progress.stage(f"[{'#' * (_BAR * done // total):<{_BAR}}] {done} of {total} runs")

    with progress.ticking():
        pipelines = pipelines_of(preprocessors, solvers)
        rows = run_benchmark(
            instances,
            pipelines,
            limits,
            arguments.output,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            listen=listen,
        )
        progress.stage("report")
        from satsym.experiments.report import write_report

        report = write_report(rows, arguments.output)
    width = max(len(row.pipeline) for row in rows)
    for score in scores(rows):
        print(f"{score.pipeline:<{width}}  solved {score.solved} of {score.runs}, PAR-2 {score.par2:.2f} s")
    print(f"report: {report}")
    for doubt in dict.fromkeys(row.detail for row in rows if row.solved and row.detail):
        say(f"satsym: warning: {doubt}")
    if failed := [row for row in rows if row.result == "ERROR"]:
        first = failed[0]
        say(
            f"satsym: warning: {len(failed)} of the runs failed, first {first.pipeline} on {first.file}: {first.detail}"
        )
    for sentence in (wrong := disagreements(rows)):
        say(f"satsym: ANSWERS DISAGREE on {sentence}")
    return 2 if wrong else 0
