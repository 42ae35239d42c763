import resource
import signal
import subprocess
import sys

import pytest
from planted import dimacs, pigeonhole

SATSYM = [sys.executable, "-m", "satsym"]


def pytest_configure():
    """A background job starts with SIGINT ignored, and one under nohup with SIGHUP. Commands would inherit that."""
    for number, handler in ((signal.SIGINT, signal.default_int_handler), (signal.SIGHUP, signal.SIG_DFL)):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, handler)


@pytest.fixture
def command(tmp_path):
    """Runs the command line in the test's own directory. No run may end in a traceback."""

    def run(*arguments, input="", file_size_limit=None):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_size_limit, file_size_limit))

        done = subprocess.run(
            [*SATSYM, *map(str, arguments)],
            input=input,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=120,
            preexec_fn=limit if file_size_limit else None,
        )
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def hard(tmp_path):
    """Out of reach with `--strategy none`."""
    (path := tmp_path / "hard.cnf").write_text(dimacs(pigeonhole(21, 20)))
    return path
