"""The executable behind a batch: it imports `fzn-qubo` once, and forks a copy of it for each run.

Starting Python and NumPy is most of a tiny run. MiniZinc still drives the run: what it starts as the solver
is the script in `batch.relay`, which connects it to the copy.
"""

from __future__ import annotations

import gc
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from mzn_qubo.batch import guard
from mzn_qubo.cli import entry, fzn

_PRELOADED = (
    "cli.flags",
    "cli.supervisor",
    "flatzinc",
    "inputs.loading",
    "lowering",
    "search",
    "qubo.assembly",
    "files.yamlfile",
)


def main() -> None:
    """Read runs from the socket whose descriptor is the argument, and answer each with its exit code."""
    for name in _PRELOADED:
        import_module(f"mzn_qubo.{name}")
    with suppress(ImportError):
        import_module("mzn_qubo.samplers.anneal.annealer")
    gc.freeze()  # A collection in the copy would write to every page, and so duplicate it.
    channel = int(sys.argv[1])
    os.write(channel, b"ready\n")
    with open(channel, "rb") as requests:
        for line in requests:
            command, directory, scratch = json.loads(line)
            os.write(channel, b"%d\n" % _perform(command, directory, Path(scratch), channel))


def _perform(command: list[str], directory: str, scratch: Path, channel: int) -> int:
    os.environ["TMPDIR"] = str(scratch)
    with open(scratch / "stdout", "wb") as stdout, open(scratch / "stderr", "wb") as stderr:
        try:
            minizinc = subprocess.Popen(command, stdout=stdout, stderr=stderr, cwd=directory)
        except OSError as error:
            stderr.write(str(error).encode(errors="replace"))
            return 127
    if not (copy := os.fork()):
        try:
            os.close(channel)
            os.chdir(directory)
            _attend(scratch)
        finally:
            os._exit(0)
    code = minizinc.wait()
    guard.kill_session(os.getsid(0), spare=os.getpid())
    os.waitpid(copy, 0)
    return code


def _attend(scratch: Path) -> None:
    """Wait for MiniZinc's call. The pipes stay open until the solver's exit status is on file."""
    arguments = (scratch / "arguments.pipe").read_bytes().split(b"\0")[:-1]
    entry.STARTED = time.monotonic()
    os.dup2(os.open(scratch / "errors.pipe", os.O_WRONLY), 2)
    os.dup2(os.open(scratch / "output.pipe", os.O_WRONLY), 1)
    if not (solver := os.fork()):
        _solve(arguments)
    if (code := os.waitstatus_to_exitcode(os.waitpid(solver, 0)[1])) >= 0:
        (scratch / "status").write_text(f"{code}\n")


def _solve(arguments: list[bytes]) -> NoReturn:
    sys.argv = ["fzn-qubo", *map(os.fsdecode, arguments)]
    status = entry.INTERNAL_ERROR
    # The old streams believe that they can still seek.
    with open(1, "w") as sys.stdout, open(2, "w", buffering=1, errors="backslashreplace") as sys.stderr:
        try:
            status = fzn.main()
        finally:
            os._exit(status)
