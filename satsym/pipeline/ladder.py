"""Effort follows hardness: when preprocessing is tried again, and whether the new attempt is better.

Preprocessing cannot know whether the solver will need a second or a day. So its first attempt is modest. If the solver
then shows that the formula is hard, the stages that were cut off get several times the work, and a close choice is
made the other way. The portfolio, `break` and the drop-in `Solver` all climb it, each by its own measure of hardness.
"""

from collections.abc import Iterable
from dataclasses import replace

from satsym.options import Options
from satsym.pipeline.stages import Pruning
from satsym.statistics import Statistics

STEP = 5
"""From one rung to the next, a stage that was cut off gets so many times the work."""
_TOP = STEP**2
SHARE = 0.15
"""Beyond the first attempt, preprocessing may do this much work for each unit of the solver's."""
_HEAD_START = 0.3


def head_start(options: Options, reading: Statistics) -> float:
    """The seconds that preprocessing gets before a solver starts. Loading one takes over twice as long as reading."""
    return options.effort * _HEAD_START + 2 * reading.seconds["read"]


def climbs(options: Options) -> bool:
    return options.strategy == "auto" and not options.is_single_pass


class Ladder:
    def __init__(self, options: Options, stages: Iterable[str] = ("recover", "detect", "fix")) -> None:
        """Only these stages are tried again. "fix" stands for the close choices."""
        self.options: Options | None = options
        """For the next attempt. None at the top."""
        self._stages = frozenset(stages) if climbs(options) else frozenset()
        self._best: Pruning | None = None

    def is_better(self, attempt: Pruning) -> bool:
        """Whether the attempt with the present options should replace those before. Then moves up a rung."""
        assert self.options
        best, options = self._best, self.options
        # The group is the same whichever way a choice goes, so only a refutation can speak for the other way.
        is_better = best is None or attempt.refuted or (not options.fixes_eagerly and _finds_more(attempt, best))
        self._best = attempt if is_better else best
        self.options = None if attempt.refuted else self._above(options, attempt)
        return is_better

    def _above(self, options: Options, attempt: Pruning) -> Options | None:
        if attempt.had_close_choice and "fix" in self._stages:
            self._stages -= {"fix"}
            return replace(options, fixes_eagerly=True)
        more = {
            s: STEP * options.more_for(s) for s in attempt.cut_off if s in self._stages and options.more_for(s) < _TOP
        }
        return replace(options, more=tuple((dict(options.more) | more).items()), fixes_eagerly=False) if more else None


def _finds_more(attempt: Pruning, best: Pruning) -> bool:
    """The hard core of a large formula has few bits, so doubling those counts too."""
    return attempt.outweighs(best) or (len(attempt.added) > 0 and attempt.bits > 2 * best.bits)
