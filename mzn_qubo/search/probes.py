"""The two runs of rounds that strategies are made of: on the whole program, and under one bound."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing

from mzn_qubo import presolve
from mzn_qubo.errors import Stopped
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import Infeasible, Program
from mzn_qubo.samplers import takes_a_matrix
from mzn_qubo.search.attempt import Attempt
from mzn_qubo.search.ledger import Ledger
from mzn_qubo.search.rotation import Rotation

Rounds = Generator[Attempt | Rotation, None, None]


def _open(program: Program, ledger: Ledger, options: Options, monitor: Monitor) -> Attempt | Rotation:
    choosing = takes_a_matrix(options.sampler) and options.encoding == "auto"
    return (Rotation if choosing else Attempt)(program, ledger, options, monitor)


def weighted(ledger: Ledger, options: Options, monitor: Monitor) -> Rounds:
    """One QUBO, with the objective in it."""
    with closing(_open(ledger.program, ledger, options, monitor)) as attempt:
        while True:
            attempt.run_round()
            ledger.exhausted |= attempt.exhausted
            yield attempt


def probe(ledger: Ledger, options: Options, monitor: Monitor, limit: int, rounds: float) -> Rounds:
    """Look for a solution with an objective of at most `limit`. Only a proof raises the lower bound."""
    monitor.statistics["probes"] = int(monitor.statistics.get("probes", 0)) + 1
    try:
        with monitor.phase("bound"):
            program = presolve.bounded(ledger.program, limit, options, monitor)
    except Infeasible:
        ledger.refute(limit)
        return
    except Stopped:
        return
    with closing(_open(program, ledger, options, monitor)) as attempt:
        while attempt.rounds < rounds and ledger.upper > limit >= ledger.lower:
            attempt.run_round()
            if attempt.exhausted and ledger.upper > limit:
                ledger.refute(limit)
            yield attempt
