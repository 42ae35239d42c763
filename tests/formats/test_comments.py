"""Comments: they are kept, can freeze variables, and can declare a counting task."""

import io
import warnings
from math import comb

import pytest
from depth import sampled
from oracles import projections
from planted import dimacs, pigeonhole
from pysat.formula import CNF
from samples import TEXT, read

import satsym
from satsym.formats import source
from satsym.formats.read import read_problem

EXACTLY_ONE = "p cnf 3 4\n1 2 3 0\n-1 -2 0\n-1 -3 0\n-2 -3 0\n"


@pytest.mark.parametrize("piece", [3, 1 << 20])
def test_every_comment_is_read(piece, monkeypatch):
    monkeypatch.setattr(source, "_PIECE", piece)
    text = b"c caf\xe9\r\nc\r\np cnf 2 1 c why\r\n1\r\ncomment 5 0\r\n2 0 c 7 0\r\n  c end"
    comments = read_problem(io.BytesIO(text), "f").comments
    assert (comments.text, comments.leading) == (b"c caf\xe9\nc\nc why\ncomment 5 0\nc 7 0\nc end\n", 9)


@pytest.mark.parametrize("body", ["p cnf 2 1\nc b\n1 2 0\n", "p wcnf 2 1 9\n1 1 2 0\nc b\n", "h 1 2 0\nc b\n1 1 0\n"])
def test_comments_stay_on_their_side_of_the_header(body, command):
    lines = command("break", "-", input="c 1 = left seat\n" + body).stdout.splitlines()
    assert [line for line in lines if line[0] == "c"] == ["c 1 = left seat", "c b"]
    assert lines[0] == "c 1 = left seat" and lines[1][0] == ("p" if body[0] == "p" else "c")


def test_a_comment_from_python_cannot_become_a_clause(tmp_path):
    formula = CNF(from_clauses=[[1]])
    formula.comments = ["c one\n-1 0", "two"]
    satsym.break_symmetries(formula).to_file(tmp_path / "f")
    assert (tmp_path / "f").read_text() == "p cnf 1 1\nc one\nc -1 0\nc two\n1 0\n"


@pytest.mark.parametrize(
    ("lines", "frozen"),
    [
        ("c assume 1\n", [1]),
        ("c assume -2 0\n", [2]),
        ("c t pmc\nc p show 1 0\nc p optshow 1 2 0\nc MUST MULTIPLY BY 8 0\n", [1, 2]),
        ("c t pwmc\nc p show 1 0\nc p weight -3 0.5 0\n", [1, 3]),
        ("c assume 1 pigeon to a hole\nc the mc of c t mc\nc weights 0.5 were used\nc assume 99999999999\n", []),
    ],
)
def test_comments_that_freeze(lines, frozen, command):
    clauses = pigeonhole(4, 4)
    done = command("break", "-q", "-", input=lines + dimacs(clauses))
    pruned = CNF(from_string=done.stdout)
    assert (done.stderr, pruned.comments) == ("", lines.splitlines())
    assert pruned.clauses == satsym.break_symmetries(clauses, frozen).clauses != clauses
    assert projections(pruned.clauses, frozen) == projections(clauses, frozen)


@pytest.mark.parametrize(
    "lines",
    [
        "c t mc\n",
        "c t pmc\n",
        "c t pmc\nc p show 0\n",
        "c t wmc\nc p show 1 0\n",
        "c p weight 1 0.9 0\n",
        "c MUST MULTIPLY BY 8\n",
        "c ind 1 0\nc weights 0.3 0.7 0.2 0.8 0.5 0.5\n",
    ],
)
def test_a_count_of_all_models_passes_through(lines, command):
    text = lines + EXACTLY_ONE
    done = command("break", "-q", "-", input=text)
    assert (done.returncode, done.stdout) == (0, text) and "--prune-anyway" in done.stderr
    forced = command("break", "-q", "-", "--prune-anyway", input=text)
    assert forced.stderr == "" and len(forced.stdout) > len(text)
    with pytest.warns(satsym.InputWarning, match="counting task"):
        assert satsym.break_symmetries(CNF(from_string=text)).added == []
    with warnings.catch_warnings(action="error"):
        assert satsym.break_symmetries(CNF(from_string=text), prune_anyway=True).added
        assert satsym.run(CNF(from_string=text)).pruned


@pytest.mark.parametrize("least", sampled(range(8), 3, 1))
def test_a_count_survives_the_encoding_of_constraints(least, command):
    text = f"c t mc\np knf 14 2\nk {least} 1 2 3 4 5 6 0\nx 7 8 9 10 11 12 13 14 0\n"
    output = CNF(from_string=command("break", "-", input=text).stdout)
    with satsym.Solver("m22", output, strategy="none") as solver:
        assert sum(1 for _ in solver.enum_models()) == 2**7 * sum(comb(6, k) for k in range(least, 7))


@pytest.mark.parametrize(
    "words", ["ind 12 of 20", "ind 2nd try", "ind 3 has 0 edges", "ind 0 is the first", "ind 1 2 3 are the inputs"]
)
@pytest.mark.parametrize("text", ["c\nc {}\np cnf 1 1\n1 0\n", "*\n* {}\n+1 x1 >= 1 ;\n"])
def test_prose_that_begins_like_a_list_of_variables(words, text):
    with pytest.warns(satsym.InputWarning, match=f"f:2: the comment '{words}' is read as prose"):
        problem = read_problem(io.BytesIO(text.format(words).encode()), "f")
    assert (problem.variables, len(problem.frozen)) == (1, 0)
    assert problem.comments.counting_task is problem.comments.shown() is None


@pytest.mark.parametrize(
    "words",
    [
        "1 two 0",
        "1 2 x3",
        "1 2 O",
        "1,2,3",
        "1 2 0 are the inputs",
        "1 99999999999",
        "1 2\xa00",
        "1 2 xx 3",
        "1 0c foo",
        "1 2 3 0; the set",
        "1 0# the set",
        "1 oops 2 3",
        "3 examples\nc t pmc",
    ],
)
def test_a_damaged_list_of_variables_is_refused(words):
    with pytest.raises(satsym.InputError, match="bad variable"):
        read(f"c ind {words}\n{TEXT}")
