"""OPB: what is read, refused, printed and written."""

import gzip
import operator
from random import Random

import pytest
from depth import seeds
from oracles import models, variables_of
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from stated import assignments, planted_constraints, solutions
from terms import meaning, random_terms, read, value

import satsym
from satsym.formats import opb

RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq, ">": operator.gt, "<": operator.lt}

KNAPSACK = """* #variable= 5 #constraint= 2
min: -4 x1 -4 x2 -3 x3 +1 ~x4 ;
-3 x1 -3 x2 -2 x3 -1 x4 >= -5 ;
+1 x1 +1 ~x2 = 2 ;
"""


def spelled(terms, form="{:+} {} "):
    return "".join(form.format(c, f"{'~' * (x < 0)}x{abs(x)}") for x, c in terms)


@pytest.mark.parametrize("batch", [1, 1 << 20])
def test_opb_means_what_it_says_in_any_spelling(batch, monkeypatch):
    monkeypatch.setattr(opb, "_BATCH", batch)
    for seed in seeds(150):
        random = Random(seed)
        expected, lines = set(assignments(5)), ["* #variable= 5 #constraint= 3\n"]
        for _ in range(3):
            scale, relation = random.choice((1, 1, 10**8, 10**12, 10**30)), random.choice(list(RELATIONS))
            terms, bound = random_terms(random, 5, scale), random.randint(-3, 3) * scale
            form = random.choice(("{:+} {} ", "{} {} ", "{:+} {}\n", "{:+}*{} ", "{:+}{}", "\t{:+}  {}\n* a; b\n"))
            lines.append(
                spelled(terms, form) + relation + random.choice((" {} ;\n", "{};", " {:+}; * c\n")).format(bound)
            )
            expected = {true for true in expected if RELATIONS[relation](value(terms, true), bound)}
        assert meaning(read("".join(lines).replace("\n", random.choice(("\n", "\r\n", "\r"))))) == expected, lines


def test_opb_is_known_by_name_content_or_flag():
    assert read(gzip.compress(KNAPSACK.encode())).is_opb and read(KNAPSACK.encode("utf-16")).is_opb
    assert read("min: ;").is_opb and read("\n 1 x1 >= 1;").is_opb
    assert read(">= 0;", "f.OPB.xz").is_opb and read(">= 0;", format="opb").is_opb
    assert not read("p cnf 1 1\n1 0\n", "f.opb").is_opb
    assert read("* ind 2 0\n+1 x1 >= 1;").frozen.tolist() == [2]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("+1 x1 >= 1;\n[2] +1 x1 >= 1;\n", 2, "needs the statement 'soft:'"),
        ("soft: 6 7;\n", 1, "expected the top cost"),
        ("soft: ;\nmin: +1 x1;\n", 2, "second objective"),
        (f"*\n+{'9' * 5000} x1 >= 1;\n", 2, "does not fit"),
        ("+1 x1 >= 1\n+1 x2 >= 1;\n", 2, "expected ';'"),
        ("+1 x1 >= 1;\n+1 x2 >= 1\n\n", 2, "cut off"),
        ("+1 x1 >= 1;\n+1.5 x2 >= 1;\n", 2, r"bad token '\+1.5'"),
        ("+1 x1 >= 1.5;\n", 1, "expected an integer"),
        ("+1 x1 <> 1;\n", 1, "bad token '>'"),
        ("+1 x1\n1e5 y >= 1;\n", 2, "bad token '1e5'"),
        ("+1 x1 +2 >= 1;\n", 1, r"bad token '\+2 >='"),
        ("min: -1 x1 * profit of tea\n-1 x2;\n", 1, r"bad token '\*'"),
        ("min: +1 x1 +5 * a fixed cost\n;\n", 1, "a comment needs a line of its own"),
        ("+1 x1^2 >= 1;\n", 1, r"bad token '\^2'"),
        ("+1 x1x2 >= 1;\n", 1, "bad token 'x1x2'"),
        ("min: 2 3 x1;\n", 1, "bad token '2 3'"),
        ("+1 x999999999 >= 1;\n", 1, "limit"),
        ("min: +1 x1;\nmax: +1 x1;\n", 2, "second objective"),
        ("* #variable= 2 #constraint= 2\n+1 x1 >= 1;\n", 1, "promises 2 constraints, but the file has 1"),
        ("* #variable= 99999999999 #constraint= 0\n", 1, "more variables than the limit"),
        ("*\n+1 x1 >= 1;\n* ind 1 two 0\n", 3, "bad variable 'two'"),
        (" \n", 1, "empty"),
    ],
)
def test_opb_refusals_name_file_line_and_cause(text, line, cause, newline):
    with pytest.raises(satsym.InputError, match=f"^f.opb:{line}: .*{cause}"):
        read(text.replace("\n", newline), "f.opb")


def test_opb_that_may_be_cut_off_or_miscounted_gives_a_warning():
    with pytest.warns(satsym.InputWarning, match="only comments"):
        assert read("* made by a script\n").variables == 0
    with pytest.warns(satsym.InputWarning, match="too low"):
        assert read("* #variable= 1 #constraint= 1\n+1 x2 >= 1;").variables == 2
    with pytest.warns(satsym.InputWarning, match="promises 2"):
        assert read("* #variable= 3 #constraint= 2\n+1 x2 >= 1;", allow_missing_clauses=True).variables == 3


@pytest.mark.parametrize(
    ("text", "code", "output"),
    [
        (KNAPSACK, 30, "o -6\ns OPTIMUM FOUND\nv x1 -x2 x3 -x4 -x5\n"),
        ("max: +2 x1 +3 x2;\n+1 x1 +1 x2 <= 1;", 30, "o 3\ns OPTIMUM FOUND\nv -x1 x2\n"),
        ("+3 x1 +2 x2 +2 x3 = 4;", 10, "s SATISFIABLE\nv -x1 x2 x3\n"),
        ("min: +1 x1;\n+3 x1 +2 x2 +2 x3 = 6;", 20, "s UNSATISFIABLE\n"),
    ],
)
def test_run_prints_as_the_pb_competition_wants(text, code, output, command):
    done = command("run", "-q", "-", input=text)
    assert (done.returncode, done.stdout, done.stderr) == (code, output, "")


def test_the_other_commands_take_opb_or_say_why_not(command, tmp_path, no_plots):
    (tmp_path / "f.opb").write_text("+3 x1 +2 x2 +2 x3 +2 x4 +1 x5 = 5;\n")
    assert "order: 12\n" in command("symmetries", "f.opb").stdout
    assert command("enumerate", "--count", "--sizes", "f.opb").stdout == "1 6\n"
    assert command("run", "--cubes", 4, "-j", 1, "f.opb").returncode == 10
    assert command("run", "-", input=command("break", "f.opb").stdout).returncode == 10
    assert "solved 1 of 1" in command("bench", ".", "--strategy", "auto", "-o", "out").stdout
    assert "plain CNF" in command("run", "--proof", "p", "f.opb").stderr
    assert "to optimise" in command("enumerate", "-", input=KNAPSACK).stderr
    assert "XOR of more than 6" in command("enumerate", "-", input="p cnf 7 1\nx1 2 3 4 5 6 7 0\n").stderr


def test_break_keeps_the_count_of_an_opb_counting_task(command):
    written = command("break", "-", input="* t mc\n+5 x1 +3 x2 +3 x3 +2 x4 +1 x5 >= 7;\n").stdout
    clauses = CNF(from_string=written).clauses
    expected = solutions([(((1, 5), (2, 3), (3, 3), (4, 2), (5, 1)), 7)], 5)
    assert len(models(clauses, variables_of(clauses))) == len(expected)


def test_the_objective_survives_run_and_break(tmp_path):
    for seed in seeds(12):
        random, (constraints, n, _) = Random(seed), planted_constraints(seed, 7)
        constraints, goal = [c for c in constraints if c[1]], random.choice((min, max))
        same = random.choice((-2, 1))
        terms = random_terms(random, n) if seed % 2 else [(v, same) for v in range(1, n + 1)]
        text = f"{goal.__name__}: {spelled(terms)};\n" + "".join(f"{spelled(t)}>= {b};\n" for t, b in constraints)
        (path := tmp_path / "f.opb").write_text(text)
        best = goal((value(terms, true) for true in solutions(constraints, n)), default=None)
        assert satsym.run(path).cost == best
        if best is not None:
            satsym.break_symmetries(path).to_file(tmp_path / "out")
            written = WCNF(from_file=str(tmp_path / "out"))
            with RC2(written) as solver:
                solver.compute()
            relation = [c.removeprefix("c objective = ") for c in written.comments if "objective" in c] or ["cost"]
            assert eval(relation[0], {"cost": solver.cost}) == best
