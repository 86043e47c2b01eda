"""Cancelling a problem within the 0.2 s that MiniZinc gives a solver after Ctrl-C."""

from __future__ import annotations

import math
import time
from typing import Any

from mzn_qubo.samplers.process.waiting import in_background

ENDED = ("COMPLETED", "FAILED", "CANCELLED")
REFRESH = 20.0
"""Seconds between uses of the connection. Servers close one that has been idle for about a minute."""


class Canceller:
    """Keeps a connection open, because opening a new one could take all of those 0.2 s."""

    def __init__(self, client: Any) -> None:
        from dwave.cloud import api

        # Ocean's hybrid samplers ask for each connection to be closed after one use.
        self.problems = api.Problems.from_config(client.config.model_copy(update={"connection_close": False}))
        self.used = -math.inf

    def keep_alive(self, future: Any) -> None:
        """Call this often while the problem waits. A failure here only makes cancelling slower."""
        if future.id is not None and time.monotonic() > self.used + REFRESH:
            self.used = time.monotonic()
            in_background(lambda: self.problems.get_problem_status(future.id))

    def cancel(self, future: Any, seconds: float) -> bool:
        """Whether the problem was stopped before it finished. One that is running gets so many seconds to stop.

        The future's own `cancel` confirms nothing, and does nothing once polling has failed.
        """
        from dwave.cloud import api

        if (problem := future.wait_id()) is None:
            return True
        try:
            reply = self.problems.cancel_problem(problem)
        except api.exceptions.ResourceConflictError:
            reply = None  # It had just ended.
        # For a running problem the reply has no status, only the code 202: "attempting to cancel".
        deadline = time.monotonic() + seconds
        if not isinstance(reply, api.models.ProblemStatus):
            while (reply := self.problems.get_problem_status(problem)).status.value not in ENDED:
                if time.monotonic() + seconds / 4 > deadline:
                    break
                time.sleep(seconds / 5)
        return reply.status.value in ("CANCELLED", "FAILED")

    def close(self) -> None:
        self.problems.close()
