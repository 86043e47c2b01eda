"""What the search aims at. Most objectives are simply part of the energy, and one that is flat becomes constraints."""

from __future__ import annotations

import numpy as np

from mzn_qubo.program import Maximum, Minimum, Program, Sum, Var
from mzn_qubo.samplers.decompose.moves.space import Space
from mzn_qubo.samplers.decompose.network.state import State

Term = tuple[int, Var, int]
"""coefficient * variable + offset."""

QUICK = 4
"""If a bound is met within so many calls, the next one goes twice as far."""
SLOW = 25
"""If it is not met within so many, it goes back half of the way."""


class Goal:
    """The objective, if there is one, is in the energy."""

    def __init__(self, program: Program) -> None:
        self.priced = program.objective  # What the energy holds.
        self.watched: list[Var] = []  # The variables whose ranges `aim` narrows.

    def value(self, state: State) -> float:
        """The objective, or a number that ranks solutions as it does."""
        priced = state.network.price.nonzero()[0]
        return float(state.network.price[priced] @ state.values[priced])

    def aim(self, state: State, space: Space, reached: float) -> None:
        """Called after each call to the sampler. `reached` is the best value since the search last began afresh."""


class Bound(Goal):
    """The objective is the worst of some terms, so most moves leave it as it is. Bound each term below the best."""

    def __init__(self, program: Program, terms: list[Term]) -> None:
        self.priced, self.watched = None, [variable for _, variable, _ in terms]
        self.coefficients, self.variables, self.offsets = np.array(terms, np.int64).T
        self.limit, self.step, self.waited = np.inf, 1, 0

    def value(self, state: State) -> float:
        return int((self.coefficients * state.values[self.variables] + self.offsets).max())

    def aim(self, state: State, space: Space, reached: float) -> None:
        self.waited += 1
        if reached == np.inf:
            self.limit = np.inf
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


def goal_of(program: Program) -> Goal:
    objective = program.objective
    if objective is None or len(objective.variables) != 1:
        return Goal(program)
    functions = {definition.target: definition.function for definition in program.definitions()}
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
    return Bound(program, terms) if len(terms) > 1 or terms[0][1] not in functions else Goal(program)
