"""The stages of one preprocessing, and what they share: the formula as it stands, and the effort that is left."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

from satsym.budget import Budget, budget_for
from satsym.detect.flips import Flips, find_flips
from satsym.detect.group import Part, detect
from satsym.detect.twins import find_twins
from satsym.formula.dense import Dense
from satsym.formula.formula import Formula, to_dimacs
from satsym.formula.problem import Problem
from satsym.groups.structure import ArrangedPart
from satsym.options import Options
from satsym.pipeline.known import accepted, as_parts, with_known
from satsym.pipeline.parts import arrange, large_matrices, major
from satsym.pipeline.reduction import Recovered, Reduction
from satsym.proof.writer import ProofFile
from satsym.prune.leaders import Leaders, LexOrder
from satsym.prune.protocol import Rows
from satsym.quotient.view import SymmetricFormula
from satsym.statistics import Stopwatch

_ALL_ROUNDS = 2
"""A round is the last one if less than one stage's allowance is left of this many."""
_NEGLIGIBLE_BITS = 0.25


@dataclass(frozen=True)
class Pruning:
    added: Formula
    """In the input's numbering. Its variables include the input's."""
    refuted: bool = False
    """If True, the last added clause is the empty one."""
    leaders: list[LexOrder] = field(default_factory=list)
    """For each part, its group and the order that the last clauses refer to."""
    bits: float = 0
    """A measure of the symmetry that was found: the logarithm of each part's order, times its share of the literals.
    Thousands of small local symmetries have a huge order, but hardly shorten a search."""
    cut_off: tuple[str, ...] = ()
    had_close_choice: bool = False
    recovered: Recovered | None = None
    symmetric: SymmetricFormula | None = None
    """The formula and its group as they were first found, before that was used up."""
    has_encodings_left: bool = False
    """Whether recovery found some that a proof could not take, so that the group may be larger."""

    def outweighs(self, other: "Pruning | None") -> bool:
        """Whether it promises to more than halve the search that the other leaves."""
        return len(self.added) > 0 and self.bits > (other.bits if other else 0) + 1

    @cached_property
    def rests_on_an_order(self) -> bool:
        """Whether fixing has left most variables to the lex-leader clauses, and more than a single swap."""
        ordered = sum(len(part.literals) for part in self.leaders if sum(map(len, [part.others, *part.swaps])) > 1)
        return self.symmetric is not None and ordered > self.symmetric.formula.used.sum()

    def order(self, variables: int) -> list[int]:
        """The DIMACS literals along which assignments are compared, part after part, of the first so many variables."""
        literals = (x for part in self.leaders for x in to_dimacs(part.literals[part.order]).tolist())
        return [x for x in literals if abs(x) <= variables]

    @property
    def is_negligible(self) -> bool:
        """If so, its clauses are likely to change only the solver's luck."""
        return self.bits < _NEGLIGIBLE_BITS and not self.refuted


@dataclass
class Symmetry:
    """What one round has found, and there are rules for. It holds until a literal is fixed."""

    flips: Flips | None = None
    matrices: list[Rows] = field(default_factory=list)
    """The interchangeable rows of the parts that are dear to arrange."""
    arrange: Callable[[], tuple[ArrangedPart, ...]] = tuple

    @cached_property
    def parts(self) -> tuple[ArrangedPart, ...]:
        return self.arrange()


class Stages(Reduction):
    def __init__(self, problem: Problem, options: Options, watch: Stopwatch, proof: ProofFile | None) -> None:
        with watch.stage("simplify"):
            dense = Dense(problem)
            self._known = accepted(problem.known, dense, options)
        # That recovery served to check the user's generators. A proof needs a certified one.
        super().__init__(dense, options, watch, proof, None if proof else self._known.abstraction)
        self._note_size(len(self._residual.formula.literals))
        self._is_last_round, self._is_first_round = False, True
        self._symmetric: SymmetricFormula | None = None

    def find_symmetry(self) -> Symmetry:
        """Begin a round, if the formula is still open and effort is left."""
        if self._is_decided() or self._is_last_round:
            return Symmetry()
        self._is_last_round = self._all_rounds.left < self._budget().left
        self._set_twins_aside()
        flips = self._find_flips()
        # Many flips make the graph hard, so they are fixed before it is built.
        if flips and flips.are_many:
            return Symmetry(flips)
        found = self._find_parts()
        return Symmetry(flips, large_matrices(found, self._budget()), partial(self._arrange, found))

    def trust(self) -> Symmetry:
        """The user's generators, which say nothing of the variables that they do not move."""
        parts = as_parts(self._known.generators, [], self._residual.formula.points)
        # How much a part is worth goes by its share of the literals, and here only the moved ones count.
        self._residual.used = max(sum(len(part.literals) for part in parts), 1)
        self._journal.trusted(parts)
        return Symmetry(arrange=partial(self._arrange, parts))

    def fix(self, symmetry: Symmetry) -> bool:
        """Fix literals, where that is the best use of the symmetry. Returns whether any were."""
        # After the last round no symmetry is looked for again, so its own is left to the lex-leader clauses.
        if not self._is_last_round and (
            self._fix_matrices(symmetry.matrices) or self._fix_parts(major(symmetry.parts, self._residual.used))
        ):
            return True
        # A few flips are among the parts' generators, and are better broken together with the others.
        if symmetry.flips is None or (symmetry.parts and self._pruner.runs("leaders")):
            return False
        with self._journal.stage("flips"):
            self._journal.fixed_flips(symmetry.flips, self._variables)
            self._pruner.fix_flips(symmetry.flips, self._budget())
        return True

    def sort_rows(self, symmetry: Symmetry) -> bool:
        """Under a proof, sort interchangeable rows. Returns whether any were."""
        if not (symmetry.parts and self._pruner.runs("sorting")):
            return False
        with self._journal.stage("sort"):
            budget, parts = self._budget(), major(symmetry.parts, self._residual.used)
            return sum(self._pruner.sort_rows(part) for part in parts if budget) > 0

    def keep_leaders(self, symmetry: Symmetry) -> list[Leaders]:
        """Add the clauses that keep only each orbit's least assignment. Returns the order of each part."""
        if not (symmetry.parts and self._pruner.runs("leaders")):
            return []
        with self._journal.stage("lex+mmc"):
            budget = self._budget()
            return [self._pruner.keep_leaders(part, budget) for part in symmetry.parts if budget]

    def result(self, leaders: list[Leaders]) -> Pruning:
        """The added clauses, in the input's numbering."""
        numbering, ledger = self._numbering, self._pruner.ledger
        ledger.finish()
        added, counts = ledger.added_to(numbering.formula)
        self._journal.added(counts, added.variables - numbering.formula.variables)
        orders = [LexOrder.of(part, numbering.names) for part in leaders]
        added, journal = numbering.restore(added, self._declared), self._journal
        found = journal.bits, journal.cut_off, self._pruner.had_close_choice, self._recovered
        symmetric = None if ledger.refuted else self._symmetric
        return Pruning(added, ledger.refuted, orders, *found, symmetric, self._has_encodings_left)

    @property
    def _variables(self) -> int:
        return int(self._residual.formula.used.sum())

    @property
    def _rounds(self) -> float:
        return _ALL_ROUNDS * self._options.more_for("detect")

    def _note_size(self, literals: int) -> None:
        self._all_rounds = budget_for(literals, self._rounds * self._effort)

    def _budget(self, stages: float = 1) -> Budget:
        """In proportion to what is left of the formula."""
        return budget_for(len(self._residual.formula.literals), stages * self._effort)

    def _set_twins_aside(self) -> None:
        if classes := find_twins(self._residual.formula, self._residual.frozen, self._budget()):
            with self._journal.stage("twins"):
                self._journal.found_twins(classes, self._variables)
                self._pruner.sort_twins(classes, self._budget())

    def _find_flips(self) -> Flips | None:
        if not self._pruner.runs("flips"):
            return None
        with self._journal.stage("flips"):
            flips = find_flips(self._residual.formula, self._residual.frozen, self._budget())
            self._journal.found_flips(flips)
        return flips

    def _find_parts(self) -> list[Part]:
        residual = self._residual
        with self._journal.stage("detect"):
            budget, guessing = self._budget(self._options.more_for("detect")), "structure" in self._rules
            group = detect(
                residual.formula, residual.frozen, budget, guessing=guessing, on_promise=self._journal.promise
            )
            found = group.below(self._visible)
            if self._known.generators and not group.complete:
                found = with_known(found, self._known.generators, residual.formula, residual.frozen, self._visible)
            self._journal.detected(group, found, self._variables)
        if self._is_first_round:
            self._symmetric = SymmetricFormula.of(residual.formula, self._numbering.names, found)
        self._is_first_round = False
        return found

    def _arrange(self, found: list[Part]) -> tuple[ArrangedPart, ...]:
        if not found:
            return ()
        with self._journal.stage("subgroups"):
            parts = arrange(found, self._residual.used, self._effort, self._budget())
            self._journal.arranged(parts)
        return parts

    def _fix_matrices(self, matrices: list[Rows]) -> bool:
        if not (matrices and self._pruner.runs("rows")):
            return False
        with self._journal.stage("fix"):
            return self._pruner.fix_rows(matrices, self._budget())

    def _fix_parts(self, parts: tuple[ArrangedPart, ...]) -> bool:
        if not (parts and self._pruner.runs("rows", "orbit")):
            return False
        with self._journal.stage("fix"):
            budget, trail = self._budget(), self._residual.trail
            before = trail.size
            for part in parts:
                if budget and not trail.conflict:
                    self._pruner.fix_part(part, budget)
        return trail.size > before or trail.conflict
