"""The strategies that `--strategy auto` gives a sampler of flat matrices."""

from __future__ import annotations

import math
from contextlib import closing

from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.search.ledger import Ledger
from mzn_qubo.search.probes import Rounds, probe, weighted

FLAT_ALLOWANCE = 4
"""Rounds for a probe of `tightening` that has an easier bound to fall back on."""

HOPELESS = 12
"""A first round that breaks more relations than this ends such a probe. A second may break half as many."""

QUICK = 2
"""A probe that succeeds within this many rounds makes the next step longer."""

WEIGHTED_ALONE = 12
"""Rounds in which the weighted QUBO may find a first solution, before bounds are tried beside it."""


def tightening(ledger: Ledger, options: Options, monitor: Monitor, first: int = 2) -> Rounds:
    """For a min-max objective and a flat sampler: meet a loose bound first, and go down from each solution.

    A bound cuts the variables' domains, so each QUBO is smaller than the last, and starts from its solution.
    The first bound is `first` quarters of the way from the least possible objective to the greatest.
    """
    failed = ledger.lower
    for quarters, rounds in ((2, FLAT_ALLOWANCE), (3, FLAT_ALLOWANCE), (4, math.inf)):
        if ledger.open and ledger.values is None and quarters >= first:
            limit = ledger.lower + (ledger.highest - ledger.lower) * quarters // 4
            yield from _hopeful(ledger, options, monitor, limit, rounds)
            failed = limit if ledger.upper > limit else failed
    step = (ledger.upper - failed) // 2
    while ledger.open and ledger.values is not None:
        step = max(1, min(step, (ledger.upper - ledger.lower) // 2))
        limit, before = int(ledger.upper - step), ledger.round
        yield from _hopeful(ledger, options, monitor, limit, math.inf if step == 1 else FLAT_ALLOWANCE)
        if ledger.upper > limit:
            step = (ledger.upper - limit) // 2
        elif ledger.round - before <= QUICK:
            step += (step + 1) // 2


def feasible_first(ledger: Ledger, options: Options, monitor: Monitor) -> Rounds:
    """For a flat sampler: the weighted QUBO and, if that gives no solution, `tightening` beside it.

    Where solutions are scarce, the objective only pulls the samples away from them.
    """
    with closing(weighted(ledger, options, monitor)) as whole:
        for _ in range(WEIGHTED_ALONE):
            yield next(whole)
        if ledger.values is None:
            with closing(tightening(ledger, options, monitor, first=4)) as probes:
                for attempt in probes:
                    yield attempt
                    if ledger.open and ledger.round % 3 == 0:
                        yield next(whole)
        while ledger.open:
            yield next(whole)


def _hopeful(ledger: Ledger, options: Options, monitor: Monitor, limit: int, rounds: float) -> Rounds:
    """A probe that gives up early if its samples are far from valid, unless it is to go on for ever."""
    with closing(probe(ledger, options, monitor, limit, rounds)) as attempts:
        for attempt in attempts:
            yield attempt
            broken = min((sample.violation for sample in attempt.samples), default=0)
            if rounds < math.inf and broken * attempt.rounds > HOPELESS and ledger.fruitful_round < ledger.round:
                return
