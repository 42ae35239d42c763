"""Running satsym in a process of its own, for the tests that are about the process."""

import shlex
import subprocess
import sys
import textwrap

SATSYM = [sys.executable, "-m", "satsym"]


def python(program, *arguments):
    """The words that a program prints in a fresh interpreter."""
    command = [sys.executable, "-c", textwrap.dedent(program), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def shell(line, folder):
    line = line.replace("satsym", shlex.join(SATSYM))
    done = subprocess.run(["bash", "-c", line], cwd=folder, capture_output=True, text=True, timeout=100)
    assert "Traceback" not in done.stderr and "Exception ignored" not in done.stderr
    return done
