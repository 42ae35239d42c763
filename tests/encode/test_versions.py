"""Libraries that are older than satsym needs."""

import re
import tomllib
from pathlib import Path

import pindakaas
import pytest
from commands import python

from satsym.encode import weighted

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
SUM = "+3 x1 +5 x2 +7 x3 +4 x4 +6 x5 = 12 ;\n"


@pytest.fixture
def anew():
    def forget():
        weighted._is_pindakaas_fit.cache_clear()
        weighted._cached.cache_clear()

    forget()
    yield
    forget()


def oldest(name, requirements):
    return re.search(rf"{name}>=([\d.]+)", " ".join(requirements))[1]


def test_an_old_pindakaas_is_named_as_the_cause(command, tmp_path, monkeypatch, anew):
    (tmp_path / "pindakaas-0.4.1.dist-info").mkdir()
    monkeypatch.setattr(pindakaas, "__path__", [str(tmp_path / "pindakaas")])
    done = command("break", "-q", "-", input=SUM)
    needed = oldest("pindakaas", PROJECT["dependencies"])
    assert done.returncode == 1 and f"needs pindakaas {needed} or later, but 0.4.1 is installed" in done.stderr


def test_a_pindakaas_without_diagrams_is_not_used(command, monkeypatch, anew):
    encode = weighted._by_pindakaas
    # No weighted sum is taken by this encoder, in any version.
    monkeypatch.setattr(weighted, "_by_pindakaas", lambda weights, bound, _: encode(weights, bound, "LADDER"))
    written = command("break", "-q", "-", input=SUM + "+1 x1 >= 1;").stdout
    assert "\nv 1 2 -3 4 -5 " in command("run", "-q", "-", input=written).stdout


def test_an_old_cpmpy_is_named_as_the_cause():
    program = """
        import cpmpy
        cpmpy.__version__ = "1.1.0"
        try:
            import satsym.cpmpy
        except ImportError as error:
            print(error)
    """
    needed = oldest("cpmpy", PROJECT["optional-dependencies"]["cpmpy"])
    assert f"needs cpmpy {needed} or later, but 1.1.0 is installed" in " ".join(python(program))
