"""The arguments that several commands share."""

import argparse
import math
import re
import sys
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any, BinaryIO, NoReturn, TypeAlias

from satsym.cli.progress import say
from satsym.cli.streams import write_to_stderr
from satsym.errors import InputError, UsageError
from satsym.formats.files import atomic_output, check_proof_path, is_descriptor, is_same_file
from satsym.options import INVARIANT, RULES, STRATEGIES, TRUSTED, Options

if TYPE_CHECKING:
    from satsym.arrays import Ints
    from satsym.formula.problem import Problem

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"

_LONGEST_ORDER = 10_000_000


class Parser(argparse.ArgumentParser):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        # No flag begins with a digit, so a list of literals such as -3,5 is a value.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        write_to_stderr(f"{self.format_usage()}{self.prog}: error: {message}\n")
        self.exit(1)


def positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a positive number, not {text!r}")


def count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 0 < len(text) < 19 and int(text) > 0):
        raise argparse.ArgumentTypeError(f"expected a positive whole number, not {text!r}")
    return int(text)


def file_name(text: str) -> str:
    if not text:
        raise argparse.ArgumentTypeError("the name of the file is empty")
    return text


def span(text: str) -> range:
    """'7' or '7-12'."""
    first, last = map(count, text.split("-", 1) if "-" in text[1:] else (text, text))
    if first > last:
        raise argparse.ArgumentTypeError(f"the range {text!r} is empty")
    return range(first, last + 1)


def variables(text: str) -> list[range]:
    return [span(item) for item in text.replace(",", " ").split()]


def literals(text: str) -> list[range]:
    """Such as '5,-3,10-20,-30-21'. A sign holds for its whole range, which may run downwards."""
    spans = []
    for item in text.replace(",", " ").split():
        if not (match := re.fullmatch(r"([-+]?)([1-9][0-9]{0,9})(?:-([1-9][0-9]{0,9}))?", item)):
            raise argparse.ArgumentTypeError(f"expected a literal such as -3 or a range such as 10-20, not {item!r}")
        first, last = int(match[1] + match[2]), int(match[1] + (match[3] or match[2]))
        spans.append(range(first, last + 1) if first <= last else range(first, last - 1, -1))
    if not spans:
        raise argparse.ArgumentTypeError("expected literals, such as 5,-3,10-20")
    return spans


def given_order(arguments: argparse.Namespace) -> tuple[int, ...]:
    if sum(map(len, arguments.order)) > _LONGEST_ORDER:
        raise UsageError(f"--order takes at most {_LONGEST_ORDER:,} variables")
    return tuple(chain.from_iterable(arguments.order))


def listed(spans: list[range], flag: str) -> "Ints":
    import numpy as np

    from satsym.arrays import ints
    from satsym.formats.load import check_literal

    return ints(np.concatenate([ints([]), *(np.arange(r.start, check_literal(r[-1], flag) + 1) for r in spans)]))


def add_input(parser: Parser) -> argparse.Action:
    """Returns the argument FILE."""
    file = parser.add_argument(
        "file", metavar="FILE",
        help="CNF, WCNF, OPB, WBO, KNF or CNF+, plain or packed (gz, bz2, xz, zst, tar, zip); - for standard input",
    )  # fmt: skip
    parser.add_argument(
        "--format",
        choices=("cnf", "wcnf", "opb"),
        help="what a file without a header is (default: by its name and lines)",
    )
    parser.add_argument(
        "--freeze", type=variables, action="extend", default=[], metavar="VARS",
        help="variables that no symmetry may move and no rule may fix, such as 1,2,10-20",
    )  # fmt: skip
    parser.add_argument(
        "--allow-missing-clauses", action="store_true", help="read a file with fewer clauses than its header promises"
    )
    parser.add_argument(
        "--effort", type=positive, default=1.0, metavar="X", help="scale the work spent on symmetry (default 1)"
    )
    return file


def add_invariant(parser: Parser) -> None:
    parser.add_argument(
        "--invariant", type=file_name, metavar="FILE",
        help="keep to the assignments that these permutations fix, one in each line; they need not be symmetries",
    )  # fmt: skip


def add_order(parser: Parser) -> None:
    parser.add_argument(
        "--order", type=literals, action="extend", default=[], metavar="VARS",
        help="literals that come first in the order, such as 5,-3,10-20; of symmetric assignments, "
        "the one is kept that makes the earliest false",
    )  # fmt: skip


def add_pruning(parser: Parser, proof_help: str) -> None:
    strategies = "; ".join(f"{name}: {text}" for name, text in STRATEGIES.items())
    parser.add_argument("--strategy", choices=STRATEGIES, default="auto", help=f"{strategies} (default auto)")
    rules = "; ".join(f"{name} ({rule.text})" for name, rule in RULES.items())
    parser.add_argument(
        "--without", action="append", choices=RULES, default=[], metavar="RULE",
        help=f"switch a rule off; may be repeated. The rules: {rules}",
    )  # fmt: skip
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="for preprocessing's random choices (default 0)"
    )
    parser.add_argument(
        "--symmetries", type=file_name, metavar="FILE",
        help="generators that you know, one in each line, such as (1 2)(3 -4); they are verified",
    )  # fmt: skip
    parser.add_argument(
        "--trust-symmetries", action="store_true",
        help="do not verify them, and use no others; you vouch that they keep the models, cut to the moved variables",
    )  # fmt: skip
    add_order(parser)
    add_invariant(parser)
    parser.add_argument("--proof", metavar="P", help=proof_help)
    parser.add_argument(
        "--binary-proof", action="store_true", help="write the proof in binary, as Kissat and CaDiCaL do by default"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="no comment lines and no progress")


def options_of(arguments: argparse.Namespace) -> Options:
    certified = arguments.proof is not None
    if arguments.proof == "-":
        raise UsageError("the proof needs a file of its own, not '-'")
    # The lines of `run` may share standard output with a proof in text. A formula may not.
    output = getattr(arguments, "output", None if certified and is_descriptor(arguments.proof) else "-")
    if certified and arguments.binary_proof and output is None and is_same_file(arguments.proof, 1):
        raise UsageError(f"{arguments.proof}: a binary proof cannot share standard output with the answer")
    check_proof_path(arguments.proof, 0 if arguments.file == "-" else arguments.file, 1 if output == "-" else output)
    without = frozenset(arguments.without)
    options = Options(
        arguments.strategy,
        arguments.effort,
        arguments.seed,
        without,
        certified,
        arguments.binary_proof,
        arguments.trust_symmetries,
        order=given_order(arguments),
    )
    if options.trusted and arguments.quiet:
        say(f"satsym: warning: {TRUSTED}")
    if arguments.invariant and arguments.quiet:
        say(f"satsym: warning: {INVARIANT}")
    return options


def read_input(arguments: argparse.Namespace, *, projecting: bool = False) -> "Problem":
    from satsym.formats.generators import read_generator_lines
    from satsym.formats.read import read_problem

    frozen = listed(arguments.freeze, "--freeze")
    piped = arguments.file == "-"
    with nullcontext(sys.stdin.buffer) if piped else open(arguments.file, "rb") as stream:
        name, allow = "<stdin>" if piped else arguments.file, arguments.allow_missing_clauses
        problem = read_problem(stream, name, allow_missing_clauses=allow, format=arguments.format)
    if path := getattr(arguments, "symmetries", None):
        with open(path, "rb") as stream:
            problem = replace(problem, known=read_generator_lines(stream.read(), path))
    if path := getattr(arguments, "invariant", None):
        with open(path, "rb") as stream:
            problem = replace(problem, invariant=read_generator_lines(stream.read(), path).generators)
        if not problem.invariant:
            raise InputError(f"{path}: no permutation in it; a line that begins with 'c' or '#' is a comment")
    problem = problem.for_projection() if projecting else problem
    return problem.freezing(frozen) if len(frozen) else problem


def add_output(parser: Parser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="OUT", default="-",
        help="default: standard output; a name that ends in .gz, .bz2, .xz or .zst is compressed",
    )  # fmt: skip


def output_stream(path: str) -> AbstractContextManager[BinaryIO]:
    return nullcontext(sys.stdout.buffer) if path == "-" else atomic_output(path)
