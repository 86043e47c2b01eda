"""One thread's search: a few courses that take turns, the most successful taking the most."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from random import Random
from typing import Any, TypeVar

from mzn_qubo.program import Var
from mzn_qubo.samplers.anneal import courses, kernel
from mzn_qubo.samplers.anneal.layout import Integers
from mzn_qubo.samplers.anneal.searcher import WORST, Found, Score, Searcher
from mzn_qubo.samplers.anneal.structure import Structure

SearchType = TypeVar("SearchType", bound=kernel.LocalSearch)
LEADS = (4, 2)
"""How much more work the courses with the best results get. The second has often made what the first polished."""


@dataclass
class Entry:
    name: str
    make: Callable[[], Searcher[Any]]
    run: Callable[[Any, courses.Setting], courses.Course]
    share: float = 1.0
    until_valid: bool = False  # It ignores the objective.
    wanted: Mapping[Var, int] = field(default_factory=dict)  # Where it starts, unless there is a hint.
    searcher: Searcher[Any] | None = None
    course: courses.Course | None = None
    score: Score = WORST  # The best that it reached by itself.
    given: Score = WORST  # That of the last state which it took over from another.
    debt: float = 0.0  # Work done, over its share at the time.


class Replica:
    def __init__(
        self, structure: Structure, seed: int, floor: int, hint: Mapping[Var, int], best: Callable[[], Found | None]
    ) -> None:
        self.structure, self.floor, self.hint, self.shared_best = structure, floor, hint, best
        self.random = Random(seed)
        self.entries = self.choose_entries()
        self.valid = False
        self.moves = 0

    def network(self, kind: type[SearchType], along: bool | None = None) -> Searcher[SearchType]:
        """With `along`, only the circuits move, and values are carried round them in that direction."""
        engine = kind(self.structure.layout, self.random.getrandbits(64))
        engine.use(self.structure.arms(engine) if along is None else self.structure.carried_arms(engine, along))
        return Searcher(engine, len(self.structure.program.domains))

    def fields(self) -> Searcher[kernel.Spins | kernel.FieldSearch]:
        structure, seed = self.structure, self.random.getrandbits(64)
        assert structure.pairs is not None
        engine = kernel.Spins(structure.bits, seed) if structure.bits else kernel.FieldSearch(structure.pairs, seed)
        return Searcher(engine, len(structure.program.domains), structure.pairs)

    def choose_entries(self) -> list[Entry]:
        structure, entries = self.structure, []
        metropolis, breakout = partial(self.network, kernel.Metropolis), partial(self.network, kernel.Breakout)
        share = 1.0
        if structure.pairs is not None:
            if structure.optimising:
                entries.append(Entry("fields", self.fields, courses.anneal_objective))
            if structure.constraints:
                entries += [
                    Entry("fields, weighted", self.fields, courses.break_out, until_valid=True),
                    Entry(
                        "fields, tabu",
                        self.fields,
                        partial(courses.break_out, fixed=courses.PLAIN_TABU),
                        until_valid=True,
                    ),
                    Entry("fields, penalties", self.fields, courses.anneal_penalties, until_valid=True),
                ]
            if structure.bits and entries:
                return entries
            share = 0.25  # The network is slower, but has more kinds of move.
        if shop := structure.shop:
            size, seed = len(structure.program.domains), self.random.getrandbits(64)
            entries.append(Entry("orders", lambda: Searcher(kernel.OrderSearch(shop, seed), size), courses.reorder))
            share = 0.25
        for along in structure.directions:
            routes = partial(self.network, kernel.Metropolis, along)
            if structure.optimising:
                entries.append(Entry("routes", routes, courses.anneal_objective))
            entries.append(Entry("routes, penalties", routes, courses.anneal_penalties, until_valid=True))
        if structure.optimising:
            entries.append(Entry("objective", metropolis, courses.anneal_objective, share))
            if structure.has_resources:
                entries.append(Entry("prices", partial(self.network, kernel.Pricing), courses.anneal_objective, share))
            if structure.constraints and not structure.only_schedule:
                entries.append(Entry("breakout", breakout, courses.break_out, share))
        else:  # Where solutions abound, this finds one with small values, which is the kind that people expect.
            entries.append(Entry("breakout", breakout, courses.break_out, share, wanted=structure.origin))
        entries.append(Entry("penalties", metropolis, courses.anneal_penalties, share, until_valid=True))
        return entries

    def start(self, entry: Entry) -> None:
        searcher = entry.searcher = entry.make()
        searcher.engine.floor = self.floor
        searcher.load(self.structure.state(self.random, self.hint or entry.wanted))

        def best() -> Integers:
            found = self.shared_best() or searcher.best()
            entry.given = found.score
            return found.values

        structure = self.structure
        fresh = partial(structure.state, self.random, {})
        entry.course = entry.run(searcher, courses.Setting(self.random, fresh, best, len(structure.free)))

    def step(self) -> tuple[int, Searcher[Any]]:
        """Give one slice to the course that is owed most. Returns the work done, and who did it."""
        entry = min(self.entries, key=lambda entry: entry.debt)
        if entry.course is None:
            self.start(entry)
        assert entry.searcher is not None and entry.course is not None
        engine = entry.searcher.engine
        work, moves = engine.work, engine.moves
        next(entry.course)
        work = engine.work - work + 2000  # A slice also takes a little Python.
        self.moves += engine.moves - moves
        score = entry.searcher.score()
        if score < entry.score and score < entry.given:
            entry.score = score
        rank = sum(other.score < entry.score for other in self.entries)
        lead = LEADS[rank] if rank == 0 or rank < min(len(LEADS), len(self.entries) - 1) else 1
        entry.debt += work / (entry.share * lead)
        if score.broken == 0 and self.structure.optimising and not self.valid:
            self.valid = True
            self.hint = dict(enumerate(entry.searcher.best().values.tolist()))
            self.entries = [other for other in self.entries if not other.until_valid]
        return work, entry.searcher
