"""``satsym gen``: write a formula of a family."""

import argparse
import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from satsym.cli.arguments import Commands, Parser, add_output, count, output_stream
from satsym.cli.progress import Progress
from satsym.errors import UsageError
from satsym.experiments.families import FAMILIES


def add_families(parser: Parser, size: Callable[[str], Any]) -> dict[str, Parser]:
    """A sub-command for each family, whose arguments are those of its builder."""
    commands, parsers = parser.add_subparsers(dest="family", metavar="FAMILY"), {}
    for name, family in FAMILIES.items():
        parsers[name] = own = commands.add_parser(name, description=family.build.__doc__)
        for parameter in inspect.signature(family.build).parameters.values():
            if parameter.default is parameter.empty:
                own.add_argument(parameter.name, type=size, metavar=parameter.name.upper())
            elif choices := family.choices.get(parameter.name):
                own.add_argument(f"--{parameter.name}", choices=choices, help=f"default {parameter.default}")
            else:
                own.add_argument(
                    f"--{parameter.name}", type=count, help=parameter.default and f"default {parameter.default}"
                )
        own.add_argument("--shuffle", type=int, metavar="SEED", help="shuffle variables, signs and clauses")
    return parsers


def family_arguments(arguments: argparse.Namespace) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """The sizes, and the options that were given."""
    parameters = inspect.signature(FAMILIES[arguments.family].build).parameters
    values = {name: getattr(arguments, name) for name in parameters}
    sizes = tuple(values.pop(name) for name, p in parameters.items() if p.default is p.empty)
    return sizes, {name: value for name, value in values.items() if value is not None}


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "gen",
        help="write a formula of a family",
        description="Write a formula of a family, such as 'pigeonhole 14'. See --list, and FAMILY --help.",
    )
    parser.add_argument("--list", action="store_true", help="describe the families")
    for family in add_families(parser, count).values():
        add_output(family)
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    if arguments.list:
        for name, parser in add_families(Parser(prog="gen"), count).items():
            usage = " ".join(parser.format_usage().split()[3:]).replace("[-h] ", "").replace("[--shuffle SEED] ", "")
            options, _, sizes = usage.rpartition("] ")
            text = " ".join(str(parser.description).split())
            print(f"{name} {sizes} {options}{']' * bool(options)}".strip())
            print(textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="    "))
        return 0
    if arguments.family is None:
        raise UsageError("name a family; 'satsym gen --list' describes them")
    from satsym.experiments.generate import Recipe
    from satsym.formats.write import write_problem

    recipe, progress = (
        Recipe(arguments.family, *family_arguments(arguments), arguments.shuffle),
        Progress(quiet=False),
    )
    with output_stream(arguments.output) as stream:
        with progress.ticking():
            progress.stage("generate")
            problem = recipe.problem()
        write_problem(stream, problem)
    return 0
