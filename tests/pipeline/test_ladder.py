"""Effort follows hardness, in `run`, `break` and the drop-in Solver."""

import time
from dataclasses import replace

import pytest
from planted import dimacs, pigeonhole
from pysat.formula import WCNF
from watching import until

import satsym
from satsym.detect.group import Group
from satsym.dropin import policy
from satsym.formula.formula import Formula
from satsym.options import Options
from satsym.pipeline import Pruning, output, stages
from satsym.pipeline.ladder import Ladder
from satsym.portfolio.searches import preprocessing, solver

SOME = Pruning(Formula.of_lists(1, [[2]]), bits=5)


def test_only_what_was_cut_off_gets_more_and_there_is_a_top():
    ladder, efforts = Ladder(Options()), []
    while ladder.options:
        efforts.append((ladder.options.more_for("recover"), ladder.options.more_for("detect")))
        ladder.is_better(replace(SOME, cut_off=("recover",)))
    assert efforts == [(1, 1), (5, 1), (25, 1)]


def test_an_attempt_is_better_only_with_much_more_symmetry_or_a_refutation():
    ladder, cut = Ladder(Options()), replace(SOME, cut_off=("detect",))
    assert ladder.is_better(replace(cut, had_close_choice=True)) and ladder.options.fixes_eagerly
    assert not ladder.is_better(replace(cut, bits=50)) and not ladder.options.fixes_eagerly
    assert not ladder.is_better(replace(cut, bits=5.5))
    assert ladder.is_better(replace(cut, bits=0, refuted=True)) and ladder.options is None


def test_a_small_core_counts_on_a_later_rung_too():
    ladder = Ladder(Options())
    ladder.is_better(replace(SOME, bits=0.01, cut_off=("recover",)))
    assert ladder.is_better(replace(SOME, bits=0.2))


@pytest.mark.parametrize("options", [Options(certified=True), Options(trusted=True), Options("linear")], ids=str)
def test_some_options_have_one_rung(options):
    ladder = Ladder(options)
    assert ladder.is_better(replace(SOME, cut_off=("detect",), had_close_choice=True)) and ladder.options is None


@pytest.fixture
def first_rung_is_blind(monkeypatch):
    """Detection is cut off with nothing found, until the ladder gives it more."""
    find = stages.Stages._find_parts

    def find_parts(self):
        if self._options.more_for("detect") > 1:
            return find(self)
        self._journal.detected(Group([], 1, False), [], 1)
        return []

    monkeypatch.setattr(stages.Stages, "_find_parts", find_parts)


def test_the_optimiser_tries_again_too(first_rung_is_blind):
    formula, clauses = WCNF(), pigeonhole(21, 20)
    formula.extend(clauses[21:])
    formula.extend(clauses[:21], weights=[1] * 21)
    assert satsym.run(formula, time_limit=100).cost == 1


@pytest.mark.parametrize("flags", [[], ["--jobs", 2], ["--jobs", 5], ["--cubes", 2]], ids=str)
def test_run_tries_again_beside_the_solver(first_rung_is_blind, command, hard, flags):
    done = command("run", hard, "--time-limit", 100, *flags)
    assert done.returncode == 20
    assert done.stdout.index("c cut off: detect") < done.stdout.index("second look") < done.stdout.index("c refuted")


def test_the_solver_tries_again_only_on_a_hard_call(first_rung_is_blind, monkeypatch):
    rungs, preprocess = [], policy.preprocess
    monkeypatch.setattr(policy, "preprocess", lambda p, o, w: rungs.append(o.more_for("detect")) or preprocess(p, o, w))
    for holes, expected in (6, [1]), (12, [1, 1, 5]):
        with satsym.Solver(name="glucose4", bootstrap_with=pigeonhole(holes + 1, holes), prune_after=50) as dropin:
            assert dropin.solve() is False
        assert rungs == expected


@pytest.mark.parametrize(("is_hard", "expected"), [(True, [1, 5]), (False, [1])])
def test_break_tries_again_if_a_probe_finds_the_result_hard(monkeypatch, is_hard, expected):
    rungs, preprocess = [], output.preprocess

    def feeble_at_first(problem, options, watch):
        rungs.append(options.more_for("detect"))
        return preprocess(problem, options, watch) if rungs[1:] else replace(SOME, cut_off=("detect",))

    monkeypatch.setattr(output, "preprocess", feeble_at_first)
    result = satsym.break_symmetries(pigeonhole(12, 11) if is_hard else pigeonhole(4, 3))
    assert rungs == expected and (result.added[-1] == []) == is_hard


def test_the_solver_does_not_wait_for_slow_preprocessing(monkeypatch, command):
    def endless(*_):
        while True:
            time.process_time()

    monkeypatch.setattr(preprocessing, "preprocess", endless)
    done = command("run", "-", "--time-limit", 100, input=dimacs(pigeonhole(4, 4)))
    assert done.returncode == 10 and "c cut off: preprocessing" in done.stdout


@pytest.mark.parametrize("bits", [0.01, 0.5])
def test_symmetry_in_a_small_part_is_used_once_the_solver_is_stuck(monkeypatch, tmp_path, bits):
    preprocess, find_model, started = preprocessing.preprocess, solver.find_model, tmp_path / "started"

    def once_the_solver_runs(*given):
        until(started.exists)
        return replace(preprocess(*given), bits=bits, refuted=False)

    monkeypatch.setattr("satsym.pipeline.ladder._HEAD_START", 0)
    monkeypatch.setattr(preprocessing, "preprocess", once_the_solver_runs)
    monkeypatch.setattr(solver, "find_model", lambda *given: started.touch() or find_model(*given))
    answer = satsym.run(pigeonhole(17, 16), solver="glucose4", time_limit=100)
    assert (answer.satisfiable, answer.pruned) == (False, True)


@pytest.mark.parametrize("jobs", [None, 2])
def test_a_wrong_generator_is_an_error_though_the_solver_is_quicker(monkeypatch, jobs):
    preprocess = preprocessing.preprocess

    def slowly(*given):
        time.sleep(0.3)
        return preprocess(*given)

    monkeypatch.setattr("satsym.pipeline.ladder._HEAD_START", 0)
    monkeypatch.setattr(preprocessing, "preprocess", slowly)
    with pytest.raises(satsym.InputError, match="no symmetry"):
        satsym.run([[1, 2], [1, 3, 4]], symmetries=["(1 2)"], jobs=jobs)
