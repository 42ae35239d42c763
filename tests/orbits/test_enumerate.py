"""One model of each orbit, against brute force and known counts."""

import re
import subprocess
import sys
from itertools import combinations, product
from random import Random
from unittest.mock import Mock

import pytest
from depth import seeds
from encoders import Model, matrix
from oracles import from_cycles, models, orbit, projections, satisfiable, variables_of
from planted import at_most, dimacs, pigeonhole, planted, shuffled
from pysat.formula import CNF, CNFPlus
from pysat.solvers import Solver

import satsym
from satsym.detect.group import Group
from satsym.orbits import plan as orbit_plan
from satsym.orbits import propagator, unique
from satsym.orbits import search as orbit_search


def test_one_model_of_each_orbit_with_its_size():
    several = 0
    for seed in seeds(18):
        clauses, frozen = planted(seed)
        if (n := variables_of(clauses)) <= 9:
            generators = list(map(from_cycles, satsym.find_symmetries(clauses, frozen).generators))
            found = list(satsym.enumerate_orbits(clauses, frozen, sizes=True))
            check_orbits(found, generators, models(clauses, n))
            several += len(found) > 3
    assert several > 3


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
    assert [len(list(satsym.enumerate_orbits([range(1, 31)], effort=x))) for x in (1e-6, 1e15)] == [30, 30]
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


def check_orbits(found, generators, expected):
    orbits = [orbit(model, generators) for model, _ in found]
    assert [len(members) for members in orbits] == [size for _, size in found]
    assert sorted(sorted(m) for members in orbits for m in members) == sorted(map(sorted, expected))


@pytest.fixture(params=["cut off", "solver first", "no chain", "no group"])
def handicap(request, monkeypatch):
    """Each makes the search rely on what is otherwise its last resort."""
    home, name = (orbit_search, "solve_limited") if request.param == "solver first" else (unique, "CanonicalForms")
    monkeypatch.setattr(home, name, last_resort := Mock(wraps=getattr(home, name)))
    if request.param == "cut off":
        monkeypatch.setattr(orbit_search, "_TEST_TICKS", 60)
        monkeypatch.setattr(orbit_search, "_LEAST_TEST_TICKS", 60)
    elif request.param == "solver first":
        monkeypatch.setattr(orbit_search, "_WALK_TICKS", 30)
        monkeypatch.setattr(orbit_search, "_MODELS", 2)
        monkeypatch.setattr(propagator, "_EVERY", 1)
        monkeypatch.setattr(orbit_search, "_DEEPEST_CLAUSE", 3)
    elif request.param == "no chain":
        monkeypatch.setattr(orbit_search.ExactMinimality, "of", lambda *_: None)
    else:
        monkeypatch.setattr(orbit_plan, "detect", lambda *_: Group([], 1, False))
    yield
    assert last_resort.called


def test_the_result_does_not_depend_on_how_far_mmc_gets(handicap):
    assert len(found := list(satsym.enumerate_orbits(shuffled(triangle_free(5), Random(1)), sizes=True))) == 14
    assert sum(size for _, size in found) == 388
    for seed in seeds(10):
        clauses, frozen = planted(seed)
        if (n := variables_of(clauses)) <= 8:
            generators = list(map(from_cycles, satsym.find_symmetries(clauses, frozen).generators))
            check_orbits(list(satsym.enumerate_orbits(clauses, frozen, sizes=True)), generators, models(clauses, n))


def test_projection_against_brute_force():
    merged = 0
    for seed in seeds(12):
        (clauses, frozen), random = planted(seed), Random(seed)
        if (n := variables_of(clauses)) > 9:
            continue
        generators = list(map(from_cycles, satsym.find_symmetries(clauses, frozen).generators))
        some = random.sample(range(1, n + 1), random.randint(0, n))
        shown = sorted({abs(x) for v in some[:2] for (x,) in orbit([v], generators)} if seed % 2 else some)
        found = list(satsym.enumerate_orbits(clauses, frozen, sizes=True, project=shown))
        expected = projections(clauses, shown)
        assert all([abs(x) for x in model] == shown and frozenset(model) in expected for model, _ in found)
        assert sum(size for _, size in found) == len(expected) and len({tuple(m) for m, _ in found}) == len(found)
        merged += len(found) < len(expected)
    assert merged > 1


def queens_with_counters(n, name):
    model, squares = Model(n * n, matrix(n, n)), list(product(range(n), repeat=2))
    model.clauses += map(list, zip(*matrix(n, n), strict=True))
    for line_of in (lambda r, c: r, lambda r, c: c, lambda r, c: r + c, lambda r, c: r - c):
        for line in sorted({line_of(*square) for square in squares}):
            if len(members := [n * r + c + 1 for r, c in squares if line_of(r, c) == line]) > 1:
                model.add(name, members, 1)
    return model.clauses


@pytest.mark.parametrize("name", ["seqcounter", "totalizer", "bitwise"])
def test_projection_sees_through_encodings(name):
    found = satsym.enumerate_orbits(queens_with_counters(8, name), sizes=True, project=range(1, 65))
    assert sorted(size for _, size in found) == [4] + [8] * 11


def test_projection_on_what_the_rest_constrains(handicap):
    """The graphs on 5 vertices that have a colouring with 2 colours."""
    edges = list(enumerate(combinations(range(11, 16), 2), 1))
    clauses = [[-e, sign * u, sign * v] for e, (u, v) in edges for sign in (1, -1)]
    sizes = [size for _, size in satsym.enumerate_orbits(clauses, sizes=True, project=range(1, 11))]
    assert (len(sizes), sum(sizes)) == (13, 376)


def test_flips_beside_a_matrix():
    """Three different words of 4 bits. Each column can be negated."""
    model = Model(12)
    for a, b in combinations(matrix(3, 4), 2):
        model.clauses.append([model.differ(x, y) for x, y in zip(a, b, strict=True)])
    sizes = [size for _, size in satsym.enumerate_orbits(model.clauses, sizes=True, project=range(1, 13))]
    assert (len(sizes), sum(sizes)) == (6, 16 * 15 * 14)


def test_few_models_of_a_formula_that_propagation_cannot_search():
    random, clauses = Random(5), []
    while len(clauses) < 560:
        clause = [v * random.choice((1, -1)) for v in random.sample(range(1, 121), 3)]
        if len(clauses) < 450 or satisfiable([*clauses, clause]):
            clauses.append(clause)
    clauses += [[x + 120 if x > 0 else x - 120 for x in clause] for clause in pigeonhole(3, 3)]
    with Solver(bootstrap_with=clauses) as solver:
        expected = set(map(tuple, solver.enum_models()))
    found = list(satsym.enumerate_orbits(clauses, sizes=True))
    assert {tuple(model) for model, _ in found} <= expected and sum(size for _, size in found) == len(expected) > 0
    assert list(satsym.enumerate_orbits(satsym.generate("ramsey", 3, 5, 14, shuffle=1))) == []


def test_the_command_projects(command, tmp_path):
    text, counting = dimacs(queens_with_counters(6, "seqcounter")), ["--count", "--sizes"]
    assert command("enumerate", "-", "--project", "1-36", *counting, input=text).stdout == "1 4\n"
    (tmp_path / "f.cnf").write_text(f"c p show {' '.join(map(str, range(1, 37)))} 0\n{text}")
    assert command("enumerate", "--project", "f.cnf", *counting).stdout == "1 4\n"
    assert command("enumerate", "f.cnf", "--project", "--freeze", "2", *counting).stdout == "4 4\n"
    assert len(command("enumerate", "f.cnf", "--project").stdout.splitlines()[0].split()) == 38
    assert "--project 1-36 " in command("enumerate", "-", "--limit", 1, input=text).stdout.splitlines()[0]
    assert "--project 1-36 " in command("enumerate", "-", "--limit", 1, "--count", input=text).stderr
    assert command("enumerate", "-", "--project", input="c p show 0\n" + text).stdout == "v 0\nc 1 orbits, 1 models\n"
    for flags, cause in (([], "'c ind'"), (["9999"], "variable 9999"), (["1-x"], "'x'"), ([""], "empty")):
        done = command("enumerate", "-", "--project", *flags, input=text)
        assert done.returncode == 1 and cause in done.stderr


def test_jobs_give_the_same_models(command):
    clauses = shuffled(triangle_free(8), Random(2))
    alone = sorted(satsym.enumerate_orbits(clauses, sizes=True))
    assert sorted(satsym.enumerate_orbits(clauses, sizes=True, jobs=2)) == alone and len(alone) == 410
    assert list(satsym.enumerate_orbits([[1], [-1]], jobs=2)) == []
    assert command("enumerate", "-", "-j", 3, "--count", "--sizes", input=dimacs(clauses)).stdout == "410 4682270\n"
    with pytest.raises(ValueError, match="jobs"):
        satsym.enumerate_orbits(clauses, jobs=0)


def test_a_count_that_the_time_limit_cuts_short_does_not_look_final(command):
    done = command("enumerate", "-", "--count", "--time-limit", 1, input=dimacs(triangle_free(16)))
    assert done.returncode == 2 and re.fullmatch(r"c at least \d+ orbits, \d+ models \(the time .*\)\n", done.stdout)


def test_ctrl_c_in_the_solvers_turn_is_a_keyboard_interrupt():
    program = """if True:
        import os, signal, satsym
        from satsym.orbits import propagator, search as orbit_search

        orbit_search._WALK_TICKS = 1
        signals = [signal.SIGINT]
        propagator.false_clause = lambda *_: os.kill(os.getpid(), signals.pop()) if signals else None
        try:
            list(satsym.enumerate_orbits(satsym.generate("ramsey", 4, 4, 18)))
        except KeyboardInterrupt:
            print(len(list(satsym.enumerate_orbits([[1, 2, 3]]))))
    """
    assert subprocess.check_output([sys.executable, "-c", program], text=True, timeout=120) == "3\n"


def chained_parities(scopes, top):
    """An odd number of the literals of each scope is true, said by a chain of gates."""
    clauses = []
    for so_far, *others in scopes:
        for x in others:
            top += 1
            clauses += [[-top, so_far, x], [-top, -so_far, -x], [top, -so_far, x], [top, so_far, -x]]
            so_far = top
        clauses.append([so_far])
    return clauses


def test_three_encoded_parities_are_one_orbit():
    clauses = chained_parities([range(1, 8), range(8, 15), range(15, 22)], 21)
    assert [size for _, size in satsym.enumerate_orbits(clauses, sizes=True, project=range(1, 22))] == [2**18]


@pytest.mark.parametrize("is_detection_whole", [True, False])
def test_encoded_parities_where_canonical_forms_decide(is_detection_whole, monkeypatch):
    monkeypatch.setattr(unique, "CanonicalForms", forms := Mock(wraps=unique.CanonicalForms))
    if is_detection_whole:
        monkeypatch.setattr(orbit_search.ExactMinimality, "of", lambda *_, **__: None)
    else:
        monkeypatch.setattr(orbit_plan, "detect", lambda *_: Group([], 1, False))
    with_parities = 0
    for seed in range(12):
        random, n = Random(seed), 9
        scopes = [[v * random.choice((1, -1)) for v in random.sample(range(1, n + 1), 7)] for _ in range(1 + seed % 2)]
        clauses = chained_parities(scopes, n) + [random.sample(range(1, n + 1), 3) for _ in range(seed % 3)]
        shown = range(1, n + 1 - (seed % 4 == 3))
        found = list(satsym.enumerate_orbits(clauses, sizes=True, project=shown))
        every = projections(clauses, shown)
        assert sum(size for _, size in found) == len(every) and {frozenset(m) for m, _ in found} <= every, seed
        with_parities += 8 * len(found) < len(every)
    assert forms.called and (with_parities > 5 or not is_detection_whole)
