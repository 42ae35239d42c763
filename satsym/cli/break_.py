"""``satsym break``: write the pruned formula for any solver."""

import argparse
from contextlib import ExitStack

from satsym.cli.arguments import Commands, add_input, add_output, add_pruning, options_of, output_stream, read_input
from satsym.cli.progress import Progress, say
from satsym.errors import UsageError


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "break",
        help="write the pruned formula, for any solver",
        description="Write the formula and then the pruning clauses. What was done is said on standard error.",
    )
    add_input(parser)
    add_pruning(parser, "write the steps as the first part of a DSR proof; append a solver's DRAT to it")
    add_output(parser)
    # As an abbreviation it would fit --order too.
    parser.add_argument("--o", dest="output", help=argparse.SUPPRESS)
    parser.add_argument(
        "--to", choices=("dimacs", "opb"), help="CNF or WCNF, or OPB (default: opb if the output's name ends in .opb)"
    )
    parser.add_argument(
        "--prune-anyway", action="store_true", help="prune a counting task ('c t mc') too, though its count changes"
    )
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    from satsym.cli import comments
    from satsym.formats.files import atomic_output
    from satsym.formats.write import format_of_name, write_as
    from satsym.pipeline.output import as_handed_on, preprocess_for_output
    from satsym.statistics import Stopwatch

    options, progress = options_of(arguments), Progress(arguments.quiet)
    if arguments.to == "opb" and options.certified:
        raise UsageError("a proof is about CNF, so it cannot be combined with --to opb")
    kind = arguments.to or ("dimacs" if options.certified else format_of_name(arguments.output))
    watch = Stopwatch(progress.stage)
    # Both files are opened first, so that a bad path costs no work, and appear only when both are written.
    with ExitStack() as files:
        proof = files.enter_context(atomic_output(arguments.proof)) if options.certified else None
        output = files.enter_context(output_stream(arguments.output))
        with progress.ticking():
            problem = watch.read(lambda: read_input(arguments))
            pruning = preprocess_for_output(problem, options, watch, proof, prune_anyway=arguments.prune_anyway)
        if proof:
            proof.close()
        write_as(kind, output, as_handed_on(problem, options), pruning.added)
        output.flush()
    if not arguments.quiet:
        opening = comments.opening(options, is_invariant=bool(arguments.invariant))
        say("\n".join([*opening, *comments.preprocessing(watch.statistics)]))
    return 0
