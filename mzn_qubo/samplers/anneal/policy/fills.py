"""What the schedules that fill in states share: the plan of one fill, and running it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mzn_qubo.limits import MAGNITUDE
from mzn_qubo.samplers.anneal.detect.families import Integers
from mzn_qubo.samplers.anneal.detect.stages import Pick, Stage, Stages
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.policy.schedules import SLICE, Context, Schedule


class Fill(NamedTuple):
    """The settings of one fill, as refill/filler.pxi explains them."""

    stages: Sequence[Stage]  # Any free variables that these leave open come last.
    leanings: Integers
    wanted: Integers
    retries: int
    kept: Integers = np.zeros(0, np.int64)
    skips: int = 0
    noise: int = 0
    ceiling: int = MAGNITUDE


class Planner:
    def __init__(self, stages: Stages, engine: kernel.Filler, context: Context) -> None:
        self.stages, self.engine, self.random, self.best = stages, engine, context.random, context.best
        self.numbers = np.random.default_rng(context.random.getrandbits(64))
        self.unset = np.full(len(stages.leanings), kernel.UNSET, np.int64)
        self.pause = engine.work + SLICE

    def most_failed_first(self, variables: Integers) -> list[Stage]:
        shuffled = self.numbers.permutation(variables)
        return [Stage(shuffled[np.argsort(-self.engine.weights[shuffled], kind="stable")], Pick.MOST_FAILED)]

    def take_up(self, state: Integers) -> Integers:
        """Load a state, and return it with its defined variables."""
        self.engine.load(state)
        return np.array(self.engine.held()[0], np.int64)

    def around(self, origin: int, pool: Integers, count: int) -> Integers:
        """Some of the pool that relations tie to a variable or, if that is -1, to what the loaded state breaks."""
        counted = np.zeros(len(self.unset), np.int8)
        counted[pool] = 1
        return np.array(self.engine.around(origin, counted, count), np.int64)

    def without(self, pool: Integers, cleared: Integers) -> Integers:
        staying = np.ones(len(self.unset), bool)
        staying[cleared] = False
        return pool[staying[pool]]

    def run(self, fill: Fill) -> Schedule:
        """Yields whenever a slice of work is done, which may take many fills or a part of one."""
        engine, stages = self.engine, [*fill.stages, Stage(self.stages.free, Pick.MOST_FAILED)]
        sizes = [len(stage.variables) for stage in stages]
        variables = np.concatenate([stage.variables for stage in stages])
        ends, picks = np.repeat([np.cumsum(sizes), [stage.pick for stage in stages]], sizes, axis=1)
        order = np.column_stack([variables, ends, picks, fill.leanings[variables]])
        engine.begin(order, fill.wanted, fill.kept, fill.ceiling, fill.retries, fill.skips, fill.noise)
        while True:
            engine.advance(self.pause - engine.work)
            if engine.work >= self.pause:
                yield
                self.pause = engine.work + SLICE
            if not engine.filling:
                return
