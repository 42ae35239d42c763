"""Enumeration checks what it finds against the input."""

from dataclasses import replace

import pytest

import satsym
from satsym.backends.session import Session
from satsym.orbits import enumerate as enumeration


def test_the_walk_goes_through_a_weaker_formula(monkeypatch):
    def weaker(stated, *rest):
        return replace(plan_for(stated.select(stated.sizes > 2), *rest), stated=stated)

    plan_for = enumeration.plan_for
    monkeypatch.setattr(enumeration, "plan_for", weaker)
    with pytest.raises(satsym.SolverError, match="does not satisfy the input"):
        list(satsym.enumerate_orbits([[1, 2, 3], [-1, -2]]))


def test_the_solver_extends_a_projection_to_no_model(monkeypatch):
    monkeypatch.setattr(Session, "model", lambda _, variables: list(range(-1, -variables - 1, -1)))
    with pytest.raises(satsym.SolverError, match="does not satisfy the input"):
        list(satsym.enumerate_orbits([[1, 2, 3], [-1, -2]], project=[1, 2]))
