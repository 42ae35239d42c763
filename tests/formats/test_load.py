"""What Python callers hand over as a formula."""

import warnings

import numpy as np
import pytest
from pysat.formula import CNF
from samples import CLAUSES, TEXT

import satsym
from satsym.formats.load import load


def test_python_sources(tmp_path):
    (tmp_path / "f.cnf").write_text(TEXT)
    with warnings.catch_warnings(action="error"):
        for given in (
            CLAUSES,
            (tuple(c) for c in CLAUSES),
            [np.array(c) for c in CLAUSES],
            CNF(from_clauses=CLAUSES),
            tmp_path / "f.cnf",
            str(tmp_path / "f.cnf"),
        ):
            assert list(load(given).constraints.lists()) == CLAUSES


@pytest.mark.parametrize("bad", [0, 1.0, True, "1", None, [1], 2**32 + 1, -(2**70)])
def test_a_bad_literal_is_refused_with_its_clause(bad):
    with pytest.raises(satsym.InputError, match="clause 2"):
        load([[1], [2, bad]])


@pytest.mark.parametrize("bad", [[1, 2], None, 3])
def test_what_is_no_list_of_clauses_is_refused(bad):
    with pytest.raises(satsym.InputError, match="expected a path"):
        load(bad)
