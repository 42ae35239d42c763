"""Optima against brute force, and the best model of a run that is stopped."""

import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from math import inf
from random import Random

import psutil
import pytest
from depth import sampled, seeds
from oracles import cost, from_cycles, models, optimum, orbit, projections, variables_of
from planted import pigeonhole, planted_with_generators
from pysat.card import CardEnc
from pysat.formula import WCNF
from samples import INCREMENTAL
from stated import random_literals
from watching import patiently

import satsym


def weighted(seed):
    random, (hard, generators) = Random(seed), planted_with_generators(seed)
    n, formula = variables_of(hard), WCNF()
    formula.extend(hard if seed % 4 else [])
    for _ in range(random.randint(1, 4)):
        literals = [v * random.choice((1, -1)) for v in random.sample(range(1, n + 1), random.randint(1, min(n, 3)))]
        weight = random.randint(1, 3)
        for clause in sorted(map(sorted, orbit(literals, generators))):
            formula.append(clause, weight=weight)
    if seed % 3 == 0:
        # A repeat weighs more than its images, which ends their symmetry.
        formula.append(formula.soft[0][::-1], weight=formula.wght[0])
    return formula, n


@pytest.mark.parametrize("strategy", ["auto", "linear"])
def test_no_rule_changes_the_optimum(strategy):
    pruned = 0
    for seed in seeds(30):
        formula, n = weighted(seed)
        if n <= 9:
            result = satsym.break_symmetries(formula, strategy=strategy)
            kept, every = projections(result.clauses, range(1, n + 1)), models(formula.hard, n)
            assert optimum(formula, kept) == optimum(formula, every), f"seed {seed}"
            assert (result.to_pysat().soft, result.to_pysat().wght) == (formula.soft, formula.wght)
            pruned += 0 < len(kept) < len(every)
    assert pruned > 6


def test_symmetries_keep_the_cost():
    for seed in seeds(15):
        formula, n = weighted(seed)
        for g in map(from_cycles, satsym.find_symmetries(formula).generators):
            for model in models(formula.hard, n)[::7]:
                assert cost(formula, model) == cost(formula, frozenset(g.get(x, x) for x in model))
    formula = WCNF()
    formula.extend([[1], [2], [3], [4], [4]], weights=[2, 2, 3, 1, 1])
    assert satsym.find_symmetries(formula).order == 6


def test_run_finds_the_optimum():
    for seed in seeds(10):
        formula, n = weighted(seed)
        answer, best = satsym.run(formula, jobs=1 + seed % 2), optimum(formula, models(formula.hard, n))
        assert (answer.satisfiable, answer.cost) == ((False, None) if best == inf else (True, best))


OLD = "p wcnf 3 6 99\n99 1 2 0\n99 -1 -2 0\n3 1 0\n3 2 0\n5 -3 0\n4 0\n"

NEW = "c new\n3 1 0\nh 1 2 0\nh -1 -2 0\n3 2 0\n5 -3 0\n4 0\n0 3 0\n"


@pytest.mark.parametrize("text", [OLD, NEW])
def test_both_formats_run_and_survive_break(text, command):
    pruned = command("break", "-", input=text).stdout
    assert pruned.startswith("p wcnf") == (text == OLD)
    assert len(pruned.splitlines()) > len(text.splitlines()) - (text == NEW)
    for given in (text, pruned):
        done = command("run", "-q", "-", input=given)
        assert done.returncode == 30
        assert done.stdout in (f"o 7\ns OPTIMUM FOUND\nv {bits}\n" for bits in ("100", "010"))


def test_soft_clauses_alone_are_known_by_the_name_and_weights_may_be_large(command, tmp_path):
    (tmp_path / "f.wcnf").write_text(f"{2**62} 1 0\n{2**62 + 1} -1 0\n")
    assert command("run", "-q", "f.wcnf").stdout == f"o {2**62}\ns OPTIMUM FOUND\nv 0\n"
    assert command("run", "-", input=command("break", "f.wcnf").stdout).returncode == 30


def test_soft_pigeons():
    formula, clauses = WCNF(), pigeonhole(14, 12)
    formula.extend(clauses[14:])
    formula.extend(clauses[:14], weights=[1] * 14)
    assert satsym.run(formula, time_limit=60).cost == 2


@pytest.mark.parametrize(
    ("arguments", "text", "message"),
    [
        (["run", "--solver", "kissat404"], OLD, "incremental"),
        (["run", "--proof", "p"], OLD, "plain CNF"),
        (["enumerate"], OLD, "no weights"),
        (["run"], "h 1 0\n-h 1 0\n", "<stdin>:2: bad weight '-h'"),
        (["run"], "p wcnf 1 1\n1.5.2 1 0\n", "<stdin>:2: bad weight '1.5.2'"),
    ],
)
def test_refusals(arguments, text, message, command):
    done = command(*arguments, "-", input=text)
    assert done.returncode == 1 and message in done.stderr


@pytest.mark.parametrize("solver", ["cadical103", "cadical", "glucose", "minisat", "maplesat", "ergo"])
def test_any_incremental_solver_serves(solver, command):
    done = command("run", "-q", "-", "--solver", solver, input=OLD)
    assert (done.returncode, done.stdout.splitlines()[0]) == (30, "o 7")


def test_a_soft_clause_that_a_unit_violates_leaves_the_others_of_its_weight():
    """What is left of its tag clause subsumes theirs."""
    formula = WCNF()
    formula.extend([[5], [-1, 6], [-6, 7], [-2, -6], [-2, 7], [-7, 8], [-3, -7], [-3, 8], [-4, -8], [-3, -1, 4]])
    formula.append([3, -2, 4])
    formula.extend([[-5], [1], [2], [2]], weights=[1, 1, 1, 2])
    assert satsym.run(formula).cost == 4
    for seed in seeds(24):
        random, formula = Random(seed), WCNF()
        n = random.randint(3, 6)
        formula.extend([[n + 1], *CardEnc.atmost(list(range(1, n + 1)), random.randint(1, n - 2), n + 1).clauses])
        others = [[v * random.choice((1, -1)) for v in random.sample(range(1, n + 1), 2)] for _ in range(4)]
        formula.extend(others[: seed % 3])
        soft = [[-n - 1], *([v] for v in range(1, n + 1) if random.random() < 0.7)]
        formula.extend(soft + others[2:], weights=[1] * len(soft) + [random.choice((1, 2, -1)) for _ in range(2)])
        kept, shown = satsym.break_symmetries(formula).clauses, range(1, n + 2)
        assert optimum(formula, projections(kept, shown)) == optimum(formula, projections(formula.hard, shown)), seed


def out_of_reach(tmp_path):
    """A knapsack with unrelated weights, which a core-guided search does not finish."""
    random = Random(0)
    values, sizes = ([random.randint(100, 999) for _ in range(60)] for _ in range(2))
    terms = [" ".join(f"+{w} x{v}" for v, w in enumerate(weights, 1)) for weights in (values, sizes)]
    (path := tmp_path / "knapsack.opb").write_text(f"max: {terms[0]} ;\n{terms[1]} <= 9000 ;\n")
    return path, values, sizes


def last_cost(output):
    return int(re.findall(r"^o (.*)", output, re.MULTILINE)[-1])


def check_solution(output, values, sizes):
    lines = [line.split() for line in output.splitlines() if line[0] != "c"]
    chosen = [int(word[1:]) - 1 for line in lines for word in line if word[0] == "x"]
    reported = [int(line[1]) for line in lines if line[0] == "o"]
    assert reported == sorted(set(reported)) and reported[-1] == sum(values[i] for i in chosen)
    assert lines[len(reported)] == ["s", "SATISFIABLE"]
    assert reported[-1] < int(re.search(r"c no model is better than (\d+)", output)[1]) <= sum(values)
    assert 8000 < sum(sizes[i] for i in chosen) <= 9000


def test_the_best_model_so_far_is_printed_at_the_time_limit(command, tmp_path):
    path, values, sizes = out_of_reach(tmp_path)

    def weight_in(done):
        return sum(sizes[int(word[1:]) - 1] for word in done.stdout.split() if word[0] == "x")

    done = patiently(lambda limit: command("run", path, "--time-limit", limit), lambda done: weight_in(done) > 8000)
    assert done.returncode == 10 and "c time limit reached" in done.stdout
    check_solution(done.stdout, values, sizes)


def test_the_best_model_so_far_is_printed_on_sigterm(tmp_path):
    path, values, sizes = out_of_reach(tmp_path)
    program = """if True:
        import os, signal, sys
        from satsym.cli import main, progress

        def stage(self, name):
            if "best so far" in name and int(name.split()[4][:-1]) > 9000:
                os.kill(os.getpid(), signal.SIGTERM)

        progress.Progress.stage = stage
        sys.exit(main(["run", sys.argv[1]]))
    """
    done = subprocess.run([sys.executable, "-c", program, path], capture_output=True, text=True, timeout=100)
    chosen = [int(word[1:]) - 1 for word in done.stdout.split() if word[0] == "x"]
    assert done.returncode == 10 and last_cost(done.stdout) == sum(values[i] for i in chosen)
    assert sum(sizes[i] for i in chosen) <= 9000


def test_an_unfinished_run_has_no_cost_but_a_best_model(tmp_path):
    path, values, _ = out_of_reach(tmp_path)
    answer = patiently(lambda limit: satsym.run(path, time_limit=limit, jobs=2), lambda answer: answer.best)
    assert (answer.satisfiable, answer.cost, answer.model) == (None, None, None)
    assert answer.bound > answer.best.cost == sum(values[x - 1] for x in answer.best.model if x > 0)


@pytest.mark.parametrize("solver", INCREMENTAL)
def test_each_solver_with_few_hard_clauses_or_none(solver):
    rarer = [([], [[1], [-1], [-1, 2]]), ([[1, -1]], [[2]]), ([[1], [-1]], [[2]]), ([[]], [[1]])]
    for hard, soft in [([], [[1]]), *sampled(rarer, 4, INCREMENTAL.index(solver))]:
        formula = WCNF()
        formula.hard = hard
        formula.extend(soft, weights=[1, 2, 2][: len(soft)])
        best = optimum(formula, models(hard, 2))
        assert satsym.run(formula, solver=solver, strategy="none").cost == (None if best == inf else best)


@pytest.mark.parametrize(
    ("text", "least"),
    [
        (f"p wcnf 2 3 {2**64 - 1}\n{2**64 - 1} -1 -2 0\n{2**63 + 1} 1 0\n{2**63} 2 0\n", 2**63),
        (f"p wcnf 2 3 {2**64 + 2}\n{2**64 + 2} -1 -2 0\n{2**63 + 1} 1 0\n{2**63} 2 0\n", 2**63),
        (f"p wcnf 1 2\n{2**64 - 1} 1 0\n{10**30 - 1} -1 0\n", 2**64 - 1),
        (f"{2**64 - 1} 1 0\nh -1 0\n", 2**64 - 1),
        (f"p wcnf 1 2 5\n-{2**64} 1 0\n{2**70} -1 0\n", -(2**64)),
    ],
)
def test_weights_around_64_bits_survive_break(text, least, tmp_path):
    (path := tmp_path / "f.wcnf").write_text(text)
    satsym.break_symmetries(path).to_file(out := tmp_path / "out.wcnf")
    assert satsym.run(path).cost == satsym.run(out).cost == least


def test_a_top_weight_stays_within_64_bits_and_what_cannot_be_read_is_not_written(tmp_path):
    (path := tmp_path / "f.wcnf").write_text(f"p wcnf 1 2 {2**64 - 1}\n{2**63} 1 0\n{2**63} -1 0\n")
    satsym.break_symmetries(path).to_file(path)
    assert path.read_text().split()[4] == str(2**64 - 1)
    for weight in (10**1000, 0.5):
        (formula := WCNF()).append([1], weight)
        with pytest.raises(satsym.InputError, match="integer weights, of up to 1000 digits"):
            satsym.break_symmetries(formula).to_file(tmp_path / "out.wcnf")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(("number", "pause"), [(signal.SIGTERM, 0), (signal.SIGTERM, 0.004), (signal.SIGHUP, 0.05)])
def test_signals_that_reach_the_workers_first_leave_the_best_model(number, pause, tmp_path):
    """That is how runsolver, the harness of the evaluations, ends a run."""
    path, values, _ = out_of_reach(tmp_path)
    program = """if True:
        import sys
        from satsym.cli import main, progress

        progress.Progress.stage = lambda self, name: "best so far" in name and print(file=sys.stderr, flush=True)
        sys.exit(main(["run", sys.argv[1], "--jobs", "2"]))
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program, path], **pipes) as running:
        running.stderr.readline()
        for process in [*psutil.Process(running.pid).children(recursive=True)[::-1], running]:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
            time.sleep(pause)
        output, errors = running.communicate(timeout=30)
    chosen = [int(word[1:]) - 1 for word in output.split() if word[0] == "x"]
    assert (running.returncode, errors.strip()) == (10, "")
    assert "c interrupted\n" in output and last_cost(output) == sum(values[i] for i in chosen)


def test_negative_weights_keep_their_optimum(tmp_path):
    for seed in seeds(10):
        random, formula, n = Random(seed), WCNF(), 4
        for _ in range(random.randint(1, 4)):
            clause, weight = random_literals(random, n, random.randint(1, 3)), random.choice((-3, -1, -1, 1, 3, None))
            for turn in range(0, n, random.choice((1, 2))):
                formula.append([(abs(x) + turn) % n * (x // abs(x)) + x // abs(x) for x in clause], weight=weight)
        formula.append([1, 2] * (seed % 3 == 0), weight=-1)
        soft = list(zip(formula.soft, formula.wght, strict=True))

        def best(clauses, soft=soft, n=n):
            costs = (sum(w for c, w in soft if true.isdisjoint(c)) for true in projections(clauses, range(1, n + 1)))
            return min(costs, default=None)

        pruned = satsym.break_symmetries(formula)
        assert best(pruned.clauses) == best(formula.hard) == satsym.run(formula).cost, seed
        pruned.to_file(tmp_path / "out")
        assert satsym.run(tmp_path / "out", strategy="none").cost == best(formula.hard)


def test_negative_weights_in_the_old_format(command):
    text = "p wcnf 2 3 9\n9 1 2 0\n-5 1 0\n3 1 -2 0\n"
    for given in (text, command("break", "-", input=text).stdout):
        assert command("run", "-q", "-", input=given).stdout == "o -2\ns OPTIMUM FOUND\nv 01\n"
