"""Strategies: which QUBO to sample next. Each is a generator that yields the attempt that took a round."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing

from mzn_qubo import presolve
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import AnyOf, Cumulative
from mzn_qubo.samplers import takes_a_matrix
from mzn_qubo.search.flat_strategies import feasible_first, tightening
from mzn_qubo.search.ledger import Ledger
from mzn_qubo.search.probes import Rounds, probe, weighted

Strategy = Callable[[Ledger, Options, Monitor], Rounds]

FIRST_ALLOWANCE = 2
"""Rounds for a probe, at first. The allowance doubles whenever a series of probes has run out."""

WIDEST_DESCENT = 300

RELATIONS_A_ROUND = 6000
"""Setting up a probe takes as long as a round for about this many relations. A probe is worth as much again."""


def incremental(ledger: Ledger, options: Options, monitor: Monitor) -> Rounds:
    """Raise the bound from the least possible until it can be met."""
    allowance = FIRST_ALLOWANCE
    while ledger.open:
        limit, step = ledger.lower, 1.0
        while ledger.open and limit <= ledger.worth_trying:
            yield from probe(ledger, options, monitor, limit, allowance)
            if limit == ledger.worth_trying:
                break
            # Steps of one would never cross a wide range, so they grow after the first few.
            limit, step = min(limit + int(step), ledger.worth_trying), step * 1.15
        allowance *= 2


def dichotomic(ledger: Ledger, options: Options, monitor: Monitor) -> Rounds:
    """Halve the range between the last bound that failed and the best solution."""
    allowance = FIRST_ALLOWANCE
    low = ledger.lower
    while ledger.open:
        while ledger.open and low <= ledger.worth_trying:
            limit = (low + ledger.worth_trying) // 2
            yield from probe(ledger, options, monitor, limit, allowance)
            if ledger.upper > limit:
                low = limit + 1
        # A failed probe proved nothing, so go back below the best, with more effort.
        allowance *= 2
        low = max(ledger.lower, ledger.worth_trying - (ledger.worth_trying - ledger.lower) // allowance)


def descending(ledger: Ledger, options: Options, monitor: Monitor) -> Rounds:
    """For a min-max objective, whose plateaus give a sampler no direction: bound it just below the best.

    The weighted QUBO finds the first solution, and keeps a small share of the rounds.
    """
    with closing(weighted(ledger, options, monitor)) as whole:
        while ledger.values is None or ledger.upper - ledger.lower > WIDEST_DESCENT:
            yield next(whole)
        allowance = FIRST_ALLOWANCE + len(ledger.program.relations) // RELATIONS_A_ROUND
        step = max(1, int(ledger.upper - ledger.lower) // 3)
        while ledger.open:
            step = min(step, max(1, int(ledger.upper - ledger.lower) // 3))
            limit = int(ledger.upper) - step
            with closing(probe(ledger, options, monitor, limit, math.inf if step == 1 else allowance)) as rounds:
                for attempt in rounds:
                    yield attempt
                    if attempt.rounds % 12 == 0:
                        yield next(whole)
            if ledger.upper > limit:
                step = max(1, step // 3)


STRATEGIES: dict[str, Strategy] = {"weighted": weighted, "incremental": incremental, "dichotomic": dichotomic}


def choose_strategy(ledger: Ledger, options: Options) -> Strategy:
    program = ledger.program
    if program.objective is None or not program.objective.variables:
        return weighted
    if options.strategy != "auto":
        return STRATEGIES[options.strategy]
    if takes_a_matrix(options.sampler):
        return tightening if presolve.splits(program) else feasible_first
    if options.sampler != "anneal" or not presolve.splits(program):
        return weighted
    # The schedule moves follow the critical path, which gives a makespan the direction that it needs.
    return weighted if any(isinstance(relation, AnyOf | Cumulative) for relation in program.relations) else descending
