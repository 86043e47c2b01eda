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
from mzn_qubo.samplers.decompose.network.effects import STAGE_WORK, Effects
from mzn_qubo.samplers.decompose.network.layout import Network
from mzn_qubo.samplers.decompose.network.lowering import Draft
from mzn_qubo.samplers.decompose.network.state import State
from mzn_qubo.samplers.decompose.pressure import Pressure
from mzn_qubo.samplers.decompose.ragged import Ints, Mask
from mzn_qubo.samplers.decompose.sizing import Sizing
from mzn_qubo.samplers.decompose.subproblem import Subproblem
from mzn_qubo.samplers.flat.backend import Reads

KINDS: tuple[type[values.Kind], ...] = (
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
SEED_WORK = 10
"""What it costs to draw a variable and make a move from it."""
LOYALTY = 0.9
"""While only the order of some tasks matters, the share of calls that reschedule them. Other gains do not last."""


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
        self.space = Space(program)
        draft = Draft(program, self.space.kept)
        self.goal = goal_of(program, draft, random)
        self.state = State(Network(draft, self.space.free.tolist(), self.goal.priced, self.goal.watched))
        self.state.reset(self.space.start(hint, random))
        self.effects, self.pressure = Effects(self.state), Pressure(self.state)
        kinds = [one for kind in KINDS if len((one := kind(self.space, self.state, random)).members)]
        self.kinds, self.sifting = Chooser(kinds, random), Chooser([False, True], random)
        self.focus = Focus(self.space, self.state, random)
        self.ways = Chooser(self.focus.ways, random)
        self.scheduler = next((kind for kind in kinds if isinstance(kind, schedules.Reschedule)), None)
        self.spreads = True  # Whether its last try showed that only the order of the tasks matters.
        self.sizings = {kind: Sizing() for kind in kinds}
        self.overhead = STAGE_WORK * len(self.state.network.stages)
        self.best = (math.inf, math.inf)  # Faults, and then the goal's value.
        self.reached = math.inf  # The best value since the last restart.
        self.found: Ints | None = None  # The best state, until it is harvested.
        self._note()

    def propose(self, count: int, bits: int) -> list[Trial]:
        """Up to so many subproblems, all from the current state."""
        kinds = [self.kinds.choose() for _ in range(count)]
        if (scheduler := self.scheduler) and (scheduler in kinds or (self.spreads and self.random.random() < LOYALTY)):
            self.spreads = self._spread(scheduler, self.focus.seeds(self.ways.choose(), scheduler.members, 1, 1)[0])
            kinds = [scheduler] * count if self.spreads else kinds
        return [trial for kind in kinds if (trial := self._trial(kind, bits))]

    def advance(self, trials: Sequence[Trial], drawn: Sequence[Reads]) -> None:
        """Make the moves that the reads chose, the most promising subproblem first."""
        claimed = np.zeros(len(self.space.low), bool)
        answered = [(trial, reads) for trial, reads in zip(trials, drawn, strict=True) if len(reads)]
        if len(answered) > 1:
            answered.sort(key=lambda pair: pair[0].subproblem.promise(pair[1]))
        faults, gained, climbed = len(self.state.broken()), 0.0, False
        for trial, reads in answered:
            cost = self._apply(trial, reads, claimed)
            gain, climbed = max(0.0, -cost), climbed or cost > 0
            gained += gain
            self.kinds.reward(trial.kind, gain, trial.work)
            if trial.kind.sifts:
                self.ways.reward(trial.way, gain, trial.work)
                self.sifting.reward(trial.sifted, gain, trial.work)
            self._note()
            if self.satisfied():
                return
        self.pressure.update(len(answered), stuck=not gained or len(self.state.broken()) == faults, climbed=climbed)
        if self.pressure.hopeless():
            self._restart()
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
            self._restart()
        return [Sample(values, broken, program.objective.value(values) if program.objective else 0)]

    def _restart(self) -> None:
        self.reached = math.inf
        self.goal.release(self.state, self.space)
        self.state.reset(self.space.start({}, self.random))
        self.pressure.restart()

    def _trial(self, kind: values.Kind, allowed: int) -> Trial | None:
        state, before = self.state, self.state.work
        way = self.ways.choose() if kind.sifts else self.focus.costly
        sizing, sifted = self.sizings[kind], kind.sifts and self.sifting.choose()
        bits = sizing.bits(allowed)
        seeds = self.focus.seeds(way, kind.members, sizing.candidates(bits) if sifted else 3 * bits, bits)
        moves = self.space.sound(kind.propose(seeds), state.values)
        state.work += len(moves.owners)
        if not moves.size:
            self.kinds.reward(kind, 0.0, 0)
            return None
        bonus, chosen = kind.bonus(moves, self.pressure.temperature), np.arange(min(bits, moves.size))
        if sifted:
            costs = self.effects.follow(moves.changes(state.values), moves.size)
            self.pressure.observe(costs, seeds)
            net = costs - bonus
            crowded = np.count_nonzero(net < 0) > bits and not self.pressure.cooling.frozen
            if crowded:  # The cheapest would leave no room for the uphill moves that annealing needs.
                net = np.where(net < 0, -self.random.random(len(net)), net)
            chosen = net.argsort(kind="stable")[: sizing.cheapest(bits)]
            sizing.sifted(moves.size, state.work - before - self.overhead)
        chosen_at = state.work
        subproblem = Subproblem.of(moves.only(chosen), bonus[chosen], self.effects)
        sizing.built(len(chosen), allowed, state.work - chosen_at - self.overhead)
        if not kind.sifts:
            self.pressure.observe(self.effects.costs, seeds)
        state.work += SEED_WORK * len(seeds)
        return Trial(subproblem, kind, way, sifted, state.work - before)

    def _spread(self, kind: schedules.Reschedule, seed: int) -> bool:
        """If only the order of the tasks matters, note its earliest schedule, and then make room at the seed."""
        state, space, before = self.state, self.space, self.state.values
        kind.survey()
        if not kind.possible:
            return False
        self._assign(kind.tasks, kind.early)
        if state.faults() or state.network.price @ (state.values - before) > 0:
            state.values = before
            return False
        if space.domains.contain(kind.tasks, kind.early).all():
            self._note()
            if not (self.pressure.priced or len(state.broken())):
                self.goal.aim(state, space, self.reached)
                kind.survey()
                before = state.values
        if kind.possible and not self.pressure.priced and space.allows(kind.tasks, times := kind.spread(seed)).all():
            self._assign(kind.tasks, times)
            self.pressure.restart()  # The bonus for an exchange takes the place of weights and restarts.
            return True
        if not space.allows(kind.tasks, state.values[kind.tasks]).all():
            state.values = before
        return False

    def _assign(self, variables: Ints, given: Ints) -> None:
        values = self.state.values[: len(self.space.low)].copy()
        values[variables] = given
        self.state.reset(values)

    def _apply(self, trial: Trial, reads: Reads, claimed: Mask) -> float:
        """Try the best reads on the program itself, and make the best one unless it is worse. Returns its cost."""
        subproblem, sizing = trial.subproblem, self.sizings[trial.kind]
        sets, promised = subproblem.choices(
            reads, subproblem.moves.having(claimed[subproblem.moves.variables]), self.random
        )
        if trial.sifted:
            sizing.sampled(subproblem.moves.size, sets[:1].nonzero()[1].max(initial=0))
        if not len(sets):
            return 0.0
        moves = subproblem.moves.merged(sets)
        costs = self.effects.follow(moves.changes(self.state.values), moves.size)
        energies = costs - sets @ subproblem.bonus
        best = int(energies.argmin())
        if promised[0] < 0 and not claimed.any():
            sizing.judged(energies[best] <= 0)
        if energies[best] > 0:
            return 0.0
        self.effects.make(best)
        claimed[moves.variables[moves.owners == best]] = True
        return float(costs[best])

    def _note(self) -> None:
        faults = self.state.faults()
        rank = (faults, math.inf if faults else self.goal.value(self.state))
        if rank[1] < self.reached:
            self.reached = rank[1]
            self.pressure.encourage()
        if rank < self.best:
            self.best, self.found = rank, self.state.values[: len(self.space.low)].copy()
