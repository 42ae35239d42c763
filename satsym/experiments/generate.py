"""A member of a family, with a record of how it was made."""

import inspect
import io
from array import array
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from satsym import __version__
from satsym.api import Pruned
from satsym.arrays import offsets
from satsym.errors import UsageError
from satsym.experiments.families import FAMILIES
from satsym.experiments.shuffle import shuffled
from satsym.formats.write import write_problem
from satsym.formula.comments import Comments
from satsym.formula.formula import Formula, from_dimacs
from satsym.formula.problem import Problem
from satsym.numeric import exact
from satsym.statistics import Statistics

_LARGEST_ARGUMENT = 10**5


@dataclass(frozen=True)
class Recipe:
    """Checked when it is made, down to the size of the formula."""

    family: str
    sizes: tuple[int, ...]
    options: dict[str, Any] = field(default_factory=dict)
    shuffle: int | None = None

    def __post_init__(self) -> None:
        if self.family not in FAMILIES:
            raise UsageError(f"unknown family {self.family!r}; choose from {', '.join(FAMILIES)}")
        family = FAMILIES[self.family]
        try:
            given = inspect.signature(family.build).bind(*self.sizes, **self.options).arguments
        except TypeError as error:
            raise UsageError(f"{self.family}: {error}") from None
        for name, value in given.items():
            if name in family.choices and value not in family.choices[name]:
                raise UsageError(f"unknown {name} {value!r}; choose from {', '.join(family.choices[name])}")
            if name not in family.choices and not (isinstance(value, int) and 0 < value <= _LARGEST_ARGUMENT):
                raise UsageError(
                    f"{name} must be a whole number from 1 to the limit of {_LARGEST_ARGUMENT:,}, not {value!r}"
                )
        next(family.build(*self.sizes, **self.options), None)

    def __str__(self) -> str:
        """As the arguments of ``satsym gen``."""
        options = self.options | ({} if self.shuffle is None else {"shuffle": self.shuffle})
        return " ".join([self.family, *map(str, self.sizes), *(f"--{name} {value}" for name, value in options.items())])

    def problem(self) -> Problem:
        literals, sizes = array("i"), array("i")
        for clause in FAMILIES[self.family].build(*self.sizes, **self.options):
            literals.extend(clause)
            sizes.append(len(clause))
        inner = from_dimacs(np.asarray(literals))
        formula = Formula.of_clauses(int(inner.max(initial=0)) >> 1, inner, offsets(np.asarray(sizes)))
        comments = Comments.of([f"c satsym gen {self}", f"c made by satsym {__version__}"])
        return Problem(formula if self.shuffle is None else shuffled(formula, self.shuffle), comments=comments)

    def dimacs(self) -> bytes:
        """Without the comments, so that the text is the same in every version of satsym."""
        write_problem(stream := io.BytesIO(), Problem(self.problem().constraints))
        return stream.getvalue()


def generate(family: str, *sizes: int, shuffle: int | None = None, **options: int | str) -> Any:
    """A formula as a ``pysat.formula.CNF``. The arguments are those of ``satsym gen``.

    >>> generate("pigeonhole", 1).clauses
    [[1], [2], [-1, -2]]
    """

    def plain(value: Any) -> Any:
        return number if isinstance(number := exact(value), int) else value

    recipe = Recipe(family, tuple(map(plain, sizes)), {k: plain(v) for k, v in options.items()}, plain(shuffle))
    return Pruned(recipe.problem(), Formula.of_lists(0, []), Statistics()).to_pysat()
