"""The main job: its check of the model, its portfolios, and failures within it."""

import os
import pickle
import signal
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil
import pytest
from planted import pigeonhole
from watching import started, until

import satsym
from satsym.options import Options
from satsym.portfolio.searches import preprocessing, solver
from satsym.portfolio.team import deciding_team
from satsym.solve.task import Task


def test_a_wrong_model_is_never_passed_on(monkeypatch):
    monkeypatch.setattr(solver, "find_model", lambda name, formula, proof: np.arange(formula.points) % 2 == 1)
    with pytest.raises(satsym.SolverError, match="does not satisfy"):
        satsym.run([[1, 2]])


@pytest.mark.filterwarnings("ignore:solving unpruned")
def test_a_crashed_member_does_not_end_the_race(monkeypatch):
    monkeypatch.setattr(preprocessing, "preprocess", lambda *_: os.kill(os.getpid(), signal.SIGKILL))
    answer = satsym.run(pigeonhole(8, 7), jobs=2)
    assert (answer.satisfiable, answer.pruned) == (False, False) and answer.solver in ("kissat404", "cadical195")


def test_a_portfolio_preprocesses_once_and_leaves_nothing(monkeypatch, tmp_path):
    preprocess, before = preprocessing.preprocess, psutil.Process().children(recursive=True)

    def counting(*arguments):
        (tmp_path / str(os.getpid())).touch()
        return preprocess(*arguments)

    monkeypatch.setattr(preprocessing, "preprocess", counting)
    answer = satsym.run(satsym.generate("pigeonhole", 16, variant="binary"), jobs=4, time_limit=60)
    assert (answer.satisfiable, answer.pruned) == (False, True)
    assert len(list(tmp_path.iterdir())) == 1
    assert psutil.Process().children(recursive=True) == before


def test_results_fit_other_peoples_portfolios():
    clauses = pigeonhole(4, 4)
    with ProcessPoolExecutor(2) as pool:
        answer, pruned, group = (
            pool.submit(f, clauses).result() for f in (satsym.run, satsym.break_symmetries, satsym.find_symmetries)
        )
    assert pickle.loads(pickle.dumps(answer)).model == answer.model and len(answer.model) == 16
    assert pruned.clauses[: len(clauses)] == clauses and group.order == 576


def exhaust(*_):
    bytearray(1 << 62)


@pytest.mark.parametrize("failure", [exhaust, lambda *_: os.kill(os.getpid(), signal.SIGKILL)])
def test_preprocessing_without_memory_leaves_the_formula_to_the_solver(failure, monkeypatch):
    monkeypatch.setattr(preprocessing, "preprocess", failure)
    with pytest.warns(RuntimeWarning, match="solving unpruned.*out of memory"):
        answer = satsym.run(iter(pigeonhole(6, 5)))
    assert (answer.satisfiable, answer.pruned) == (False, False)


def test_a_proof_that_stopped_halfway_is_not_continued(monkeypatch, tmp_path):
    """By then it has deleted the encodings."""
    monkeypatch.setattr("satsym.prune.ledger.Ledger.finish", exhaust)
    with pytest.raises(MemoryError):
        satsym.run(satsym.generate("pigeonhole", 4, encoding="seqcounter"), proof=tmp_path / "p", without="orbitopal")
    assert not list(tmp_path.iterdir())


def test_a_solver_without_memory_is_not_started_again(monkeypatch):
    monkeypatch.setattr(solver, "find_model", exhaust)
    with pytest.raises(MemoryError):
        satsym.run(pigeonhole(4, 4))


@pytest.mark.parametrize(
    ("jobs", "plain", "pruned"),
    [
        (None, [], ["cadical195", "glucose42", "minisat22"]),
        (3, ["minisat22"], ["cadical195", "glucose42"]),
        (8, ["cadical195", "glucose42", "minisat22"], ["cadical195", "glucose42", "minisat22"]),
    ],
)
def test_every_named_solver_runs(jobs, plain, pruned):
    team = deciding_team(Task(None, Options(), ["cadical", "Glucose", "minisat"], jobs).solvers, jobs, proof=False)
    assert (team.plain, team.pruned) == (plain, pruned)


def test_a_second_solver_is_raced_or_named_in_a_warning(hard, command):
    flags = ["--solver", "cadical", "--solver", "minisat"]
    with started("run", hard, "--strategy", "none", *flags, descendants=3) as (running, _):
        until(lambda: running.terminate() or running.poll() is not None)
    for others in (["--jobs", 1], ["--cubes", 2]):
        assert "minisat22 will not run" in command("run", hard, *flags, *others).stderr


def test_a_worker_that_is_told_to_end_was_interrupted(monkeypatch, hard):
    monkeypatch.setattr(preprocessing, "preprocess", lambda *_: os.kill(os.getpid(), signal.SIGTERM))
    answer = satsym.run(hard)
    assert (answer.satisfiable, answer.reason) == (None, "interrupted")
    with started("enumerate", hard, "--freeze", "1-420", descendants=1) as (running, family):
        family[0].terminate()
        assert (running.communicate(timeout=30)[1], running.returncode) == ("satsym: interrupted\n", 130)
