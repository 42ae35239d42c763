"""The shape of the package, and the examples in the docs."""

import ast
import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import satsym

ROOT = Path(__file__).parent.parent
LAYERS = [
    {"_native", "arrays", "budget", "errors", "numeric", "options"},
    {"linear", "processes"},
    {"formula"},
    {"encode", "groups", "statistics"},
    {"formats", "detect", "mmc"},
    {"recover"},
    {"proof", "constraints"},
    {"prune", "backends"},
    {"quotient"},
    {"pipeline"},
    {"portfolio", "symmetries"},
    {"solve", "dropin"},
    {"orbits"},
    {"api", "cpmpy", "solvers"},
    {"experiments"},
    {"cli"},
]


def test_imports_point_one_way():
    layer = {name: depth for depth, names in enumerate(LAYERS) for name in names}
    for path in (ROOT / "satsym").rglob("*.py"):
        home = path.relative_to(ROOT / "satsym").parts[0].removesuffix(".py")
        imported = set(re.findall(r"^ *(?:from|import) satsym\.(\w+)", path.read_text(), re.MULTILINE))
        beside = {name for name in imported - {home} if layer[name] >= layer.get(home, len(LAYERS))}
        assert not beside or layer[home] == 0 == max(map(layer.get, beside)), (path, beside)
        assert home != "linear" or imported <= {"linear"}


def test_each_folder_says_where_to_start_and_the_kernels_and_tests_mirror_them():
    def folders(home):
        return {path.parent.name for path in home.glob("*/*") if path.suffix in (".py", ".cpp")}

    rooms = folders(ROOT / "satsym")
    assert folders(ROOT / "satsym/_native") <= rooms and folders(ROOT / "tests") - {"support"} == rooms - {"_native"}
    for path in (ROOT / "satsym").glob("*/**/__init__.py"):
        text = ast.get_docstring(ast.parse(path.read_text()))
        assert "start" in text.lower(), path
        assert all((path.parent / name).exists() for name in re.findall(r"`([\w/.]+\.pyi?)`", text)), path


def test_the_public_names_exist_and_importing_is_light():
    assert all(getattr(satsym, name).__doc__ for name in satsym.__all__)
    program = "import sys, satsym; print('numpy' in sys.modules); satsym.run; print('pysat' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["False", "False"]


@pytest.mark.parametrize(
    "page", [p for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]], ids=lambda p: p.name
)
def test_examples_and_links_in_the_docs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text()
    examples = doctest.DocTestParser().get_doctest(text.replace("```", "\n"), {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / target).exists(), target
