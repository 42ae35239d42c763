"""The formula with its encodings replaced by what they mean."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from satsym.arrays import Flags
from satsym.budget import Budget
from satsym.detect.graph import colour_classes
from satsym.encode.cnf import pairwise
from satsym.formula.formula import Formula
from satsym.formula.parities import with_short_parities_as_clauses
from satsym.recover.block import Block, without
from satsym.recover.chains import is_mostly_links
from satsym.recover.effort import Effort
from satsym.recover.integers import Integers
from satsym.recover.pool import Choice
from satsym.recover.search import find_blocks
from satsym.recover.simplify import simplified

_PAIRS = 200_000
_FEW_CLASSES = 8
"""An abstract formula with no more kinds of variables is so regular that the original is not worth the time
of a look."""


class Abstraction(NamedTuple):
    formula: Formula
    """Normalised. It has the models of the original, cut to the variables that remain and the protected ones."""
    blocks: list[Block]
    differs: bool
    """Whether anything was replaced or taken out."""


def recover(
    formula: Formula,
    frozen: Flags,
    effort: Effort,
    visible: int | None = None,
    shown: Flags | None = None,
    narrow: Callable[[Choice], Choice] = lambda choice: choice,
) -> Abstraction:
    """Of a normalised formula. No frozen or `shown` variable is taken away, and none of the literals from `visible` on.

    Those carry weights (see `formula/tags.py`). Their own clauses say more than their models do, and so all stay.
    `narrow` can keep some of the blocks from being replaced.
    """
    carriers = np.arange(formula.points) >= (visible or formula.points)
    tags = formula.select(formula.totals(~carriers) == 0) if carriers.any() else None
    fixed = frozen | carriers
    protected = fixed if shown is None else fixed | shown
    plain = Abstraction(formula if (formula.bounds == 1).all() else in_one_form(formula), [], False)
    blocks, encodings = narrow(found := _blocks_of(formula, protected, effort))
    if not (encodings or effort.always_simplifies or formula.weights is not None or is_mostly_links(formula)):
        return plain
    # Each block is exact, but to replace only some of a kind would destroy symmetry that the clauses have.
    for choice in [blocks] + [encodings] * (len(encodings) < len(blocks)):
        replaced = _replaced(formula, choice)
        abstract = simplified(replaced, protected, _inputs_of(choice, formula), Budget(effort.simplifying))
        if abstract is not replaced:
            abstract = in_one_form(abstract + tags if tags else abstract)
        # An encoding is better gone even if nothing comes of it, as its auxiliaries have symmetries of their own.
        ties = bool(encodings or (choice and effort.is_patient)) and len(blocks) == len(found.blocks)
        if abstract is not formula and _is_better(abstract, plain.formula, fixed, effort, ties=ties):
            return Abstraction(abstract, choice, True)
    return plain


def _blocks_of(formula: Formula, protected: Flags, effort: Effort) -> Choice:
    budget = Budget(effort.trial)
    integers = Integers(formula, budget.share(0.2))
    pool = find_blocks(formula, protected, integers, budget, effort.reward)
    if not pool.is_promising:
        # A search that was cut short has found some of the small blocks and not others.
        return pool.choose() if budget else Choice([], [])
    choice = pool.choose()
    if any(block.is_table for block in choice.blocks):
        return choice
    # Exactly-one constraints that were encoded are known only now, and so are the comparisons of their integers.
    more = Integers(_replaced(formula, choice.blocks), Budget(effort.reward / 8))
    if len(more) > len(integers) and any(more.are_two_in(block.inputs) for block in choice.blocks):
        return find_blocks(formula, protected, more, Budget(effort.reward), effort.reward).choose()
    return choice


def _replaced(formula: Formula, blocks: list[Block]) -> Formula:
    if not blocks:
        return formula
    stated = Formula.of_sums(formula.variables, [c for block in blocks for c in block.stated()])
    return in_one_form(without(formula, blocks) + stated.normalised())


def _inputs_of(blocks: list[Block], formula: Formula) -> Flags:
    flags = np.zeros(formula.variables + 1, np.bool_)
    for block in blocks:
        flags[block.inputs] = True
    return flags.repeat(2)


def _is_better(abstract: Formula, plain: Formula, fixed: Flags, effort: Effort, *, ties: bool) -> bool:
    """Whether refinement tells fewer of the remaining variables apart than it did before, or as many if `ties`."""
    remaining = abstract.used & ~fixed[0::2]
    after = colour_classes(abstract, fixed, remaining)
    if ties and after <= _FEW_CLASSES and not effort.is_patient:
        return True
    return bool(ties or after < remaining.sum()) and after < colour_classes(plain, fixed, remaining) + ties


def in_one_form(formula: Formula) -> Formula:
    """With at-most-one constraints as pairs and short parities as clauses. Its own sums must be normalised.

    They then match those that were written so. Too many pairs are not written.
    """
    formula = with_short_parities_as_clauses(formula)
    sizes = formula.sizes
    single = (formula.bounds == sizes - 1) & (sizes > 2) & formula.is_cardinality
    if (sizes[single] ** 2).sum() <= 2 * _PAIRS:
        pairs = [pairwise(formula[c]) for c in np.flatnonzero(single).tolist()]
        formula = formula.select(~single) + Formula.of_rows(formula.variables, pairs)
    return formula.normalised()
