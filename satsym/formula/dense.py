"""A problem in the one form that detection and the rules take."""

from satsym.formula.numbering import Numbering
from satsym.formula.problem import Problem
from satsym.formula.tags import with_weights


class Dense:
    """With its weights as structure (see `tags.py`), numbered without gaps, and normalised."""

    def __init__(self, problem: Problem, *, hiding: bool = False) -> None:
        tagged = with_weights(problem, hiding=hiding)
        self.numbering = numbering = Numbering(tagged.formula)
        self.formula, self.frozen = numbering.formula.normalised(), numbering.flags(tagged.frozen)
        self.declared = tagged.visible
        """How many variables the problem has, in its own numbering."""
        self.visible = numbering.points_up_to(tagged.visible)
        """The literals from this one on only carry weights, and may appear in no output."""
        self.own = numbering.points_up_to(problem.own_variables)
        """The literals from this one on are not the input's."""
        self.weights = tagged.weights
        """Of the soft clauses, in the problem's numbering."""
