"""Starting commands so that none outlives its deadline, or the process that started it."""

from __future__ import annotations

import atexit
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mzn_qubo.batch import guard

# The child tells the guard of itself, so that there is no moment at which it runs unknown.
_ANNOUNCE = 'echo $$ >&0 && exec "$@" </dev/null'


class Exit(NamedTuple):
    code: int  # Negative for a signal.
    seconds: float
    overdue: bool
    output: Path
    errors: Path


class Supervisor:
    """Runs commands, from any number of threads, each in a session that a guard process knows of."""

    def __init__(self) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="mzn-qubo-batch-"))
        self._lock = threading.Lock()
        self._closed = False
        self._guard = self._start_guard()
        atexit.register(self.close)

    def execute(self, command: Sequence[str], directory: Path, scratch: Path, seconds: float) -> Exit:
        """Run in `directory` for at most `seconds`. Output and temporary files go to `scratch`."""
        output, errors = scratch / "stdout", scratch / "stderr"
        # Idle BLAS threads spin at start-up, on the cores that the other runs need.
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "TMPDIR": str(scratch)}
        with output.open("wb") as stdout, errors.open("wb") as stderr, self._lock:
            if not self._closed and self._guard.poll() is not None:
                self._guard = self._start_guard()
            lifeline = self._guard.stdin
            assert lifeline is not None
            started = time.monotonic()
            process = subprocess.Popen(
                ["/bin/sh", "-c", _ANNOUNCE, "sh", *command],
                stdin=lifeline,
                stdout=stdout,
                stderr=stderr,
                cwd=directory,
                env=environment,
                start_new_session=True,
            )
        # `wait(timeout)` polls, which would add up to 50 ms to every run.
        timer = threading.Timer(seconds, process.kill)
        timer.daemon = True
        timer.start()
        code = process.wait()
        elapsed = time.monotonic() - started
        timer.cancel()
        guard.kill_session(process.pid)
        with self._lock, suppress(ValueError, BrokenPipeError):
            lifeline.write(b"-%d\n" % process.pid)
        return Exit(code, elapsed, code < 0 and elapsed >= seconds, output, errors)

    def close(self) -> None:
        """Kill whatever is running. No command can be started afterwards."""
        with self._lock:
            if not self._closed:
                self._closed = True
                self._guard.communicate()
        atexit.unregister(self.close)

    def _start_guard(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, guard.__file__, str(self.scratch)],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
