"""The state of a search by subproblems: what to ask the sampler next, and what to do with its answer."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mzn_qubo.program import Program, Var
from mzn_qubo.samplers.base import Sample
from mzn_qubo.samplers.decompose.chooser import Chooser
from mzn_qubo.samplers.decompose.goal import goal_of
from mzn_qubo.samplers.decompose.moves import orders, schedules, values
from mzn_qubo.samplers.decompose.moves.focus import Focus, Way
from mzn_qubo.samplers.decompose.moves.space import Space
from mzn_qubo.samplers.decompose.network.effects import Effects
from mzn_qubo.samplers.decompose.network.layout import Network
from mzn_qubo.samplers.decompose.network.lowering import Draft
from mzn_qubo.samplers.decompose.network.state import State
from mzn_qubo.samplers.decompose.pressure import Pressure
from mzn_qubo.samplers.decompose.ragged import Ints, Mask, distinct
from mzn_qubo.samplers.decompose.subproblem import Subproblem
from mzn_qubo.samplers.flat.backend import Reads

KINDS = (
    values.Assign,
    values.Step,
    values.Shift,
    values.Tighten,
    values.Exchange,
    values.TakeRow,
    orders.Reverse,
    orders.Relabel,
    orders.TwoOpt,
    orders.Transfer,
    schedules.Reschedule,
)
EAGER = 1
ONLY = RESET = 0
FEWEST_BITS = 24
CANDIDATES = 1_200
"""The most moves from which a subproblem takes the cheapest."""
WORK = 30_000
"""What may go into finding their costs."""
CALL_WORK = 30_000
"""What a call to the sampler is reckoned at, when kinds of subproblem are compared."""


class Trial(NamedTuple):
    """A subproblem, and how it came about."""

    subproblem: Subproblem
    kind: values.Kind
    way: Way
    sifted: bool
    work: int


class Search:
    def __init__(self, program: Program, hint: Mapping[Var, int], random: np.random.Generator) -> None:
        self.program, self.random = program, random
        self.space, self.goal = Space(program), goal_of(program)
        draft = Draft(program, self.space.kept)
        self.state = State(Network(draft, self.space.free.tolist(), self.goal.priced, self.goal.watched))
        self.state.reset(self.space.start(hint, random))
        self.effects, self.pressure = Effects(self.state), Pressure(self.state)
        kinds = [one for kind in KINDS if len((one := kind(self.space, self.state, random)).members)]
        self.kinds, self.sifting = Chooser(kinds, random), Chooser([False, True], random)
        self.ways = Chooser(Focus(self.space, self.state, random).ways, random)
        self.work_a_move = dict.fromkeys(kinds, 200.0)
        self.trust = dict.fromkeys(kinds, 1.0)  # The share of the bits to use. It falls where the QUBO misleads.
        self.depth = dict.fromkeys(kinds, math.inf)  # How far down the cheapest moves the sampler lately went.
        self.best = (math.inf, math.inf)  # Faults, and then the goal's value.
        self.reached = math.inf
        self.found: Ints | None = None  # The best state, until it is harvested.
        self._note()

    def propose(self, count: int, bits: int) -> list[Trial]:
        """Up to so many subproblems, all from the current state."""
        return [trial for _ in range(count) if (trial := self._trial(bits))]

    def advance(self, trials: Sequence[Trial], drawn: Sequence[Reads]) -> None:
        """Make the moves that the reads chose, the most promising subproblem first."""
        claimed = np.zeros(len(self.space.low), bool)
        answered = [(trial, reads) for trial, reads in zip(trials, drawn, strict=True) if len(reads)]
        if len(answered) > 1:
            answered.sort(key=lambda pair: pair[0].subproblem.choices(pair[1], np.False_)[1].min(initial=0))
        faults, gained, climbed = len(self.state.broken()), 0.0, False
        for trial, reads in answered:
            cost = self._apply(trial, reads, claimed)
            gain, climbed = max(0.0, -cost), climbed or cost > 0
            gained += gain
            work = CALL_WORK + trial.work
            self.kinds.reward(trial.kind, gain, work)
            self.ways.reward(trial.way, gain, work)
            self.sifting.reward(trial.sifted, gain, work)
            self._note()
            if self.satisfied():
                return
        self.pressure.update(stuck=not gained or (EAGER and len(self.state.broken()) == faults), climbed=climbed)
        self.goal.aim(self.state, self.space, self.reached)
        self._note()

    def satisfied(self) -> bool:
        """Whether it holds a solution to a program without an objective."""
        return self.program.objective is None and self.best[0] == 0

    def harvest(self) -> list[Sample]:
        """The best state, if it is new. After a solution that cannot be bettered, the search begins afresh."""
        found, self.found, program = self.found, None, self.program
        if found is None:
            return []
        values, broken = self.state.completed(found)[: len(found)].tolist(), 0
        if self.best[0]:
            values = program.derive(values)
            broken = len(program.broken(values))
        if self.satisfied():
            self.best = (math.inf, math.inf)
            self.state.reset(self.space.start({}, self.random))
        return [Sample(values, broken, program.objective.value(values) if program.objective else 0)]

    def _trial(self, bits: int) -> Trial | None:
        state, before = self.state, self.state.work
        kind, way, sifted = self.kinds.choose(), self.ways.choose(), self.sifting.choose()
        if ONLY and self.random.random() < ONLY:
            kind = self.kinds.alternatives[-1]
        if isinstance(kind, schedules.Reschedule):
            sifted = False
        affordable = WORK / self.work_a_move[kind]
        bits = max(1, round(self.trust[kind] * min(bits, max(16, 4 * affordable))))
        count = max(2 * bits, int(min(affordable, CANDIDATES))) if sifted else 3 * bits
        seeds = way(kind.members, count, bits)
        if isinstance(kind, schedules.Reschedule) and not self._spread(kind, seeds[0]):
            self.kinds.reward(kind, 0.0, CALL_WORK)
            return None
        if sifted:
            bits = int(min(bits, FEWEST_BITS + 2 * self.depth[kind]))
        moves = self.space.sound(kind.propose(seeds), state.values)
        state.work += len(moves.owners)
        if not moves.size:
            self.kinds.reward(kind, 0.0, CALL_WORK)
            return None
        bonus = self.random.exponential(self.pressure.temperature, moves.size)
        if isinstance(kind, schedules.Reschedule):
            bonus += kind.bonus(moves)
        chosen = np.arange(min(bits, moves.size))
        if sifted and moves.size > bits:
            costs = self.effects.follow(moves.changes(state.values), moves.size)
            self.pressure.observe(costs, len(distinct(seeds)))
            chosen = (costs - bonus).argsort(kind="stable")[:bits]
            self.work_a_move[kind] = max(1, state.work - before - 1500 * len(state.network.stages)) / moves.size
        subproblem = Subproblem.of(moves.only(chosen), bonus[chosen], self.effects)
        if moves.size <= bits:
            self.pressure.observe(self.effects.costs, len(distinct(seeds)))
        return Trial(subproblem, kind, way, sifted, state.work - before)

    def _spread(self, kind, seed):
        if not kind.survey():
            return False
        state = self.state
        before = state.values
        values = before[: len(self.space.low)].copy()
        values[kind.tasks] = kind.early
        state.reset(values)
        if state.faults() or (kind.early > self.space.high[kind.tasks]).any():
            state.values = before
            return True
        self._note()
        if not len(state.broken()):
            self.goal.aim(state, self.space, self.reached)
            state.reset(values)
            kind.survey()
        values[kind.tasks] = kind.spread(seed)
        state.reset(values)
        if RESET: state.weights[:] = 1 + RESET * (state.weights - 1)
        return True

    def _apply(self, trial: Trial, reads: Reads, claimed: Mask) -> float:
        """Try the best reads on the program itself, and keep the best unless it is worse. Returns the gain."""
        subproblem = trial.subproblem
        sets, promised = subproblem.choices(reads, subproblem.moves.having(claimed[subproblem.moves.variables]))
        if trial.sifted:
            depth = sets[:1].nonzero()[1].max(initial=0)
            self.depth[trial.kind] = 0.7 * min(self.depth[trial.kind], subproblem.moves.size) + 0.3 * depth
        if not len(sets):
            return 0.0
        moves = subproblem.moves.merged(sets)
        costs = self.effects.follow(moves.changes(self.state.values), moves.size)
        energies = costs - sets @ subproblem.bonus
        best = int(energies.argmin())
        if promised[0] < 0 and not claimed.any():
            change = 0.7 if energies[best] > 0 else 1.15
            self.trust[trial.kind] = min(1.0, max(0.05, change * self.trust[trial.kind]))
        if energies[best] > 0:
            return 0.0
        self.effects.make(best)
        claimed[moves.variables[moves.owners == best]] = True
        return float(costs[best])

    def _note(self) -> None:
        faults = self.state.faults()
        rank = (faults, math.inf if faults else self.goal.value(self.state))
        self.reached = min(self.reached, rank[1])
        if rank < self.best:
            self.best, self.found = rank, self.state.values[: len(self.space.low)].copy()
