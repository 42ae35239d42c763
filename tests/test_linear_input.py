"""OPB, CNF+ with weights, guarded KNF and negative weights: what is read, refused, printed and written."""

import gzip
import io
import operator
from random import Random

import pytest
from oracles import models, projections, variables_of
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF, CNFPlus, WCNFPlus
from stated import as_constraints, assignments, holds, planted_constraints, random_literals, solutions

import satsym
from satsym.formats.load import load
from satsym.formats.read import read_problem
from satsym.formats import opb

RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq, ">": operator.gt, "<": operator.lt}
KNAPSACK = """* #variable= 5 #constraint= 2
min: -4 x1 -4 x2 -3 x3 +1 ~x4 ;
-3 x1 -3 x2 -2 x3 -1 x4 >= -5 ;
+1 x1 +1 ~x2 = 2 ;
"""


def read(text, name="f", **options):
    return read_problem(io.BytesIO(text.encode() if isinstance(text, str) else text), name, **options)


def meaning(problem):
    return solutions(as_constraints(problem.hard), problem.variables)


def value(terms, true):
    return sum(c for x, c in terms if x in true)


def spelled(terms, form="{:+} {} "):
    return "".join(form.format(c, f"{'~' * (x < 0)}x{abs(x)}") for x, c in terms)


def random_terms(random, n, scale=1):
    return [(x, random.randint(-4, 4) * scale) for x in random_literals(random, n, random.randint(0, 6), repeats=True)]


@pytest.mark.parametrize("batch", [1, 1 << 20])
def test_opb_means_what_it_says_in_any_spelling(batch, monkeypatch):
    monkeypatch.setattr(opb, "_BATCH", batch)
    for seed in range(300):
        random = Random(seed)
        expected, lines = set(assignments(5)), ["* #variable= 5 #constraint= 2\n"]
        for _ in range(2):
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
        ("* a\n+1 x1 >= 1;\n+2 x1 x2 >= 1;\n", 3, "product"),
        ("min: +2 x1 ~x2;\n", 1, "product"),
        ("* a\nsoft: 6 ;\n[2] +1 x1 >= 1;\n", 2, "WBO"),
        ("+1 x1 >= 1;\n[2] +1 x1 >= 1;\n", 2, "WBO"),
        (f"*\n+{2**62} x1 +{2**62 + 1} x2 +5 x3 >= {2**62 + 3};\n", 2, "do not fit"),
        (f"min: +{2**62} x1;\n", 1, "do not fit"),
        (f"*\n+{'9' * 5000} x1 >= 1;\n", 2, "does not fit"),
        ("+1 x1 >= 1\n+1 x2 >= 1;\n", 2, "expected ';'"),
        ("+1 x1 >= 1;\n+1 x2 >= 1\n\n", 2, "cut off"),
        ("+1 x1 >= 1;\n+1.5 x2 >= 1;\n", 2, r"bad token '\+1.5'"),
        ("+1 x1 >= 1.5;\n", 1, "expected an integer"),
        ("+1 x1 != 1;\n", 1, "bad token '!='"),
        ("+1 x1\n+1 y >= 1;\n", 2, r"bad token '\+1 y'"),
        ("+1 x0 >= 1;\n", 1, "x0 is not between"),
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


def test_the_other_commands_take_opb_or_say_why_not(command, tmp_path):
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
    for seed in range(120):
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


@pytest.mark.parametrize("kind", [CNFPlus, WCNFPlus])
def test_weighted_constraints_as_pysat_holds_and_writes_them(kind, tmp_path):
    for seed in range(60):
        random, formula, expected = Random(seed), kind(), set(assignments(5))
        formula.append([5, -5])
        for shape in (tuple, list):
            terms, bound = [*random_terms(random, 5), (1, 2)], random.randint(-2, 5)
            formula.append(shape([shape(x for x, _ in terms), bound, shape(c for _, c in terms)]), is_atmost=True)
            expected = {true for true in expected if value(terms, true) <= bound}
        formula.append([[1, 2, 3], 2], is_atmost=True)
        expected = {true for true in expected if not {1, 2, 3} <= true}
        with open(path := tmp_path / "f", "w") as stream:
            formula.to_fp(stream, **{"format": "legacy"} if kind is WCNFPlus and seed % 2 else {})
        assert meaning(load(formula)) == meaning(load(path)) == expected
        assert projections(satsym.break_symmetries(path, range(1, 6)).clauses, range(1, 6)) == expected


@pytest.mark.parametrize("weights", [[1], [1, 2.5], 3, [2**62, 2**62 + 1, 3]])
def test_bad_weights_of_an_object_are_refused(weights):
    formula = CNFPlus()
    formula.append([[1, 2, 3], 2**62 + 1, weights], is_atmost=True)
    with pytest.raises(satsym.InputError, match=r"at-most constraint 1: .*weights"):
        load(formula)


def test_the_solver_takes_weights():
    with satsym.Solver() as solver:
        solver.add_atmost([1, 2, 3], 4, weights=[3, 2, 2])
        solver.add_clause(([3, 4], 0, [2, -3]))
        for true in assignments(4):
            expected = value([(1, 3), (2, 2), (3, 2)], true) <= 4 and value([(3, 2), (4, -3)], true) <= 0
            assert solver.solve(list(true)) == expected


def test_a_w_line_may_be_long_and_may_say_at_least():
    terms = [(v, v) for v in range(1, 3000)]
    line = f"p cnf+ 2999 1\nw {' '.join(f'{c}*{x}' for x, c in terms)} >= 5000\n"
    assert as_constraints(read(line).hard) == [(tuple(terms), 5000)]


@pytest.mark.parametrize("bound", range(-1, 6))
def test_the_first_literal_of_a_g_line_satisfies_it(bound):
    counting = ((1, 1), (2, 1), (-3, 1)), bound
    expected = {true for true in assignments(4) if -4 in true or holds(counting, true)}
    assert meaning(read(f"p knf 4 1\ng {bound} -4 1 2 -3 0\n")) == expected


def test_negative_weights_keep_their_optimum(tmp_path):
    for seed in range(60):
        random, formula, n = Random(seed), WCNF(), 4
        for _ in range(random.randint(1, 4)):
            clause, weight = random_literals(random, n, random.randint(1, 3)), random.choice((-3, -1, -1, 1, 3, None))
            for turn in range(0, n, random.choice((1, 2))):
                formula.append([(abs(x) + turn) % n * (x // abs(x)) + x // abs(x) for x in clause], weight=weight)
        formula.append([1, 2] * (seed % 3 == 0), weight=-1)
        soft = list(zip(formula.soft, formula.wght, strict=True))

        def best(clauses, soft=soft, n=n):
            costs = (sum(w for c, w in soft if true.isdisjoint(c)) for true in projections(clauses, range(1, n + 1)))
            return min(costs, default=None)

        pruned = satsym.break_symmetries(formula)
        assert best(pruned.clauses) == best(formula.hard) == satsym.run(formula).cost, seed
        pruned.to_file(tmp_path / "out")
        assert satsym.run(tmp_path / "out", strategy="none").cost == best(formula.hard)


def test_negative_weights_in_the_old_format(command):
    text = "p wcnf 2 3 9\n9 1 2 0\n-5 1 0\n3 1 -2 0\n"
    for given in (text, command("break", "-", input=text).stdout):
        assert command("run", "-q", "-", input=given).stdout == "o -2\ns OPTIMUM FOUND\nv 01\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("w 3*1 2*2 <= 2 0", "no 0 after it"),
        ("w 3*1 2*2 = 2", "'<=' or '>='"),
        ("3*1 2*2 <= 2", "begins with 'w'"),
        ("g 2 0", "then a guard"),
    ],
)
def test_a_malformed_sum_is_refused_with_a_hint(line, cause, tmp_path):
    (path := tmp_path / "sum.cnf").write_text(f"p cnf+ 2 1\n{line}\n")
    with pytest.raises(satsym.InputError, match=cause):
        satsym.find_symmetries(path)


def test_an_at_most_constraint_needs_its_bound():
    formula = CNFPlus()
    formula.atmosts.append([[1, 2]])
    with pytest.raises(satsym.InputError, match="literals, bound"):
        satsym.find_symmetries(formula)
