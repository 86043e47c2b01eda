"""What both executables do around their work: set the process up, and turn a failure into a message."""

from __future__ import annotations

import io
import os
import sys
import time
from collections.abc import Callable

from mzn_qubo.errors import QuboError

STARTED = time.monotonic() - time.process_time()
"""When the process began. Python's start-up is all processor time, and counts against a time limit."""

INTERNAL_ERROR = 70  # EX_SOFTWARE


def explain(error: BaseException) -> tuple[str, int]:
    """The message for the user, and the exit status."""
    if isinstance(error, QuboError):
        return str(error), 1
    if isinstance(error, MemoryError):
        return "out of memory. Give the variables tighter bounds, or try --encoding auto and --sampler anneal.", 1
    if isinstance(error, RuntimeError) and "can't start new thread" in str(error):
        return "the system refused a new thread. Raise its limit on memory (ulimit -v) or on processes (ulimit -u).", 1
    if isinstance(error, OSError):
        return (f"{error.filename}: " if error.filename else "") + f"{error.strerror or error}.", 1
    if isinstance(error, ModuleNotFoundError) and not str(error.name).startswith("mzn_qubo"):
        return f"the Python module `{error.name}` is missing. `mzn-qubo doctor` says how to mend that.", 1
    import traceback

    frames = traceback.extract_tb(error.__traceback__)
    place = f" at {'/'.join(frames[-1].filename.split(os.sep)[-2:])}:{frames[-1].lineno}" if frames else ""
    return f"internal error{place}: {error!r}. Please report it, with the model.", INTERNAL_ERROR


def guarded(program: str, work: Callable[[], int]) -> int:
    """Run an executable's work, and return its exit status."""
    # OpenBLAS starts a thread for each core when NumPy is imported, and nothing here would use them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = work()
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python flushes again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:
        message, status = explain(error)
        print(f"{program}: {message}", file=sys.stderr)
    return status
