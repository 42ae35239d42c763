"""``satsym break``: write the pruned formula for any solver."""

import argparse
from contextlib import ExitStack

from satsym.cli.arguments import Commands, add_input, add_pruning, options_of, output_stream, read_input
from satsym.cli.progress import Progress, say


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "break",
        help="write the pruned CNF, for any solver",
        description="Write the formula's clauses and then the pruning clauses. Comments go to standard error.",
    )
    add_input(parser)
    add_pruning(parser, "write the steps as the first part of a DSR proof; append a solver's DRAT in text")
    parser.add_argument("-o", "--output", metavar="OUT", default="-", help="default: standard output")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    from satsym.cli import comments
    from satsym.files import atomic_output
    from satsym.formula.write import write_problem
    from satsym.pipeline import preprocess
    from satsym.statistics import Stopwatch

    options, progress = options_of(arguments), Progress(arguments.quiet)
    watch = Stopwatch(progress.stage)
    # Both files are opened first, so that a bad path costs no work, and appear only when both are written.
    with ExitStack() as files:
        output = files.enter_context(output_stream(arguments.output))
        proof = files.enter_context(atomic_output(arguments.proof)) if options.certified else None
        with progress.ticking():
            problem = watch.read(lambda: read_input(arguments))
            pruning = preprocess(problem, options, watch, proof)
        if proof:
            proof.flush()
        write_problem(output, problem, pruning.added)
        output.flush()
    if not arguments.quiet:
        say("\n".join([*comments.opening(options), *comments.preprocessing(watch.statistics)]))
    return 0
