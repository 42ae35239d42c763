"""The programs that satsym is measured against, and what the scripts print."""

import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from satsym.experiments.measure import Usage, measure
from satsym.experiments.trial import SATSYM, Tool

KISSAT = Tool("kissat", ("kissat", "-q", "{in}"))
DSR_TRIM = Tool("dsr-trim", ("dsr-trim", "{in}", "{out}"))
BREAK = Tool("satsym", (*SATSYM, "break", "{in}", "-o", "{out}"))
BREAK_WITH_PROOF = Tool("satsym with proof", (*BREAK.command, "--proof", "{out}.dsr", "--binary-proof"))
KISSAT_WITH_PROOF = Tool("kissat", ("kissat", "-q", "{in}", "{in}.drat"))
PEERS = {
    tool.name: tool
    for tool in (
        Tool("satsuma-fix", ("satsuma", "fix", "{in}", "--out-file", "{out}")),
        Tool("satsuma-lex", ("satsuma", "lex", "{in}", "--out-file", "{out}")),
        Tool("breakid", ("breakid", "{in}", "{out}")),
    )
}


def available(tools: Iterable[Tool]) -> list[Tool]:
    """The tools that are on PATH. Says which are not."""
    found = []
    for tool in tools:
        if shutil.which(tool.command[0]):
            found.append(tool)
        else:
            print(f"missing: {tool.command[0]} is not on PATH, so {tool.name} is left out", file=sys.stderr)
    return found


def run(command: Sequence[object], folder: Path, seconds: float = 120, repeats: int = 1) -> Usage:
    """The median by CPU time, under caps on time and memory."""
    usages = [measure([*map(str, command)], seconds, 8192, folder / "log") for _ in range(repeats)]
    return sorted(usages, key=lambda usage: usage.seconds)[repeats // 2]


def table(head: Sequence[str], body: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""
    for row in (head, ["---"] * len(head), *body):
        print(f"| {' | '.join(map(str, row))} |")
    print(flush=True)
