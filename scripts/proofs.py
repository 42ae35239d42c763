"""Check with dsr-trim every refutation that satsym finds with a proof, and measure what logging costs.

    python scripts/proofs.py DIR [--race RACE] [--run]

Each formula goes through `satsym break --proof` and Kissat, in binary, or with --run through `satsym run --proof`, in
text. With RACE, the folder of a race over DIR, the formulas that were not refuted there are skipped.

Logging is measured on `satsym break` alone, and only where the same rules give the same clauses without a proof.
"""

import argparse
import filecmp
import io
import shutil
import tempfile
from pathlib import Path

from peers import BREAK, BREAK_WITH_PROOF, DSR_TRIM, KISSAT, KISSAT_WITH_PROOF, available, run, table

from satsym.experiments.bench import files_in
from satsym.experiments.results import read_results
from satsym.experiments.trial import SATSYM
from satsym.formats.source import Text
from satsym.options import Options

SAME_RULES = [word for rule in Options(certified=True).left_out for word in ("--without", rule)]


def refuted_with_kissat(source: Path, limit: float, logging: dict[str, tuple[float, float]], name: str) -> bool:
    """`logging` gets the CPU seconds of preprocessing with and without a proof, if the two compare."""
    folder, pruned, unlogged = source.parent, source.with_name("pruned.cnf"), source.with_name("unlogged.cnf")
    first = run(BREAK_WITH_PROOF.filled(source, pruned), folder, limit)
    if first.code != 0 or run(KISSAT_WITH_PROOF.filled(pruned), folder, limit - first.seconds).code != 20:
        return False
    with open(folder / "pruned.cnf.dsr", "ab") as proof, open(folder / "pruned.cnf.drat", "rb") as drat:
        shutil.copyfileobj(drat, proof)
    plain = run(BREAK.filled(source, unlogged) + SAME_RULES, folder)
    if plain.code == 0 and filecmp.cmp(pruned, unlogged, shallow=False):
        logging[name] = first.seconds, plain.seconds
    return True


def refuted_by_run(source: Path, limit: float) -> bool:
    command = [*SATSYM, "run", source, "--time-limit", limit, "--proof", source.with_name("pruned.cnf.dsr")]
    return run(command, source.parent).code == 20


def print_logging(logging: dict[str, tuple[float, float]]) -> None:
    total = sum(a for a, _ in logging.values()) / sum(b for _, b in logging.values())
    worst, name = max((a / b, name) for name, (a, b) in logging.items())
    row = [len(logging), f"{total:.2f}", f"{worst:.2f}, {name}"]
    table(["compared", "time with / without a proof", "worst"], [row])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path, metavar="DIR")
    parser.add_argument("--race", type=Path)
    parser.add_argument("--run", action="store_true")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--check-limit", type=float, default=600, help="CPU seconds for each check")
    arguments = parser.parse_args()
    needed = [DSR_TRIM] if arguments.run else [DSR_TRIM, KISSAT]
    if available(needed) != needed:
        return 1
    instances, limit = files_in(arguments.paths), arguments.time_limit
    if arguments.race:
        rows = read_results(arguments.race / "results.csv")
        refuted = {row.file for row in rows if row.pipeline == BREAK_WITH_PROOF.name and row.result == "UNSAT"}
        instances = [instance for instance in instances if instance.name in refuted]
    verdicts, logging = {}, dict[str, tuple[float, float]]()
    for instance in instances:
        with tempfile.TemporaryDirectory() as folder:
            name, source, proof = instance.name, Path(folder, "input.cnf"), Path(folder, "pruned.cnf.dsr")
            source.write_bytes(b"".join(Text(io.BytesIO(instance.read()))))
            if refuted_by_run(source, limit) if arguments.run else refuted_with_kissat(source, limit, logging, name):
                check = run(DSR_TRIM.filled(source, proof), Path(folder), arguments.check_limit)
                verdicts[name] = "verified" if b"s VERIFIED UNSAT" in check.output.read_bytes() else check.failure
                times = "; {:.2f} s against {:.2f} s".format(*logging[name]) if name in logging else ""
                size = f"{proof.stat().st_size / 1e6:.1f} MB"
                print(f"{name}: {verdicts[name]} in {check.seconds:.1f} s; {size}{times}", flush=True)
    failed = [name for name, verdict in verdicts.items() if verdict != "verified"]
    table(["refuted", "verified", "not verified"], [[len(verdicts), len(verdicts) - len(failed), ", ".join(failed)]])
    if logging:
        print_logging(logging)
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main())
