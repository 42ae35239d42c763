"""Check with dsr-trim every refutation that satsym finds with a proof, and measure what logging costs.

    python scripts/proofs.py DIR [--race RACE]

Each formula goes through `satsym break --proof` and Kissat, or with --run through `satsym run --proof`, and then
through the same rules and solver without a proof. With RACE, the folder of a race over DIR, the formulas that were
not refuted there are skipped.
"""

import argparse
import io
import shutil
import tempfile
from pathlib import Path

from peers import BREAK, BREAK_WITH_PROOF, DSR_TRIM, KISSAT, KISSAT_WITH_PROOF, available, run, table

from satsym.experiments.bench import files_in
from satsym.experiments.results import read_results
from satsym.experiments.trial import SATSYM
from satsym.formula.source import Text
from satsym.options import Options
from satsym.solve.solvers import DEFAULT_WITH_PROOF

SAME_RULES = [word for rule in Options(certified=True).left_out for word in ("--without", rule)]


def with_kissat(source: Path, limit: float) -> tuple[float, float] | None:
    """The CPU seconds with and without a proof, or None if there is no refutation in time."""
    folder, pruned = source.parent, source.with_name("pruned.cnf")
    first = run(BREAK_WITH_PROOF.filled(source, pruned), folder, limit)
    if first.code != 0 or (second := run(KISSAT_WITH_PROOF.filled(pruned), folder, limit - first.seconds)).code != 20:
        return None
    with open(folder / "pruned.cnf.dsr", "ab") as proof, open(folder / "pruned.cnf.drat", "rb") as drat:
        shutil.copyfileobj(drat, proof)
    plain = run(BREAK.filled(source, pruned) + SAME_RULES, folder).seconds + run(KISSAT.filled(pruned), folder).seconds
    return first.seconds + second.seconds, plain


def with_run(source: Path, limit: float) -> tuple[float, float] | None:
    command = [*SATSYM, "run", source, "--solver", DEFAULT_WITH_PROOF]
    logged = run([*command, "--time-limit", limit, "--proof", source.with_name("pruned.cnf.dsr")], source.parent)
    return (logged.seconds, run(command + SAME_RULES, source.parent).seconds) if logged.code == 20 else None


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
    instances = files_in(arguments.paths)
    if arguments.race:
        rows = read_results(arguments.race / "results.csv")
        refuted = {row.file for row in rows if row.pipeline == BREAK_WITH_PROOF.name and row.result == "UNSAT"}
        instances = [instance for instance in instances if instance.name in refuted]
    times, failed = [], []
    for instance in instances:
        with tempfile.TemporaryDirectory() as name:
            (source := Path(name, "input.cnf")).write_bytes(b"".join(Text(io.BytesIO(instance.read()))))
            if seconds := (with_run if arguments.run else with_kissat)(source, arguments.time_limit):
                proof = Path(name, "pruned.cnf.dsr")
                check = run(DSR_TRIM.filled(source, proof), Path(name), arguments.check_limit)
                verdict = "verified" if b"s VERIFIED UNSAT" in check.output.read_bytes() else check.failure
                failed += [instance.name] * (verdict != "verified")
                times.append(seconds)
                sizes = f"{proof.stat().st_size / 1e6:.1f} MB, {seconds[0]:.2f} s against {seconds[1]:.2f} s"
                print(f"{instance.name}: {verdict} in {check.seconds:.1f} s; {sizes}", flush=True)
    if times:
        total, worst = sum(a for a, _ in times) / sum(b for _, b in times), max(a / b for a, b in times)
        row = [len(times), len(times) - len(failed), f"{total:.2f}", f"{worst:.2f}", ", ".join(failed)]
        table(["refuted", "verified", "time with / without a proof", "worst file", "not verified"], [row])
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main())
