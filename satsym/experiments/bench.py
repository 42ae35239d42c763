"""Every pipeline on every formula, with results written as they come."""

import math
import os
import shutil
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from satsym.errors import InputError, UsageError
from satsym.experiments.generate import Recipe
from satsym.experiments.results import Results, Row, open_results, printable
from satsym.experiments.sample import digest_of
from satsym.experiments.trial import Limits, Pipeline, Tool, Trial, run_trial
from satsym.formats.compression import COMPRESSIONS
from satsym.processes.executor import executor

_MOST_MEMBERS = 10_000
_SUFFIXES = (".cnf", ".dimacs", ".knf", ".opb")
_PACKED = ("", ".lzma", ".zip", ".tar", *(tar + kind.suffix for kind in COMPRESSIONS for tar in ("", ".tar")))


@dataclass(frozen=True)
class Instance:
    name: str
    read: Callable[[], bytes]
    family: str = ""
    size: int | None = None


def files_in(paths: Iterable[Path]) -> list[Instance]:
    """A directory's formulas are named by their paths within it; of several directories, with its name."""
    paths, found = list(paths), []
    endings = tuple(suffix + packed for suffix in _SUFFIXES for packed in _PACKED)
    for path in paths:
        path.stat()
        files = sorted(f for f in path.rglob("*") if f.name.lower().endswith(endings) and f.is_file())
        if path.is_dir() and not files:
            raise InputError(f"{path}: no formula in it: no file ends in {', '.join(_SUFFIXES)}, packed or not")
        prefix = Path(os.path.abspath(path)).name if len(paths) > 1 else ""
        named = [(Path(prefix, f.relative_to(path)), f) for f in files] or [(Path(path.name), path)]
        # A pipe can be read only once.
        found += [Instance(printable(str(n)), f.read_bytes if f.is_file() else cache(f.read_bytes)) for n, f in named]
    return found


def members_of(family: str, sizes: tuple[range, ...], options: dict[str, Any], shuffle: int | None) -> list[Instance]:
    """The family over ranges of sizes. The last argument that varies is the one that the scaling plot shows."""
    if math.prod(map(len, sizes)) > _MOST_MEMBERS:
        raise UsageError(f"these ranges give more than {_MOST_MEMBERS:,} formulas")
    axis = max((i for i, values in enumerate(sizes) if len(values) > 1), default=len(sizes) - 1)
    members = []
    for chosen in product(*sizes):
        recipe = Recipe(family, chosen, options, shuffle)
        words = str(recipe).split()
        words[1 + axis] = "N"
        members.append(Instance(str(recipe), recipe.dimacs, " ".join(words), chosen[axis]))
    return members


def pipelines_of(preprocessors: list[Tool], solvers: list[Tool]) -> list[Pipeline]:
    return [Pipeline(printable(f"{p.name}+{s.name}"), p, s) for p in preprocessors for s in solvers]


def run_benchmark(
    instances: list[Instance],
    pipelines: list[Pipeline],
    limits: Limits,
    folder: Path,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    listen: Callable[[int, int], None] = lambda done, total: None,
) -> list[Row]:
    """Run what the folder's results.csv lacks, and return all its rows. `listen` is told how many runs are done."""
    _check(instances, pipelines, local=scheduler is None)
    folder.mkdir(parents=True, exist_ok=True)
    with open_results(folder / "results.csv") as results:
        _check_same_experiment(results.rows, pipelines, limits, folder)
        _drop_outdated(results, instances, pipelines, folder / "replaced.csv")
        known = {(row.file, row.pipeline) for row in results.rows}
        lacking = [(i, [p for p in pipelines if (i.name, p.name) not in known]) for i in instances]
        wanted = sum(len(own) for _, own in lacking)
        trials = (trial for instance, own in lacking if own for trial in _trials(instance, own, limits))
        total = len(instances) * len(pipelines)
        listen(done := total - wanted, total)
        with executor(_row_of, jobs, scheduler if wanted else None, has_files=True) as pool:
            pool.submit(trials)
            for row in pool.results():
                results.append(row)
                listen(done := done + 1, total)
        return results.rows


def _trials(instance: Instance, pipelines: list[Pipeline], limits: Limits) -> list[Trial]:
    digest = digest_of(data := instance.read())
    return [Trial(instance.name, data, digest, instance.family, instance.size, p, limits) for p in pipelines]


def _drop_outdated(results: Results, instances: list[Instance], pipelines: list[Pipeline], attic: Path) -> None:
    """Remove the rows that are to be run again: errors, and those of a formula that has changed since.

    The latter were measurements, and move to the file `attic`. A row of format 1 does not say what its formula held,
    so it is taken to be about the present one.
    """
    seen, running = {row.file for row in results.rows}, {pipeline.name for pipeline in pipelines}
    digests = {instance.name: digest_of(instance.read()) for instance in instances if instance.name in seen}
    kept, outdated = [], []
    for row in results.rows:
        if row.file not in digests:
            kept.append(row)
        elif row.sha256 not in ("", digests[row.file]):
            outdated.append(row)
        elif row.result != "ERROR" or row.pipeline not in running:
            kept.append(replace(row, sha256=digests[row.file]))
    if outdated:
        with open_results(attic) as old:
            old.rewrite(list(dict.fromkeys(old.rows + outdated)))
    for name in dict.fromkeys(row.file for row in outdated):
        warnings.warn(f"{name} has changed and runs again; its old rows are in {attic}", RuntimeWarning, stacklevel=1)
    if kept != results.rows:
        results.rewrite(kept)


def _check(instances: list[Instance], pipelines: list[Pipeline], *, local: bool) -> None:
    for kind, names in (("formulas", [i.name for i in instances]), ("pipelines", [p.name for p in pipelines])):
        if twice := [name for name, times in Counter(names).items() if times > 1]:
            raise UsageError(f"two {kind} are called {twice[0]}")
    programs = {tool.command[0] for p in pipelines for tool in (p.preprocessor, p.solver) if tool.command}
    if local and (missing := sorted(program for program in programs if not shutil.which(program))):
        raise UsageError(f"not found on PATH: {', '.join(missing)}")


def _check_same_experiment(rows: list[Row], pipelines: list[Pipeline], limits: Limits, folder: Path) -> None:
    commands = {pipeline.name: str(pipeline) for pipeline in pipelines}
    for row in rows:
        if (earlier := Limits(row.time_limit, row.memory_limit_mb, row.seed)) != limits:
            settings = f"time limit {earlier.seconds:g}, memory limit {earlier.megabytes} and seed {earlier.seed}"
            raise UsageError(f"{folder} holds results with {settings}; use the same, or another folder")
        if commands.get(row.pipeline, row.command) != row.command:
            raise UsageError(f"{folder} holds results of {row.pipeline} as '{row.command}'; use another name or folder")


def _row_of(trial: Trial) -> list[Row]:
    return [run_trial(trial)]
