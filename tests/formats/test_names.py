"""The names of OPB's variables stay apart and keep their spelling, and general OPB is read or called unsupported."""

import warnings
from random import Random

import pytest
from depth import seeds
from pseudo_boolean import read_strictly
from terms import meaning, read

import satsym

ALIKE = ["x0", "x00", "x1", "x01", "x001", "x2", "x02", "x011", "x11", "X1", "x1_", "x0999999999999", '"a"', '"a "']
ODD = ['"red wine"', '"a;* b"', '"* ind 1 0"', '"≥"', '">="', '"~x1"', '"é"', '"e\u0301"', '"min: 2"', '""', '"a\\b"']


def values(output):
    return " ".join(line[2:] for line in output.splitlines() if line.startswith("v "))


@pytest.mark.filterwarnings("ignore:.*leading zeros")
def test_each_spelling_is_a_variable_of_its_own(tmp_path):
    for seed in seeds(30):
        random = Random(seed)
        wanted = {name: random.random() < 0.5 for name in random.sample(ALIKE + ODD, random.randint(1, 12))}
        lines = [f"+1 {'~' * (not true)}{name} >= 1 ;\n" for name, true in wanted.items()]
        (path := tmp_path / "f").write_text("".join(random.sample(2 * lines, 2 * len(lines))), "utf-8")
        answer = satsym.run(path)
        found = {(answer.names or {}).get(abs(x), f"x{abs(x)}"): x > 0 for x in answer.model}
        assert len(found) == len(answer.model) and wanted.items() <= found.items(), seed
        assert satsym.find_symmetries(path).names == answer.names


@pytest.mark.parametrize(
    ("first", "second", "names"), [("x011", "x11", {12: "x011"}), ("x001", "x01", {1: "x01", 2: "x001"})]
)
def test_of_names_with_one_number_the_shortest_keeps_it(first, second, names):
    with pytest.warns(satsym.InputWarning, match=f"{second} has the number {int(second[1:])}, and {first} has"):
        assert read(f"+1 {first} >= 1; -1 {second} >= 0;").names == names


def test_padded_names_keep_their_numbers(command, tmp_path):
    text = "* #variable= 4 #constraint= 2\n+1 x003 +1 x002 >= 2;\n+1 ~x001 >= 1;\n"
    (path := tmp_path / "f.opb").write_text(text)
    with warnings.catch_warnings(action="error"):
        assert satsym.run(path, symmetries=["(2 3)"]).model == [-1, 2, 3, -4]
    assert values(command("run", "-q", path, "--freeze", "1,5").stdout) == "-x001 x002 x003 -x4 -x5"
    with pytest.raises(satsym.InputError, match="2, which is frozen"):
        satsym.break_symmetries(path, [2], symmetries=["(2 3)"])
    assert read("+1 y +1 x07 >= 1;").names == {7: "x07", 8: "y"}
    written = command("break", "-q", path, "--to", "opb").stdout
    assert "* x3 is x003\n" in written and read_strictly(written)[3][0] == ([(1, [3]), (1, [2])], ">=", 2)


def test_quoted_names_stay_text_in_all_output(command):
    text = "".join(f'+1 {name} >= 1; * a " in a comment\n' for name in ODD)
    assert values(command("run", "-q", "-", input=text).stdout) == " ".join(ODD)
    for kind, comment in (("opb", "* x{} is {}\n"), ("dimacs", "c variable {} is {}\n")):
        written = command("break", "-q", "-", "--to", kind, input=text).stdout
        assert all(comment.format(*pair) in written for pair in enumerate(ODD, 1))
        assert meaning(read(written)) == meaning(read(text)) and not len(read(written).frozen)


def test_names_are_printed_in_utf_8_whatever_the_locale(process, tmp_path, monkeypatch):
    (path := tmp_path / "f.opb").write_text('+1 "茶" >= 1;', "utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", "latin-1")
    assert '\nv "茶"\n' in process("run", "-q", path).stdout and '1 is "茶"' in process("symmetries", path).stdout


@pytest.mark.parametrize(
    "text",
    [
        '+2 "a" ~"b" -1 "b" > 0;',
        '+2*"a"*~"b" -1"b" ≥ 1;',
        '+2 "a" * ¬"b" -1 "b" == 2;',
        "+2 a \N{TILDE OPERATOR}b \N{MINUS SIGN}1\N{NO-BREAK SPACE}b ≥ 1;",
        "+2 a \N{SMALL TILDE}b -1 b > 0;",
    ],
)
def test_general_opb_is_known_and_read(text, command):
    assert command("enumerate", "-", input=text).stdout == "v 1 -2 0\nc 1 orbits, 1 models\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"models: count ;\n+1 x1 >= 1;", "1: 'models:' is not read"),
        (b"+1 x1 >= 1;\nmodels: enumerate x1 ;", "2: 'models:' is not read"),
        (b"min: +1 x1;\npreserved: x1 ;", "2: 'preserved:' is not read"),
        (b"*\n@first +1 x1 >= 1;", "2: labels"),
        (b"*\nx2 ==> +1 x1 >= 1;", "2: implications"),
        (b'+1 "a" >= 1;\n+1 "b\nc" >= 1;', "2: a quoted name must end on its line"),
        (b'+1 "a""b" >= 1;', "1: a quoted name must"),
        (b'+1 "a\\" +1 \\"b" >= 1;', "1: a quoted name must"),
        (b'+1 a"b" >= 1;', "1: a quoted name must"),
        (b'+1 "a\x1b[2J" >= 1;', r"""1: the name '"a\x1b[2J"' has a control character"""),
        (b'+1 "\xe9" -1 "\xe8" >= 1;', "or is not UTF-8"),
        (b'+1 tea >= 1;\n-1 "tea" >= 0;', '2: "tea" and tea could be one variable or two'),
        (b'+1 x1 >= 1;\n-1 "x1" >= 0;', '2: "x1" and x1 could be one variable or two'),
    ],
)
def test_what_is_not_read_is_unsupported(text, cause, command, tmp_path):
    (tmp_path / "f").write_bytes(text)
    done = command("run", "-q", "f")
    assert (done.returncode, done.stdout) == (1, "s UNSUPPORTED\n") and cause in done.stderr
