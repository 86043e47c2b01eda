"""A backend's use of a child process, for work during which no signal or time limit could be heeded."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

from mzn_qubo.monitor import Monitor
from mzn_qubo.samplers.process.worker import Worker

T = TypeVar("T")

LARGE = 200_000
"""Biases. Ocean keeps the GIL whenever it builds or reads a BQM, which at this size takes about 25 ms."""

# A strategy opens a sampler for each bound. The process that one leaves idle serves the next, until the run is gone.
_IDLE: WeakKeyDictionary[Monitor, Worker] = WeakKeyDictionary()


class Offload:
    """Starts no process until it is called."""

    def __init__(self, name: str, monitor: Monitor, halted: Callable[[], bool]) -> None:
        self.name, self.monitor, self.halted = name, monitor, halted
        self.worker: Worker | None = None
        self.busy = False

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        self.busy = True
        if self.worker is None:
            self.worker = _IDLE.pop(self.monitor, None) or Worker(f"the sampler {self.name}")
        result = self.worker.call(self.halted, function, *arguments)
        self.busy = False
        return result

    def close(self) -> None:
        if self.worker and (self.busy or self.monitor.stopped()):
            self.worker.close()
        elif self.worker:
            _IDLE[self.monitor] = self.worker
