import atexit
import gc
import os
import resource
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, chdir, contextmanager
from unittest.mock import patch

import depth
import pytest
from commands import SATSYM
from planted import dimacs, pigeonhole

from satsym.cli import main


def pytest_addoption(parser):
    parser.addoption("--deep", action="store_true", help="ten times as many seeds, and every combination of cases")


def pytest_configure(config):
    depth.FACTOR = 10 if config.getoption("deep") else 1
    # A background job starts with SIGINT ignored, and one under nohup with SIGHUP. Commands would inherit that.
    for number, handler in ((signal.SIGINT, signal.default_int_handler), (signal.SIGHUP, signal.SIG_DFL)):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, handler)


def pytest_collection_finish():
    """Else each full collection of garbage goes through all that has been imported, in every forked worker too."""
    gc.freeze()


@contextmanager
def standard_stream(number, content=""):
    """A file in the place of a standard stream, also for code that uses its descriptor. Yields a way to read it."""
    name, saved = ("stdin", "stdout", "stderr")[number], os.dup(number)
    with tempfile.TemporaryFile(buffering=0) as file:
        file.write(content.encode())
        file.seek(0)
        os.dup2(file.fileno(), number)
        try:
            with (
                open(number, "w" if number else "r", errors="backslashreplace", closefd=False) as stream,
                patch.object(sys, name, stream),
            ):
                yield lambda: stream.flush() or os.pread(file.fileno(), os.fstat(file.fileno()).st_size, 0).decode()
        finally:
            os.dup2(saved, number)
            os.close(saved)


@pytest.fixture
def command(tmp_path):
    """Calls the command line in this process, in the test's own directory. Starting Python would take longer."""

    def run(*arguments, input=""):
        with ExitStack() as stack:
            # `main` takes the process for its own, so all that it sets is put back.
            for number in signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP}:
                if (handler := signal.getsignal(number)) is not None:
                    stack.callback(lambda n=number, h=handler: signal.getsignal(n) is h or signal.signal(n, h))
            stack.callback(gc.set_threshold, *gc.get_threshold())
            stack.callback(sys.set_int_max_str_digits, sys.get_int_max_str_digits())
            for context in (patch.object(atexit, "register"), patch.dict(os.environ), chdir(tmp_path)):
                stack.enter_context(context)
            _, output, errors = (
                stack.enter_context(standard_stream(n, text)) for n, text in enumerate([input, "", ""])
            )
            try:
                code = main(list(map(str, arguments)))
            except SystemExit as stop:
                code = stop.code
            assert "Traceback" not in errors()
            return subprocess.CompletedProcess(arguments, code, output(), errors())

    return run


@pytest.fixture
def process(tmp_path):
    """As `command`, in a process of its own with pipes for its streams. No run may end in a traceback."""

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
            # The limit would cut short a compiled module that Python stores, and spoil it for every later run.
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} if file_size_limit else None,
        )
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def hard(tmp_path):
    """Out of reach with `--strategy none`."""
    (path := tmp_path / "hard.cnf").write_text(dimacs(pigeonhole(21, 20)))
    return path


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing them takes longer than the rest of a small benchmark."""
    monkeypatch.setattr("satsym.experiments.report.write_report", lambda *_: None)
