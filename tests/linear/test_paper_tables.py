import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

from satsym.linear import ElementaryAbelianGroup


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "paper_tables.py"))


def test_an_instance_has_the_shape_that_was_asked_for(script):
    rng = np.random.default_rng(0)
    for dimension in range(4, 11):
        generators, allowed, d = script["sample"]([2, 4, 1, 3], dimension, True, rng)
        group = ElementaryAbelianGroup(generators)
        assert (group.dimension, group.super_dimension) == (dimension, d)
        assert sorted(orbit.dimension for orbit in group.orbits) == [1, 2, 3, 4]
        assert group.normal_form(allowed) == list(map(set, allowed.values()))
        assert group.solutions(allowed)


def test_without_gap_the_script_says_so_and_goes_on(script, monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "argv", ["paper_tables.py", "--samples", "2", "--max-n", "32"])
    script["main"]()
    out, err = capsys.readouterr()
    assert "GAP is not installed" in err
    assert sum(line.endswith("| - | - |") for line in out.splitlines()) == 1 + 5
