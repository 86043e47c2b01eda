"""Schedules: ways to spend work on an engine, as runs that grow longer.

A schedule is a generator that yields after each slice of work. Run lengths depend on the model and on
nothing else, so a longer time limit continues the same search.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count, cycle
from random import Random
from typing import NamedTuple

from mzn_qubo.samplers.anneal.detect.families import Integers
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.searcher import WORST, Searcher
from mzn_qubo.samplers.anneal.policy.cooling import SEGMENTS, Cooling, typical

SLICE = 1_000_000
"""The most work between two looks at the clock: a few milliseconds."""

GROWTH = 1.3
PROBES = 200

ACTIVITIES = ((0.08, 0.015), (0.04, 0.004), (0.08, 0.015), (0.2, 0.002), (0.01, 0.0003))
"""The shares of moves that go uphill at the start and the end of a run on the penalties."""

Schedule = Iterator[None]


@dataclass(frozen=True)
class Context:
    random: Random
    fresh: Callable[[], Integers]  # A random state.
    best: Callable[[], Integers]  # The best state that any schedule has found.
    registers: int  # Free ones.


def probe(
    engine: kernel.Metropolis | kernel.Breakout | kernel.FieldSearch | kernel.Spins, context: Context
) -> tuple[list[float], list[float], Iterator[int]]:
    """How much some random moves change the objective and the violations, and the work to give each run in turn."""
    before = engine.work
    rises, violations = engine.sample_rises(PROBES)
    move = max(1.0, (engine.work - before) / PROBES)
    first = min(300_000 + 30 * context.registers * move, 10 * SLICE)
    return rises, violations, (int(first * GROWTH**run) for run in count())


def anneal_objective(
    searcher: Searcher[kernel.Metropolis | kernel.FieldSearch | kernel.Spins], context: Context
) -> Schedule:
    engine, random = searcher.engine, context.random
    rises, violations, lengths = probe(engine, context)
    cooling = Cooling(rises)
    engine.reset_weights(1 / typical(violations))
    for length in lengths:
        segments = cooling.next_run()
        if cooling.gentle:
            searcher.load(context.best())
        rate, relief = random.choice((0.01, 0.03, 0.1)), random.choice((0.3, 1.0))
        slices = max(2, length // (SEGMENTS * SLICE) + 1)
        levels, last_gain = [], None
        for number, (hot, cold) in enumerate(segments):
            if number == 1:  # From here on, record this run's best state and not the last run's.
                engine.forget()
            before, total, step = searcher.score(), 0.0, (cold - hot) / slices
            for i in range(slices):
                engine.optimise(length // (SEGMENTS * slices), hot + i * step, hot + (i + 1) * step, rate, relief)
                total += engine.levels()[0]
                yield
            levels.append(total / slices)
            if number and searcher.score() < before:
                last_gain = number
        cooling.learn([(hot + cold) / 2 for hot, cold in segments], levels, last_gain)


def anneal_penalties(searcher: Searcher[kernel.Metropolis | kernel.FieldSearch], context: Context) -> Schedule:
    """Ignores the objective. The temperature adapts, so that the share of uphill moves follows a falling target."""
    engine = searcher.engine
    _, violations, lengths = probe(engine, context)
    coldest, hottest = typical(violations, 0.0) / 50, typical(violations, 0.9)
    temperature = typical(violations) / 8
    for length, (first, last) in zip(lengths, cycle(ACTIVITIES)):
        slices = max(SEGMENTS, 2 * length // SLICE)
        for i in range(slices):
            moves, risen = engine.moves, engine.risen
            engine.satisfy(length // slices, temperature)
            wanted = (engine.moves - moves) * first * (last / first) ** (i / slices)
            temperature *= min(1.2, max(0.8, ((wanted + 1) / (engine.risen - risen + 1)) ** 0.15))
            temperature = min(hottest, max(coldest, temperature))
            yield


def persist(searcher: Searcher[kernel.Engine], length: int, search: Callable[..., None], *settings: float) -> Schedule:
    """Search until `length` work has brought no improvement."""
    left = length
    while left > 0:
        before = searcher.score()
        search(min(left, SLICE), *settings)
        left = length if searcher.score() < before else left - SLICE
        yield


class BreakoutSettings(NamedTuple):
    """The settings of a breakout run, as network/breakout.pxi explains them. None suits every model."""

    objective_unit: float
    modest: bool
    caution: int
    candidates: int
    tenure: int
    growth: float


PLAIN_TABU = BreakoutSettings(1.0, False, 1, 1000, 10, 0.0)


def random_settings(random: Random) -> BreakoutSettings:
    return BreakoutSettings(
        objective_unit=random.choice((0.01, 0.1, 0.5)),
        modest=random.choice((False, True)),
        caution=random.choice((200, 20, 20, 4)),
        candidates=random.choice((8, 20, 50)),
        tenure=random.choice((1, 4, 10)),
        growth=random.choice((1e-4, 1e-3, 3e-3)),
    )


def break_out(
    searcher: Searcher[kernel.Breakout | kernel.FieldSearch], context: Context, fixed: BreakoutSettings | None = None
) -> Schedule:
    """Runs start in turn from a fresh state and from the best. Settings that bettered the best are used again."""
    engine = searcher.engine
    rises, _, lengths = probe(engine, context)
    settings, record = fixed or random_settings(context.random), WORST
    for number, length in enumerate(lengths):
        if number:
            searcher.load(context.best() if number % 2 else context.fresh())
            record = min(record, searcher.score())
        engine.restart_weights(settings.objective_unit / typical(rises), settings.modest, settings.caution)
        yield from persist(searcher, 3 * length, engine.search, settings.candidates, settings.tenure, settings.growth)
        if not number or searcher.score() >= record:
            settings = fixed or random_settings(context.random)
        record = min(record, searcher.score())


def reorder(searcher: Searcher[kernel.OrderSearch], context: Context) -> Schedule:
    """Iterated tabu search: perturb the best schedule and search again. After many failures, start from a new one."""
    engine, random = searcher.engine, context.random
    length = 200 * context.registers**2
    for series in count():
        best, stalled = None, 0
        while stalled < 8 * GROWTH**series:
            yield from persist(searcher, length, engine.search, random.randint(2, 8))
            found = searcher.best()
            if found.score == WORST:  # Every order so far has missed a deadline.
                continue
            stalled = 0 if best is None or found.score < best.score else stalled + 1
            if best is None or found.score <= best.score:
                best = found
            searcher.load(best.values)
            engine.shake(random.randint(2, 5 + context.registers // 4))
            engine.forget()
        searcher.load(context.fresh())
