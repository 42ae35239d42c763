"""Generators that are taken on trust: they hold for the models, and the clauses need not show it."""

from itertools import combinations
from random import Random

import pytest
from depth import seeds
from oracles import models, projections, variables_of
from planted import dimacs, pigeonhole, planted_with_generators

import satsym


def as_cycles(g):
    cycles, seen = [], set()
    for first in g:
        cycle = []
        while first not in seen and g[first] != first:
            seen.add(first)
            cycle.append(first)
            first = g[first]
        cycles += [cycle] * bool(cycle)
    return cycles


def disguised(clauses, random):
    """The same models on the old variables, with clauses that split, hide or spell out what follows at random."""
    top = variables = variables_of(clauses)
    result, found = [], models(clauses, variables)
    for clause in clauses:
        if len(clause) > 1 and random.random() < 0.5:
            top, cut = top + 1, random.randrange(1, len(clause))
            result += [[*clause[:cut], top], [-top, *clause[cut:]]]
        else:
            result.append(clause)
    for _ in range(12):
        lemma = [v * random.choice((1, -1)) for v in random.sample(range(1, variables + 1), random.randint(1, 2))]
        result += [lemma] * all(m.intersection(lemma) for m in found)
    return result


def test_a_true_claim_keeps_a_model_of_every_orbit():
    pruned = 0
    for seed in seeds(90):
        clauses, generators = planted_with_generators(seed)
        n, random = variables_of(clauses), Random(seed)
        used = {abs(x) for clause in clauses for x in clause}
        generators = [g for g in generators if as_cycles(g) and {abs(x) for x in g} <= used]
        if not generators or n > 10:
            continue
        frozen = [v for v in used if all(g.get(v, v) == v for g in generators)][:2]
        given = {"symmetries": list(map(as_cycles, generators)), "trust_symmetries": True, "seed": seed}
        result = satsym.break_symmetries(disguised(clauses, random), frozen, **given)
        reached = list(kept := projections(result.clauses, range(1, n + 1)))
        for model in reached:
            images = {frozenset(g.get(x, x) for x in model) for g in generators} - kept
            kept |= images
            reached += images
        assert kept == set(models(clauses, n)), seed
        assert result.statistics.trusted
        pruned += bool(result.added)
    assert pruned > 20


def ordered_pigeons(holes):
    """Each pigeon's clause is a chain through the holes in an order of its own. Also returns the group's generators."""
    clauses, random = pigeonhole(holes + 1, holes), Random(0)
    rows, clauses, top = clauses[: holes + 1], clauses[holes + 1 :], holes * (holes + 1)
    for row in rows:
        for i, x in enumerate(random.sample(row, holes)):
            clauses.append([x] + [-(top + i)] * (i > 0) + [top + i + 1] * (i < holes - 1))
        top += holes - 1
    lines = [rows, list(zip(*rows, strict=True))]
    pairs = [pair for kind in lines for pair in combinations(kind, 2) if kind.index(pair[0]) + 1 == kind.index(pair[1])]
    return clauses, "".join("".join(f"({a} {b})" for a, b in zip(*pair, strict=True)) + "\n" for pair in pairs)


def test_the_output_says_what_it_rests_on(command, tmp_path):
    clauses, generators = ordered_pigeons(14)
    (tmp_path / "f.cnf").write_text(dimacs(clauses))
    (tmp_path / "g").write_text(generators)
    flags = ["f.cnf", "--symmetries", "g", "--without", "cardinality"]
    assert "no symmetry" in command("run", *flags).stderr
    done = command("run", *flags, "--trust-symmetries", "--time-limit", 100)
    assert done.returncode == 20 and "trusted, not verified" in done.stdout
    assert "trusted, not verified" in command("break", *flags, "--trust-symmetries", "-q").stdout
    assert "trusted, not verified" in command("run", *flags, "--trust-symmetries", "-q").stderr


def test_what_no_claim_can_make_right_is_refused(tmp_path):
    trusting = {"symmetries": ["(1 2)"], "trust_symmetries": True}
    with pytest.raises(ValueError, match="proof cannot rest"):
        satsym.break_symmetries([[1, 2]], proof=tmp_path / "p", **trusting)
    with pytest.raises(satsym.InputError, match="frozen"):
        satsym.break_symmetries([[1, 2]], [1], **trusting)
    with pytest.raises(ValueError, match="needs --symmetries"):
        satsym.break_symmetries([[1, 2]], trust_symmetries=True)
    assert not list(tmp_path.iterdir())
