"""``satsym enumerate``: one model for each orbit."""

import argparse
from itertools import islice
from typing import Any

from satsym.cli.arguments import Commands, add_input, count, read_input
from satsym.cli.progress import Progress
from satsym.options import Options


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "enumerate",
        help="list the models up to symmetry",
        description="Print exactly one model for each orbit of the formula's group, as they are found.",
    )
    add_input(parser)
    parser.add_argument("--count", action="store_true", help="print only the number of orbits")
    parser.add_argument("--limit", type=count, metavar="N", help="stop after N orbits")
    parser.add_argument("--sizes", action="store_true", help="also print each orbit's size, or with --count their sum")
    parser.set_defaults(execute=execute)


def execute(arguments: argparse.Namespace) -> int:
    from satsym.solve.enumerate import Enumeration
    from satsym.solve.race import race
    from satsym.solve.worker import Send
    from satsym.statistics import order_in_words

    progress, orbits, models = Progress(quiet=False), 0, 0

    def search(send: Send) -> bool:
        enumeration, left = Enumeration(read_input(arguments), Options(effort=arguments.effort)), arguments.limit
        if not arguments.count:
            for model, size in islice(enumeration.models(), left):
                send((1, size, model))
            return True
        for number, size in enumeration.counts():
            send((min(number, left or number), size, None))
            if left and (left := left - number) <= 0:
                break
        return True

    def listen(news: Any) -> None:
        nonlocal orbits, models
        if news:
            number, size, model = news
            orbits, models = orbits + number, models + number * size
            if model is not None:
                progress.clear()
                print(f"c orbit size {size}\n" * arguments.sizes + " ".join(map(str, ["v", *model, 0])), flush=True)
        progress.stage(f"{order_in_words(orbits, True)} orbits")
        progress.draw()

    try:
        race([search], listen=listen)
    finally:
        progress.clear()
    if arguments.count:
        print(f"{orbits} {models}" if arguments.sizes else orbits)
    else:
        print(f"c {orbits} orbits, {models} models{' (the limit was reached)' * (orbits == arguments.limit)}")
    return 0
