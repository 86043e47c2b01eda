"""The text that MiniZinc reads from a solver: solutions, comments, statistics and the final status."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Integral, Real

SEPARATOR = "----------\n"

# By the value of a `Status`. A search that found a solution and proved nothing says nothing.
STATUS_LINES = {
    "SATISFIED": "",
    "OPTIMAL_SOLUTION": "==========\n",
    "ALL_SOLUTIONS": "==========\n",
    "UNSATISFIABLE": "=====UNSATISFIABLE=====\n",
    "UNKNOWN": "=====UNKNOWN=====\n",
}


def printable(line: str) -> str:
    """The line with no character that a terminal or a reader of lines would act on."""
    return line if line.isprintable() else "".join(c if c.isprintable() else " " for c in line)


def solution(text: str) -> str:
    return text + ("\n" if text and not text.endswith("\n") else "") + SEPARATOR


def comment(text: str) -> str:
    """Every line gets its own `% `, whose space also keeps it from being read as a statistic."""
    return "".join(f"% {printable(line)}\n" for line in text.splitlines())


def statistics(figures: Mapping[str, object]) -> str:
    """A block of statistics, less those that JSON cannot hold: they would break `--json-stream`."""
    values = {name: _statistic(value) for name, value in figures.items()}
    return "".join(f"%%%mzn-stat: {name}={text}\n" for name, text in values.items() if text) + "%%%mzn-stat-end\n"


def _statistic(value: object) -> str | None:
    if isinstance(value, Integral) and abs(int(value)) < 2**63:
        return str(int(value))
    if isinstance(value, Real):
        return f"{float(value):.15g}" if math.isfinite(value) else None
    return '"' + printable(str(value)).replace("\\", "\\\\").replace('"', '\\"') + '"'
