"""One pipeline on one formula. It runs wherever it is sent, and needs no shared file system."""

import io
import platform
import re
import shlex
import sys
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np

from satsym import __version__
from satsym.errors import InputError, InputWarning
from satsym.experiments.measure import Usage, measure
from satsym.experiments.results import Row, printable
from satsym.formula.formula import from_dimacs
from satsym.formula.load import load
from satsym.formula.problem import Problem
from satsym.formula.source import text_pieces
from satsym.formula.write import write_problem
from satsym.solve.backend import assignment

SATSYM = (sys.executable, "-P", "-m", "satsym")


@dataclass(frozen=True)
class Tool:
    """A strategy or a PySAT solver by its name, or any program by its command with {in} and {out}."""

    name: str
    command: tuple[str, ...] = ()

    def filled(self, source: Path, target: Path | None = None) -> list[str]:
        places = {"{in}": str(source), "{out}": str(target)}
        return [re.sub(r"\{in\}|\{out\}", lambda match: places[match[0]], word) for word in self.command]

    def __str__(self) -> str:
        return shlex.join(self.command) or self.name


@dataclass(frozen=True)
class Pipeline:
    name: str
    preprocessor: Tool
    solver: Tool

    def __str__(self) -> str:
        return printable(f"{self.preprocessor} | {self.solver}")


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: int
    seed: int


@dataclass(frozen=True)
class Trial:
    file: str
    data: bytes
    """The file's content, packed or not."""
    family: str
    size: int | None
    pipeline: Pipeline
    limits: Limits


def run_trial(trial: Trial, stopped: Callable[[], bool]) -> Row:
    with tempfile.TemporaryDirectory(prefix="satsym-") as folder:
        run = _Run(trial, Path(folder), stopped)
        try:
            result, detail = run.answer()
        except InputError as error:
            result, detail = "ERROR", str(error).replace(str(run.source), trial.file)
        limits = trial.limits
        return Row(
            trial.file,
            trial.pipeline.name,
            result,
            round(sum(usage.seconds for usage in run.usages), 3),
            round(run.preprocess_seconds, 3),
            round(max((usage.megabytes for usage in run.usages), default=0), 1),
            run.group_order,
            trial.family,
            run.size,
            limits.seconds,
            limits.megabytes,
            limits.seed,
            str(trial.pipeline),
            _versions(),
            printable(detail[:300]),
        )


@cache
def _versions() -> str:
    libraries = " ".join(f"{name}={version(name)}" for name in ("python-sat", "pynauty", "pybliss", "numpy"))
    return f"satsym={__version__} {libraries} python={platform.python_version()}"


class _Run:
    def __init__(self, trial: Trial, folder: Path, stopped: Callable[[], bool]) -> None:
        self.trial, self.folder, self.stopped = trial, folder, stopped
        self.source = folder / "input.cnf"
        self.usages: list[Usage] = []
        self.preprocess_seconds, self.group_order, self.size = 0.0, "", trial.size or 0

    def measure(self, command: list[str]) -> Usage:
        limits = self.trial.limits
        left = limits.seconds - sum(usage.seconds for usage in self.usages)
        self.usages.append(
            measure(command, left, limits.megabytes, self.folder / f"log{len(self.usages)}", self.stopped)
        )
        return self.usages[-1]

    def answer(self) -> tuple[str, str]:
        # Unpacked before the clock starts, since not every program reads archives.
        with open(self.source, "wb") as stream:
            stream.writelines(text_pieces(io.BytesIO(self.trial.data)))
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            problem = load(self.source)
        self.size = self.trial.size or len(problem.constraints)
        preprocessor, solver = self.trial.pipeline.preprocessor, self.trial.pipeline.solver
        strategy = "none" if preprocessor.command else preprocessor.name
        ours = ["--strategy", strategy, f"--seed={self.trial.limits.seed}"]
        if problem.soft:
            raise InputError("bench is for decision problems, and this input has weights")
        if not problem.is_cnf and (preprocessor.command or solver.command):
            # Another program might skip the lines that it does not know. Tools that read CNF get CNF.
            with open(encoded := self.folder / "encoded.cnf", "wb") as stream:
                write_problem(stream, problem)
            self.source = encoded if strategy == "none" else self.source
        pruned = self.source
        if preprocessor.command or (solver.command and strategy != "none"):
            pruned = self.folder / "pruned.cnf"
            usage = self.measure(
                preprocessor.filled(self.source, pruned)
                or [*SATSYM, "break", str(self.source), "-o", str(pruned), *ours]
            )
            self.read_comments(usage.errors)
            self.preprocess_seconds = usage.seconds
            if preprocessor.command and not any("{out}" in word for word in preprocessor.command):
                pruned = usage.output
            if not _ended_well(usage):
                return _failed(usage)
            if not (pruned.exists() and pruned.stat().st_size):
                return "ERROR", "the preprocessor wrote no formula"
        usage = self.measure(solver.filled(pruned) or [*SATSYM, "run", str(pruned), "--solver", solver.name, *ours])
        output = usage.output.read_text(errors="replace")
        if pruned == self.source and not solver.command and strategy != "none":
            self.read_comments(output)
        result = _result(usage, output)
        if result is None:
            return _failed(usage)
        # Another preprocessor may drop or rename variables, so its models say nothing about the input.
        if result == "SAT" and not preprocessor.command and not _model_fits(problem, output):
            return "WRONG", "the model does not satisfy the input"
        return result, ""

    def read_comments(self, text: str) -> None:
        if match := re.search(r"^c group order (.*)$", text, re.MULTILINE):
            self.group_order = printable(match[1])
            self.preprocess_seconds = sum(
                map(float, re.findall(r"^c \S+ +(\d+\.\d+) s ", text[: match.start()], re.MULTILINE))
            )


def _ended_well(usage: Usage) -> bool:
    return not usage.timed_out and usage.code in (0, 10, 20)


def _result(usage: Usage, output: str) -> str | None:
    line = re.search(r"^s (SAT|UNSAT|UNKNOWN)", output, re.MULTILINE)
    if not _ended_well(usage):
        return None
    return line[1] if line else {10: "SAT", 20: "UNSAT", 0: "UNKNOWN"}[usage.code]


def _failed(usage: Usage) -> tuple[str, str]:
    last = usage.errors.strip().rpartition("\n")[2]
    return usage.failure, "" if usage.timed_out else f"exit code {usage.code}: {last}".removesuffix(": ")


def _model_fits(problem: Problem, output: str) -> bool:
    """True also if no model was printed."""
    lines = re.findall(r"^v ([-\d \t]*)$", output, re.MULTILINE)
    try:
        model = np.array(" ".join(lines).split(), np.int64)
    except (ValueError, OverflowError):
        return False
    true = assignment(problem.constraints.points, from_dimacs(model[np.abs(model) <= problem.variables]))
    return not lines or problem.is_satisfied_by(true)
