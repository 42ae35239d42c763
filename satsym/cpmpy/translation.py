"""A model on its way to SAT: what has been read, what is encoded, and the way back from a model of the formula."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from satsym.cpmpy.encoder import Encoder
from satsym.cpmpy.integers import ALWAYS, Clauses, inner
from satsym.cpmpy.reading import Reader, cells_of, deeply
from satsym.cpmpy.terms import MOST_VALUES, TRUE, Affine, size_of
from satsym.portfolio.objective import Linear


class Translation(Reader):
    """Nothing is encoded until it is needed, since an integer's encoding goes by all of its uses."""

    def __init__(self, pool: Any) -> None:
        """`pool` is PySAT's `IDPool`."""
        super().__init__()
        self.out = Clauses(pool.id)
        self.encoder = Encoder(self.terms, self.out, pool.id)
        self.cost: Affine | None = None
        self._made = set[str]()

    def _require_table(self, columns: list[Affine], rows: Sequence[Sequence[Any]]) -> None:
        """A table propagates if each value of each column needs a row that has it."""
        terms = self.terms
        if not columns or any(size_of(terms.values(column)) > MOST_VALUES for column in columns):
            return super()._require_table(columns, rows)
        rows = cells_of(terms, columns, rows)
        for i, column in enumerate(columns):
            supports = defaultdict[int, list[int]](list)
            for cells in rows:
                supports[cells[i]].append(cells[1 - i] if len(cells) == 2 else terms.all(cells))
            for literal in (terms.equal(column, value) for value in terms.values(column)):
                self.require(terms.any([literal ^ 1, *supports[literal], *supports[TRUE]]))

    @deeply()
    def encode(self, variables: Iterable[Any]) -> None:
        """All that has been read, and these variables even if nothing is said of them."""
        new = self.numbers(x for x in variables if x.name not in self._made)
        self._made.update(x.name for x in variables)
        arguments = [] if self.cost is None else self.terms.arguments_of_largest(self.cost)
        roots = [x >> 1 for x in self.required] + [term for affine in new + arguments for term, _ in affine.parts]
        self.encoder.survey(roots, [term for affine in arguments if len(affine.parts) > 1 for term, _ in affine.parts])
        for term in sorted(term for affine in new for term, _ in affine.parts):
            self.encoder.integer(Affine.of(term))
        for literal in dict.fromkeys(self.required):
            self.encoder.post(literal)
        self.required.clear()

    @deeply()
    def forms(self) -> list[Linear]:
        """Those whose largest the cost is."""
        assert self.cost is not None
        return [form for argument in self.terms.arguments_of_largest(self.cost) for form in self._forms_of(argument)]

    def _forms_of(self, argument: Affine) -> list[Linear]:
        """A single integer gets a form for each value, so that a bound on it is a set of units."""
        if len(argument.parts) == 1 and (x := self.encoder.integer(argument)).is_listed:
            low, literal = x.values[0], x.equals if argument.parts[0][0] in self.encoder.labels else x.at_least
            return [_form([(literal(value), value - low)], low) for value in x.values[1:]] or [_form([], low)]
        return [_form(*self.encoder.weighed(argument))]

    def phases(self, x: Any, value: int) -> list[int]:
        """The literals that are true where the variable has the value."""
        affine = self.number(x)
        pairs = [(self.encoder.integer(Affine.of(term)), (value - affine.constant) // c) for term, c in affine.parts]
        return [literal for integer, own in pairs for literal in integer.literals_of(own)]

    def value(self, x: Any, is_true: Callable[[int], bool]) -> int:
        return self.encoder.value(self.number(x), is_true)


def _form(pairs: list[tuple[int, int]], constant: int) -> Linear:
    constant += sum(weight for x, weight in pairs if x == ALWAYS)
    return Linear.of([(inner(x), weight) for x, weight in pairs if abs(x) != ALWAYS], constant)
