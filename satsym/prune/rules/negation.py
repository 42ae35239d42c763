"""Negation fixing: if a symmetry maps a literal to its negation, then some model, if there is any, makes it true."""

from collections.abc import Iterator

from satsym.arrays import Ints
from satsym.groups.permutation import Permutation
from satsym.groups.stabiliser import Transversal
from satsym.proof.step import Step, Witness, units
from satsym.prune.orbit import Orbit
from satsym.prune.protocol import Context, Offer


def orbit(context: Context, given: Orbit) -> Iterator[Offer]:
    def steps() -> Iterator[Step]:
        yield fix_base("negation", given.literals, given.transversal)

    if given.labels[given.literal ^ 1] == given.base:
        yield Offer(steps(), context.residual.gain_of(given.literal))


def fix_base(rule: str, literals: Ints, transversal: Transversal) -> Step:
    """The base point as a unit. Its negation must lie in its orbit."""
    base = transversal.base
    return Step(
        rule, units(literals[base]), lambda _: Witness(Permutation.of(transversal.to(base ^ 1)).renamed(literals))
    )
