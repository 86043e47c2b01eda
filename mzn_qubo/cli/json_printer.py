"""Prints a whole run as one JSON object, when it ends."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from mzn_qubo.cli.printer import Printer
from mzn_qubo.errors import QuboError

if TYPE_CHECKING:
    from mzn_qubo.program import Solution


def dumps(data: object) -> str:
    """JSON on one line, with a set written as MiniZinc writes it."""
    return json.dumps(data, default=lambda members: {"set": sorted(members)})


class JsonPrinter(Printer):
    name: Callable[[Solution], dict[str, Any]] | None = None  # Gives a solution in the modeller's terms.

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._solutions: list[dict[str, Any]] = []

    def _take(self, solution: Solution) -> None:
        if not self._streaming:
            self._solutions.clear()
        self._solutions.append({"objective": solution.objective, "values": solution.values})

    def _ending(self, status: str | None, comments: Iterable[str]) -> str:
        if status is None:
            return ""
        figures = self._statistics().items()
        result = {
            "status": status,
            "objective": self.best and self.best.objective,
            "values": self.best and self.best.values,
            "named": self.best and self._named(self.best),
            "solutions": self._solutions,
            "statistics": {name: value for name, value in figures if isinstance(value, str) or math.isfinite(value)},
            "comments": [*comments, *filter(None, [self._expense()])],
        }
        return dumps(result) + "\n"

    def _named(self, solution: Solution) -> object:
        try:
            return self.name(solution) if self.name else solution.values
        except QuboError as error:
            self._console.warn(f"`named` is null: {error}")
            return None
