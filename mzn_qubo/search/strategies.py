"""Strategies: which QUBO to sample next. Each is a generator that yields the attempt that took a round."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from contextlib import closing

from mzn_qubo import presolve
from mzn_qubo.errors import Stopped
from mzn_qubo.monitor import Monitor
from mzn_qubo.options import Options
from mzn_qubo.program import AnyOf, Cumulative, Infeasible, Program
from mzn_qubo.samplers import takes_a_matrix
from mzn_qubo.search.attempt import Attempt
from mzn_qubo.search.ledger import Ledger
from mzn_qubo.search.rotation import Rotation

Rounds = Generator[Attempt | Rotation, None, None]
Strategy = Callable[[Ledger, Options, Monitor], Rounds]

FIRST_ALLOWANCE = 2
"""Rounds for a probe, at first. The allowance doubles whenever a series of probes has run out."""

FLAT_ALLOWANCE = 4
"""Rounds for a probe of `tightening` that has an easier bound to fall back on."""

HOPELESS = 12
"""A first round that breaks more relations than this ends such a probe. A second may break half as many."""

WEIGHTED_ALONE = 12

WIDEST_DESCENT = 300

RELATIONS_A_ROUND = 6000
"""Setting up a probe takes as long as a round for about this many relations. A probe is worth as much again."""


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
        elif ledger.round - before <= FIRST_ALLOWANCE:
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
