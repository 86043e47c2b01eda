"""A monitor that shows a run on stderr."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from mzn_qubo.cli.protocol import printable
from mzn_qubo.monitor import Monitor, Statistic


class Console(Monitor):
    """Shows warnings, a log if `verbose`, and a line of progress that rewrites itself if `live`."""

    def __init__(
        self,
        program: str = "mzn-qubo",
        seconds: float | None = None,
        started: float | None = None,
        *,
        verbose: bool = False,
        live: bool = False,
    ) -> None:
        super().__init__(seconds, started)
        self.program, self.verbose = program, verbose
        self.live = live and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self.activity = "set-up"
        self._drawn = 0  # The width of the progress line that is on the screen.
        self._lock = threading.RLock()

    @contextmanager
    def phase(self, name: str) -> Iterator[dict[str, Statistic]]:
        outer, self.activity = self.activity, name
        with super().phase(name) as sizes:
            yield sizes
        self.activity = outer

    def log(self, text: str) -> None:
        if self.verbose:
            self._say(f"[{self.elapsed():7.3f} s] {text}")

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            super().warn(text)
            self._say(f"{self.program}: warning: {text}")

    def error(self, text: str) -> None:
        self._say(f"{self.program}: {text}")

    def progress(self, text: str) -> None:
        if self.live:
            with self.cleared():
                # A line that wraps cannot be rewritten.
                line = text[: (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1]
                self._write(line)
                self._drawn = len(line)

    @contextmanager
    def cleared(self) -> Iterator[None]:
        """Keep the progress line off the screen, while something else is written there."""
        with self._lock:
            if self._drawn:
                self._write("\r" + " " * self._drawn + "\r")
                self._drawn = 0
            yield

    def _say(self, text: str) -> None:
        with self.cleared():
            self._write("".join(f"{printable(line)}\n" for line in text.splitlines()))

    def _write(self, text: str) -> None:
        with suppress(OSError):  # Losing the log must not lose the solutions.
            sys.stderr.write(text)
            sys.stderr.flush()
