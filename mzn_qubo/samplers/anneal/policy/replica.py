"""One thread's search: the members of a portfolio take turns, and the most successful get the most work."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any

from mzn_qubo.program import Var
from mzn_qubo.samplers.anneal.detect.families import Integers
from mzn_qubo.samplers.anneal.detect.structure import Structure
from mzn_qubo.samplers.anneal.engines.searcher import WORST, Found, Score, Searcher
from mzn_qubo.samplers.anneal.policy.portfolio import Member
from mzn_qubo.samplers.anneal.policy.schedules import Context, Schedule

LEADS = (4, 2)
"""The best member gets 4 times its share of work. The second gets twice: it often found what the first improved."""


@dataclass(eq=False)
class Progress:
    """How far one member has come on this replica. Its engine is built on its first turn."""

    member: Member
    searcher: Searcher[Any] | None = None
    schedule: Schedule | None = None
    score: Score = WORST  # The best that it reached by itself.
    given: Score = WORST  # That of the last state which it took over from another member.
    spent: float = 0.0  # The sum of work / share over its turns. The member with the least goes next.
    gained: float = 0.0  # What it had spent when it last bettered its score.


class Replica:
    def __init__(
        self,
        structure: Structure,
        portfolio: Sequence[Member],
        seed: int,
        floor: int,
        hint: Mapping[Var, int],
        best: Callable[[], Found | None],
    ) -> None:
        self.structure, self.floor, self.hint, self.shared_best = structure, floor, hint, best
        self.random = Random(seed)
        self.active = [Progress(member) for member in portfolio if not member.once_valid]
        self.waiting = [member for member in portfolio if member.once_valid]
        self.valid = False
        self.moves = 0

    def start(self, turn: Progress) -> None:
        structure, member = self.structure, turn.member
        searcher = turn.searcher = member.build(self.random.getrandbits(64))
        searcher.engine.floor = self.floor
        searcher.load(structure.state(self.random, self.hint or (structure.zeros if member.from_zero else {})))

        def best() -> Integers:
            found = self.shared_best() or searcher.best()
            turn.given = found.score
            return found.values if found.score < WORST else fresh()

        fresh = partial(structure.state, self.random, {})
        turn.schedule = member.schedule(searcher, Context(self.random, fresh, best, len(structure.free)))

    def step(self) -> tuple[int, Searcher[Any]]:
        """Give one slice of work to the member that is furthest behind its share. Returns the work, and who did it."""
        turn = min(self.active, key=lambda each: each.spent)
        if turn.schedule is None:
            self.start(turn)
        assert turn.searcher is not None and turn.schedule is not None
        engine = turn.searcher.engine
        work, moves = engine.work, engine.moves
        if next(turn.schedule, False) is False:  # It has nothing to try.
            self.active.remove(turn)
        work = engine.work - work + 2000  # A slice also takes a little Python.
        self.moves += engine.moves - moves
        score = turn.searcher.score()
        if score < turn.score and score < turn.given:
            turn.score, turn.gained = score, turn.spent
        turn.spent += work / (turn.member.share * self.lead(turn))
        if self.structure.optimising and not self.valid:
            found = turn.searcher.best() if score.broken == 0 else self.shared_best()  # Perhaps another thread's.
            if found and found.score.broken == 0:
                self.turn_to_objective(found)
        return work, turn.searcher

    def lead(self, turn: Progress) -> int:
        """How many times its share of work a member gets."""
        if turn.member.once_valid:  # It starts from the best, so its score says little: its last gain counts.
            return LEADS[0] if turn.spent < 1.5 * turn.gained else 1
        if turn.member.unscored:  # It is the best hope, unless another is just one relation short.
            return LEADS[0] if all(other.score.broken > 1 for other in self.active) else 1
        if self.valid and turn.score.broken:
            return 1
        rivals = [other for other in self.active if not (other.member.once_valid or other.member.unscored)]
        rank = sum(other.score < turn.score for other in rivals)
        return LEADS[rank] if rank == 0 or rank < min(len(LEADS), len(rivals) - 1) else 1

    def turn_to_objective(self, solution: Found) -> None:
        self.valid = True
        self.hint = dict(enumerate(solution.values.tolist()))
        self.active = [turn for turn in self.active if not turn.member.until_valid]
        spent = min((turn.spent for turn in self.active), default=0.0)
        self.active += [Progress(member, spent=spent) for member in self.waiting]
