"""Prints a run's solutions and its end, whichever thread gets there first."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Protocol

from mzn_qubo.cli import protocol
from mzn_qubo.cli.console import Console
from mzn_qubo.monitor import Statistic
from mzn_qubo.options import Options

if TYPE_CHECKING:
    from mzn_qubo.program import Solution


class Sink(Protocol):
    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class Stdout:
    """Standard output, taken over: whatever a sampler prints goes to stderr, where it cannot upset MiniZinc."""

    def __init__(self, console: Console) -> None:
        sys.stdout.flush()
        self.file = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        self._console = console if self.file.isatty() else None

    def write(self, data: bytes) -> None:
        with self._console.cleared() if self._console else nullcontext():
            self.file.write(data)
            self.file.flush()

    def close(self) -> None:
        """Nothing is buffered."""


class Printer:
    """Streams solutions, or holds the best back when only the last is wanted."""

    def __init__(self, sink: Sink, options: Options, console: Console) -> None:
        self.sink = sink
        self.count = 0
        self.best: Solution | None = None
        self.show_miss: Callable[[str], str] | None = None  # Set if the nearest miss is wanted, to lay it out.
        self._options, self._console = options, console
        self._streaming = options.intermediate or options.all_solutions or options.solutions is not None
        self._held = ""
        self._open = True
        self._lock = threading.Lock()

    def report(self, solution: Solution) -> None:
        with self._lock:
            if self._open:
                self.count += 1
                self.best = solution
                self._take(solution)

    def finish(self, status: str | None, comments: Iterable[str], nearest_miss: str = "") -> None:
        """Print the end, after which no solution is taken. A run that failed has no status."""
        with self._lock:
            self._open = False
        if status == "UNKNOWN" and self.count:
            status = "SATISFIED"
        try:
            if nearest_miss and self.show_miss:
                shown = self.show_miss(nearest_miss).splitlines()
                comments = [*comments, "NOT A SOLUTION. The nearest miss was:", *(f"  {line}" for line in shown)]
            self._write(self._ending(status, comments))
        finally:
            self.sink.close()

    def _take(self, solution: Solution) -> None:
        if self._streaming or solution.objective is None:
            self._write(protocol.solution(solution.text))
        else:
            self._held = protocol.solution(solution.text)

    def _ending(self, status: str | None, comments: Iterable[str]) -> str:
        parts = [self._held, *map(protocol.comment, comments), protocol.comment(self._expense())]
        if self._options.statistics and status:
            parts.append(protocol.statistics(self._statistics()))
        return "".join(parts) + (protocol.STATUS_LINES[status] if status else "")

    def _expense(self) -> str:
        """Remote time costs money, so it is reported however the run ends, and without -s."""
        figures = self._console.statistics
        if not figures.get("problems") or "accessTime" not in figures:  # The simulated chip costs nothing.
            return ""
        return f"Used {figures['accessTime']:.3f} s of D-Wave access time (budget {figures['accessBudget']:g} s)."

    def _statistics(self) -> dict[str, Statistic]:
        figures = {"solveTime": self._console.elapsed(), **self._console.statistics.copy()}
        figures.update({name: round(float(figures[name]), 6) for name in figures if name.endswith("Time")})
        figures["nSolutions"] = self.count
        if self.best and self.best.objective is not None:
            figures["objective"] = self.best.objective
        return figures

    def _write(self, text: str) -> None:
        self.sink.write(text.encode(errors="backslashreplace"))
