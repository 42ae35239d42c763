"""The user's own generators: checking them, and adding them to what detection finds."""

from collections.abc import Hashable, Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from satsym import _native
from satsym.arrays import Flags, Ints, classes, ints
from satsym.detect.group import Part, as_part
from satsym.errors import InputError
from satsym.formula.dense import Dense
from satsym.formula.formula import ODD, Formula, Sum, to_dimacs
from satsym.formula.known import Generator, Known
from satsym.groups.permutation import Permutation, identity
from satsym.options import Options
from satsym.pipeline.reduction import reduced
from satsym.pipeline.selectors import Selectors
from satsym.recover.abstract import Abstraction, in_one_form, recover
from satsym.recover.effort import Effort

_SHOWN_LITERALS = 12


class Verified(NamedTuple):
    """In the dense numbering of the formula with its weights."""

    generators: list[Permutation]
    abstraction: Abstraction | None
    """If some hold only for the meanings of encodings, the formula with those in their place."""


def accepted(known: Known, dense: Dense, options: Options) -> Verified:
    """On trust, only a generator that moves a frozen variable, or exchanges unused and used ones, is refused."""
    if options.trusted or not known.generators:
        return Verified([_in_dense_numbers(generator, dense) for generator in known.generators], None)
    return _verified(known, dense, options)


def _verified(known: Known, dense: Dense, options: Options) -> Verified:
    """Raises InputError for a generator that is no symmetry."""
    generators: list[Permutation] = []
    for generator in known.generators:
        try:
            generators.append(_in_dense_numbers(generator, dense))
        except InputError:
            if known.must_hold:
                raise
    best, most, doubted = Verified([], None), 0, set(range(len(generators)))
    causes: dict[int, tuple[Permutation, Formula]] = {}
    for reading, is_gone in _readings(dense, generators, options):
        whole, judged, accepted = _judged(generators, reading.formula, is_gone, dense)
        if len(accepted) >= most:
            best, most = Verified(whole, reading if reading.differs else None), len(accepted)
            causes |= {i: (whole[i], reading.formula) for i in judged}
        if not (doubted := doubted - accepted):
            break
    if doubted and dense.own < dense.visible:
        # These readings only excuse a generator. Pruning uses it where it holds for the formula that is pruned.
        for reading, is_gone in _readings(described := _as_described(dense), generators, options):
            if not (doubted := doubted - _judged(generators, reading.formula, is_gone, described)[2]):
                break
    if doubted and known.must_hold:
        generator = known.generators[first := min(doubted)]
        cause = _soft_clause_it_breaks(generator, dense) or _what_breaks(*causes[first], dense.numbering.names)
        raise InputError(f"{generator.name} is no symmetry: {cause}")
    return best


def _judged(
    generators: list[Permutation], formula: Formula, is_gone: Flags, dense: Dense
) -> tuple[list[Permutation], set[int], set[int]]:
    """The generators on all the formula's variables, those of them that it can judge, and those that it accepts."""
    verifier, selectors = _native.Verifier(formula), Selectors(formula, dense.own, dense.visible, dense.frozen)
    whole = list(map(selectors.extended, generators))
    # Any permutation of variables that are gone would pass.
    judged = {i for i, g in enumerate(generators) if not is_gone[g.support].any()}
    return whole, judged, {i for i in judged if verifier.accepts(*whole[i])}


def _as_described(dense: Dense) -> Dense:
    """As `describe` has it: the variables that reading has made bear a tag, and so simplification keeps them."""
    described, tag = copy(dense), dense.formula.points
    tags = Formula.of_lists(dense.formula.variables + 2, [[x, tag, tag + 2] for x in range(dense.own, dense.visible)])
    described.formula, described.visible = (dense.formula + tags).normalised(), dense.own
    described.frozen = np.pad(dense.frozen, (0, 4), constant_values=True)
    return described


def _readings(dense: Dense, generators: list[Permutation], options: Options) -> Iterator[tuple[Abstraction, Flags]]:
    """The formulas whose symmetry a generator may be, each with the literals that it has lost on the way."""
    stated, frozen, visible = dense.formula, dense.frozen, dense.visible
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
    # Or it reports this one, which the stages will come to by themselves.
    view = reduced(dense, Options(effort=options.effort))
    yield Abstraction(view, [], False), ~view.used.repeat(2)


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
    generators = [g.renamed(part.literals) for part in parts for g in part.generators]
    generators += [Permutation(g.support[g.support < visible], g.images[g.support < visible]) for g in added]
    return as_parts(generators, [part.literals for part in parts], formula.points)


def as_parts(generators: list[Permutation], whole: list[Ints], points: int) -> list[Part]:
    """Generators of different parts move different variables. Each of the sets `whole` lies in one part."""
    generators, joined = [g for g in generators if len(g.support)], _native.Orbits(points)
    for literals in whole + [g.support for g in generators]:
        joined.join(literals, np.full_like(literals, literals[0]))
    labels = joined.least(ints([g.support[0] for g in generators]))
    return [as_part(identity(points), [generators[i] for i in members]) for members in classes(labels)]


def _in_dense_numbers(generator: Generator, dense: Dense) -> Permutation:
    (name, support, images), numbering, frozen = generator, dense.numbering, dense.frozen
    if len(support) and support.max() >> 1 > dense.declared:
        raise InputError(f"{name} moves variable {support.max() >> 1}, but the formula has {dense.declared}")
    occurs, image_occurs = np.isin(support, numbering.names), np.isin(images, numbering.names)
    if (lost := occurs & ~image_occurs).any():
        x, y = to_dimacs(support[lost])[0], to_dimacs(images[lost])[0]
        raise InputError(f"{name} is no symmetry: it maps {x} to {y}, which is in no constraint")
    g = Permutation(*(ints(numbering.names.searchsorted(points[occurs])) for points in (support, images)))
    if (moved := g.support[frozen[g.support]]).size:
        raise InputError(f"{name} moves variable {numbering.names[moved[0]] >> 1}, which is frozen")
    return g


def _soft_clause_it_breaks(generator: Generator, dense: Dense) -> str | None:
    image = dict(zip(generator.support.tolist(), generator.images.tolist(), strict=True))
    for clause, weight in dense.weights.items():
        if dense.weights.get(frozenset(image.get(x, x) for x in clause)) != weight:
            soft = _in_words(Sum(list(range(len(clause))), [1] * len(clause), 1), ints(list(clause)))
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


def _in_words(constraint: Sum, names: Ints) -> str:
    # Only an error needs this module, and start-up time counts.
    from satsym.constraints import Constraint, in_words

    return in_words(Constraint.of(constraint, to_dimacs(names), ""), _SHOWN_LITERALS)
