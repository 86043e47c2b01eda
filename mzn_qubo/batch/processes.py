"""Starting commands so that none outlives its deadline, or the process that started it."""

from __future__ import annotations

import atexit
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from mzn_qubo.batch import guard
from mzn_qubo.errors import QuboError

# The child tells the guard of itself, so that there is no moment at which it runs unknown.
_ANNOUNCE = 'echo $$ >&0 && exec "$@" </dev/null'


class Exit(NamedTuple):
    code: int  # Negative for a signal.
    seconds: float
    overdue: bool
    output: Path
    errors: Path


class _ForkServer(NamedTuple):
    process: subprocess.Popen[bytes]
    channel: socket.socket


def python_command(module: str) -> list[str]:
    """Runs the module's `main`. `python -m` would import from the working folder, where a `random.py` may be."""
    start = f"import sys; sys.path = list(filter(None, sys.path)); from {module} import main; main()"
    return [sys.executable, "-c", start]


class Supervisor:
    """Runs commands, from any number of threads, each in a session that a guard process knows of."""

    def __init__(self) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="mzn-qubo-batch-"))
        self._lock = threading.Lock()
        self._closed = False
        self._idle: list[_ForkServer] = []
        self._guard = self._start_guard()
        atexit.register(self.close)

    def execute(self, command: Sequence[str], directory: Path, scratch: Path, seconds: float) -> Exit:
        """Run in `directory` for at most `seconds`. Output and temporary files go to `scratch`."""
        with (scratch / "stdout").open("wb") as stdout, (scratch / "stderr").open("wb") as stderr:
            process = self._start(command, scratch, stdout=stdout, stderr=stderr, cwd=directory)
        try:
            return _timed(process.wait, process.kill, scratch, seconds)
        finally:
            self._end(process)

    def execute_in_fork(self, command: Sequence[str], directory: Path, scratch: Path, seconds: float) -> Exit:
        """The same, for a command that runs `relay(scratch)`."""
        server = self._take_server()
        for name in ("stdout", "stderr"):
            (scratch / name).touch()

        def wait() -> int:
            with suppress(OSError, ValueError):
                server.channel.sendall(json.dumps([command, str(directory), str(scratch)]).encode() + b"\n")
                return int(server.channel.recv(64))
            self._dismiss(server)
            return -signal.SIGKILL

        exit_ = _timed(wait, server.process.kill, scratch, seconds)
        if server.process.returncode is None:
            with self._lock:
                self._idle.append(server)
        return exit_

    def _take_server(self) -> _ForkServer:
        with self._lock:
            server = self._idle.pop() if self._idle else None
        if server:
            if server.process.poll() is None:
                return server
            self._dismiss(server)
        ours, theirs = socket.socketpair()
        with theirs:
            command = [*python_command("mzn_qubo.cli.fork_server"), str(theirs.fileno())]
            quiet = subprocess.DEVNULL
            process = self._start(command, self.scratch, stdout=quiet, stderr=quiet, pass_fds=[theirs.fileno()])
        server = _ForkServer(process, ours)
        if not ours.recv(64):
            self._dismiss(server)
            raise QuboError("the solver's process did not start. `mzn-qubo doctor` checks the installation.")
        return server

    def _dismiss(self, server: _ForkServer) -> None:
        server.channel.close()
        self._end(server.process)

    def _start(self, command: Sequence[str], scratch: Path, **settings: Any) -> subprocess.Popen[bytes]:
        # Idle BLAS threads spin at start-up, on the cores that the other runs need.
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "TMPDIR": str(scratch)}
        with self._lock:
            if not self._closed and self._guard.poll() is not None:
                self._guard = self._start_guard()
            announced = ["/bin/sh", "-c", _ANNOUNCE, "sh", *command]
            return subprocess.Popen(
                announced, stdin=self._guard.stdin, env=environment, start_new_session=True, **settings
            )

    def _end(self, process: subprocess.Popen[bytes]) -> None:
        guard.kill_session(process.pid)
        process.wait()
        with self._lock, suppress(ValueError, BrokenPipeError):
            assert self._guard.stdin is not None
            self._guard.stdin.write(b"-%d\n" % process.pid)

    def close(self) -> None:
        """Kill whatever is running. No command can be started afterwards."""
        with self._lock:
            if not self._closed:
                self._closed = True
                self._guard.communicate()
            idle, self._idle = self._idle, []
        for server in idle:
            self._dismiss(server)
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


def _timed(wait: Callable[[], int], kill: Callable[[], None], scratch: Path, seconds: float) -> Exit:
    # Waiting with a timeout polls, which would add up to 50 ms to every run.
    timer = threading.Timer(seconds, kill)
    timer.daemon = True
    started = time.monotonic()
    timer.start()
    code = wait()
    elapsed = time.monotonic() - started
    timer.cancel()
    return Exit(code, elapsed, code < 0 and elapsed >= seconds, scratch / "stdout", scratch / "stderr")
