"""`satsym symmetries` when it is stopped, and beside `break`."""

import json
import time
from random import Random

from depth import seeds
from encoders import encode
from planted import dimacs, pigeonhole, planted, shuffled

import satsym
from satsym import symmetries


def test_at_the_time_limit_it_prints_what_it_has(monkeypatch, command):
    monkeypatch.setattr(symmetries, "recover", lambda *_: time.sleep(1000))
    for seconds in (0.4, 4, 40):
        done = command("symmetries", "-", "--json", "--time-limit", seconds, input=dimacs(pigeonhole(4, 3)))
        report = json.loads(done.stdout)
        assert (done.returncode, report["finished"]) == (2, False)
        if report["order"] > 1:
            break
    assert (report["order"], report["structures"]) == (144, ["4 rows x 3 columns"])


def test_with_nothing_found_yet_it_says_so(monkeypatch, command):
    monkeypatch.setattr(symmetries, "describe", lambda *_: time.sleep(1000))
    done = command("symmetries", "-", "--time-limit", 0.05, input=dimacs([[1, 2]]))
    assert done.returncode == 2 and "stopped early" in done.stdout and "order: at least 1" in done.stdout
    assert not satsym.find_symmetries([[1, 2]], time_limit=0.05).finished


def test_a_limit_that_is_not_reached_changes_nothing():
    assert satsym.find_symmetries(pigeonhole(4, 3), time_limit=100) == satsym.find_symmetries(pigeonhole(4, 3))


def test_it_reports_no_less_than_break_uses():
    # The unit makes the two sums alike, but only after propagation.
    sums = [*encode("totalizer", [1, 2, 3, 4, 9], 3, 9), *encode("seqcounter", [5, 6, 7, 8], 2, 40)]
    cases = [(shuffled([*sums, [9], [1, 2, 3, 4], [5, 6, 7, 8]], Random(0)), []), *map(planted, seeds(6))]
    for clauses, frozen in cases:
        found = satsym.find_symmetries(clauses, frozen)
        used = satsym.break_symmetries(clauses, frozen).statistics.group_order
        assert max(found.order, (found.hidden or found).order) >= used
