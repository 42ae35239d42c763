"""The user's own generators: checking them, and adding them to what detection finds."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, classes, ints
from satsym.detect.group import Part, as_part
from satsym.detect.recover.abstract import Abstraction, in_one_form, recover
from satsym.detect.recover.effort import Effort
from satsym.errors import InputError
from satsym.formula.formula import ODD, Formula, Sum, to_dimacs
from satsym.formula.known import Generator
from satsym.formula.numbering import Numbering
from satsym.formula.problem import Problem
from satsym.formula.tags import Tagged, with_weights
from satsym.groups.permutation import Permutation, identity
from satsym.options import Options
from satsym.pipeline.selectors import Selectors

_SHOWN_LITERALS = 12


class Verified(NamedTuple):
    """In the dense numbering of the formula with its weights."""

    generators: list[Permutation]
    abstraction: Abstraction | None
    """If some hold only for the meanings of encodings, the formula with those in their place."""


def verified(problem: Problem, options: Options) -> Verified:
    """Raises InputError for a generator that is no symmetry."""
    tagged = with_weights(problem)
    numbering = Numbering(tagged.formula)
    stated, frozen = numbering.formula.normalised(), numbering.flags(tagged.frozen)
    named: list[tuple[str, Permutation]] = []
    for generator in problem.known.generators:
        try:
            named.append((generator.name, _in_dense_numbers(generator, tagged, numbering, frozen)))
        except InputError:
            if problem.known.must_hold:
                raise
    generators, visible = [g for _, g in named], numbering.points_up_to(tagged.visible)
    best, most, doubted = Verified([], None), 0, set(range(len(named)))
    causes: dict[int, tuple[Permutation, Formula]] = {}
    for reading, is_gone in _readings(stated, frozen, generators, visible, options):
        verifier, selectors = _native.Verifier(reading.formula), Selectors(reading.formula, visible, frozen)
        whole = list(map(selectors.extended, generators))
        # Any permutation of variables that are gone would pass.
        judged = {i for i, g in enumerate(generators) if not is_gone[g.support].any()}
        accepted = {i for i in judged if verifier.accepts(*whole[i])}
        if len(accepted) >= most:
            best, most = Verified(whole, reading if reading.differs else None), len(accepted)
            causes |= {i: (whole[i], reading.formula) for i in judged}
        if not (doubted := doubted - accepted):
            break
    if doubted and problem.known.must_hold:
        name, _ = named[first := min(doubted)]
        cause = _soft_clause_it_breaks(problem.known.generators[first], tagged)
        raise InputError(f"{name} is no symmetry: {cause or _what_breaks(*causes[first], numbering.names)}")
    return best


def _readings(
    stated: Formula, frozen: Flags, generators: list[Permutation], visible: int, options: Options
) -> Iterator[tuple[Abstraction, Flags]]:
    """The formulas whose symmetry a generator may be, each with the literals that it has lost on the way."""
    none = np.zeros(stated.points, np.bool_)
    yield Abstraction(in_one_form(stated), [], False), none
    if "cardinality" not in options.rules:
        return
    moved, effort = none.copy(), Effort.patient(stated, options.effort)
    moved[np.concatenate([g.support for g in generators])] = True
    if (found := recover(stated, frozen, effort, visible, moved)).differs:
        yield found, none
    # Protecting variables changes what is recovered. This one has the hidden group that `describe` reports.
    if (found := recover(stated, frozen, effort, visible)).differs:
        yield found, ~found.formula.used.repeat(2)


def holding(generators: list[Permutation], formula: Formula) -> list[Permutation]:
    verifier = _native.Verifier(formula)
    return [g for g in generators if verifier.accepts(*g)]


def with_known(
    parts: list[Part], known: list[Permutation], formula: Formula, frozen: Flags, visible: int
) -> list[Part]:
    """Detection's parts, joined with those of the generators that are symmetries of what is left of the formula."""
    used, cut = formula.used.repeat(2), []
    for support, images in known:
        if np.array_equal(kept := used[support], used[images]) and kept.any() and not frozen[support[kept]].any():
            cut.append(Permutation(support[kept], images[kept]))
    if not (added := holding(cut, formula)):
        return parts
    # Generators of different parts must move different variables, and each detected part stays whole.
    generators = [g.renamed(part.literals) for part in parts for g in part.generators]
    generators += [Permutation(g.support[g.support < visible], g.images[g.support < visible]) for g in added]
    generators, joined = [g for g in generators if len(g.support)], _native.Orbits(formula.points)
    for points in [part.literals for part in parts] + [g.support for g in generators]:
        joined.join(points, np.full_like(points, points[0]))
    labels = joined.least(ints([g.support[0] for g in generators]))
    return [as_part(identity(formula.points), [generators[i] for i in members]) for members in classes(labels)]


def _in_dense_numbers(generator: Generator, tagged: Tagged, numbering: Numbering, frozen: Flags) -> Permutation:
    name, support, images = generator
    if len(support) and support.max() >> 1 > tagged.visible:
        raise InputError(f"{name} moves variable {support.max() >> 1}, but the formula has {tagged.visible}")
    occurs, image_occurs = np.isin(support, numbering.names), np.isin(images, numbering.names)
    if (lost := occurs & ~image_occurs).any():
        x, y = to_dimacs(support[lost])[0], to_dimacs(images[lost])[0]
        raise InputError(f"{name} is no symmetry: it maps {x} to {y}, which is in no constraint")
    g = Permutation(*(ints(numbering.names.searchsorted(points[occurs])) for points in (support, images)))
    if (moved := g.support[frozen[g.support]]).size:
        raise InputError(f"{name} moves variable {numbering.names[moved[0]] >> 1}, which is frozen")
    return g


def _soft_clause_it_breaks(generator: Generator, tagged: Tagged) -> str | None:
    image = dict(zip(generator.support.tolist(), generator.images.tolist(), strict=True))
    for clause, weight in tagged.weights.items():
        if tagged.weights.get(frozenset(image.get(x, x) for x in clause)) != weight:
            soft = _in_words(Sum(sorted(clause), [1] * len(clause), 1), None)
            return f"it maps {soft}, which is soft, to none of the same weight"
    return None


def _key(constraint: Sum) -> Hashable:
    literals, weights, bound = constraint
    if bound == ODD:
        return frozenset(x >> 1 for x in literals), sum(literals[::2]) % 2
    return frozenset(zip(literals, weights, strict=True)), bound


def _what_breaks(g: Permutation, formula: Formula, names: Ints) -> str:
    images, moved = g.dense(formula.points).tolist(), np.isin(identity(formula.points), g.support)
    touched = [formula.sum(c) for c in np.flatnonzero(formula.totals(moved)).tolist()]
    keys = set(map(_key, touched))
    pairs = ((c, c._replace(literals=[images[x] for x in c.literals])) for c in touched)
    before, after = next(pair for pair in pairs if _key(pair[1]) not in keys)
    return f"it maps {_in_words(before, names)} to {_in_words(after, names)}, which the formula does not have"


def _in_words(constraint: Sum, names: Ints | None) -> str:
    literals, weights, bound = constraint
    signed = to_dimacs(ints(literals) if names is None else names[literals]).tolist()
    terms = [f"{weight}*{x}" if weight != 1 else str(x) for x, weight in zip(signed, weights, strict=True)]
    terms = terms[::2] if bound == ODD else terms
    listed = " ".join(terms[:_SHOWN_LITERALS] + ["..."] * (len(terms) > _SHOWN_LITERALS))
    return f"{ {1: 'the clause', ODD: 'the XOR of'}.get(bound, f'at least {bound} of') } {{{listed}}}"
