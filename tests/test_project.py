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
    {"_native", "arrays", "budget", "compression", "errors", "files", "interrupts", "numeric", "options", "stack"},
    {"linear"},
    {"formula"},
    {"groups", "statistics"},
    {"detect"},
    {"prune"},
    {"constraints", "pipeline", "symmetries"},
    {"solve"},
    {"api", "cpmpy", "solvers"},
    {"experiments"},
    {"cli"},
]


def test_imports_point_one_way():
    layer = {name: depth for depth, names in enumerate(LAYERS) for name in names}
    for path in (ROOT / "satsym").rglob("*.py"):
        home = path.relative_to(ROOT / "satsym").parts[0].removesuffix(".py")
        modules = [node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
        imported = {module.split(".")[1] for module in modules if module.startswith("satsym.")}
        assert home.startswith("__") or all(layer[name] <= layer[home] for name in imported), path
        assert home != "linear" or imported <= {"linear"}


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
