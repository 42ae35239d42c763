"""A model's terms as a coloured graph, whose automorphisms are symmetries of the model.

Each vertex has two literals. For a Boolean term they are the term and its negation. For a number they are its distance
from the middle of its range and the opposite, so that the reflection x -> lb + ub - x only changes a sign (Hojny,
"Detecting and Handling Reflection Symmetries"). Each value of a class of labels has a vertex too.

A vertex is drawn by its *faces*: each way to write it or its negation as an operator on other literals. So x - y == 0
has the faces "x - y is 0" and "y - x is 0". The graph is given to detection as a formula with a sum for each face. That
formula is never solved.
"""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product

from satsym.arrays import Ints
from satsym.budget import count
from satsym.cpmpy.terms import Affine, Domain, Terms, size_of
from satsym.formula.formula import Formula, Sum

_Edges = Iterable[tuple[Hashable, int]]
"""Pairs of a colour and a literal."""
_Face = tuple[int, tuple[tuple[int, int], ...]]
"""The number of its colour, and its sorted edges as pairs of a literal and the number of a colour."""
_Twice = int | Fraction
"""Twice a number, so that the middle of a range is whole."""

_LONGEST_SIGNED = 4
"""A longer XOR gets only two of its faces."""


class ModelGraph:
    def __init__(self, terms: Terms, variables: Sequence[int], classes: Sequence[Sequence[int]]) -> None:
        """`variables` are the terms that are such. They get the first vertices, in order, and the values the next."""
        self._terms, self._colours = terms, dict[Hashable, int]()
        self.literal_of = {term: 2 * v for v, term in enumerate(variables, 1)}
        self.class_of = {term: k for k, members in enumerate(classes) for term in members}
        values = [
            (k, v) for k, members in enumerate(classes) for v in sorted({v for t in members for v in terms.domains[t]})
        ]
        self.values = {value: 2 * v for v, value in enumerate(values, len(variables) + 1)}
        """The literal of each pair of a class and a value."""
        self.leaves = 2 * (len(variables) + len(values)) + 2
        """The literals below this are those of variables and values."""
        self._middle: dict[int, _Twice] = {term: terms.domains[term][0] + terms.domains[term][-1] for term in variables}
        self.faces: dict[_Face, int] = {}
        """With the literal that each stands for."""
        self.first_faces: list[_Face] = []
        self.roots: dict[_Face, int] = {}
        """Faces without a vertex, which must go to others such."""
        for literal in self.values.values():
            self._root("value", [(0, literal)])

    # Drawing

    def draw(self, used: Iterable[int], colours: Mapping[int, Hashable]) -> None:
        """These terms, in ascending order. A variable can go only to one of the same colour."""
        for number in used:
            if number in self.literal_of:
                self._draw_variable(number, colours.get(number))
            else:
                self.literal_of[number] = self._draw_term(number)

    def require(self, literal: int) -> None:
        self._root("true", [(0, self._truth(literal))])

    def keep(self, cost: Affine) -> None:
        self._root("cost", [(0, self._number(cost))])

    def _draw_variable(self, number: int, colour: Hashable) -> None:
        literal, domain = self.literal_of[number], self._terms.domains[number]
        if number in self.class_of:
            return self._root(("label", colour), [(0, literal), (1, self._set(number, domain))])
        for sign in (1, -1):
            width = domain[-1] - domain[0]
            holes = () if size_of(domain) > width else sorted(sign * (2 * v - self._middle[number]) for v in domain)
            self._root(("number", colour, width, *holes), [(0, literal ^ (sign < 0))])

    def _draw_term(self, number: int) -> int:
        operator, arguments = self._terms.terms[number]
        self._middle[number] = int(self._terms.is_boolean(number))
        match operator:
            case "true":
                return self._vertex((0, "constant", []))
            case "or":
                return self._vertex((0, "or", [(0, self._truth(x)) for x in arguments]))
            case "xor":
                return self._signed("xor", list(map(self._truth, arguments)))
            case "mul":
                return self._signed("mul", list(map(self._number, arguments)))
            case "ge" | "eq":
                return self._comparison(operator, arguments[0])
            case "distinct":
                return self._distinct(arguments)
            case "max":
                self._middle[number] = shift = self._mean(arguments)
                return self._vertex((0, "max", [(0, self._number(a, shift)) for a in arguments]))
            case "cases":
                pairs = [[(0, self._truth(x)), (1, self._like(number, a))] for x, a in arguments]
                return self._vertex((0, "cases", [(0, self._vertex((0, "case", pair))) for pair in pairs]))
            case "tasks":
                rows = [self._vertex((0, "task", enumerate(map(self._number, row)))) for row in arguments[1:]]
                return self._vertex((0, ("tasks", arguments[0]), [(0, row) for row in rows]))
        return self._vertex((0, operator, enumerate(map(self._number, arguments))))

    def _truth(self, literal: int) -> int:
        return self.literal_of[literal >> 1] ^ (literal & 1)

    def _constant(self, affine: Affine) -> _Twice:
        return 2 * affine.constant + sum(c * self._middle[term] for term, c in affine.parts)

    def _mean(self, affines: Sequence[Affine]) -> _Twice:
        """A reflection adds the same to all the arguments of an operator. Less their mean, they only change sign."""
        return Fraction(sum(map(self._constant, affines)), len(affines))

    def _sum(self, name: str, affine: Affine, constant: _Twice, sign: int) -> int:
        """`sign` is 1 if the vertex is negated along with the sum, and 0 if it stays."""
        edges = [(abs(c), self.literal_of[term] ^ (c < 0)) for term, c in affine.parts]
        return self._vertex((0, (name, constant), edges), (sign, (name, -constant), [(c, x ^ 1) for c, x in edges]))

    def _number(self, affine: Affine, shift: _Twice = 0) -> int:
        constant = self._constant(affine) - shift
        match affine.parts:
            case [(term, 1 | -1 as sign)] if not constant:
                return self.literal_of[term] ^ (sign < 0)
        return self._sum("sum", affine, constant, 1)

    def _comparison(self, operator: str, affine: Affine) -> int:
        (term, _), *others = affine.parts
        if term not in self.class_of:
            # A whole number is at least 0 if it is above -1/2, and the negation of that has the same form.
            return self._sum(operator, affine, self._constant(affine) + (operator == "ge"), operator == "ge")
        if others:
            return self._vertex((0, "same", [(0, self.literal_of[each]) for each, _ in affine.parts]))
        sides: tuple[list[int], list[int]] = [], []
        for value in self._terms.domains[term]:
            sides[value + affine.constant < 0 if operator == "ge" else value + affine.constant != 0].append(value)
        signs = [sign for sign in (0, 1) if len(sides[sign]) <= len(sides[1 - sign])]
        return self._vertex(*((s, "in", [(0, self.literal_of[term]), (1, self._set(term, sides[s]))]) for s in signs))

    def _set(self, term: int, values: Domain) -> int:
        literals = [self.values[self.class_of[term], value] for value in values]
        return literals[0] if len(literals) == 1 else self._vertex((0, "set", [(0, x) for x in literals]))

    def _like(self, term: int, affine: Affine) -> int:
        """As a label if the term is one, and otherwise as a number."""
        if term not in self.class_of:
            return self._number(affine)
        if affine.bare:
            return self.literal_of[affine.bare]
        return self.values.get((self.class_of[term], affine.constant)) or self._number(affine)

    def _distinct(self, affines: Sequence[Affine]) -> int:
        if label := next((a.bare for a in affines if a.bare in self.class_of), None):
            return self._vertex((0, "labels differ", [(0, self._like(label, a)) for a in affines]))
        shift = self._mean(affines)
        literals = [self._number(affine, shift) for affine in affines]
        return self._vertex(*((0, "distinct", [(0, x ^ sign) for x in literals]) for sign in (0, 1)))

    def _signed(self, name: str, literals: list[int]) -> int:
        """To negate one argument of a product or an XOR is to negate the result."""
        size = len(literals)
        patterns = product((0, 1), repeat=size) if size <= _LONGEST_SIGNED else [(0,) * size, (1,) * size]
        return self._vertex(
            *((sum(p) % 2, name, [(0, x ^ s) for x, s in zip(literals, p, strict=True)]) for p in patterns)
        )

    def _vertex(self, *faces: tuple[int, Hashable, _Edges]) -> int:
        """Each face is 1 if it stands for the negation and else 0, its colour, and its edges."""
        keyed = [(sign, self._face(colour, edges)) for sign, colour, edges in faces]
        sign, first = keyed[0]
        if first not in self.faces:
            literal = self.leaves + 2 * len(self.first_faces)
            self.first_faces.append(first)
            for each, face in keyed:
                self.faces.setdefault(face, literal ^ each)
        return self.faces[first] ^ sign

    def _root(self, colour: Hashable, edges: _Edges) -> None:
        self.roots[self._face(colour, edges)] = 0

    def _face(self, colour: Hashable, edges: _Edges) -> _Face:
        """Several edges to one literal are one, of a colour of its own."""
        numbered, ends = self._colours, defaultdict[int, list[int]](list)
        for each, literal in edges:
            ends[literal].append(numbered.setdefault(each, len(numbered)))
        merged = [
            (x, c[0] if len(c) == 1 else numbered.setdefault(("all", *sorted(c)), len(numbered)))
            for x, c in ends.items()
        ]
        return numbered.setdefault(colour, len(numbered)), tuple(sorted(merged))

    def formula(self) -> Formula:
        """Weights are the colours of edges, and bounds those of faces. A vertex has the weight 1 in its own."""
        sums = []
        for (colour, edges), own in [*self.faces.items(), *self.roots.items()]:
            literals, weights = [x for x, _ in edges], [c + 2 for _, c in edges]
            sums.append(Sum(literals + [own] * bool(own), weights + [1] * bool(own), colour + 2))
        return Formula.of_sums(self.leaves // 2 + len(self.first_faces) - 1, sums)


class Verifier:
    """Whether a permutation of variables and values maps the model onto itself. It looks only at what is above them."""

    def __init__(self, graph: ModelGraph) -> None:
        self._literals, self._roots = graph.faces, graph.roots
        self._faces, self._above = [*graph.first_faces, *graph.roots], defaultdict[int, list[int]](list)
        for index, (_, edges) in enumerate(self._faces):
            for literal, _ in edges:
                self._above[literal >> 1].append(index)

    def accepts(self, support: Ints, images: Ints) -> bool:
        image = dict(zip(support.tolist(), images.tolist(), strict=True))
        seen = {index for x in image for index in self._above[x >> 1]}
        # A vertex comes after its arguments, so their images are known when it has its turn.
        waiting = sorted(seen)
        while waiting:
            colour, edges = face = self._faces[heapq.heappop(waiting)]
            count(calls=2, items=4 * len(edges))
            mapped = colour, tuple(sorted([(image.get(x, x), c) for x, c in edges]))
            if mapped not in (self._roots if face in self._roots else self._literals):
                return False
            if face not in self._roots and (x := self._literals[face]) != (y := self._literals[mapped]):
                image[x], image[x ^ 1] = y, y ^ 1
                for index in set(self._above[x >> 1]) - seen:
                    seen.add(index)
                    heapq.heappush(waiting, index)
        return True
