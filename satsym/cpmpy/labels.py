"""Which integers are only labels, as colours or the names of machines are.

Their values are compared with constants and for equality, but nothing is computed from them. So some of the values may
be interchangeable, provided that all the integers that are compared with one another change alike. Those form a
*class*.
"""

from collections import defaultdict
from collections.abc import Iterable

from satsym import _native
from satsym.arrays import ints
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


def joined_by_counts(terms: Terms, used: Iterable[int], cost: Affine, classes: list[list[int]]) -> list[list[int]]:
    """With the classes as one in which a sum or a clause looks for one value, as a count does. They rename it alike."""
    number_of, joined = {term: k for k, members in enumerate(classes) for term in members}, _native.Orbits(len(classes))
    lists = [[term for term, _ in cost.parts]]
    for number in used if len(classes) > 1 else ():
        literals, affines = terms.arguments(number)
        lists += [[x >> 1 for x in literals if not x & 1], *([term for term, _ in affine.parts] for affine in affines)]
    for tests in ([terms.terms[term] for term in each] for each in lists):
        affines = [test.arguments[0] for test in tests if test.operator == "eq" and len(test.arguments[0].parts) == 1]
        if len(affines) > 1 and len({affine.constant for affine in affines}) == 1:
            among = ints([number_of[term] for affine in affines if (term := affine.parts[0][0]) in number_of])
            joined.join(among[1:], among[:-1])
    groups = defaultdict[int, list[int]](list)
    for least, members in zip(joined.least(ints(range(len(classes)))).tolist(), classes, strict=True):
        groups[least] += members
    return list(groups.values())
