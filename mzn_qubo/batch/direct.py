"""Solves a FlatZinc or weighted CSP file, reporting as `minizinc --json-stream` would.

MiniZinc cannot read a weighted CSP, and gives no objective for a .fzn.
"""

from __future__ import annotations

import json
import sys
from typing import Any

from mzn_qubo import library
from mzn_qubo.errors import QuboError
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import from_mapping
from mzn_qubo.program import Solution


def main() -> None:
    """The arguments are the model, and the options as JSON."""
    model, settings = sys.argv[1:]

    def report(solution: Solution, _: object) -> None:
        values = {**solution.values, "_objective": solution.objective}
        _emit("solution", output={"json": values}, time=round(monitor.elapsed() * 1000))

    try:
        options = from_mapping(json.loads(settings))
        monitor = Monitor((options.time_limit or 0) / 1000)
        outcome, maximising = library.run(model, (), options, monitor, report)
    except QuboError as error:
        _emit("error", message=str(error))
        return
    for comment in outcome.comments:
        _emit("comment", comment=comment)
    satisfying = outcome.best is None or outcome.best.objective is None
    goal = "maximize" if maximising else "satisfy" if satisfying else "minimize"
    _emit("statistics", statistics={**monitor.statistics, "method": goal})
    _emit("status", status=outcome.status.value)


def _emit(kind: str, **fields: Any) -> None:
    print(json.dumps({"type": kind, **fields}, default=lambda members: {"set": sorted(members)}), flush=True)
