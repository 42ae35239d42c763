"""OPB, WBO and WCNF files through satsym and the optimisers on PyPI, alone and after `satsym break`, on one core each.

    python scripts/pseudo_boolean.py FILE... [--time-limit S] [--only COLUMN] [--jobs N]

A cell has the CPU seconds of all processes until the problem is solved, with those of `break` where it runs. A peer
that runs alone gets the file as strict OPB, and that conversion is not counted.
"""

import argparse
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from pb_peer import MODULES
from peers import run, table

from satsym.experiments.trial import SATSYM

OURS = {"satsym": (), "satsym, cp-sat": ("--solver", "cp-sat")}
PEERS = [f"{before}{peer}" for peer in MODULES for before in ("", "break, ")]


def attempt(path: Path, column: str, limit: float) -> tuple[str, float] | None:
    """The answer and the seconds, if it is solved in time."""
    with tempfile.TemporaryDirectory() as name:
        folder, seconds = Path(name), 0.0
        command = [*SATSYM, "run", "-q", path, *OURS.get(column, ()), "--time-limit", 1.1 * limit]
        if column not in OURS:
            *is_pruned, peer = column.split(", ")
            flags = ["-q", "-o", strict := folder / "strict.opb", "--strategy", "auto" if is_pruned else "none"]
            if (usage := run([*SATSYM, "break", path, *flags], folder, limit)).code:
                return None
            command, seconds = (
                [sys.executable, Path(__file__).with_name("pb_peer.py"), peer, strict],
                usage.seconds * len(is_pruned),
            )
        usage = run(command, folder, max(limit - seconds, 0.1))
        found = re.search(
            r"^(o \S+)\ns OPTIMUM|^s (UNSATISFIABLE)|\As (SATISFIABLE)", usage.output.read_text(), re.MULTILINE
        )
    return (
        (found[found.lastindex or 0], seconds + usage.seconds) if found and seconds + usage.seconds <= limit else None
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S")
    parser.add_argument("--only", action="append", choices=[*OURS, *PEERS], metavar="COLUMN")
    parser.add_argument("--jobs", type=int, default=1, metavar="N")
    arguments = parser.parse_args()
    columns = arguments.only or [*OURS, *PEERS]
    for peer, module in MODULES.items():
        if find_spec(module) is None:
            print(f"missing: {module} is not installed, so {peer} is left out", file=sys.stderr)
            columns = [column for column in columns if not column.endswith(peer)]
    cases = list(product(arguments.files, columns))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        outcomes = dict(zip(cases, pool.map(lambda case: attempt(*case, arguments.time_limit), cases), strict=True))
    rows = {path: [outcomes[path, column] for column in columns] for path in arguments.files}
    body = [[path.name, *(f"{o[1]:.1f}" if o else "" for o in row)] for path, row in rows.items()]
    table(["file", *columns], [*body, ["solved", *(sum(map(bool, each)) for each in zip(*rows.values(), strict=True))]])
    for path in (wrong := [path for path, row in rows.items() if len({o[0] for o in row if o}) > 1]):
        answers = {column: o[0] for column, o in zip(columns, rows[path], strict=True) if o}
        print(f"WRONG ANSWER: the solvers disagree on {path.name}: {answers}")
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())
