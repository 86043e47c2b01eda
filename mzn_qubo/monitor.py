"""The link between a run and whoever watches it: time, cancellation, progress and figures."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

Statistic = int | float | str


class Monitor:
    """Keeps the deadline and the statistics. Subclasses show what the run tells them."""

    def __init__(self, seconds: float | None = None, started: float | None = None) -> None:
        self.started = time.monotonic() if started is None else started
        self.deadline = math.inf if seconds is None else self.started + seconds
        self.give_up_at = math.inf  # With no deadline, the search sets this, and puts it off at each new solution.
        self.cancelled = False
        self.statistics: dict[str, Statistic] = {}
        self.warnings: list[str] = []

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and zero once cancelled."""
        return 0.0 if self.cancelled else max(0.0, self.deadline - time.monotonic())

    def overtime(self) -> float:
        """Seconds past the deadline that a run with no solution may take to say why."""
        return max(2.0, (min(self.deadline, time.monotonic()) - self.started) / 10)

    def stopped(self) -> bool:
        return self.remaining() <= 0 or self.given_up()

    def given_up(self) -> bool:
        return time.monotonic() >= self.give_up_at

    def cancel(self) -> None:
        """Ask the run to end. Safe from a signal handler or another thread."""
        self.cancelled = True

    @contextmanager
    def phase(self, name: str) -> Iterator[dict[str, Statistic]]:
        """Time a step, as the statistic `<name>Time`. The step puts its sizes in the yielded dict."""
        sizes: dict[str, Statistic] = {}
        start = time.monotonic()
        yield sizes
        seconds = time.monotonic() - start
        key = f"{name}Time"
        self.statistics[key] = float(self.statistics.get(key, 0.0)) + seconds
        described = ", ".join(f"{size} {what}" for what, size in sizes.items())
        self.log(f"{name}: {seconds:.3f} s" + (f", {described}" if described else ""))

    def log(self, text: str) -> None:
        """A line of progress, which only a verbose run shows."""

    def warn(self, text: str) -> None:
        """Something that the user should hear of, whatever the verbosity."""
        self.warnings.append(text)
