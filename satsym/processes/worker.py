"""Jobs in forked processes. Solvers hold the GIL and ignore interrupts, so only a process can be stopped."""

import os
import pickle
import selectors
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, NoReturn

from satsym.errors import INTERRUPTS, LIMIT_SIGNALS, CrashError, LimitError, SolverError, reason_of
from satsym.processes.forking import import_for_jobs, leave_other_threads
from satsym.processes.interrupts import silent_cpu_limit

Send = Callable[[Any], None]
Job = Callable[[Send], Any]
"""Returns its result, and may send news on the way."""

Kind = Literal["news", "warning", "result", "error"]

_PR_SET_PDEATHSIG = 1
_FATAL = {signal.SIGTERM, signal.SIGHUP, *LIMIT_SIGNALS}
"""These end a worker at once. A handler that it inherited would not run while a solver holds the GIL."""
_BEFORE_THE_KILL = 0.05
"""How many CPU seconds before a hard limit a worker ends itself."""


class Worker:
    """A running job. It dies with its parent, and leaves Ctrl-C to the parent."""

    def __init__(self, job: Job) -> None:
        parent, threaded = os.getpid(), _has_other_threads()
        if threaded:
            import_for_jobs()
        self.channel, far = os.pipe()
        # Blocked rather than ignored, because PySAT installs a handler of its own.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, *_FATAL})
        try:
            self._pid: int | None = os.fork()
            if self._pid == 0:
                _serve(job, far, parent, threaded)
        except OSError as error:
            os.close(self.channel)
            raise SolverError(f"no process could be started: {error.strerror}") from None
        finally:
            os.close(far)
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def receive(self) -> tuple[Kind, Any]:
        """The next message. Call it when the channel is readable."""
        size = int.from_bytes(self._read(8))
        if size and len(body := self._read(size)) == size:
            message: tuple[Kind, Any] = pickle.loads(body)
            return message
        return "error", self._cause_of_death()

    def _read(self, size: int) -> bytearray:
        data = bytearray()
        while len(data) < size and (more := os.read(self.channel, min(size - len(data), 1 << 16))):
            data += more
        return data

    def _cause_of_death(self) -> SolverError:
        pid, self._pid = self._pid, None
        assert pid
        try:
            _, status = os.waitpid(pid, 0)
        except ChildProcessError:
            # The caller ignores SIGCHLD, or has a handler that collects every child.
            return CrashError("a worker process ended without an answer")
        code = os.waitstatus_to_exitcode(status)
        code = -signal.SIGXCPU if code == -signal.SIGPROF else code
        # A harness may signal the workers before it signals their parent.
        if -code in (*INTERRUPTS, *LIMIT_SIGNALS):
            return LimitError(reason_of(-code), -code)
        how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        hint = "; it may have run out of memory" if -code in (signal.SIGKILL, signal.SIGABRT) else ""
        return CrashError(f"a worker process ended without an answer ({how}){hint}")

    def pause(self) -> None:
        """It leaves this process group meanwhile. The system hangs up on a group that has a stopped member when the
        shell that started it exits, and the shell's `fg` would wake it.
        """
        if self._pid:
            with suppress(OSError):
                os.setpgid(self._pid, self._pid)
            self._signal(signal.SIGSTOP)

    def resume(self) -> None:
        if self._pid:
            self._signal(signal.SIGCONT)
            with suppress(OSError):
                os.setpgid(self._pid, os.getpgrp())

    def _signal(self, number: int) -> None:
        assert self._pid
        with suppress(ProcessLookupError):
            os.kill(self._pid, number)

    def stop(self) -> None:
        pid, self._pid = self._pid, None
        # Once someone else has collected the child, its number may be another process's.
        with suppress(ChildProcessError, ProcessLookupError):
            if pid and not os.waitpid(pid, os.WNOHANG)[0]:
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
        # The worker's own workers die with it. They hold the channel open until they have.
        with selectors.DefaultSelector() as selector:
            selector.register(self.channel, selectors.EVENT_READ)
            while selector.select(1) and os.read(self.channel, 1 << 16):
                pass
        os.close(self.channel)


def _has_other_threads() -> bool:
    # The threading module does not know the threads that a C library has started.
    return threading.active_count() > 1 or len(sys._current_frames()) > 1


def _serve(job: Job, channel: int, parent: int, threaded: bool) -> NoReturn:
    def post(kind: Kind, body: Any) -> None:
        data = pickle.dumps((kind, body))
        rest = memoryview(len(data).to_bytes(8) + data)
        while rest:
            rest = rest[os.write(channel, rest) :]

    try:
        if threaded:
            leave_other_threads(keep=channel)
        _die_with(parent)
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for number in _FATAL:
            if number == signal.SIGTERM or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _FATAL)
        _end_before_the_cpu_limit()
        warnings.showwarning = lambda message, *_, **__: post("warning", message)
        try:
            post("result", job(lambda news: post("news", news)))
        except Exception as error:
            # This frees the job's memory, which may be what ran out.
            traceback.clear_frames(error.__traceback__)
            error.add_note(f"In the worker:\n{traceback.format_exc()}")
            post("error", error)
    finally:
        os._exit(1)


def _end_before_the_cpu_limit() -> None:
    """A hard limit kills in the same way as a lack of memory does. A timer on the same clock shows the true cause."""
    if hard := silent_cpu_limit():
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, hard - _BEFORE_THE_KILL)


def _die_with(parent: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    else:

        def watch() -> None:
            while os.getppid() == parent:
                time.sleep(0.2)
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()
