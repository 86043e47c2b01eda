"""Cancelling a problem within the 0.2 s that MiniZinc gives a solver after Ctrl-C."""

from __future__ import annotations

import math
import time
from contextlib import suppress
from typing import Any

from mzn_qubo.samplers.process.waiting import in_background

REFRESH = 20.0
"""Seconds between uses of the connection. Servers close one that has been idle for about a minute."""


class Canceller:
    """Has a connection ready, as the handshakes of a new one could take all of that time."""

    def __init__(self, client: Any) -> None:
        from dwave.cloud import api

        # Ocean's hybrid samplers ask for each connection to be closed after one use.
        self.problems = api.Problems.from_config(client.config.model_copy(update={"connection_close": False}))
        self.used = -math.inf

    def stand_by(self, future: Any) -> None:
        """Call this often while the problem waits. A failure here only makes cancelling slower."""
        if future.id is not None and time.monotonic() > self.used + REFRESH:
            self.used = time.monotonic()
            in_background(lambda: self.problems.get_problem_status(future.id))

    def cancel(self, future: Any) -> None:
        """The future's own `cancel` confirms nothing, and does nothing once polling has failed."""
        from dwave.cloud import api

        if (problem := future.wait_id()) is not None:
            # A problem that has just finished cannot be cancelled, and need not be.
            with suppress(api.exceptions.ResourceConflictError):
                self.problems.cancel_problem(problem)

    def close(self) -> None:
        self.problems.close()
