"""When a search with no time limit gives up: after enough rounds, or enough seconds, that bring no new solution."""

from __future__ import annotations

import math
import time

from mzn_qubo.monitor import Monitor
from mzn_qubo.options import REMOTE_SAMPLERS, Options
from mzn_qubo.search.attempt import Attempt
from mzn_qubo.search.ledger import Ledger
from mzn_qubo.search.rotation import Rotation

ROUNDS_WITHOUT_SOLUTION = 4
"""How many times as many rounds a search holds out while it has nothing to show."""

LEAST_WAIT, MOST_WAIT = 30.0, 300.0
"""Seconds to wait for the next solution. Between the two, the wait is as long as the run has been so far."""

QUEUE_WAIT = 600.0
"""Further seconds for a remote sampler, whose problems wait in a queue. It also gets the time that it may pay for."""


def out_of_rounds(ledger: Ledger, attempt: Attempt | Rotation) -> bool:
    """Each new solution buys as many rounds again as the search took to reach it."""
    patience = max(attempt.sampler.patience, attempt.walk_rounds)
    if ledger.best is None:
        patience *= ROUNDS_WITHOUT_SOLUTION
    return ledger.round - ledger.fruitful_round > max(patience, ledger.fruitful_round)


def renew(options: Options, monitor: Monitor) -> None:
    """Start the wait for the next solution. When it ends, the monitor stops the sampler in the middle of its round."""
    if monitor.deadline < math.inf or monitor.given_up():
        return
    wait = min(max(LEAST_WAIT, monitor.elapsed()), MOST_WAIT)
    if options.drawing_sampler in REMOTE_SAMPLERS:
        wait += QUEUE_WAIT + (options.access_budget or 0)
    if options.drawing_sampler in ("qpu", "chip"):
        wait += options.embed_time
    monitor.give_up_at = time.monotonic() + wait


def advice(elapsed: float) -> str:
    """Why the search stopped, and a time limit that is several times as long as it ran."""
    minutes = math.floor(4 * elapsed / 60) + 1
    limit, spoken = minutes * 60_000, "a minute" if minutes == 1 else f"{minutes} minutes"
    return (
        f"Stopped after {elapsed:.1f} s, as the search had stopped finding anything new. "
        f"To search longer, give a time limit: --time-limit {limit} (or -t {limit}) is {spoken}."
    )
