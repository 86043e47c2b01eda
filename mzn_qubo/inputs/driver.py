"""The `minizinc` binary, and the solver configuration that tells it about us."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mzn_qubo import __version__
from mzn_qubo.errors import QuboError, Stopped
from mzn_qubo.inputs.output_model import mended, without_main, write_main
from mzn_qubo.monitor import Monitor
from mzn_qubo.operating_system import minizinc_folders
from mzn_qubo.options import DECLARATIONS, Declaration

_PACKAGE = Path(__file__).absolute().parents[1]

TRACE = "mzn-qubo-trace:"
_TRACED = re.compile(rf"\s*{TRACE}(.*)")


class Flattened(NamedTuple):
    flatzinc: str
    output_model: bytes  # The .ozn, from which MiniZinc prints the model's output item.
    traces: list[str]  # What the model printed, on lines that begin with `TRACE`.


def find_minizinc() -> str | None:
    """The binary that the environment variable MINIZINC names, or else the first that can be found."""
    if named := os.environ.get("MINIZINC"):
        return shutil.which(named)
    return shutil.which("minizinc") or shutil.which("minizinc", path=os.pathsep.join(map(str, minizinc_folders())))


def minizinc() -> str:
    if found := find_minizinc():
        return found
    if named := os.environ.get("MINIZINC"):
        raise QuboError(f"MINIZINC is set to `{named}`, which is not a program. Correct it, or unset it.")
    raise QuboError(
        "MiniZinc was not found. Install it (on Debian: apt-get install minizinc), or set MINIZINC to its binary."
    )


def ask(*arguments: str) -> str:
    """MiniZinc's answer to a quick question, such as `--version`."""
    command = [minizinc(), *arguments]
    try:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", timeout=60)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise QuboError(f"`{' '.join(command)}` did not run: {error}") from None
    if done.returncode:
        raise QuboError(f"`{' '.join(command)}` failed: {done.stderr.strip()}")
    return done.stdout


def _shipped(in_wheel: str, in_checkout: str) -> Path:
    return _PACKAGE / in_wheel if (_PACKAGE / in_wheel).is_dir() else _PACKAGE.parent / in_checkout


def library() -> Path:
    """The folder of our MiniZinc library."""
    return _shipped("mznlib", "share/minizinc/qubo")


def template() -> dict[str, Any]:
    """The solver configuration with relative paths, its version and flags brought up to date."""
    text = (_shipped("solver_config", "solver_config") / "qubo.msc").read_text(encoding="utf-8")
    # The sampler is what people change most, and the IDE keeps this order.
    options = sorted(DECLARATIONS.values(), key=lambda option: option.group != "sampling")
    extra = [_extra_flag(option) for option in options if not option.short]
    extra.append(["--config", "Options file (YAML)", "string", ""])
    standard = [option.short for option in options if option.short]
    return {**json.loads(text), "version": __version__, "stdFlags": standard, "extraFlags": extra}


def _extra_flag(option: Declaration) -> list[str]:
    # A text field is the only control of the IDE that can be blank, and that keeps every digit of a float.
    free = option.default is None or option.kind.control == "float"
    return [option.flag, option.help, "string" if free else option.kind.control, str(option.default or "")]


def executable() -> str | list[str]:
    """What runs `fzn-qubo` in this environment whatever PATH is, and still will after an upgrade."""
    if script := shutil.which("fzn-qubo", path=sysconfig.get_path("scripts")):
        return script
    # -P keeps a `random.py` beside the user's model from being imported in place of Python's.
    return [sys.executable, *(["-P"] if sys.version_info >= (3, 11) else []), "-m", "mzn_qubo.cli.fzn"]


def configuration() -> dict[str, Any]:
    """The solver configuration for this environment, with absolute paths."""
    return {**template(), "executable": executable(), "mznlib": str(library())}


def configuration_text(settings: dict[str, Any]) -> str:
    """JSON with a line for each key and for each extra flag. MiniZinc 2.6 does not read \\u escapes."""
    lines = []
    for key, value in settings.items():
        text = json.dumps(value, ensure_ascii=False)
        if key == "extraFlags":
            text = "[\n" + ",\n".join(f"    {json.dumps(row, ensure_ascii=False)}" for row in value) + "\n  ]"
        lines.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write_configuration(folder: Path, **changes: Any) -> Path:
    """Write a configuration for `--solver FILE`, which selects this environment whatever is registered.

    It has an id of its own: given a file, MiniZinc takes the first solver that it knows with that id.
    """
    path = folder / "qubo.msc"
    settings = {**configuration(), "id": "org.mzn-qubo.unregistered", **changes}
    path.write_text(configuration_text(settings), encoding="utf-8")
    return path


def register(folder: Path) -> Path:
    """Put this environment's `qubo.msc` in a folder of solvers, in one step, as MiniZinc may be reading it."""
    folder.mkdir(parents=True, exist_ok=True)
    partial = folder / f"qubo.{os.getpid()}.partial"
    try:
        partial.write_text(configuration_text(configuration()), encoding="utf-8")
        return partial.replace(folder / "qubo.msc")
    finally:
        partial.unlink(missing_ok=True)


def flatten(
    files: Sequence[str | os.PathLike[str]], defines: Sequence[str], monitor: Monitor, flags: Sequence[str] = ()
) -> Flattened:
    """Compile a model and its data with our library. The solver need not be registered."""
    for file in files:
        if not os.path.isfile(file):
            raise QuboError(f"{file}: there is no such file.")
    with tempfile.TemporaryDirectory(prefix="mzn-qubo-") as name, monitor.phase("flatten"):
        folder = Path(name)
        fzn, ozn = folder / "model.fzn", folder / "model.ozn"
        command = [minizinc(), "--solver", str(write_configuration(folder)), "-c", "--fzn", str(fzn), "--ozn", str(ozn)]
        command += [part for define in defines for part in ("-D", define)]
        main = write_main(folder, os.path.abspath(files[0]))
        status, messages = _run([*command, *flags, str(main), *map(os.path.abspath, files[1:])], monitor)
        traces = _TRACED.findall(messages)
        messages = without_main(_TRACED.sub("", messages).strip())
        if status or not fzn.exists():
            raise QuboError(f"MiniZinc could not compile {files[0]}:\n{messages or f'exit status {status}'}")
        if messages:
            monitor.warn(f"MiniZinc says:\n{messages}")
        return Flattened(fzn.read_text(encoding="utf-8", errors="replace"), mended(ozn.read_bytes()), traces)


def print_through(output_model: str, text: str) -> str | None:
    """A solver's output as an .ozn prints it. None if MiniZinc fails."""
    with tempfile.TemporaryDirectory(prefix="mzn-qubo-") as folder:
        ozn = Path(folder, "model.ozn")
        ozn.write_text(output_model, encoding="utf-8")
        command = [minizinc(), "--ozn-file", str(ozn), "--non-unique"]
        done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", errors="replace")
    return None if done.returncode else done.stdout


def _run(command: list[str], monitor: Monitor) -> tuple[int, str]:
    """The exit status and the messages. The child never outlives this call."""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        try:
            while not monitor.stopped():
                try:
                    messages, _ = child.communicate(timeout=0.01)
                except subprocess.TimeoutExpired:
                    continue
                if not monitor.stopped():  # Ctrl-C reaches the child too, and its failure is then no news.
                    return child.returncode, messages.decode(errors="replace").strip()
        finally:
            child.kill()
    raise Stopped("the run ended while MiniZinc was still flattening the model. Allow more time.")
