"""A process that outlives the batch just long enough to clear up after it, even after `kill -9`.

It reads session ids from a pipe: `123` when a run starts and `-123` when it has ended. However the
batch dies, the pipe closes; the guard then kills the sessions still open and removes the scratch folder.
"""

from __future__ import annotations

import os
import shutil
import signal
import sys
import time
from contextlib import suppress

import psutil


def kill_session(session: int, spare: int = 0) -> None:
    """Kill every process of a run. Its process group is not enough: MiniZinc gives the solver its own."""
    # A member may start another between the listing and the signal, so list until none is new.
    killed = {spare}
    while members := {pid for pid in psutil.pids() if _session_of(pid) == session} - killed:
        for pid in members:
            with suppress(ProcessLookupError, PermissionError):
                os.kill(pid, signal.SIGKILL)
        killed |= members


def _session_of(pid: int) -> int | None:
    try:
        return os.getsid(pid) if pid else None
    except OSError:
        return None


def main(scratch: str) -> None:
    # A queueing system that cancels a job signals all of its processes, and this one must be the last.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sessions: set[int] = set()
    for session in map(int, sys.stdin):
        if session > 0:
            sessions.add(session)
        else:
            sessions.discard(-session)
    for session in sessions:
        kill_session(session)
    if sessions:
        time.sleep(0.05)  # A dying process may still be writing to the folder.
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    main(sys.argv[1])
