"""Which integers are only labels, as colours or the names of machines are.

Their values are compared with constants and for equality, but nothing is computed from them. So some of the values may
be interchangeable, provided that all the integers that are compared with one another change alike. Those form a
*class*.
"""

from collections import defaultdict
from collections.abc import Iterable

from satsym.cpmpy.terms import Affine, Terms, size_of

MOST_LABELS = 256


def classes_of_labels(terms: Terms, used: Iterable[int], numbers: Iterable[int]) -> list[list[int]]:
    """Each as its terms, going by the `used` ones. Those in `numbers` are no labels."""
    leader, counted = dict[int, int](), set(numbers)

    def find(term: int) -> int:
        while (above := leader.setdefault(term, term)) != term:
            leader[term], term = leader[above], above
        return term

    def compare(affines: list[Affine]) -> None:
        members = [term for affine in affines for term, _ in affine.parts]
        if all(affine.bare and not terms.is_boolean(affine.bare) for affine in affines if affine.parts):
            for term in members:
                leader[find(term)] = find(members[0])
        else:
            counted.update(members)

    for number in used:
        operator, arguments = terms.terms[number]
        match operator, arguments:
            case "int", _:
                find(number)
            case "eq", [Affine(parts=[(a, 1), (b, -1)], constant=0)]:
                compare([Affine.of(a), Affine.of(b)])
            case "eq" | "ge", [Affine(parts=[_, _, *_]) as affine]:
                counted.update(term for term, _ in affine.parts)
            case "distinct", _:
                compare(list(arguments))
            case "cases", _:
                compare([Affine.of(number), *(affine for _, affine in arguments)])
            case "max" | "mul" | "div" | "mod", _:
                counted.update([number], (term for affine in arguments for term, _ in affine.parts))
            case "tasks", [_, *rows]:
                counted.update(term for row in rows for affine in row for term, _ in affine.parts)
    classes = defaultdict[int, list[int]](list)
    for term in sorted(leader):
        classes[find(term)].append(term)
    return [
        members
        for members in classes.values()
        if counted.isdisjoint(members) and all(size_of(terms.domains[term]) <= MOST_LABELS for term in members)
    ]
