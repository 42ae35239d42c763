"""What the reader of DIMACS takes, warns of and refuses."""

import pytest
from samples import CLAUSES, CLEAN, TEXT, read

import satsym
from satsym.formats import source
from satsym.formula.formula import MAX_VARIABLE


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("piece", [4, 5, 7, 1 << 20])
@pytest.mark.parametrize("name", CLEAN)
def test_reads_like_a_clean_file(name, piece, monkeypatch):
    monkeypatch.setattr(source, "_PIECE", piece)
    formula = read(CLEAN[name])
    assert (formula.variables, list(formula.lists())) == (12, CLAUSES)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "variables", "clauses"),
    [
        ("p cnf 0 0\n", 0, []),
        ("p cnf 0 1\n0\n", 0, [[]]),
        ("p cnf 1 2\n1 0\n0\n", 1, [[1], []]),
        ("p cnf 2 3\n1 1 2 0\n1 1 2 0\n1 -1 0\n", 2, [[1, 1, 2], [1, 1, 2], [1, -1]]),
        ("p cnf 200001 1\n1 0\n", 200001, [[1]]),
    ],
)
def test_edge_cases(text, variables, clauses):
    formula = read(text)
    assert (formula.variables, list(formula.lists())) == (variables, clauses)


@pytest.mark.parametrize(
    ("text", "warning", "variables", "clauses"),
    [
        ("1 2 0\n-3\n2 0\n", "no 'p cnf' header", 3, [[1, 2], [-3, 2]]),
        ("c only a comment", "no 'p cnf' header.*--format wcnf", 0, []),
        (TEXT.removesuffix(" 0\n"), "lacks its 0.*cut off", 12, CLAUSES),
        (TEXT.removesuffix(" 0\n") + "\n%\n0\n", "lacks its 0", 12, CLAUSES),
        ("p knf 3 1\nk 2 1 2", "lacks its 0", 3, [[1, 2]]),
        ("h 1 0\n3 -1", "lacks its 0", 1, [[1]]),
        ("p cnf 1 1\n1 5 0\n", "too low", 5, [[1, 5]]),
        ("p cnf 2 1\n1 0\n2 0\n", "too low", 2, [[1], [2]]),
        ("p cnf 2 1\n1 0\n0\n2 0\n", "too low", 2, [[1], [], [2]]),
        ("p cnf 2 1\n1 2 0\n0\n", "stray 0", 2, [[1, 2]]),
    ],
)
def test_reads_with_a_warning(text, warning, variables, clauses):
    with pytest.warns(satsym.InputWarning, match=warning):
        formula = read(text)
    assert (formula.variables, list(formula.lists())) == (variables, clauses)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p cnf 2 1\nc\n1 two 0\n", 3, "bad token 'two'"),
        ("p cnf 2 1\n1 2.0 0\n", 2, "bad token '2.0'"),
        ("p cnf 2 1\n1-2 0\n", 2, "bad token '1-2'"),
        ("p cnf 2 1\n1 - 2 0\n", 2, "bad token '-'"),
        ("p cnf 2 1\n1 -0\n", 2, "bad token '-0'"),
        ("p cnf 2 1\n1 cat 0\n", 2, "bad token 'cat'"),
        ("p cnf 2 1\n1 \x1b[0m 0\n", 2, r"bad token '\\x1b"),
        (f"p cnf 2 1\n{MAX_VARIABLE + 1} 0\n", 2, "past the limit"),
        (f"p cnf 2 1\n-{2**32 + 1} 0\n", 2, "past the limit"),
        ("p cnf 2 1\n" + "9" * 5000 + " 0\n", 2, "past the limit"),
        ("p cnf 99999999999 1\n1 0\n", 1, "more variables than the limit"),
        ("p cnf 1 99999999999\n1 0\n", 1, "more clauses than the limit"),
        ("c\np cnf 2 2\n1 2\n-1 0\n", 2, "promises 2 clauses, but the file has 1"),
        ("p cnf 2\n1 0\n", 1, "bad header"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n", 3, "second header"),
        ("p cnf 1 1\n1 0\n%\n-1 0\n", 3, "clauses follow this '%'"),
        ("p cnf 2 1\ne 1 0\na 2 0\n1 2 0\n", 2, "QDIMACS"),
        ("p knf 4 2\ng 2 0\n1 0\n", 2, "bad token 'g'"),
        ("p cnf+ 3 1\nw 3*1 2 <= 4\n", 2, "all its weights"),
        ("p cnf+ 3 1\nw 3*1 2*2 0\n", 2, "needs a bound"),
        ("p cnf+ 3 1\nw 3*1 2*2\n", 2, "needs a bound"),
        ("p cnf+ 3 1\nw 3*1 2.5*2 <= 4\n", 2, r"bad term '2.5\*2'"),
        ("p cnf+ 3 1\nw 3*0 <= 4\n", 2, "bad term"),
        ("p cnf+ 3 1\n3*1 <= 4\n", 2, "bad token"),
        (f"p cnf+ 3 1\nw {2**62}*1 {2**62 + 1}*2 5*3 >= {2**62 + 3}\n", 2, "do not fit"),
        ("p wcnf+ 3 2 9\n1 1 0\n8 1 2 3 <= 1\n", 3, "only a clause can be soft"),
        pytest.param(f"h 1 0\n-{10**1000} 1 0\n", 2, "bad weight", id="a long weight"),
        ("p cnf 2 1\nc a\n1 0 c b\nc p optshow 1 x 0\n", 4, "bad variable 'x'"),
        ("", 1, "the input is empty"),
        (" \n\n", 1, "the input is empty"),
        ("p inccnf\n1 2 0\na 1 0\n", 1, "incremental"),
    ],
)
def test_refusals_name_file_line_and_cause(text, line, cause, newline):
    with pytest.raises(satsym.InputError, match=f"^f.cnf:{line}: .*{cause}"):
        read(text.replace("\n", newline))


def test_missing_clauses_can_be_allowed():
    with pytest.warns(satsym.InputWarning, match="promises 2"):
        assert list(read("p cnf 2 2\n1 2\n-1 0\n", allow_missing_clauses=True).lists()) == [[1, 2, -1]]
