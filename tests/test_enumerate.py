from itertools import combinations
from random import Random

import pytest
from oracles import from_cycles, models, orbit, projections, variables_of
from planted import at_most, dimacs, pigeonhole, planted, shuffled
from pysat.formula import CNF, CNFPlus

import satsym


def test_one_model_of_each_orbit_with_its_size():
    several = 0
    for seed in range(150):
        clauses, frozen = planted(seed)
        if (n := variables_of(clauses)) <= 9:
            generators = list(map(from_cycles, satsym.find_symmetries(clauses, frozen).generators))
            found = [
                (orbit(model, generators), size) for model, size in satsym.enumerate_orbits(clauses, frozen, sizes=True)
            ]
            assert all(len(members) == size for members, size in found)
            assert sorted(sorted(m) for members, _ in found for m in members) == sorted(map(sorted, models(clauses, n)))
            several += len(found) > 3
    assert several > 40


def queens(n):
    squares = [(r, c) for r in range(n) for c in range(n)]
    lines = [[n * r + c + 1 for r, c in squares if (r, c)[axis] == i] for axis in (0, 1) for i in range(n)]
    attacks = [
        (r, c, s, d) for (r, c), (s, d) in combinations(squares, 2) if r == s or c == d or abs(r - s) == abs(c - d)
    ]
    return lines + [[-n * r - c - 1, -n * s - d - 1] for r, c, s, d in attacks]


def triangle_free(n):
    edge = {pair: v for v, pair in enumerate(combinations(range(n), 2), 1)}
    return [[-edge[pair] for pair in combinations(triple, 2)] for triple in combinations(range(n), 3)]


@pytest.mark.parametrize(
    ("clauses", "orbits", "total"),
    [
        (queens(8), 12, 92),
        (triangle_free(5), 14, 388),
        (triangle_free(6), 38, 5789),
        (triangle_free(7), 107, 133501),
        (triangle_free(8), 410, 4682270),
        (triangle_free(9), 1897, 246348115),
        (pigeonhole(6, 6), 1, 720),
    ],
    ids=lambda value: str(value) if isinstance(value, int) else "",
)
def test_known_counts(clauses, orbits, total):
    sizes = [size for _, size in satsym.enumerate_orbits(shuffled(clauses, Random(0)), sizes=True)]
    assert (len(sizes), sum(sizes)) == (orbits, total)


def test_edge_cases():
    assert list(satsym.enumerate_orbits([])) == [[]]
    assert list(satsym.enumerate_orbits([[]])) == []
    assert sorted(satsym.enumerate_orbits([[2]])) == [[-1, 2], [1, 2]]
    formula = CNFPlus()
    formula.append([list(range(1, 9)), 3], is_atmost=True)
    assert sorted(size for _, size in satsym.enumerate_orbits(formula, sizes=True)) == [1, 8, 28, 56]


def test_the_command(command):
    text = dimacs(triangle_free(5))
    assert command("enumerate", "-", "--count", input=text).stdout == "14\n"
    assert command("enumerate", "-", "--count", "--sizes", input=text).stdout == "14 388\n"
    lines = command("enumerate", "-", "--limit", 3, input=dimacs(triangle_free(14))).stdout.splitlines()
    assert [line[0] for line in lines] == ["v", "v", "v", "c"] and "limit" in lines[-1]


@pytest.mark.parametrize(
    ("lines", "flags"),
    [("c ind 1 2 0\nc ind 5 0\n", []), ("c t pmc\nc p show 1 2 5 0\n", []), ("", ["--freeze", "1-2,5"])],
)
def test_projected_counts_are_unchanged(lines, flags, command):
    clauses = [*pigeonhole(4, 4), *at_most([1, 2, 5], 1)]
    output = command("break", "-", *flags, input="c indeed a comment\n" + lines + dimacs(clauses)).stdout
    pruned = CNF(from_string=output)
    assert pruned.comments == ["c indeed a comment", *lines.splitlines()]
    assert len(pruned.clauses) > len(clauses)
    assert projections(pruned.clauses, [1, 2, 5]) == projections(clauses, [1, 2, 5])


def test_pysats_comments_freeze_too():
    formula = CNF(from_string="c ind 1 0\n" + dimacs([[1, 2, 3]]))
    assert satsym.find_symmetries(formula).order == 2


@pytest.mark.parametrize(
    ("clauses", "atmosts", "sizes"),
    [
        ([[-1, -4], [-2, -4], [-3, -4]], [[[1, 2, 3], 1]], [1, 4]),
        ([], [[[1, 1, 2], 1], [[2, 2, 3], 1], [[3, 3, 1], 1]], [1]),
        ([], [[[1, 1, 2, 4], 2], [[2, 2, 3, 4], 2], [[3, 3, 1, 4], 2]], [1, 1, 3]),
    ],
)
def test_native_constraints_have_the_group_that_symmetries_reports(clauses, atmosts, sizes):
    formula = CNFPlus()
    formula.extend(clauses + atmosts)
    assert satsym.find_symmetries(formula).complete
    assert sorted(size for _, size in satsym.enumerate_orbits(formula, sizes=True)) == sizes


def test_unused_variables_are_counted_without_being_listed(command):
    text = "p cnf 30 1\n1 2 0\n"
    assert command("enumerate", "-", "--count", input=text).stdout == "536870912\n"
    assert command("enumerate", "-", "--count", "--sizes", input=text).stdout == f"{2**29} {3 * 2**28}\n"
    assert command("enumerate", "-", "--count", "--limit", 5, input=text).stdout == "5\n"
    assert command("enumerate", "-", "--count", "--limit", 2**28 + 1, input=text).stdout == f"{2**28 + 1}\n"
    found = list(satsym.enumerate_orbits([[2, 4], [3, -3]], sizes=True))
    assert len({tuple(model) for model, _ in found}) == 8 and sum(size for _, size in found) == 12
