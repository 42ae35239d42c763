"""The arguments that several commands share."""

import argparse
import math
import os
import sys
from typing import TYPE_CHECKING, NoReturn, TypeAlias

from satsym.errors import InputError
from satsym.options import RULES, STRATEGIES, Options

if TYPE_CHECKING:
    from satsym.formula.formula import Formula

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        self.exit(1, f"{self.prog}: error: {message}\n")


def positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a positive number, not {text!r}")


def add_input(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="DIMACS CNF, plain or gz, bz2 or xz; - for standard input")
    parser.add_argument(
        "--allow-missing-clauses", action="store_true", help="read a file with fewer clauses than its header promises"
    )
    parser.add_argument(
        "--effort", type=positive, default=1.0, metavar="X", help="scale the work spent on symmetry (default 1)"
    )


def add_pruning(parser: Parser, proof_help: str) -> None:
    strategies = "; ".join(f"{name}: {text}" for name, text in STRATEGIES.items())
    parser.add_argument("--strategy", choices=STRATEGIES, default="auto", help=f"{strategies} (default auto)")
    parser.add_argument(
        "--without", action="append", choices=RULES, default=[], metavar="RULE",
        help=f"switch a rule off; may be repeated ({', '.join(RULES)})",
    )  # fmt: skip
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for preprocessing's random choices (default 0)")
    parser.add_argument("--proof", metavar="P", help=proof_help)
    parser.add_argument("-q", "--quiet", action="store_true", help="no comment lines and no progress")


def options_of(arguments: argparse.Namespace) -> Options:
    certified = arguments.proof is not None
    if certified:
        for other in (arguments.file, getattr(arguments, "output", None)):
            if other not in (None, "-") and os.path.realpath(other) == os.path.realpath(arguments.proof):
                raise InputError(f"{arguments.proof}: the proof would overwrite the formula; give it another name")
    return Options(arguments.strategy, arguments.effort, arguments.seed, frozenset(arguments.without), certified)


def read_input(arguments: argparse.Namespace) -> "Formula":
    from satsym.formula.dimacs import read_dimacs
    from satsym.formula.load import load

    allow = arguments.allow_missing_clauses
    if arguments.file == "-":
        return read_dimacs(sys.stdin.buffer, "<stdin>", allow_missing_clauses=allow)
    return load(arguments.file, allow_missing_clauses=allow)
