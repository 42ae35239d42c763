"""A group that the user prescribes, against brute force. Its permutations need not be symmetries."""

import re
from collections import Counter
from functools import partial
from itertools import chain, combinations
from random import Random

import pytest
from depth import seeds
from oracles import is_fixed, models, optimum, projections, satisfiable, variables_of
from planted import dimacs, planted, planted_with_generators, random_permutation
from pysat.formula import WCNF
from watching import patiently

import satsym
from satsym.experiments.families import hypercube_cover, ramsey


def cycles_of(g):
    cycles, seen = [], set()
    for x in g:
        if x not in seen and g[x] != x:
            cycles.append(cycle := [x])
            while g[cycle[-1]] != x:
                cycle.append(g[cycle[-1]])
            seen.update(cycle)
    return cycles


def prescribed(seed):
    """Clauses, their variables, permutations as the user gives them, and the models that those fix."""
    random, (clauses, symmetries) = Random(seed), planted_with_generators(seed)
    n = variables_of(clauses)
    symmetries = [g for g in symmetries if g and max(g) <= n]
    generators = random.sample(symmetries, 1) if seed % 3 and symmetries else [random_permutation(random, n)]
    generators += [random_permutation(random, n)] * (seed % 7 == 0)
    given = [cycles for g in generators if (cycles := cycles_of(g))]
    return clauses, n, given, {true for true in models(clauses, n) if is_fixed(true, generators)}


def test_enumeration_lists_one_of_each_orbit_of_the_fixed_models():
    kinds = Counter()
    for seed in seeds(90):
        clauses, n, given, fixed = prescribed(seed)
        found = list(satsym.enumerate_orbits(clauses, sizes=True, invariant=given))
        listed = {frozenset(model) for model, _ in found}
        assert len(listed) == len(found) and listed <= fixed and sum(size for _, size in found) == len(fixed), seed
        # Frozen, the variables leave the quotient no symmetry.
        every = satsym.enumerate_orbits(clauses, frozen=range(1, n + 1), invariant=given)
        assert sorted(map(sorted, every)) == sorted(map(sorted, fixed)), seed
        shown = Random(seed).sample(range(1, n + 1), n // 2)
        cut = {frozenset(x for x in true if abs(x) in shown) for true in fixed}
        found = list(satsym.enumerate_orbits(clauses, sizes=True, project=shown, invariant=given))
        assert {frozenset(model) for model, _ in found} <= cut and sum(size for _, size in found) == len(cut), seed
        kinds[min(len(fixed), 1) + (len(listed) < len(fixed))] += 1
    assert min(kinds[0], kinds[1], kinds[2]) > 5


def test_pruning_keeps_a_fixed_model_under_each_assignment_of_the_frozen_variables():
    pruned_away = 0
    for seed in seeds(240):
        clauses, n, given, fixed = prescribed(seed)
        frozen = Random(seed).sample(range(1, n + 1), seed % 3)
        pruned = satsym.break_symmetries(clauses, frozen, invariant=given).clauses
        left = {true for true in models(clauses, n) if true in fixed and projections(pruned + [[x] for x in true], [])}
        expected = {frozenset(x for x in true if abs(x) in frozen) for true in fixed}
        assert projections(pruned, frozen) == expected, seed
        assert n > 9 or projections(pruned, range(1, n + 1)) == left, seed
        pruned_away += left < fixed
    assert pruned_away > 5


def test_run_decides_and_optimises_among_the_fixed_assignments():
    answers = set()
    for seed in seeds(14):
        clauses, n, given, fixed = prescribed(seed)
        formula = WCNF()
        formula.extend(clauses)
        formula.extend([[v * (-1) ** (seed // 4)] for v in range(1, n + 1)], [1 + v % 2 for v in range(n)])
        answer = satsym.run(formula if seed % 2 else clauses, invariant=given)
        assert answer.satisfiable == bool(fixed) and answer.invariant == bool(given) and not answer.subgroup, seed
        assert not fixed or (
            frozenset(answer.model) in fixed and (seed % 2 == 0 or answer.cost == optimum(formula, fixed))
        )
        answers.add(answer.satisfiable)
    assert answers == {True, False} and not satsym.run(planted(0)[0]).invariant


def test_the_commands_say_that_their_answer_is_restricted(command, tmp_path):
    """Of the twelve pentagons, a rotation fixes two."""
    (tmp_path / "f.cnf").write_text(dimacs(list(ramsey(3, 3, 5))))
    (tmp_path / "g").write_text("c a rotation\n(1 5 8 10 4)(2 6 9 3 7)\n")
    (tmp_path / "h").write_text("(1 2 3 4 5 6 7 8 9 10)\n")
    done = command("enumerate", "f.cnf", "--invariant", "g", "--count", "--sizes")
    assert re.findall(r"\d+", done.stdout) == ["1", "2"] and "only for" in done.stderr
    assert command("run", "f.cnf", "--invariant", "g").returncode == 10
    done = command("run", "f.cnf", "--invariant", "h")
    assert done.returncode == 20 and re.search(r"^c .*only for", done.stdout, re.MULTILINE)
    assert "only for" in command("run", "f.cnf", "--invariant", "h", "-q").stderr
    done = command("break", "f.cnf", "--invariant", "h")
    assert re.search(r"^c .*only for", done.stdout, re.MULTILINE)
    assert command("run", "-", input=done.stdout).returncode == 20


@pytest.mark.parametrize(
    ("text", "more", "message"),
    [
        ("(1 11)", [], "moves variable 11"),
        ("(1 2", [], "g"),
        ("c nothing", [], "no permutation"),
        ("(1 2)", ["--proof", "p"], "cannot be combined"),
        ("(1 2)", ["--symmetries", "g"], "cannot be combined"),
    ],
)
@pytest.mark.parametrize("name", ["run", "break"])
def test_bad_input_is_refused(name, text, more, message, command, tmp_path):
    (tmp_path / "f.cnf").write_text(dimacs(list(ramsey(3, 3, 5))))
    (tmp_path / "g").write_text(text)
    done = command(name, "f.cnf", "--invariant", "g", *more)
    assert done.returncode == 1 and message in done.stderr and not (tmp_path / "p").exists()


@pytest.mark.parametrize("encoding", ["seqcounter", "totalizer"])
@pytest.mark.parametrize("words", [7, 8])
def test_the_quotient_of_an_encoded_formula_has_its_symmetry(encoding, words):
    """Covers of the 5-cube that hold the complement of each word."""
    clauses = list(hypercube_cover(5, words, encoding=encoding))
    given = [[[v, 33 - v] for v in range(1, 17)]]
    by_hand = [c for c in clauses if max(map(abs, c)) <= 32]
    pairs = (chosen for size in range(words // 2 + 1) for chosen in combinations(given[0], size))
    covers = [true for chosen in pairs if all(map((true := {*chain(*chosen)}).intersection, by_hand))]
    found = list(satsym.enumerate_orbits(clauses, sizes=True, project=range(1, 33), invariant=given))
    assert sum(size for _, size in found) == len(covers) and bool(covers) == (words == 8) and len(found) < 4
    pruned, answer = satsym.break_symmetries(clauses, invariant=given), satsym.run(clauses, invariant=given)
    assert pruned.statistics.group_order >= 1920 and satisfiable(pruned.clauses) == bool(covers) == bool(answer)
    assert not answer or {x for x in answer.model if 0 < x <= 32} in covers


def test_an_unfinished_answer_is_restricted_too():
    limited = partial(satsym.run, list(ramsey(4, 5, 25)), invariant=["(1 2)"])
    assert patiently(lambda seconds: limited(time_limit=seconds), lambda answer: answer.invariant).satisfiable is None


def test_enumeration_still_points_out_encodings(command, tmp_path):
    (tmp_path / "g").write_text("(1 16)")
    done = command("enumerate", "-", "--count", "--invariant", "g", input=dimacs(list(hypercube_cover(4, 4))))
    assert "--project 1-16" in done.stderr
    assert "empty" in command("enumerate", "-", "--invariant", "").stderr
