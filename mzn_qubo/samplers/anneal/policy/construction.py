"""The schedule that builds a first solution. Several plans share the work equally, as none suits every model."""

from __future__ import annotations

from collections.abc import Callable

from mzn_qubo.samplers.anneal.detect.families import Integers
from mzn_qubo.samplers.anneal.detect.stages import Pick, Stage, Stages
from mzn_qubo.samplers.anneal.engines import kernel
from mzn_qubo.samplers.anneal.engines.searcher import Searcher
from mzn_qubo.samplers.anneal.policy.fills import Fill, Planner
from mzn_qubo.samplers.anneal.policy.schedules import Context, Schedule

MOST_RETRIES = 10_000


def retries(unit: int, run: int) -> int:
    """Mostly few and now and then many: 1, 2, 1, 4, 1, 2, 1, 8, ... units."""
    return min(unit * (run & -run), MOST_RETRIES)


class Construction(Planner):
    """Each of its `plans` takes the number of its run."""

    def __init__(self, stages: Stages, engine: kernel.Filler, context: Context) -> None:
        super().__init__(stages, engine, context)
        self.furthest, self.reached = self.unset, 0.0

    def any_leanings(self) -> Integers:
        return self.random.choice((self.stages.leanings, self.stages.bold))

    def as_annotated(self, run: int) -> Fill:
        """The order of the search annotations, or else of declaration. Most runs stray from their values a little."""
        stages = self.stages.annotated or [Stage(self.stages.free, Pick.IN_ORDER)]
        noise = 0 if run in (1, 32) else self.random.choice((10, 50, 300))
        return Fill(stages, self.stages.leanings, self.unset, retries(500, run), noise=noise)

    def by_failures(self, run: int) -> Fill:
        variables = self.random.choice((self.stages.decisions, self.stages.open))
        return Fill(self.most_failed_first(variables), self.any_leanings(), self.unset, retries(50, run))

    def from_furthest(self, run: int) -> Fill:
        """Prefer the values of the recent fill that got furthest."""
        return Fill(self.most_failed_first(self.stages.open), self.any_leanings(), self.furthest, retries(50, run))

    def from_nearest(self, run: int) -> Fill:
        """Take the state that annealing brought nearest to a solution, and clear it around what it breaks."""
        values, pool = self.take_up(self.best()), self.stages.decisions
        cleared = self.around(-1, pool, int(len(pool) * self.random.uniform(0.1, 0.8)))
        kept, skips = self.numbers.permutation(self.without(pool, cleared)), self.random.choice((0, 20))
        return Fill(self.most_failed_first(pool), self.stages.leanings, values, 100, kept, skips)

    def plans(self) -> list[Callable[[int], Fill]]:
        return [self.as_annotated, self.by_failures, self.from_furthest, self.from_nearest]

    def note_progress(self) -> None:
        if self.engine.filled:
            self.furthest, self.reached = self.unset, 0
        elif self.engine.reached >= self.reached:
            self.furthest, self.reached = self.engine.furthest.copy(), self.engine.reached
        self.reached *= 0.995  # So that a dead end is given up in time.


def construct(stages: Stages, searcher: Searcher[kernel.Filler], context: Context) -> Schedule:
    engine = searcher.engine
    construction = Construction(stages, engine, context)
    spent = dict.fromkeys(construction.plans(), 0)
    runs = spent.copy()
    while not engine.hopeless:
        plan, before = min(spent, key=spent.__getitem__), engine.work
        runs[plan] += 1
        yield from construction.run(plan(runs[plan]))
        spent[plan] += engine.work - before
        construction.note_progress()
        if engine.filled:
            yield
