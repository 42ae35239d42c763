"""The search for blocks: one guess after another at which variables are auxiliary."""

from functools import cached_property

import numpy as np

from satsym.arrays import Flags, Ints
from satsym.budget import Budget
from satsym.formula.formula import Formula
from satsym.recover import guesses
from satsym.recover.block import Care, Checker
from satsym.recover.census import Census
from satsym.recover.counters import find_counters
from satsym.recover.effort import Effort
from satsym.recover.guesses import RANKINGS, Guess, Ranking
from satsym.recover.integers import Integers
from satsym.recover.modulo import find_trees
from satsym.recover.pool import Pool
from satsym.recover.sieve import SHARE, Sieve

_CARE_FOR_TREES = (Care(10**6, 1000), 200_000), (Care(10**6, 0, by_elimination=True), 500_000)
"""For a modulo totalizer in turn, with the ticks for each auxiliary. The first suits one that counts all its inputs,
and the second one that stops at its bound. Nearly all the work is at the root, so neither is held to a pace."""


def find_blocks(formula: Formula, protected: Flags, integers: Integers, budget: Budget, effort: Effort) -> Pool:
    """Blocks of a normalised formula. No protected variable is taken for an auxiliary one."""
    allowed = formula.used & ~protected[0::2] & ~formula.select(formula.bounds != 1).used
    checker, pool = Checker(formula, allowed, integers), Pool(allowed, effort.on_encodings)
    _Search(formula, checker, pool, Sieve(checker, pool, budget, effort.reward), effort.factor).run()
    return pool


class _Search:
    def __init__(self, formula: Formula, checker: Checker, pool: Pool, sieve: Sieve, factor: float) -> None:
        self.factor = factor
        self.formula, self.pool, self.sieve = formula, pool, sieve
        self.blocks, self.allowed = checker.blocks, checker.allowed
        self.is_done = False

    def run(self) -> None:
        if self.takes_turn():
            self.parse()
        # Frozen variables and those of stated sums may be all the inputs that there are.
        if self.takes_turn() and (self.formula.used & ~self.pool.open).any():
            self.attempt(Guess(self.pool.open))
        for ranking in RANKINGS:
            if not self.pool.is_promising and self.takes_turn():
                self.sweep(ranking)
        # The trial may have been too short for the guess that suits the formula best.
        for ranking in RANKINGS:
            if self.pool.is_promising and self.takes_turn():
                self.sweep(ranking)
        while self.takes_turn(1 - SHARE) and self.sieve.retry():
            self.follow_up()
        self.pool.is_cut_off = (self.pool.is_cut_off or not self.sieve.budget.left) and not self.is_done

    def takes_turn(self, share: float = SHARE) -> bool:
        self.pool.is_cut_off |= not self.sieve.budget.left
        self.sieve.take_turn(share)
        return self.goes_on()

    def goes_on(self) -> bool:
        return not self.is_done and bool(self.sieve.budget) and bool(self.pool.open.any())

    def parse(self) -> None:
        """Try the encodings that are known by their shape. They are found quickly, in any order of the clauses."""
        census = Census.of(self.formula, self.pool.open.repeat(2))
        counters = find_counters(census, self.sieve.budget.share(0.5))
        for counter in counters.whole:
            self.sieve.check_counter(counter)
        for tree in find_trees(self.formula, self.blocks, counters, self.pool.open):
            # The trees of one formula are alike, and a failure is dear.
            if not self.check_tree(tree):
                break
        self.follow_up()
        for guess in guesses.at_most_ones(census):
            self.attempt(guess)
        self.follow_up()

    def check_tree(self, tree: Ints) -> bool:
        for care, ticks in _CARE_FOR_TREES:
            verdict = self.sieve.check(tree, care, Budget(self.factor * ticks * len(tree)), "modulo totalizer")
            if verdict is not None:
                return verdict
        self.pool.is_cut_off = True
        return False

    def sweep(self, ranking: Ranking) -> None:
        rank = ranking(self.formula, self.blocks, self.pool.open, self.sieve.budget)
        for guess in () if rank is None else guesses.levels(rank, self.pool.open):
            if not self.goes_on():
                return
            self.attempt(guess)
            self.follow_up()

    def follow_up(self) -> None:
        """An input occurs in several blocks, so those that were found tell where others end."""
        while self.sieve.has_news and self.goes_on():
            self.sieve.has_news, choice = False, self.pool.choose()
            if self.pool.open.sum() < self.allowed.sum():
                self.attempt(Guess(self.pool.open, 2))
            # A count may after all be a fragment, so these guesses also take the variables that it has closed.
            for guess in guesses.families(choice.encodings, self.allowed):
                self.attempt(guess, self.allowed)
            for guess in guesses.beside(self.formula, choice.blocks, 2 * self.pool.is_promising):
                self.attempt(guess)
            for guess in guesses.look_alikes(self.kinds, choice.encodings) if choice.encodings else ():
                self.attempt(guess)
            self.is_done = not self.sieve.has_news and choice.explains(self.pool.open)

    def attempt(self, guess: Guess, among: Flags | None = None) -> None:
        """Try the guess, and then again without the gates that sit directly on its inputs.

        In a sum of products, the sum's inputs are the gates of the products.
        """
        among = self.pool.open if among is None else among
        if not self.goes_on():
            return
        self.sieve.sift(auxiliary := guess.auxiliary & among, guess.votes, guess.encoding)
        if self.goes_on() and auxiliary.any() and (gates := self.blocks.gates(auxiliary).view(np.bool_)).any():
            self.sieve.sift(auxiliary & ~gates & among, guess.votes, guess.encoding)

    @cached_property
    def kinds(self) -> Ints:
        return guesses.kinds_of(self.formula)
