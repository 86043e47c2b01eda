"""What differs between Linux, macOS and Windows: where MiniZinc is, and how processes start and end."""

from __future__ import annotations

import os
import select
import signal
import stat
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import subprocess

SYSTEM: str = sys.platform
"""`win32`, `darwin` or `linux`. Any other is taken to be like Linux."""

_CREATE_NEW_PROCESS_GROUP = 0x200  # `subprocess` has this name only on Windows.

_WATCHDOG = "import os, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), 9)"


def is_windows() -> bool:
    return SYSTEM == "win32"


def minizinc_folders() -> list[Path]:
    """Where the IDE's installers put the minizinc binary. They do not always add it to PATH."""
    if is_windows():
        roots = [Path(os.environ[name]) for name in ("ProgramFiles", "ProgramFiles(x86)") if name in os.environ]
        if "LOCALAPPDATA" in os.environ:  # For one user.
            roots.append(Path(os.environ["LOCALAPPDATA"], "Programs"))
        return [root / name for root in roots for name in ("MiniZinc", "MiniZinc IDE (bundled)", "MiniZinc IDE")]
    if SYSTEM == "darwin":
        roots = [Path("/Applications"), Path(os.path.expanduser("~/Applications"))]
        return [root / "MiniZincIDE.app/Contents/Resources" for root in roots]
    return [Path("/snap/bin")]


def default_solver_folder() -> Path:
    """Where MiniZinc looks for the user's solvers."""
    if is_windows():
        return Path(os.environ["APPDATA"], "MiniZinc", "solvers")
    return Path.home() / ".minizinc" / "solvers"


def stop_signals() -> list[signal.Signals]:
    """Those that ask a run to print its best solution and end. MiniZinc sends SIGBREAK on Windows."""
    names = ["SIGINT", "SIGTERM", "SIGBREAK", *([] if _under_nohup() else ["SIGHUP"])]
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


def shielded_from_ctrl_c() -> dict[str, Any]:
    """Arguments of `Popen`, for a child that Ctrl-C at the terminal must not reach."""
    return {"creationflags": _CREATE_NEW_PROCESS_GROUP} if is_windows() else {"start_new_session": True}


def start_watchdog(pid: int) -> subprocess.Popen[bytes]:
    """A process that kills `pid` when this one dies, however it dies: its input then ends.

    A child that is busy in native code cannot watch for that itself, and only Linux has a signal to do it.
    Kill the watchdog before waiting for the child, after which another process may get that `pid`.
    """
    import subprocess  # Most runs start no process, and do not pay for this.

    command = [sys.executable, "-I", "-S", "-c", _WATCHDOG, str(pid)]
    quiet = subprocess.DEVNULL
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, **shielded_from_ctrl_c())


def watch_reader(output: int) -> Callable[[], bool]:
    """A cheap test of whether nobody waits any more for what this process writes to the descriptor `output`."""
    piped = stat.S_ISFIFO(os.fstat(output).st_mode)
    if is_windows():
        # A process keeps the id of a parent that has died. With no pipe, it may have been left running by `start`.
        gone = threading.Event()
        if piped:
            threading.Thread(target=_wait_for_starter, args=(gone,), daemon=True).start()
        return gone.is_set
    parent = os.getppid()
    if piped and hasattr(select, "poll"):
        pipe = select.poll()
        pipe.register(output, select.POLLERR)
        return lambda: bool(pipe.poll(0)) or os.getppid() != parent
    return lambda: os.getppid() != parent and not _under_nohup()


def _wait_for_starter(gone: threading.Event) -> None:
    """On Windows, launchers stand between us and whoever ran the command, each with the same arguments as we have."""
    import psutil

    arguments = sys.argv[1:]
    with suppress(psutil.Error):  # What cannot be watched is taken to be there.
        starter = psutil.Process().parent()
        while starter and arguments and starter.cmdline()[-len(arguments) :] == arguments:
            starter = starter.parent()
        if starter:
            starter.wait()
            gone.set()


def _under_nohup() -> bool:
    return hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
