"""Race satsym, satsuma and BreakID in front of the same Kissat, and print the tables of docs/benchmarks.md.

    python scripts/race.py [DIR...] [--generated] [--models] -o OUT [--shuffle SEED] [--ablation] [--textbook DIR]

With --generated or --models, those problems are first written into OUT, and raced with the files of each DIR.
A file counts as industrial if a directory on its path starts with "ind_", and as generated if one is called
"generated". The peers come from PATH. A run that was stopped resumes.
"""

import argparse
import io
import statistics
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from peers import BREAK, BREAK_WITH_PROOF, KISSAT, KISSAT_WITH_PROOF, PEERS, available, run, table

from satsym.experiments.bench import Instance, files_in, run_benchmark
from satsym.experiments.report import write_report
from satsym.experiments.results import Row, disagreements, read_results, scores
from satsym.experiments.shuffle import shuffled
from satsym.experiments.trial import Limits, Pipeline, Tool
from satsym.formats.read import read_problem
from satsym.formats.write import write_problem
from satsym.formula.problem import Problem
from satsym.options import Options

BEST = "best peer per file"
TEXTBOOK = "textbook constraints"
QUICKEST = "satsuma-lex"


def kind_of(file: str) -> str:
    folders = Path(file).parts[:-1]
    if any(folder.startswith("ind_") for folder in folders):
        return "industrial"
    return "generated" if "generated" in folders else "combinatorial"


def read_shuffled(instance: Instance, seed: int) -> bytes:
    formula = shuffled(read_problem(io.BytesIO(instance.read()), instance.name).constraints, seed)
    write_problem(text := io.BytesIO(), Problem(formula))
    return text.getvalue()


def with_best_peer(rows: list[Row]) -> list[Row]:
    best: dict[str, Row] = {}
    for row in sorted(rows, key=lambda row: -row.par2):
        if row.pipeline == "plain" or row.pipeline in PEERS:
            best[row.file] = replace(row, pipeline=BEST)
    return rows + list(best.values())


def print_scores(rows: list[Row]) -> None:
    kinds = sorted({kind_of(row.file) for row in rows})
    columns = [{s.pipeline: s for s in scores([r for r in rows if kind_of(r.file) == kind])} for kind in kinds]
    head = [f"{kind} ({max(s.runs for s in column.values())})" for kind, column in zip(kinds, columns, strict=True)]
    industrial = dict(zip(kinds, columns, strict=True)).get("industrial", {})
    body = [
        [
            total.pipeline,
            *(f"{s.solved} / {s.par2:.2f}" for s in [*(column[total.pipeline] for column in columns), total]),
            f"{industrial[total.pipeline].preprocess_seconds:.1f} s" if industrial and total.pipeline != BEST else "",
        ]
        for total in scores(rows)
    ]
    table(["pipeline", *head, "all", "preprocessing, industrial"], body)


def print_differences(rows: list[Row], reference: str, other: str) -> None:
    ours, theirs = ({row.file: row for row in rows if row.pipeline == name} for name in (reference, other))

    def shown(row: Row) -> str:
        return f"{row.total_seconds:.2f} s" if row.solved else row.result

    def is_loss(file: str) -> bool:
        return theirs[file].solved and ours[file].par2 > max(2 * theirs[file].par2, theirs[file].par2 + 0.5)

    for title, files in (
        ("lost: unsolved, or over twice the time and half a second more", [f for f in ours if is_loss(f)]),
        ("solved by no peer", [f for f in ours if ours[f].solved and not theirs[f].solved]),
    ):
        table([title, reference, other], [[file, shown(ours[file]), shown(theirs[file])] for file in sorted(files)])


def start_up_seconds() -> float:
    """What `satsym break` takes on the empty formula."""
    with tempfile.TemporaryDirectory() as folder:
        (empty := Path(folder, "empty.cnf")).write_text("p cnf 0 0\n")
        return run(BREAK.filled(empty, Path(folder, "out.cnf")), Path(folder), repeats=15).seconds


def print_overheads(rows: list[Row]) -> None:
    """Preprocessing beside that of the quickest peer."""
    ours, theirs = ({row.file: row for row in rows if row.pipeline == name} for name in ("satsym", QUICKEST))
    slow = [f for f in ours if ours[f].preprocess_seconds > 1.5 * theirs[f].preprocess_seconds + 0.5]
    body = [
        [f, *(f"{row.preprocess_seconds:.2f} s" for row in (ours[f], theirs[f])), "yes" if won else "no"]
        for f in sorted(slow)
        for won in [ours[f].solved and ours[f].par2 <= theirs[f].par2]
    ]
    table(["preprocessing over 1.5 times and half a second more", "satsym", QUICKEST, "won back"], body)
    if industrial := [f for f in ours if kind_of(f) == "industrial"]:
        mine, peers = (sum(own[f].preprocess_seconds for f in industrial) for own in (ours, theirs))
        mine -= len(industrial) * (start_up := start_up_seconds())
        print(f"Industrial preprocessing, less {start_up:.3f} s of start-up for each file: {mine:.2f} s,")
        print(f"which is {mine / peers:.2f} of {QUICKEST}'s {peers:.2f} s.\n")


def print_against_textbook(rows: list[Row]) -> None:
    ours, theirs = ({row.file: row for row in rows if row.pipeline == name} for name in ("satsym", TEXTBOOK))
    ours = {file: row for file, row in ours.items() if file in theirs}
    solved = [f for f in ours if ours[f].solved and theirs[f].solved]
    mine, textbook = (statistics.median(own[f].total_seconds for f in solved) for own in (ours, theirs))
    print(
        f"Median time on the {len(solved)} files that both solve: {mine:.2f} s, and {textbook:.2f} s by the textbook.\n"
    )
    behind = [f for f in sorted(ours) if ours[f].par2 > 2 * theirs[f].par2 + 1]
    body = [[f, *(f"{r.total_seconds:.2f} s" if r.solved else r.result for r in (ours[f], theirs[f]))] for f in behind]
    table(["over twice the textbook's time and a second more", "satsym", TEXTBOOK], body)


def print_ablation(rows: list[Row]) -> None:
    solved = {row.file for row in rows if row.pipeline == "satsym" and row.solved}
    lost = {
        score.pipeline: sorted(
            Path(r.file).name for r in rows if r.pipeline == score.pipeline and r.file in solved and not r.solved
        )
        for score in scores(rows)
    }
    body = [[s.pipeline, s.solved, f"{s.par2:.2f}", ", ".join(lost[s.pipeline])] for s in scores(rows)]
    table(["configuration", "solved", "PAR-2", "lost"], body)


def ablations() -> list[Pipeline]:
    command, rules = (*BREAK.command, "--without"), sorted(Options().rules - {"quotient"})
    without = [Pipeline(f"without {rule}", Tool(rule, (*command, rule)), KISSAT) for rule in rules]
    return [*without, Pipeline("strategy linear", Tool("linear"), KISSAT)]


def write_problems(arguments: argparse.Namespace) -> None:
    """Write those that are asked for, and add their folders to the arguments."""
    if arguments.generated:
        from problems import families

        families.write(folder := arguments.output / "problems/generated")
        arguments.paths.append(folder.parent)
    if arguments.models:
        try:
            from problems import encoded

            encoded.write(folder := arguments.output / "models")
        except ImportError as error:
            raise SystemExit(f"missing: install satsym with the extra [benchmarks] ({error})") from None
        arguments.paths.append(folder / "plain")
        arguments.textbook = folder / "textbook"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="*", type=Path, metavar="DIR")
    parser.add_argument("--generated", action="store_true", help="the 40 shuffled formulas of problems/families.py")
    parser.add_argument("--models", action="store_true", help="the 92 everyday models, and their textbook versions")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--shuffle", type=int, metavar="SEED", help="rename and reorder every file first")
    parser.add_argument("--ablation", action="store_true", help="race satsym against itself, with each rule off")
    parser.add_argument(
        "--pruned-in", type=Path, metavar="RACE", help="only the symmetric files that satsym solved there"
    )
    parser.add_argument("--only", action="append", metavar="PIPELINE", help="run just these pipelines")
    parser.add_argument(
        "--textbook", type=Path, metavar="DIR", help="the same files with symmetry-breaking constraints, for Kissat"
    )
    arguments = parser.parse_args()
    if not (arguments.paths or arguments.generated or arguments.models):
        parser.error("name a DIR, or give --generated or --models")
    if not available([KISSAT]):
        return 1
    write_problems(arguments)
    pipelines = [Pipeline("satsym", Tool("auto"), KISSAT)]
    if arguments.ablation:
        pipelines += ablations()
    else:
        pipelines += [Pipeline(peer.name, peer, KISSAT) for peer in available(PEERS.values())]
        pipelines.append(Pipeline("plain", Tool("none"), KISSAT))
        pipelines.append(Pipeline(BREAK_WITH_PROOF.name, BREAK_WITH_PROOF, KISSAT_WITH_PROOF))
    pipelines = [p for p in pipelines if p.name in (arguments.only or [p.name])]
    instances = files_in(arguments.paths)
    if arguments.pruned_in:
        ours = [row for row in read_results(arguments.pruned_in / "results.csv") if row.pipeline == "satsym"]
        wanted = {
            row.file for row in ours if row.solved and row.group_order != "1" and kind_of(row.file) != "industrial"
        }
        instances = [instance for instance in instances if instance.name in wanted]
    if arguments.shuffle is not None:
        instances = [replace(i, read=partial(read_shuffled, i, arguments.shuffle)) for i in instances]
    race = partial(run_benchmark, limits=Limits(arguments.time_limit, 8192, 0), jobs=arguments.jobs)
    rows = race(instances, pipelines, folder=arguments.output)
    write_report(rows, arguments.output)
    if arguments.textbook:
        alone = [Pipeline(TEXTBOOK, Tool("none"), KISSAT)]
        rows += race(files_in([arguments.textbook]), alone, folder=arguments.output / "textbook")
    if arguments.ablation:
        print_ablation(rows)
    else:
        print_scores(everything := with_best_peer(rows))
        if {"satsym", BEST} <= {row.pipeline for row in everything}:
            print_differences(everything, "satsym", BEST)
        if {"satsym", TEXTBOOK} <= {row.pipeline for row in rows}:
            print_against_textbook(rows)
        if {"satsym", QUICKEST} <= {row.pipeline for row in rows}:
            print_overheads(rows)
    for sentence in (wrong := disagreements(rows)):
        print(f"WRONG ANSWER: {sentence}")
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())
