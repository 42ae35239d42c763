"""One pipeline on one formula. It runs wherever it is sent, and needs no shared file system."""

import platform
import re
import shlex
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np

from satsym import __version__
from satsym.backends.one_call import assignment
from satsym.errors import InputError
from satsym.experiments.measure import Usage, measure
from satsym.experiments.results import Row, printable
from satsym.experiments.sample import Sample, sample_of
from satsym.formats.write import write_problem
from satsym.formula.formula import from_dimacs
from satsym.formula.problem import Problem

SATSYM = (sys.executable, "-P", "-m", "satsym")

_RESULTS = {10: "SAT", 20: "UNSAT", 0: "UNKNOWN"}
"""What a program's exit code says."""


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
    sha256: str
    family: str
    size: int | None
    pipeline: Pipeline
    limits: Limits


def run_trial(trial: Trial) -> Row:
    with tempfile.TemporaryDirectory(prefix="satsym-") as folder:
        run = _Run(trial, Path(folder))
        try:
            sample = sample_of(trial.file, trial.data)
            result, detail = run.answer(sample), "; ".join(sample.warnings)
        except InputError as error:
            result, detail = "ERROR", str(error)
        except _NoAnswerError as failure:
            result, detail = failure.args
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
            trial.sha256,
        )


@cache
def _versions() -> str:
    libraries = " ".join(f"{name}={version(name)}" for name in ("python-sat", "pynauty", "pybliss", "numpy"))
    return f"satsym={__version__} {libraries} python={platform.python_version()}"


class _NoAnswerError(Exception):
    """Its arguments are the row's result and detail."""


class _Run:
    def __init__(self, trial: Trial, folder: Path) -> None:
        self.trial, self.folder = trial, folder
        self.preprocessor, self.solver = trial.pipeline.preprocessor, trial.pipeline.solver
        self.strategy = "none" if self.preprocessor.command else self.preprocessor.name
        self.flags = ["--strategy", self.strategy, f"--seed={trial.limits.seed}"]
        self.usages: list[Usage] = []
        self.preprocess_seconds, self.group_order, self.size = 0.0, "", trial.size or 0

    def measure(self, command: list[str]) -> Usage:
        limits = self.trial.limits
        left = limits.seconds - sum(usage.seconds for usage in self.usages)
        self.usages.append(measure(command, left, limits.megabytes, self.folder / f"log{len(self.usages)}"))
        return self.usages[-1]

    def answer(self, sample: Sample) -> str:
        """The result, if the pipeline runs to its end."""
        self.size = self.trial.size or len(sample.problem.constraints)
        source = self.write_input(sample)
        # Before a PySAT solver, a strategy is part of one `satsym run`.
        if self.preprocessor.command or (self.solver.command and self.strategy != "none"):
            source = self.preprocess(source)
        result, output = self.solve(source)
        # Another preprocessor may drop or rename variables, so its models say nothing about the input.
        # `satsym run` checks its own, and prints none of the variables that reading has made.
        problem = sample.problem
        is_numbered = self.solver.command or (problem.own_variables == problem.variables and not problem.names)
        if result == "SAT" and not self.preprocessor.command and is_numbered and not _model_fits(problem, output):
            raise _NoAnswerError("WRONG", "the model does not satisfy the input")
        return result

    def write_input(self, sample: Sample) -> Path:
        """Unpacked before the clock starts, since not every program reads archives."""
        read_by_others = self.strategy == "none" and (self.preprocessor.command or self.solver.command)
        with open(source := self.folder / "input.cnf", "wb") as stream:
            if read_by_others and not sample.problem.is_cnf:
                # Another program might skip the lines that it does not know. Tools that read CNF get CNF.
                write_problem(stream, sample.problem)
            else:
                stream.write(sample.text)
        return source

    def preprocess(self, source: Path) -> Path:
        pruned = self.folder / "pruned.cnf"
        # Only the answer is wanted here, whatever the file's comments ask to count.
        ours = [*SATSYM, "break", str(source), "-o", str(pruned), "--prune-anyway", *self.flags]
        usage = self.measure(self.preprocessor.filled(source, pruned) or ours)
        self.read_comments(usage.errors)
        self.preprocess_seconds = usage.seconds
        _check_ending(usage)
        if self.preprocessor.command and not any("{out}" in word for word in self.preprocessor.command):
            pruned = usage.output
        if not (pruned.exists() and pruned.stat().st_size):
            raise _NoAnswerError("ERROR", "the preprocessor wrote no formula")
        return pruned

    def solve(self, source: Path) -> tuple[str, str]:
        """The solver's result and its output."""
        ours = [*SATSYM, "run", str(source), "--solver", self.solver.name, *self.flags]
        usage = self.measure(self.solver.filled(source) or ours)
        output = usage.output.read_text(errors="replace")
        if not self.solver.command and self.strategy != "none":
            self.read_comments(output)
        _check_ending(usage)
        line = re.search(r"^s (SAT|UNSAT|UNKNOWN)", output, re.MULTILINE)
        return line[1] if line else _RESULTS[usage.code], output

    def read_comments(self, text: str) -> None:
        if match := re.search(r"^c group order (.*)$", text, re.MULTILINE):
            self.group_order = printable(match[1])
            self.preprocess_seconds = sum(
                map(float, re.findall(r"^c \S+ +(\d+\.\d+) s ", text[: match.start()], re.MULTILINE))
            )


def _check_ending(usage: Usage) -> None:
    if usage.timed_out:
        raise _NoAnswerError(usage.failure, "")
    if usage.code not in _RESULTS:
        last = usage.errors.strip().rpartition("\n")[2]
        raise _NoAnswerError(usage.failure, f"exit code {usage.code}: {last}".removesuffix(": "))


def _model_fits(problem: Problem, output: str) -> bool:
    """True also if no model was printed."""
    lines = re.findall(r"^v ([-x\d \t]*)$", output, re.MULTILINE)
    try:
        model = np.array(" ".join(lines).replace("x", "").split(), np.int64)
    except (ValueError, OverflowError):
        return False
    true = assignment(problem.constraints.points, from_dimacs(model[np.abs(model) <= problem.variables]))
    return not lines or problem.is_satisfied_by(true)
