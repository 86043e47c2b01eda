"""Waiting for work that cannot be interrupted, without waiting for longer than the run lasts."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")

TICK = 0.005
"""Seconds between looks at the clock."""


class Halted(Exception):
    """The run has stopped, so the round is given up."""


def in_background(work: Callable[[], T]) -> Future[T]:
    """Unlike an executor's threads, this one does not hold up the end of the process."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def finish(work: Callable[[], T], halted: Callable[[], bool], grace: float = 0.0) -> T:
    """The result of the work, or `Halted` if it has not ended `grace` seconds after `halted()` turns true."""
    future = in_background(work)
    give_up = None
    while not wait([future], TICK).done:
        if give_up is None and halted():
            give_up = time.monotonic() + grace
        if give_up is not None and time.monotonic() >= give_up:
            raise Halted
    return future.result()
