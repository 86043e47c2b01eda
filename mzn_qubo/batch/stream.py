"""What a run's exit and its `minizinc --json-stream` output say of it."""

from __future__ import annotations

import json
import math
import signal
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mzn_qubo.batch.processes import Exit
from mzn_qubo.batch.runs import Ending

_MESSAGE_LENGTH = 2000


def read_ending(exit_: Exit) -> Ending:
    status, last, count = None, {}, 0
    statistics: dict[str, Any] = {}
    errors, comments = [], []
    progress: dict[int, tuple[float, int | float]] = {}
    for message in _messages(exit_.output):
        match message.get("type"):
            case "solution":
                last, count = message, count + 1
                if (objective := _objective(message)) is not None and "time" in message:
                    # Of solutions within 2% of each other in time, the last stands for all.
                    progress[int(math.log(1 + message["time"], 1.02))] = (message["time"] / 1000, objective)
            case "status":
                status = message.get("status")
            case "statistics":
                statistics |= message.get("statistics", {})
            case "error":
                errors.append(_describe(message))
            case "comment":
                comments.append(str(message.get("comment", "")).strip("% \n"))

    note = "\n".join(comments)
    if exit_.overdue:
        status, note = "TIMEOUT", f"killed after {exit_.seconds:.0f} s, well past the time limit"
    elif exit_.code < 0:
        status, note = "KILLED", f"ended by signal {-exit_.code} ({signal.strsignal(-exit_.code)})"
    elif exit_.code or errors or status == "ERROR":
        stderr = exit_.errors.read_text("utf-8", "replace").strip()
        status, note = "ERROR", "\n".join(errors) or stderr or f"the solver failed (exit code {exit_.code})"
    elif status in (None, "UNKNOWN"):
        status = "SATISFIED" if count else "UNKNOWN"

    solution = last.get("output", {}).get("json")
    if isinstance(solution, dict):
        solution = {name: value for name, value in solution.items() if name != "_objective"}
    return Ending(
        status=str(status),
        objective=_objective(last),
        seconds=round(exit_.seconds, 3),
        found_after=last["time"] / 1000 if "time" in last else None,
        goal=statistics.pop("method", None),
        solutions=count,
        solution=solution,
        statistics=statistics,
        message=note[-_MESSAGE_LENGTH:] or None,
        progress=tuple(progress.values()),
    )


def _objective(message: dict[str, Any]) -> int | float | None:
    solution = message.get("output", {}).get("json")
    objective = solution.get("_objective") if isinstance(solution, dict) else None
    return objective if isinstance(objective, int | float) else None


def _messages(path: Path) -> Iterator[dict[str, Any]]:
    with path.open(encoding="utf-8", errors="replace", newline="\n") as lines:
        for line in lines:
            try:
                message = json.loads(line, strict=False, parse_constant=str, parse_float=_finite)
            except ValueError:
                continue  # A blank line, or the last of a run that was killed.
            if isinstance(message, dict):
                yield message


def _finite(text: str) -> float | str:
    """JSON has no infinity, and a record must open in any reader."""
    return float(text) if math.isfinite(float(text)) else text


def _describe(error: dict[str, Any]) -> str:
    location = error.get("location") or {}
    place = f"{Path(location['filename']).name}:{location.get('firstLine')}: " if location.get("filename") else ""
    return f"{place}{error.get('what', 'error')}: {str(error.get('message', '')).strip()}"
