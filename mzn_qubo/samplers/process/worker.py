"""A child process for native code that keeps the GIL, and would so block signals and time limits."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from mzn_qubo.errors import QuboError
from mzn_qubo.operating_system import shielded_from_ctrl_c, start_watchdog
from mzn_qubo.samplers.process.waiting import Halted, finish

T = TypeVar("T")

_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Worker:
    """Runs functions of importable modules, one at a time. It ends with this object, or with this process."""

    def __init__(self, subject: str) -> None:
        self.subject = subject
        self.process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            **shielded_from_ctrl_c(),
        )
        self.close = weakref.finalize(self, _end, start_watchdog(self.process.pid), self.process)

    def call(self, halted: Callable[[], bool], function: Callable[..., T], *arguments: object) -> T:
        """If `halted()` turns true first, the process is ended and `Halted` is raised."""
        try:
            succeeded, value = finish(lambda: self._exchange((function, arguments)), halted)
        except Halted:
            self.close()
            raise
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            if halted():
                raise Halted from None
            crash = f"{self.subject} crashed (status {self.process.returncode})."
            raise QuboError(f"{crash} If it ran out of memory, try a smaller model.") from None
        if not succeeded:
            raise value
        result: T = value
        return result

    def _exchange(self, request: object) -> Any:
        assert self.process.stdin and self.process.stdout
        pickle.dump(request, self.process.stdin, protocol=5)  # Which writes arrays without copying them.
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)


def _end(*processes: subprocess.Popen[bytes]) -> None:
    for process in processes:
        process.kill()
        process.wait()
        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()


def serve() -> None:
    """The child's side."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever the work prints is no reply.
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            try:
                reply = (True, function(*arguments))
            except Exception as error:
                reply = (False, error)
            sys.stdout.flush()
            pickle.dump(reply, replies)
            replies.flush()
    os._exit(0)
