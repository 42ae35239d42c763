"""Weighted terms in plain Python, and what a text of them is read as."""

import io

from stated import as_constraints, random_literals, solutions

from satsym.formats.read import read_problem


def read(text, name="f", **options):
    return read_problem(io.BytesIO(text.encode() if isinstance(text, str) else text), name, **options)


def meaning(problem):
    return solutions(as_constraints(problem.hard), problem.variables)


def value(terms, true):
    return sum(c for x, c in terms if x in true)


def random_terms(random, n, scale=1):
    return [(x, random.randint(-4, 4) * scale) for x in random_literals(random, n, random.randint(0, 6), repeats=True)]
