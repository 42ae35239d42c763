"""Terms as clauses and sums. Equal terms get equal encodings, so the formula has the symmetry of the model.

A Boolean term in a clause gets only the half of its definition that is used (Plaisted and Greenbaum). One in a sum gets
both: otherwise it looks more constrained than its arguments, and takes their place at the head of the lex order.
"""

import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, product

from satsym.cpmpy.integers import ALWAYS, Clauses, Integer, Listed, Scaled, Weighed, Wide
from satsym.cpmpy.labels import MOST_LABELS, classes_of_labels
from satsym.cpmpy.linear import post_at_least, weighed_sum
from satsym.cpmpy.terms import FALSE, MOST_VALUES, TRUE, Affine, Domain, Terms, divided, size_of

_MOST_PAIRS = 10_000
"""A function of two integers is written as a table if that has at most so many rows."""
_MOST_CLAUSES_FOR_ONE = 5000
_LONGEST_XOR = 4
_FUNCTIONS: dict[str, Callable[[int, int], int]] = {
    "mul": operator.mul,
    "div": divided,
    "mod": lambda a, b: a - b * divided(a, b),
}


class Encoder:
    def __init__(self, terms: Terms, out: Clauses, named: Callable[[str], int]) -> None:
        """`named` gives the number of a Boolean variable."""
        self._terms, self._out, self._named = terms, out, named
        self.preference = "auto"
        """CPMpy's name of the encoding for new integer variables."""
        self._gates: dict[int, int] = {}
        self._defined = set[int]()
        """The literals whose gates imply them."""
        self._integers: dict[Affine, Integer] = {}
        self._surveyed = set[int]()
        self._uses = Counter[int]()
        self.labels = set[int]()
        """The integer terms that are only labels."""

    def survey(self, roots: Iterable[int], numbers: Iterable[int]) -> None:
        """Look at all the new terms before any is encoded. Those in `numbers` are used as such elsewhere."""
        new = self._terms.reachable(roots, self._surveyed)
        self.labels.update(*classes_of_labels(self._terms, new, numbers))
        self._uses.update(below for number in new for below in self._terms.below(number))

    # Boolean terms

    def implying(self, literal: int) -> int:
        """A literal of the formula that is true only if this one is, and can be true whenever it is."""
        if literal in (TRUE, FALSE):
            return ALWAYS if literal == TRUE else -ALWAYS
        if (number := literal >> 1) not in self._gates:
            if plain := self._plain(number):
                self._defined.update((literal, literal ^ 1))
            self._gates[number] = plain or self._out.new()
        gate = -self._gates[number] if literal & 1 else self._gates[number]
        if literal not in self._defined:
            self._defined.add(literal)
            self.post(literal, [-gate])
        return gate

    def _same(self, literal: int) -> int:
        self.implying(literal ^ 1)
        return self.implying(literal)

    def _plain(self, number: int) -> int | None:
        """The literal of a term that needs no gate."""
        match self._terms.terms[number]:
            case "bool", [name]:
                return self._named(name)
            case "eq", [Affine(parts=[(term, _)], constant=constant)]:
                return self._own(Affine.of(term)).equals(-constant)
            case "ge", [Affine(parts=[(term, _)], constant=constant)] if term not in self.labels:
                return self._own(Affine.of(term)).at_least(-constant)
        return None

    def post(self, literal: int, unless: Sequence[int] = ()) -> None:
        """The literal is true, or one of these of the formula is."""
        (kind, arguments), is_negated = self._terms.terms[literal >> 1], literal & 1
        if kind == "true" or self._plain(literal >> 1):
            self._out.add(*unless, self.implying(literal))
        elif kind == "or" and is_negated:
            for x in arguments:
                self._out.add(*unless, self.implying(x ^ 1))
        elif kind == "or":
            self._out.add(*unless, *map(self.implying, arguments))
        elif kind == "xor":
            self._post_parity(list(map(self._same, arguments)), not is_negated, unless)
        elif kind == "ge":
            self._post_not_negative(arguments[0].times(-1).plus(-1) if is_negated else arguments[0], unless)
        elif kind == "eq":
            (self._post_not_zero if is_negated else self._post_zero)(arguments[0], unless)
        elif is_negated or unless or not all(self.integer(a).is_listed for a in arguments):
            pairs = [self._terms.equal(a, b) ^ 1 for a, b in combinations(arguments, 2)]
            self._post_each([self._terms.all(pairs) ^ 1] if is_negated else pairs, unless)
        else:
            self._post_distinct(list(map(self.integer, arguments)))

    def _post_each(self, literals: Iterable[int], unless: Sequence[int] = ()) -> None:
        for literal in literals:
            self.post(literal, unless)

    def _post_parity(self, literals: list[int], is_odd: bool, unless: Sequence[int]) -> None:
        while len(literals) > _LONGEST_XOR:
            self._post_parity([*literals[:2], link := self._out.new()], False, ())
            literals = [*literals[2:], link]
        for signs in product((1, -1), repeat=len(literals)):
            if signs.count(-1) % 2 != is_odd:
                self._out.add(*unless, *map(operator.mul, signs, literals))

    def _post_not_negative(self, affine: Affine, unless: Sequence[int]) -> None:
        (term, factor), *others = affine.parts
        if term in self.labels and not others:
            # An order on the values would tell them all apart.
            x = self._own(Affine.of(term))
            self._out.add(*unless, *(x.equals(v) for v in x.values if factor * v + affine.constant >= 0))
            for value in (v for v in x.values if factor * v + affine.constant < 0):
                self._out.add(*unless, -x.equals(value))
        elif all(self._terms.is_boolean(term) for term, _ in affine.parts):
            pairs, constant = self.weighed(affine)
            self._out.at_least(pairs, -constant, unless)
        else:
            post_at_least(self._out, self._summands(affine), -affine.constant, unless)

    def _post_zero(self, affine: Affine, unless: Sequence[int]) -> None:
        if (
            len(affine.parts) == 2
            and all(term in self.labels for term, _ in affine.parts)
            and (pair := self._sides(affine))
        ):
            for x, y in (pair, pair[::-1]):
                for value in x.values:
                    self._out.add(*unless, -x.equals(value), y.equals(value))
        else:
            self._post_each([self._terms.not_negative(affine.times(sign)) for sign in (1, -1)], unless)

    def _post_not_zero(self, affine: Affine, unless: Sequence[int]) -> None:
        if len(affine.parts) == 2 and (pair := self._sides(affine)):
            for value in sorted(set(pair[0].values) & set(pair[1].values)):
                self._out.add(*unless, -pair[0].equals(value), -pair[1].equals(value))
        else:
            self.post(self._terms.any([self._terms.not_negative(affine.times(sign)) ^ 1 for sign in (1, -1)]), unless)

    def _sides(self, affine: Affine) -> tuple[Integer, Integer] | None:
        """Of an equation on two terms, if their values are listed."""
        left, right = (
            self.integer(Affine(affine.parts[:1], affine.constant)),
            self.integer(Affine(affine.parts[1:]).times(-1)),
        )
        return (left, right) if left.is_listed and right.is_listed else None

    def _post_distinct(self, integers: list[Integer]) -> None:
        takers = defaultdict[int, list[int]](list)
        for x in integers:
            for value in x.values:
                takers[value].append(x.equals(value))
        for literals in takers.values():
            self._out.at_least([(-x, 1) for x in literals], len(literals) - 1)
            if len(takers) == len(integers):
                self._out.add(*literals)

    # Integer terms

    def weighed(self, affine: Affine) -> Weighed:
        """Literals whose weights add up to it."""
        if all(self._terms.is_boolean(term) for term, _ in affine.parts):
            return [(self._same(2 * term), c) for term, c in affine.parts], affine.constant
        pairs, constant = weighed_sum(self._summands(affine))
        return pairs, constant + affine.constant

    def _summands(self, affine: Affine) -> list[Integer]:
        return [self.integer(Affine((part,))) for part in affine.parts]

    def integer(self, affine: Affine) -> Integer:
        if not affine.parts:
            return Listed(self._out, [affine.constant], direct=False)
        factor, least = affine.factored()
        return self._own(least) if least == affine else Scaled(self._own(least), factor, affine.constant)

    def value(self, affine: Affine, is_true: Callable[[int], bool]) -> int:
        """Of a sum of terms whose integers were made before the model was found."""
        return affine.constant + sum(c * self._integers[Affine.of(term)].value(is_true) for term, c in affine.parts)

    def _own(self, least: Affine) -> Integer:
        if least not in self._integers:
            self._define(least)
        return self._integers[least]

    def _new(self, least: Affine, values: Domain, *, direct: bool = False) -> Integer:
        is_wide = size_of(values) > MOST_VALUES
        self._integers[least] = made = Wide(self._out, values) if is_wide else Listed(self._out, values, direct=direct)
        return made

    def _stand_in(self, least: Affine) -> Affine:
        """A new variable for it. In a definition `Terms` would rewrite the term itself by what it means."""
        own = self._terms.variable(least, self._terms.values(least))
        self._integers[least] = self.integer(own)
        return own

    def _define(self, least: Affine) -> None:
        terms, number = self._terms, least.bare
        if number is None:
            return self.post(terms.equal(self._stand_in(least), least))
        (kind, arguments), values = terms.terms[number], terms.domains[number]
        if terms.is_boolean(number):
            self._integers[least] = Listed(self._out, values, direct=False, literal=self._same(2 * number))
        elif kind == "int" and (self.preference == "binary" or self._is_dear_to_list(number)):
            self._integers[least] = Wide(self._out, values)
        elif kind == "int":
            self._new(
                least,
                values,
                direct=self.preference == "direct" or (self.preference == "auto" and number in self.labels),
            )
        elif kind == "max":
            self._define_largest(least, arguments)
        elif kind == "cases":
            self._define_cases(least, arguments)
        elif not self._tabulate(least, _FUNCTIONS[kind], arguments):
            self._new(least, values)
            self._post_each(self._arithmetic(least, kind, *arguments))

    def _is_dear_to_list(self, variable: int) -> bool:
        """Each constraint on it would have a clause or more for each value."""
        size = size_of(self._terms.domains[variable])
        return self.preference == "auto" and size > MOST_LABELS and size * self._uses[variable] > _MOST_CLAUSES_FOR_ONE

    def _define_largest(self, own: Affine, arguments: Sequence[Affine]) -> None:
        terms, integers = self._terms, list(map(self.integer, arguments))
        least = terms.bounds(own)[0]
        values = sorted({v for x in integers if x.is_listed for v in x.values if v >= least})
        if not all(x.is_listed for x in integers) or len(values) > MOST_VALUES:
            own = self._stand_in(own)
            self._post_each(terms.not_negative(own.minus(a)) for a in arguments)
            return self.post(terms.any([terms.not_negative(a.minus(own)) for a in arguments]))
        z = self._new(own, values or [least])
        for value in values:
            reached = [x.at_least(value) for x in integers]
            self._out.add(-z.at_least(value), *reached)
            for x in reached:
                self._out.add(z.at_least(value), -x)

    def _define_cases(self, own: Affine, pairs: Sequence[tuple[int, Affine]]) -> None:
        is_lookup = not any(affine.parts for _, affine in pairs)
        z = self._new(own, self._terms.values(own), direct=is_lookup or own.bare in self.labels)
        for literal, affine in pairs:
            self.post(self._terms.equal(own, affine), [self.implying(literal ^ 1)])
            if is_lookup:
                self._out.add(-z.equals(affine.constant), self.implying(literal))

    def _tabulate(self, own: Affine, function: Callable[[int, int], int], arguments: Sequence[Affine]) -> bool:
        """A clause for each pair of values, unless those are too many. The result gets only the values that occur."""
        x, y = map(self.integer, arguments)
        is_square = arguments[0] == arguments[1]
        if not (x.is_listed and y.is_listed) or (len(x.values) * len(y.values) > _MOST_PAIRS and not is_square):
            return False
        pairs = zip(x.values, y.values, strict=True) if is_square else product(x.values, y.values)
        table = {(a, b): function(a, b) for a, b in pairs if b or function is operator.mul}
        if not 0 < len(values := sorted(set(table.values()))) <= MOST_VALUES:
            return False
        z = self._new(own, values, direct=True)
        for (a, b), value in table.items():
            self._out.add(-x.equals(a), -y.equals(b), z.equals(value))
        return True

    def _arithmetic(self, own: Affine, kind: str, a: Affine, b: Affine) -> list[int]:
        """Literals that define a product, a quotient or a remainder of wide integers."""
        terms = self._terms
        if kind == "mul":
            return [terms.equal(own, self._long_product(*sorted((a, b), key=lambda x: size_of(terms.values(x)))))]
        if kind == "mod":
            return [terms.equal(own, a.minus(terms.product(terms.quotient(a, b), b)))]
        rest, size = a.minus(terms.product(own, b)), terms.largest([b, b.times(-1)])
        below = [terms.not_negative(size.minus(rest.times(sign)).plus(-1)) for sign in (1, -1)]
        signs = [terms.any([terms.not_negative(a.times(s)) ^ 1, terms.not_negative(rest.times(s))]) for s in (1, -1)]
        return below + signs

    def _long_product(self, narrow: Affine, other: Affine) -> Affine:
        """The sum of a multiple of the other for each bit of the narrow one."""
        terms, (low, high) = self._terms, self._terms.bounds(narrow)
        bits = [(1 << k, terms.variable((narrow, k), (0, 1))) for k in range((high - low).bit_length())]
        self.post(terms.equal(narrow, Affine.sum(bits).plus(low)))
        return Affine.sum([(low, other), *((weight, terms.product(bit, other)) for weight, bit in bits)])
