"""Generators that the user knows, before they are verified."""

from typing import NamedTuple

from satsym.arrays import Ints


class Generator(NamedTuple):
    name: str
    """Where the user has said it."""
    support: Ints
    images: Ints


class Known(NamedTuple):
    generators: tuple[Generator, ...] = ()
    must_hold: bool = True
    """If False, one that is no symmetry is passed over, and not refused."""
