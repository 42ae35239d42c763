"""What an earlier release pickled. Commit 5209980 wrote `stored/answer-2.pickle`, and bef3072 the others."""

import pickle
from pathlib import Path

import satsym


def stored(name):
    return pickle.loads((Path(__file__).parent / "stored" / name).read_bytes())


def test_answers():
    answer, unfinished = stored("answer.pickle")
    assert type(answer) is type(unfinished) is satsym.Answer
    assert (answer.satisfiable, answer.cost, answer.solver, answer.pruned) == (True, 3, "glucose3", True)
    assert answer.model == [v if true else -v for v, true in enumerate(answer.values, 1)] and sum(answer.values) == 1
    assert answer.statistics.group_order == 2 and (answer.version, answer.bound, answer.names) == (1, None, None)
    assert pickle.loads(pickle.dumps(satsym.Answer(None))).version == 3
    assert (unfinished.satisfiable, unfinished.reason, unfinished.best) == (None, "time limit reached", answer)


def test_answers_of_version_2():
    answer = stored("answer-2.pickle")
    assert (answer.version, answer.cost, answer.bound, answer.names) == (2, 3, 3, {1: "a", 2: "b"})
    assert (answer.subgroup, answer.subgroup_order, answer.invariant) == (None, None, False) and len(answer.model) == 2


def test_a_pruned_formula_and_a_group(tmp_path):
    pruned, group = stored("pruned.pickle")
    assert pruned.clauses == [[1, 2], [-1, -2], *pruned.added] and pruned.added and pruned.to_pysat().wght == [3, 3]
    pruned.to_file(tmp_path / "f.wcnf")
    assert satsym.run(tmp_path / "f.wcnf").cost == 3
    pruned.to_file(tmp_path / "f.opb")
    assert satsym.run(tmp_path / "f.opb").cost == 3
    assert group.order == 6 and group.to_json()["constraints"][0]["at_most"] == 1
