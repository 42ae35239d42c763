"""Products, WBO, names and numbers of any size: reading them, finding their symmetry, and writing OPB."""

import gzip
from decimal import Decimal

import pytest
from depth import seeds
from oracles import from_cycles, projections
from planted import dimacs, pigeonhole
from pseudo_boolean import Text, read_strictly, solved_strictly
from terms import read

import satsym


def named(problem, true):
    return frozenset(problem.names.get(v, f"x{v}") for v in true if v > 0)


def test_each_text_has_the_models_and_the_costs_that_it_says(tmp_path):
    for seed in seeds(60):
        text = Text(seed)
        (path := tmp_path / "f.opb").write_text(text.text)
        problem = read(text.text)
        kept = projections(satsym.break_symmetries(path, strategy="none").clauses, range(1, 6))
        assert problem.own_variables == 5 and {named(problem, true) for true in kept} == set(text.costs), seed


@pytest.mark.parametrize("solver", [(), "cp-sat"])
def test_run_gives_the_optimum_in_the_names_of_the_file(solver, command):
    for seed in seeds(8, 100 * len(solver)):
        text = Text(seed)
        done = command("run", "-q", "-", *(("--solver", solver) if solver else ()), input=text.text)
        assert done.returncode == (20 if not text.costs else 30 if text.goal else 10), seed
        if text.costs:
            words = [word for line in done.stdout.splitlines() if line[0] == "v" for word in line.split()[1:]]
            assert sorted(word.removeprefix("-") for word in words) == sorted(text.names)
            assert text.costs[frozenset(word for word in words if word[0] != "-")] == text.best, seed
            assert done.stdout.startswith(f"o {text.best}\n" if text.goal else "s SAT")


def test_the_opb_that_is_written_is_strict_and_keeps_the_optimum(tmp_path):
    pruned = 0
    for seed in seeds(40):
        text = Text(seed)
        (path := tmp_path / "f.opb").write_text(text.text)
        problem = read(text.text)
        # The carries of huge constraints are too many to go through.
        result = satsym.break_symmetries(path, strategy="none" if len(problem.stated.digits) else "auto")
        result.to_file(out := tmp_path / "out.opb")
        kept = {named(problem, true): cost for true, cost in solved_strictly(out.read_text(), 5).items()}
        assert all(text.costs[model] == (cost if text.goal else None) for model, cost in kept.items()), seed
        assert bool(kept) == bool(text.costs) and (not (text.goal and kept) or text.best in kept.values()), seed
        pruned += len(kept) < len(text.costs)
    assert pruned > 5


def test_pruning_that_speaks_of_carries_brings_their_definitions(tmp_path):
    for seed in [seed for seed in seeds(40) if len(read(Text(seed).text).stated.digits)][::3]:
        (path := tmp_path / "f.opb").write_text((text := Text(seed)).text)
        satsym.break_symmetries(path).to_file(out := tmp_path / "out.opb")
        answer = satsym.run(out, strategy="none")
        assert (answer.satisfiable, answer.cost) == (bool(text.costs), text.best), seed


def test_their_symmetry_is_found_and_can_be_given_back(tmp_path):
    for seed in seeds(15):
        (path := tmp_path / "f.opb").write_text((text := Text(seed)).text)
        problem, group = read(text.text), satsym.find_symmetries(path)
        number = {name: v for v in range(1, 6) for name in named(problem, [v])}
        for g in map(from_cycles, group.generators):
            for model, cost in text.costs.items():
                image = [g.get(x, x) for name, v in number.items() for x in [v if name in model else -v]]
                assert text.costs[named(problem, image)] == cost, seed
        assert satsym.break_symmetries(path, symmetries=group.generators).nv >= 5
        assert group.names == (problem.names or None)


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("min: -1 x1 x2 -1 x2 x3 -1 x1 x3 +2 x1 +2 x2 +2 x3;", 6),
        ("soft: 9;\n[2] +1 a +1 b >= 1;\n[2] +1 b +1 c >= 1;\n[2] +1 c +1 a >= 1;\n+1 a +1 b +1 c <= 1;", 6),
        ("+1 x1 +1 x2 +1 x3 +1 x4 +1 x5 != 2;", 120),
        ("soft: ;\n[1] +1 x1 x3 +1 x4 >= 1;\n[1] +1 x2 x3 +1 x4 >= 1;", 2),
        ("+1 x1*x3 +1 x4 +1 x5 != 1;\n+1 x2 * x3 +1 x4 +1 x5 != 1;", 4),
        (f"+{2**70} x1 +{2**70} x2 +{2**70} x3 +{2**70 + 1} x4 +3 x5 +5 x6 >= {2**71 + 5};", 6),
    ],
)
def test_the_group_is_that_of_the_file(text, order, tmp_path):
    (path := tmp_path / "f.opb").write_text(text)
    group = satsym.find_symmetries(path)
    assert group.order == order and satsym.run(path, symmetries=group.generators, jobs=2).satisfiable


def test_enumeration_lists_only_the_variables_of_the_file(command):
    assert command("enumerate", "--count", "--sizes", "-", input="+1 x1 x2 +1 x2 x3 +1 x1 x3 != 1;").stdout == "3 5\n"
    assert "cannot freeze variable 4" in command("break", "--freeze", 4, "-", input="+1 x1 x2 +1 x3 >= 1;").stderr


def test_the_name_or_the_flag_chooses_opb_and_constraints_stay_as_they_stand(command, tmp_path):
    text = "* why\nmax: +4 x1 -3 x2 +2 ~x3 ;\n+9 x1 +1 ~x2 +1 ~x3 <= 10 ;\n+7*x1 +5*x2 +5*x3 = 7;\n+1 x2 +2 x3 >= 0;\n"
    written = command("break", "-", "--to", "opb", "--strategy", "none", input=text).stdout
    assert written.splitlines()[1:] == [
        *("* why", "max: +4 x1 -3 x2 -2 x3 +2 x4 ;", "-9 x1 +1 x2 +1 x3 >= -8 ;", "+7 x1 +5 x2 +5 x3 = 7 ;"),
        *("+1 x2 +2 x3 >= 0 ;", "+1 x4 >= 1 ;"),
    ]
    for name in ("out.OPB.gz", "out.wcnf", "out.opb.txt"):
        command("break", "-", "-o", name, "--strategy", "none", input=text)
    assert gzip.decompress((tmp_path / "out.OPB.gz").read_bytes()).decode() == written
    assert (tmp_path / "out.wcnf").read_text() == (tmp_path / "out.opb.txt").read_text() != written
    assert "cannot be combined" in command("break", "-", "--to", "opb", "--proof", "p", input="p cnf 0 0\n").stderr


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (dimacs(pigeonhole(4, 3)), {}),
        ("p cnf 0 0\n", {frozenset(): 0}),
        ("p cnf 7 7\nx1 2 3 4 5 6 7 0\n" + "".join(f"-{v} 0\n" for v in range(2, 8)), {frozenset([1]): 0}),
        ("h 1 2 0\n3 -1 -2 0\n-2 2 0\n5 0\n1 -1 0\n", {frozenset(): 5, frozenset([1]): 4}),
    ],
)
def test_any_input_can_be_written_as_opb(text, expected, command):
    written = command("break", "-", "--to", "opb", "--freeze", 1, input=text).stdout
    assert read_strictly(written) and solved_strictly(written, int(text != "p cnf 0 0\n")) == expected


@pytest.mark.parametrize(
    ("text", "flags"),
    [(f"+{'9' * 4001} x1 >= 1;", ()), ("+1 x999999999 >= 1;", ()), ("+1 x1 >= 1;", ("--proof", "p"))],
)
def test_what_is_well_formed_but_cannot_be_taken_is_unsupported(text, flags, command):
    done = command("run", "-q", "--format", "opb", "-", *flags, input=text)
    assert (done.returncode, done.stdout) == (1, "s UNSUPPORTED\n") and "error" in done.stderr


def test_what_is_malformed_or_no_opb_is_only_an_error(command):
    assert command("run", "-q", "-", input="+1 x1 >= ;").stdout == ""
    assert command("run", "-q", "-", "--proof", "p", input="p wcnf 1 1\n1 1 0\n").stdout == ""


@pytest.mark.parametrize("header", ["p wcnf 2 4 100.5\n100.5", "h"])
def test_fractional_weights_in_wcnf(header, command, tmp_path):
    (path := tmp_path / "f.wcnf").write_text(f"{header} 1 2 0\n1.5 -1 0\n2.25 -2 0\n1e-8 2 0\n")
    assert satsym.run(path).cost == Decimal("1.50000001")
    assert satsym.break_symmetries(path).to_pysat().wght == [1.5, 2.25, Decimal("1e-8")]
    for given in (path.read_text(), command("break", path).stdout):
        assert command("run", "-q", "-", input=given).stdout == "o 1.50000001\ns OPTIMUM FOUND\nv 10\n"
    assert "integer weights" in command("break", path, "--to", "opb").stderr
