"""A backend's use of a child process, for work during which no signal or time limit could be heeded."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar
from weakref import WeakKeyDictionary

from mzn_qubo.monitor import Monitor
from mzn_qubo.samplers.process.worker import Worker

if TYPE_CHECKING:
    from mzn_qubo.samplers.flat.backend import Backend

T = TypeVar("T")

LARGE = 200_000
"""Biases. Ocean keeps the GIL whenever it builds or reads a BQM, which at this size takes about 25 ms."""

# A strategy opens a sampler for each bound. The process that one leaves idle serves the next, until the run is gone.
_IDLE: WeakKeyDictionary[Monitor, Worker] = WeakKeyDictionary()


class Offload:
    """Starts no process until it is called."""

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.worker: Worker | None = None
        self.busy = False

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        backend, self.busy = self.backend, True
        if self.worker is None:
            self.worker = _IDLE.pop(backend.monitor, None) or Worker(f"the sampler {backend.name}")
        result = self.worker.call(backend.halted, function, *arguments)
        self.busy = False
        return result

    def close(self) -> None:
        if self.worker and (self.busy or self.backend.monitor.stopped()):
            self.worker.close()
        elif self.worker:
            _IDLE[self.backend.monitor] = self.worker
