"""What the search aims at. Most objectives are simply part of the energy, and one that is flat becomes constraints."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from mzn_qubo.program import Compare, Function, Maximum, Minimum, Program, Sum, Var
from mzn_qubo.samplers.decompose.moves.space import Space
from mzn_qubo.samplers.decompose.network.layout import SHORT
from mzn_qubo.samplers.decompose.network.lowering import Draft
from mzn_qubo.samplers.decompose.network.state import State
from mzn_qubo.samplers.decompose.ragged import Lists

Term = tuple[int, Var, int]
"""coefficient * variable + offset."""

QUICK = 4
"""If a bound is met within so many calls, the next one goes twice as far."""
SLOW = 25
"""If it is not met within so many, it goes back half of the way."""


class Goal:
    """The objective, if there is one, is in the energy."""

    limit, step, waited = math.inf, 1, 0
    """The value aimed at, how far that is below the best, and the calls spent on it."""

    def __init__(self, program: Program) -> None:
        self.priced = program.objective  # What the energy holds.
        self.watched: list[Var] = []  # The variables whose ranges `aim` narrows.

    def value(self, state: State) -> float:
        """The objective, or a number that ranks solutions as it does."""
        priced = state.network.price.nonzero()[0]
        return float(state.network.price[priced] @ state.values[priced])

    def aim(self, state: State, space: Space, reached: float) -> None:
        """Called after each call to the sampler. `reached` is the best value since the last release, or infinity."""

    def release(self, state: State, space: Space) -> None:
        """Undo whatever `aim` has narrowed."""
        state.low[:], state.high[:] = state.network.low, state.network.high
        space.floor[:], space.ceiling[:] = space.low, space.high
        self.limit, self.step, self.waited = math.inf, 1, 0


class Bound(Goal):
    """The objective is the worst of some terms, so most moves leave it as it is. Bound each term below the best."""

    def __init__(self, terms: list[Term]) -> None:
        self.priced, self.watched = None, [variable for _, variable, _ in terms]
        self.coefficients, self.variables, self.offsets = np.array(terms, np.int64).T

    def value(self, state: State) -> float:
        return int((self.coefficients * state.values[self.variables] + self.offsets).max())

    def aim(self, state: State, space: Space, reached: float) -> None:
        self.waited += 1
        if reached == math.inf:
            return
        if reached <= self.limit:
            self.step, self.waited = 2 * self.step if self.waited <= QUICK else self.step, 0
        elif self.waited > SLOW and self.step > 1:
            self.step, self.waited = self.step // 2, 0
        elif self.step > 1 or self.limit == reached - 1:
            return
        rising, variables = self.coefficients > 0, self.variables
        ends = np.where(rising, space.low[variables], space.high[variables])
        least = int((self.coefficients * ends + self.offsets).max())
        self.step = max(1, min(self.step, (int(reached) - least) // 3))
        self.limit = max(least, int(reached) - self.step)
        most = (self.limit - self.offsets) // np.abs(self.coefficients)
        state.low[variables], state.high[variables] = state.network.low[variables], state.network.high[variables]
        np.minimum.at(state.high, variables[rising], most[rising])
        np.maximum.at(state.low, variables[~rising], -most[~rising])
        confine(state, space)


class Closing(Goal):
    """The objective counts what is in use, such as colours or bins, so only the last move out of one gains anything.

    Keep what is unused empty, and require the same of one more. Each load is an excess: at 0 or less, it is in use.
    """

    def __init__(
        self, loads: list[int], tests: list[Compare], flags: Sequence[Var], random: np.random.Generator
    ) -> None:
        self.priced, self.watched, self.random = None, loads, random
        self.loads, places = np.array(loads), {flag: place for place, flag in enumerate(flags)}
        # One may count as in use whenever another is, which must then be emptied first.
        self.behind = Lists.of([[places[v] for v in test.variables if v in places] for test in tests])

    def value(self, state: State) -> float:
        return int(np.count_nonzero(state.values[self.loads] <= 0))

    def aim(self, state: State, space: Space, reached: float) -> None:
        if reached == math.inf or reached > self.limit:
            return
        self.limit = reached - 1
        emptiness = state.values[self.loads] + self.random.random(len(self.loads))
        emptiness[self.behind.owners()[state.values[self.loads[self.behind.items]] <= 0]] = -math.inf
        state.low[self.loads] = state.network.low[self.loads]
        state.low[self.loads[np.argsort(-emptiness)[: len(self.loads) - int(self.limit)]]] = 1


def confine(state: State, space: Space) -> None:
    """Free variables that can move alone are put within their narrowed ranges, and kept there."""
    loose = space.free[~space.tied[space.free]]
    space.floor[loose] = state.low[loose].clip(space.low[loose], space.high[loose])
    space.ceiling[loose] = state.high[loose].clip(space.floor[loose], space.high[loose])
    values = state.values[: len(space.low)].copy()
    outside = loose[(values[loose] < space.floor[loose]) | (values[loose] > space.ceiling[loose])]
    for variable in outside.tolist():
        floor, ceiling = int(space.floor[variable]), int(space.ceiling[variable])
        domain = space.program.domains[variable]
        values[variable] = (domain.within(floor, ceiling) or domain).nearest(int(values[variable]))
    if len(outside):
        state.reset(values)


def goal_of(program: Program, draft: Draft, random: np.random.Generator) -> Goal:
    objective = program.objective
    if objective is None or not objective.variables:
        return Goal(program)
    functions = {definition.target: definition.function for definition in program.definitions()}
    if len(objective.variables) == 1:
        terms = _worst_of(objective, functions)
        return Bound(terms) if len(terms) > 1 or terms[0][1] not in functions else Goal(program)
    defined = map(functions.get, objective.variables)
    tests = [test for test in defined if isinstance(test, Compare) and _asks_for_any(test, draft)]
    if len(tests) == len(objective.variables) and set(objective.coefficients) == {abs(objective.coefficients[0])}:
        return Closing([draft.excesses[test] for test in tests], tests, objective.variables, random)
    return Goal(program)


def _asks_for_any(test: Compare, draft: Draft) -> bool:
    """Whether it is true unless each of many terms is at one end of its range."""
    most = draft.store.span(test.coefficients, test.variables)[1]
    return test.operator == "<=" and len(test.variables) > SHORT and most == test.constant + 1


def _worst_of(objective: Sum, functions: dict[Var, Function]) -> list[Term]:
    """The terms whose maximum is an objective of one variable."""
    terms, waiting = [], [(objective.coefficients[0], objective.variables[0], objective.offset)]
    seen = set(waiting)
    while waiting:
        coefficient, variable, offset = term = waiting.pop()
        function = functions.get(variable)
        if isinstance(function, Maximum if coefficient > 0 else Minimum):
            below = [(coefficient, one, offset) for one in function.variables]
        elif isinstance(function, Sum) and len(function.variables) == 1:
            scaled = coefficient * function.coefficients[0]
            below = [(scaled, function.variables[0], offset + coefficient * function.offset)]
        else:
            below = []
            terms.append(term)
        waiting += [one for one in below if one not in seen]
        seen.update(below)
    return terms
