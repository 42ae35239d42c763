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
_MANY_BLOCKS = 8
_FEW_CLASSES = 8
"""If refinement finds at most this many classes of variables in the abstract formula, that is taken at once. The
original could hardly have fewer, and refining it takes time."""


class Abstraction(NamedTuple):
    formula: Formula
    """Normalised. It has the models of the original, cut to the variables that remain and the protected ones."""
    blocks: list[Block]
    differs: bool
    """Whether anything was replaced or taken out."""
    is_cut_off: bool = False
    """Whether more effort might have found more."""


def recover(
    formula: Formula,
    frozen: Flags,
    effort: Effort,
    visible: int | None = None,
    shown: Flags | None = None,
    narrow: Callable[[Choice], Choice] = lambda choice: choice,
) -> Abstraction:
    """Of a normalised formula. No frozen or `shown` variable is taken away, and none of the literals from `visible` on.

    Those stand for the weights of soft clauses (see `formula/tags.py`). The clauses among them are there to tell
    weights apart, so they stay even where they are redundant.
    `narrow` can keep some of the blocks from being replaced.
    """
    carriers = np.arange(formula.points) >= (visible or formula.points)
    tags = formula.select(formula.totals(~carriers) == 0) if carriers.any() else None
    fixed = frozen | carriers
    protected = fixed if shown is None else fixed | shown
    found, is_cut_off = _blocks_of(formula, protected, effort)
    (blocks, encodings), is_cut_off = narrow(found), is_cut_off or not (found.encodings or effort.always_simplifies)
    plain = Abstraction(formula if (formula.bounds == 1).all() else in_one_form(formula), [], False, is_cut_off)
    if not (encodings or effort.always_simplifies or formula.weights is not None or is_mostly_links(formula)):
        return plain
    # Chance blocks are found in some places and missed in their symmetric copies, so replacing them can destroy
    # symmetry. If it does, the second attempt replaces only the encodings.
    for choice in [blocks] + [encodings] * (len(encodings) < len(blocks)):
        replaced = _replaced(formula, choice)
        abstract = simplified(replaced, protected, _inputs_of(choice, formula), Budget(effort.simplifying))
        if abstract is not replaced:
            abstract = in_one_form(abstract + tags if tags else abstract)
        # On a tie the encodings still go: their auxiliaries have symmetries of their own, which would waste effort.
        # So do many blocks of one shape, such as cut XORs, whose cuts refinement may be unable to see.
        is_uniform = len(choice) >= _MANY_BLOCKS and len({(len(b.inputs), b.size) for b in choice}) == 1
        ties = bool(encodings or is_uniform or (choice and effort.is_patient)) and len(blocks) == len(found.blocks)
        if abstract is not formula and _is_better(abstract, plain.formula, fixed, effort, ties=ties):
            return Abstraction(abstract, choice, True, is_cut_off)
    return plain


def _blocks_of(formula: Formula, protected: Flags, effort: Effort) -> tuple[Choice, bool]:
    """The blocks to replace, and whether the search was cut off."""
    budget = Budget(effort.trial)
    integers = Integers(formula, budget.share(0.2))
    # Integers earn the time that they take, so that is not the search's loss.
    budget.extend(max(0.8 * effort.trial - budget.left, 0))
    pool = find_blocks(formula, protected, integers, budget, effort)
    if not pool.is_promising:
        # Only chance blocks were found. If the search was cut short, it has missed some of their symmetric copies.
        return pool.choose() if budget else Choice([], []), pool.is_cut_off
    choice = pool.choose()
    if any(block.is_table for block in choice.blocks):
        return choice, pool.is_cut_off
    # An integer whose exactly-one constraint was encoded shows only now. A second search can find its comparisons.
    more = Integers(_replaced(formula, choice.blocks), Budget(effort.reward / 8))
    if len(more) > len(integers) and any(more.are_two_in(block.inputs) for block in choice.blocks):
        pool = find_blocks(formula, protected, more, Budget(effort.reward), effort)
        choice = pool.choose()
    return choice, pool.is_cut_off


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
    """Whether the remaining variables fall into fewer colour classes than before, or into as many if `ties`.

    Only variables of one class can be symmetric, so fewer classes promise a larger group.
    """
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
