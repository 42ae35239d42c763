"""Every generator that `symmetries` prints is taken by `--symmetries`, and the answer stays right."""

from itertools import product
from random import Random

import pytest
from depth import seeds
from pseudo_boolean import RELATIONS, Text, value
from terms import read

import satsym
from satsym.detect.group import Group
from satsym.pipeline import stages
from satsym.symmetries import describe


def literals(random, n, sizes):
    return [random.randint(1, n) * random.choice((1, 1, -1)) for _ in range(random.choice(sizes))]


def assignments(n):
    return map(set, product(*((v, -v) for v in range(1, n + 1))))


def spelled(terms):
    return "".join(f"{c:+} " + "".join(f"{'~' * (x < 0)}x{abs(x)} " for x in xs) for c, xs in terms)


def opb(seed):
    """The text, and the cost of each model. So few variables give much symmetry by chance."""
    random = Random(seed)
    n, goal = random.randint(1, 4), random.choice((None, None, "min", "soft"))

    def terms():
        scale = random.choice((1, 1, 1, 1, 2**70))
        sizes, count = random.choice(((1,), (1, 1, 2, 3))), random.randint(1, 4)
        return [
            (random.randint(-2, 3) * scale + random.randint(0, 1), literals(random, n, sizes)) for _ in range(count)
        ]

    def constraint():
        left = terms()
        return left, random.choice([*RELATIONS, "!=", "!="]), value(left, random.choice(list(assignments(n))))

    hard, objective = [constraint() for _ in range(random.randint(goal is None, 2))], terms() if goal == "min" else []
    soft = [(random.randint(1, 2), *constraint()) for _ in range(random.randint(1, 3) * (goal == "soft"))]
    top = random.choice((99, 99, 2, 3))
    text = {"min": f"min: {spelled(objective)};\n", "soft": f"soft: {top};\n", None: ""}[goal]
    text += "".join(f"{spelled(t)}{r} {b};\n" for t, r, b in hard)
    text += "".join(f"[{w}] {spelled(t)}{r} {b};\n" for w, t, r, b in soft)
    models = [true for true in assignments(n) if all(RELATIONS[r](value(t, true), b) for t, r, b in hard)]
    costs = [value(objective, true) + sum(w for w, t, r, b in soft if not RELATIONS[r](value(t, true), b))
             for true in models]  # fmt: skip
    return text, [cost for cost in costs if not soft or cost < top]


def planted_opb(seed):
    text = Text(seed)
    return text.text, [text.best or 0] if text.costs else []


def dimacs(seed):
    """CNF or WCNF, with repeated literals, tautologies, cardinality constraints and XORs."""
    random = Random(seed)
    n, is_weighted = random.randint(1, 7), seed % 2
    clauses = [literals(random, n, (1, 2, 2, 2, 3, 3)) for _ in range(random.randint(1, n + 2))]
    soft = [(random.choice((1, 1, 2, 2**62)), literals(random, n, (1, 1, 2, 3))) for _ in range(4 * is_weighted)]
    others = [random.sample(range(1, n + 1), random.randint(1, n)) for _ in range(2 * (seed % 4 == 2))]
    xors, sums = others[:1], others[1:]
    lines = [["h"] * is_weighted + [*clause, 0] for clause in clauses] + [[w, *clause, 0] for w, clause in soft]
    lines += [["x", *xor, 0] for xor in xors] + [[*terms, "<=", 2] for terms in sums]
    header = "" if is_weighted else f"p cnf{'+' * len(sums)} {n} {len(lines)}\n"
    costs = [
        sum(w for w, clause in soft if not true & set(clause))
        for true in assignments(n)
        if all(true & set(clause) for clause in clauses)
        and all(len(true & set(xor)) % 2 for xor in xors)
        and all(len(true & set(terms)) <= 2 for terms in sums)
    ]
    return header + "".join(" ".join(map(str, line)) + "\n" for line in lines), costs


def printed(text):
    group = describe(read(text), 1)
    return [g for each in (group, group.hidden) if each for part in (each, *each.subgroups) for g in part.generators]


@pytest.mark.parametrize("family", [opb, planted_opb, dimacs])
def test_printed_generators_are_accepted_and_keep_the_answer(family, tmp_path, monkeypatch):
    # Without detection, it is the given generators that prune.
    monkeypatch.setattr(stages, "detect", lambda *_, **__: Group([], 1, False))
    symmetric = 0
    for seed in seeds(25 if family is planted_opb else 120):
        text, costs = family(seed)
        if generators := printed(text):
            symmetric += 1
            (path := tmp_path / "f").write_text(text)
            satsym.break_symmetries(path, symmetries=generators).to_file(out := tmp_path / "out.opb")
            for answer in (satsym.run(path, symmetries=generators), satsym.run(out, strategy="none")):
                assert (answer.satisfiable, answer.cost or 0) == (bool(costs), min(costs, default=0)), text
    assert symmetric > 10


@pytest.mark.parametrize(
    ("text", "generator"),
    [
        ("+1 x1 +3 x1 != 1 ;", "(1 -1)"),
        ("soft: 2;\n[2] +8 x1 != 8;\n[2] +4 x3 +0 ~x2 x3 ~x2 != 0;", "(2 -2)"),
        # Each constraint stands twice, so that two sets of carries look alike.
        (2 * "".join(f"+{2**140 + 1} x{v} +{2**140} x3 +{2**141 - 3} x4 +2 x5 >= {2**141};" for v in (1, 2)), "(1 2)"),
    ],
)
def test_the_variables_that_reading_makes_follow_the_generator(text, generator, command, tmp_path):
    (tmp_path / "known").write_text(generator)
    assert f"  {generator}\n" in command("symmetries", "-", input=text).stdout
    assert command("run", "-", "--symmetries", "known", input=text).returncode in (10, 30)


def test_a_generator_that_is_accepted_for_an_opb_file_loses_no_answer(tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "detect", lambda *_, **__: Group([], 1, False))
    refused = 0
    for seed in seeds(80):
        (text, costs), random = opb(seed), Random(seed)
        (path := tmp_path / "f").write_text(text)
        n = read(text).own_variables
        try:
            pruned = satsym.break_symmetries(path, symmetries=[[[random.randint(1, n), -random.randint(1, n)]]])
        except satsym.InputError as error:
            refused += "is no symmetry" in str(error)
            continue
        pruned.to_file(out := tmp_path / "out.opb")
        answer = satsym.run(out, strategy="none")
        assert (answer.satisfiable, answer.cost or 0) == (bool(costs), min(costs, default=0)), text
    assert 20 < refused < len(seeds(80))
