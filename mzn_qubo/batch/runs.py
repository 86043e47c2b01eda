"""One run: what is asked, the files that it reads, and how it ended."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mzn_qubo.errors import QuboError
from mzn_qubo.option_kinds import unquoted

OUR_SOLVER = "qubo"
FAILURES = ("ERROR", "TIMEOUT", "KILLED")
SETTINGS = ("model", "data", "shared_data", "solver", "seed", "options", "time_limit")

# Comments and strings are matched too, so that an `include` inside one is passed over.
_TOKENS = re.compile(
    rb'%[^\n]*|/\*.*?\*/|\binclude(?:\s|%[^\n]*\n|/\*.*?\*/)*"((?:\\.|[^"\\\n])*)"|"(?:\\.|[^"\\\n])*"', re.DOTALL
)


@dataclass(frozen=True)
class Run:
    """Paths are as the manifest gives them: relative to `folder`, unless they are absolute."""

    folder: Path
    model: str
    data: str | None
    shared_data: tuple[str, ...]
    solver: str
    seed: int
    options: Mapping[str, Any]
    time_limit: float
    parameters: Mapping[str, bool | int | float | str] = field(default_factory=dict)  # Text is MiniZinc's syntax.

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*SETTINGS, "parameters")}

    def paths(self) -> tuple[Path, ...]:
        """The model, then the data."""
        names = (self.model, self.data, *self.shared_data)
        return tuple(_tidied(self.folder / name) for name in names if name is not None)


@dataclass(frozen=True)
class Ending:
    """`status` is one of MiniZinc's, or one of `FAILURES`. A failed run keeps the best solution that it gave."""

    status: str
    objective: int | float | None = None
    seconds: float = 0.0
    found_after: float | None = None
    goal: str | None = None
    solutions: int = 0
    solution: Any = None
    statistics: Mapping[str, Any] = field(default_factory=dict)
    message: str | None = None
    progress: Sequence[tuple[float, int | float]] = ()  # The seconds and the objective of improving solutions.


def identity(settings: Mapping[str, Any]) -> str:
    """Equal for a run and for its record, however the options are ordered, named and quoted."""
    named = {name: settings[name] for name in SETTINGS}
    named["options"] = {name.replace("-", "_"): unquoted(value) for name, value in settings["options"].items()}
    named["parameters"] = settings.get("parameters", {})  # Release 0.1.0 recorded none.
    named["time_limit"] = float(settings["time_limit"])
    return json.dumps(named, sort_keys=True)


def read_inputs(paths: tuple[Path, ...]) -> dict[Path, bytes]:
    """The model, the data, and every file of the user's that the model includes at any depth."""
    model = paths[0]
    try:
        contents = {path: path.read_bytes() for path in paths}
        pending = [model] if model.suffix.lower() == ".mzn" else []
        while pending:
            including = pending.pop()
            for name in filter(None, _TOKENS.findall(contents[including])):
                # MiniZinc looks beside the file's real self. A name that is not there is the library's.
                path = including.resolve().parent / os.fsdecode(re.sub(rb"\\(.)", rb"\1", name))
                if path.is_file() and (path := _tidied(path)) not in contents:
                    contents[path] = path.read_bytes()
                    pending.append(path)
    except OSError as error:
        raise QuboError(f"cannot read {error.filename}: {error.strerror}.") from None
    return contents


def fingerprint(contents: Mapping[Path, bytes]) -> str:
    """Of the contents alone, so that a batch can be moved or touched and still resume."""
    return hashlib.sha256(b"".join(hashlib.sha256(content).digest() for content in contents.values())).hexdigest()


def _tidied(path: Path) -> Path:
    """Without `..`, but under its own name even if it is a link: the suffix says what kind of file it is."""
    return path.parent.resolve() / path.name
