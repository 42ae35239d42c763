"""The CPU time and peak memory of a command."""

import signal
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from satsym.errors import LIMIT_SIGNALS

_OUT_OF_MEMORY = ("out of memory", "out-of-memory", "bad_alloc", "memoryerror", "cannot allocate", "failed to map")


@dataclass(frozen=True)
class Usage:
    code: int
    seconds: float
    """CPU time, with that of the children it waited for."""
    megabytes: float
    timed_out: bool
    output: Path
    errors: str

    @property
    def failure(self) -> str:
        """The word for a run that gave no result."""
        if self.timed_out:
            return "TIMEOUT"
        return "MEMOUT" if any(sign in self.errors.lower() for sign in _OUT_OF_MEMORY) else "ERROR"


def measure(command: Sequence[str], seconds: float, megabytes: int, log: Path) -> Usage:
    """Run the command, without a shell. Its output goes to files that are named after `log`."""
    launcher = [sys.executable, "-IS", str(Path(__file__).with_name("limited.py"))]
    arguments = [str(max(seconds, 0.001)), str(megabytes << 20), str(log), *command]
    with subprocess.Popen(launcher + arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, process_group=0) as run:
        assert run.stdout
        code, used, kilobytes, late = run.stdout.read().split()
    with open(f"{log}.err", "rb") as stream:
        stream.seek(max(stream.seek(0, 2) - 4096, 0))
        errors = stream.read().decode(errors="replace")
    by_timer = -int(code) in (signal.SIGPROF, signal.SIGXCPU) or LIMIT_SIGNALS[signal.SIGXCPU] in errors
    timed_out = bool(int(late)) or by_timer or float(used) > seconds
    return Usage(int(code), float(used), int(kilobytes) / 1024, timed_out, Path(f"{log}.out"), errors)
