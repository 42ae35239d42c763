"""Jobs in forked processes. Solvers hold the GIL and ignore interrupts, so only a process can be stopped."""

import os
import pickle
import signal
import socket
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, NoReturn

from satsym.errors import SolverError

Send = Callable[[Any], None]
Job = Callable[[Send], Any]
"""Returns its result, and may send news on the way."""

Kind = Literal["news", "warning", "result", "error"]

_PR_SET_PDEATHSIG = 1


class Worker:
    """A running job. It dies with its parent, and leaves Ctrl-C to the parent."""

    def __init__(self, job: Job) -> None:
        self.channel, far = socket.socketpair()
        parent = os.getpid()
        # Blocked rather than ignored, because PySAT installs a handler of its own.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        try:
            self._pid: int | None = os.fork()
            if self._pid == 0:
                _serve(job, far, parent)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
            far.close()

    def receive(self) -> tuple[Kind, Any]:
        """The next message. Call it when the channel is readable."""
        size = int.from_bytes(self._read(8))
        if size and len(body := self._read(size)) == size:
            message: tuple[Kind, Any] = pickle.loads(body)
            return message
        status = self._reap()
        how = signal.strsignal(-status) if status < 0 else f"exit code {status}"
        hint = "; it may have run out of memory" if status == -signal.SIGKILL else ""
        return "error", SolverError(f"the solver's process ended without an answer ({how}){hint}")

    def _read(self, size: int) -> bytearray:
        data = bytearray()
        while len(data) < size and (more := self.channel.recv(min(size - len(data), 1 << 20))):
            data += more
        return data

    def _reap(self) -> int:
        pid, self._pid = self._pid, None
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) if pid else 0

    def stop(self) -> None:
        if self._pid:
            os.kill(self._pid, signal.SIGKILL)
        self._reap()
        # The worker's own workers die with it. They hold the channel open until they have.
        self.channel.settimeout(1)
        with self.channel, suppress(OSError):
            while self.channel.recv(1 << 20):
                pass


def _serve(job: Job, channel: socket.socket, parent: int) -> NoReturn:
    def post(kind: Kind, body: Any) -> None:
        data = pickle.dumps((kind, body))
        channel.sendall(len(data).to_bytes(8) + data)

    try:
        _die_with(parent)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
        warnings.showwarning = lambda message, *_, **__: post("warning", message)
        try:
            post("result", job(lambda news: post("news", news)))
        except Exception as error:
            error.add_note(f"In the worker:\n{traceback.format_exc()}")
            post("error", error)
    finally:
        os._exit(1)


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
