"""Finding published codes, designs and Ramsey graphs, in CPU seconds of all processes.

    python scripts/existence.py [NAME...] [--seed 1] [--encode totalizer | --optimise] [--set NAME] [--only COLUMN,...]

The columns are the peers, `satsym run` with parts of its search in quotients taken away, and `satsym run` as it is.
A cell has the time, and in brackets the order of the subgroup. With --optimise it has the best value.
"""

import argparse
import importlib.util
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from peers import KISSAT, available, run, table
from problems.constructions import SETS, published_value, write

from satsym.experiments.trial import SATSYM


def patched(statement: str) -> tuple[str, ...]:
    """`satsym run`, after a statement about the module `finder`."""
    head = "import sys; from satsym.cli import main; from satsym.quotient import finder; from satsym.arrays import ints"
    return sys.executable, "-c", f"{head}; {statement}; sys.exit(main())", "run"


COLUMNS = {
    "kissat": ("kissat", "-q"),
    "cp-sat": (sys.executable, str(Path(__file__).with_name("pb_peer.py")), "cp-sat"),
    "local-search": (*SATSYM, "run", "--without", "quotient"),
    "cyclic": patched("finder.families_of = lambda generators, _, __, random: [finder.Cyclic(generators, random)]"),
    "no-constraints": patched("finder.Exclusions.of = lambda *_: ints([])"),
    "everything": (*SATSYM, "run"),
}
PROBLEMS = {name: make for each in SETS.values() for name, make in each.items()}
PEER_FORMATS = {"kissat": "for-peer.cnf", "cp-sat": "for-peer.opb"}


class Result(NamedTuple):
    is_found: bool
    text: str


def measured(name: str, columns: list[str], arguments: argparse.Namespace) -> list[Result] | None:
    """None if it has no count to optimise."""
    model, limit, results = PROBLEMS[name](), arguments.time_limit, []
    if (goal := published_value(model)) is None and arguments.optimise:
        return None
    with tempfile.TemporaryDirectory() as where:
        folder = Path(where)
        file = write(model, folder / name, arguments.seed, arguments.encode, optimise=arguments.optimise)
        for column in columns:
            given = folder / PEER_FORMATS.get(column, file.name)
            if given != file:
                run([*SATSYM, "break", file, "--strategy", "none", "-o", given], folder)
            # The cap on CPU time binds each process by itself.
            usage = run([*COLUMNS[column], given, *["--time-limit", limit] * (given == file)], folder, limit)
            output = usage.output.read_text()
            if "s UNSATISFIABLE" in output:
                raise SystemExit(f"WRONG ANSWER: {column} on {name}")
            if arguments.optimise:
                best = min(map(int, re.findall(r"^o (\S+)$", output, re.MULTILINE)), default=None)
                results.append(Result(best is not None and best <= goal, "" if best is None else str(abs(best))))
            else:
                order = "".join(f" ({n})" for n in re.findall(r"subgroup of order (\d+)", output))
                is_found = "s SATISFIABLE" in output and usage.seconds <= limit
                results.append(Result(is_found, f"{usage.seconds:.1f}{order}" * is_found))
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--seed", type=int, default=1, help="of the shuffle; 0 leaves the problems as written")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--encode", metavar="ENCODING", help="write sums as clauses, in this encoding of PySAT's")
    form.add_argument("--optimise", action="store_true", help="make the final count an objective, where there is one")
    parser.add_argument("--set", choices=SETS, default="published", help="satsym was not tuned on the further ones")
    parser.add_argument("--only", type=lambda text: text.split(","), default=list(COLUMNS), metavar="COLUMN,...")
    parser.add_argument("--time-limit", type=float, default=15)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    if unknown := {*arguments.names} - {*PROBLEMS} or {*arguments.only} - {*COLUMNS}:
        parser.error(f"unknown name {min(unknown)!r}")
    # The peers do not print their values on the way.
    columns = [column for column in arguments.only if not (arguments.optimise and column in PEER_FORMATS)]
    if "kissat" in columns and not available([KISSAT]):
        columns.remove("kissat")
    if "cp-sat" in columns and not importlib.util.find_spec("ortools"):
        print("missing: ortools is not installed, so cp-sat is left out", file=sys.stderr)
        columns.remove("cp-sat")
    names = arguments.names or list(SETS[arguments.set])
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = pool.map(partial(measured, columns=columns, arguments=arguments), names)
        rows = {name: row for name, row in zip(names, results, strict=True) if row}
    found = [sum(result.is_found for result in column) for column in zip(*rows.values(), strict=True)]
    body = [[name, *(result.text for result in row)] for name, row in rows.items()]
    table(["problem", *columns], [*body, [f"found of {len(rows)}", *found]])
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
