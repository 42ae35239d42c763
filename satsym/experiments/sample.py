"""A benchmark's formula, unpacked and parsed once for all the pipelines that run on it."""

import hashlib
import io
import threading
from dataclasses import dataclass
from functools import lru_cache

from satsym.errors import InputError
from satsym.formats.read import read_problem
from satsym.formats.source import Text
from satsym.formula.problem import Problem


@dataclass(frozen=True)
class Sample:
    text: bytes
    problem: Problem
    warnings: list[str]


def digest_of(data: bytes) -> str:
    """The SHA-256 of a file's text, so that packing it differently changes nothing."""
    digest = hashlib.sha256()
    try:
        for piece in Text(io.BytesIO(data)):
            digest.update(piece)
    except InputError:
        digest = hashlib.sha256(data)
    return digest.hexdigest()


_parsing = threading.Lock()


def sample_of(name: str, data: bytes) -> Sample:
    """The formula in a file's bytes, packed or not. Raises `InputError` if it is none that can be raced."""
    # Runs side by side mostly want the same formula, so the second waits for the first one's result.
    with _parsing:
        return _sample_of(name, data)


@lru_cache(maxsize=1)
def _sample_of(name: str, data: bytes) -> Sample:
    warnings: list[str] = []
    problem = read_problem(io.BytesIO(data), name, warn=warnings.append)
    if problem.soft:
        raise InputError("bench is for decision problems, and this input has weights to optimise")
    return Sample(b"".join(Text(io.BytesIO(data))), problem, warnings)
