"""Courses: ways to spend work on an engine, as runs that grow longer.

A course is a generator that yields after each slice of work. Run lengths depend on the model and on
nothing else, so a longer time limit continues the same search.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from random import Random

from mzn_qubo.samplers.anneal import kernel
from mzn_qubo.samplers.anneal.cooling import SEGMENTS, Cooling, typical
from mzn_qubo.samplers.anneal.layout import Integers
from mzn_qubo.samplers.anneal.searcher import Searcher

SLICE = 1_000_000
"""The most work between two looks at the clock: a few milliseconds."""

GROWTH = 1.3
PROBES = 200

Course = Iterator[None]


@dataclass(frozen=True)
class Setting:
    random: Random
    fresh: Callable[[], Integers]  # A random state.
    best: Callable[[], Integers]  # The best state that any course has found.
    first_run: int  # The work of a first run.


def first_run(free_variables: int) -> int:
    return 100_000 + 300 * free_variables


def lengths(setting: Setting) -> Iterator[int]:
    length = float(setting.first_run)
    while True:
        yield int(length)
        length *= GROWTH


def cool(
    searcher: Searcher[kernel.Engine],
    cooling: Cooling,
    length: int,
    run: Callable[[int, float, float], None],
    level: int,
) -> Course:
    """One annealing run. `level` picks what is being cooled from `Engine.levels`."""
    segments = cooling.next_run()
    slices = length // (SEGMENTS * SLICE) + 1
    levels, last_gain = [], None
    for number, (hot, cold) in enumerate(segments):
        before, total = searcher.score(), 0.0
        step = (cold - hot) / slices
        for i in range(slices):
            run(length // (SEGMENTS * slices) + 1, hot + i * step, hot + (i + 1) * step)
            total += searcher.engine.levels()[level]
            yield
        levels.append(total / slices)
        if searcher.score()[: 2 - level] < before[: 2 - level]:
            last_gain = number
    cooling.learn([(hot + cold) / 2 for hot, cold in segments], levels, last_gain)


def anneal_objective(
    searcher: Searcher[kernel.Metropolis | kernel.FieldSearch | kernel.Spins], setting: Setting
) -> Course:
    engine, random = searcher.engine, setting.random
    rises, violations = engine.sample_rises(PROBES)
    cooling = Cooling(rises, heats=(0.35, 0.15, 0.25, 0.05, 0.35, 0.15, None))
    for length in lengths(setting):
        engine.forget()
        engine.reset_weights(1 / typical(violations))
        rate, relief = random.choice((0.01, 0.03, 0.1)), random.choice((0.3, 1.0))
        yield from cool(searcher, cooling, length, partial(optimise, engine, rate, relief), level=0)


def optimise(
    engine: kernel.Metropolis | kernel.FieldSearch | kernel.Spins,
    rate: float,
    relief: float,
    work: int,
    hot: float,
    cold: float,
) -> None:
    engine.optimise(work, hot, cold, rate, relief)


def anneal_penalties(searcher: Searcher[kernel.Metropolis | kernel.FieldSearch], setting: Setting) -> Course:
    engine = searcher.engine
    cooling = Cooling(engine.sample_rises(PROBES)[1], heats=(0.0, 0.15, 0.0, 0.3, 0.0, None))
    for length in lengths(setting):
        engine.forget()
        yield from cool(searcher, cooling, length, engine.satisfy, level=1)


def break_out(
    searcher: Searcher[kernel.Breakout | kernel.FieldSearch], setting: Setting, plain: bool = False
) -> Course:
    """`plain` leaves the weights alone, which on local fields is a classic tabu search."""
    engine, random = searcher.engine, setting.random
    unit = 1 / typical(engine.sample_rises(PROBES)[0])
    for number, length in enumerate(lengths(setting)):
        if number:
            searcher.load(setting.best() if number % 2 else setting.fresh())
        engine.restart_weights(unit * random.choice((0.01, 0.1, 0.5)))
        candidates, tenure = random.choice((8, 20, 50)), random.choice((2, 5, 10))
        growth = random.choice((1e-4, 1e-3, 1e-2))
        if plain:
            candidates, tenure, growth = 1000, 10, 0.0
        length *= 4
        while length > 0:
            before = searcher.score()
            engine.search(min(length, SLICE), candidates, tenure, growth)
            if not searcher.score() < before:  # A run goes on for as long as it improves.
                length -= SLICE
            yield
