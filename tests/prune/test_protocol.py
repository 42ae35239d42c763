"""What the rules and the budgets may rely on."""

import threading
from importlib import import_module
from pathlib import Path
from random import Random

import numpy as np
import pytest
from oracles import satisfiable
from planted import pigeonhole

import satsym
from satsym import _native
from satsym.budget import Budget, count
from satsym.detect.group import detect
from satsym.formats.load import load
from satsym.formula.formula import Formula, from_dimacs
from satsym.formula.probe import Probe
from satsym.groups.structure import ArrangedPart, Structure
from satsym.options import RULES, module_of
from satsym.proof.step import Step
from satsym.prune import rules
from satsym.prune.ledger import Ledger
from satsym.prune.protocol import Offer
from satsym.prune.pruner import Pruner
from satsym.prune.residual import Residual
from satsym.prune.rules import negation


def test_the_table_and_the_files_agree():
    phases = {phase for rule in RULES.values() for phase in rule.phases}
    for path in set(Path(rules.__file__).parent.glob("[a-z]*.py")):
        name = path.stem.replace("_", "-")
        functions = {phase for phase in phases if callable(getattr(import_module(module_of(name)), phase, None))}
        assert functions == set(RULES[name].phases), name


def test_a_probe_undoes_its_own_conflict_and_keeps_a_real_one():
    trail = _native.Propagator(Formula.of_lists(2, [[3, 4], [3, 5]]))
    with Probe(trail) as probe:
        assert not trail.assign(2) and probe.gain == float("inf")
    assert (trail.size, trail.conflict) == (0, False)
    assert not trail.assign(2)
    size = trail.size
    with Probe(trail):
        trail.assign(4)
    assert (trail.size, trail.conflict) == (size, True)


def test_a_rule_that_sets_a_literal_is_caught(monkeypatch):
    def careless(context, given):
        context.residual.trail.assign(given.literal)
        yield from ()

    monkeypatch.setattr(negation, "orbit", careless)
    with pytest.raises(AssertionError, match="negation changed the trail"):
        satsym.break_symmetries([[1, 2, 3], [-1, -2, -3]])


def test_a_fixing_rule_that_offers_longer_clauses_is_caught(monkeypatch):
    def careless(context, given):
        yield Offer([Step("negation", np.array([[given.literal, given.literal ^ 3]], np.int32))], 9)

    monkeypatch.setattr(negation, "orbit", careless)
    with pytest.raises(AssertionError, match="only offer units"):
        satsym.break_symmetries([[1, 2, 3], [-1, -2, -3]], without=RULES.keys() - {"negation"})


@pytest.mark.parametrize("taken", range(1, 26))
def test_rows_are_not_fixed_once_a_literal_has_told_them_apart(taken):
    """The group is that of the whole formula, but one pigeon has been kept out of one hole since it was found."""
    clauses = pigeonhole(5, 5)
    formula = load(clauses).hard.normalised()
    residual, ledger = Residual(formula, np.zeros(formula.points, bool)), Ledger(25, formula.points)
    (part,) = detect(formula, residual.frozen, Budget(1e9)).parts
    arranged = ArrangedPart(part.literals, Structure.of(part.dense(), Budget(1e9)))
    residual.assign(from_dimacs([-taken]))
    Pruner(residual, ledger, frozenset({"orbitopal", "clique"}), Random(0)).fix_part(arranged, Budget(1e9))
    assert satisfiable([*clauses, [-taken], *ledger.added().lists()])
    assert not len(ledger.added())


def test_the_same_rows_are_fixed_while_nothing_tells_them_apart():
    assert "orbitopal" in satsym.break_symmetries(pigeonhole(5, 5)).statistics.clauses


def test_another_threads_work_does_not_count():
    budget = Budget(1e6)
    thread = threading.Thread(target=lambda: count(calls=1e9))
    thread.start(), thread.join()
    assert budget
    count(calls=1e9)
    assert not budget


@pytest.mark.parametrize("effort", [0.01, 0.1, 1])
def test_equal_input_takes_equal_work(effort):
    """Caches and imports make the first call slower, and must not make it different."""
    results = set()
    for _ in range(3):
        formula, start = satsym.generate("hypercube-cover", 5, 6, shuffle=1), _native.clock()
        added = satsym.break_symmetries(formula, effort=effort).added
        results.add((_native.clock() - start, str(added)))
    assert len(results) == 1
