"""What the search aims at. Most objectives are simply part of the energy, and one that is flat becomes constraints."""

from __future__ import annotations

import math
from abc import abstractmethod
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
"""If a limit is met within so many calls, the next one goes twice as far."""
SLOW = 25
"""If it is not met within so many, it goes back half of the way."""


class Goal:
    """The objective, if there is one, is in the energy."""

    def __init__(self, priced: Sum | None, watched: Sequence[int] = ()) -> None:
        self.priced = priced
        self.watched = watched  # The variables whose ranges `aim` narrows.

    def value(self, state: State) -> float:
        """The objective, or a number that ranks solutions as it does."""
        priced = state.network.price.nonzero()[0]
        return float(state.network.price[priced] @ state.values[priced])

    def aim(self, state: State, space: Space, reached: float) -> None:
        """Follows each call to the sampler. `reached` is the best value since the last release, or infinity."""

    def release(self, state: State, space: Space) -> None:
        """Undo whatever `aim` has narrowed."""


class Descent(Goal):
    """Most moves leave the objective as it is, so it gives no direction. A limit below the best value does."""

    limit, step, waited = math.inf, 1, 0
    """The value aimed at, how far that is below the best, and the calls spent on it."""

    @abstractmethod
    def least(self, space: Space) -> int:
        """No solution has a lower value."""

    @abstractmethod
    def narrow(self, state: State, space: Space, limit: int) -> None:
        """Narrow some ranges, so that a state within them has a value of at most the limit."""

    def aim(self, state: State, space: Space, reached: float) -> None:
        self.waited += 1
        if reached == math.inf:
            return
        if reached <= self.limit:
            self.step *= 2 if self.waited <= QUICK else 1
        elif self.waited > SLOW and self.step > 1:
            self.step //= 2
        else:
            return
        least = self.least(space)
        self.step = max(1, min(self.step, (int(reached) - least) // 3))
        self.limit, self.waited = max(least, int(reached) - self.step), 0
        state.low[:], state.high[:] = state.network.low, state.network.high
        self.narrow(state, space, self.limit)

    def release(self, state: State, space: Space) -> None:
        state.low[:], state.high[:] = state.network.low, state.network.high
        space.floor[:], space.ceiling[:] = space.low, space.high
        self.limit, self.step, self.waited = math.inf, 1, 0


class Worst(Descent):
    """The objective is the greatest of some terms, so a limit on it is a limit on each."""

    def __init__(self, terms: list[Term]) -> None:
        super().__init__(None, [variable for _, variable, _ in terms])
        self.coefficients, self.variables, self.offsets = np.array(terms, np.int64).T
        self.rising = self.coefficients > 0

    def value(self, state: State) -> float:
        return int((self.coefficients * state.values[self.variables] + self.offsets).max())

    def least(self, space: Space) -> int:
        ends = np.where(self.rising, space.low[self.variables], space.high[self.variables])
        return int((self.coefficients * ends + self.offsets).max())

    def narrow(self, state: State, space: Space, limit: int) -> None:
        """Free variables that can move alone are put within their new ranges at once, and kept there."""
        most = (limit - self.offsets) // np.abs(self.coefficients)
        np.minimum.at(state.high, self.variables[self.rising], most[self.rising])
        np.maximum.at(state.low, self.variables[~self.rising], -most[~self.rising])
        loose, values = space.free[~space.tied[space.free]], state.values[: len(space.low)].copy()
        space.floor[loose] = state.low[loose].clip(space.low[loose], space.high[loose])
        space.ceiling[loose] = state.high[loose].clip(space.floor[loose], space.high[loose])
        outside = loose[~space.allows(loose, values[loose])].tolist()
        for variable in outside:
            domain = space.program.domains[variable]
            allowed = domain.within(int(space.floor[variable]), int(space.ceiling[variable]))
            values[variable] = (allowed or domain).nearest(int(values[variable]))
        if outside:
            state.reset(values)


class InUse(Descent):
    """The objective counts what is in use, such as colours or bins. A limit requires the emptiest to be empty."""

    def __init__(self, flags: Sequence[Var], tests: list[Compare], draft: Draft, random: np.random.Generator) -> None:
        super().__init__(None, [draft.excesses[test] for test in tests])
        self.excesses, self.random = np.array(self.watched), random  # Each is 1 if empty, and less the fuller it is.
        places = {flag: place for place, flag in enumerate(flags)}
        # One may count as in use whenever another is, which must then be emptied first.
        self.behind = Lists.of([[places[v] for v in test.variables if v in places] for test in tests])

    def value(self, state: State) -> float:
        return int(np.count_nonzero(state.values[self.excesses] <= 0))

    def least(self, space: Space) -> int:
        return 0

    def narrow(self, state: State, space: Space, limit: int) -> None:
        emptiness = state.values[self.excesses] + self.random.random(len(self.excesses))
        kept = np.ones(len(emptiness), bool)
        for _ in range(len(kept) - limit):
            ready = kept.copy()
            ready[self.behind.owners()[kept[self.behind.items]]] = False
            kept[np.where(ready, emptiness, -math.inf).argmax()] = False
        state.low[self.excesses[~kept]] = 1


def goal_of(program: Program, draft: Draft, random: np.random.Generator) -> Goal:
    objective = program.objective
    if objective is None or not objective.variables:
        return Goal(objective)
    functions = {definition.target: definition.function for definition in program.definitions()}
    if len(objective.variables) == 1:
        terms = _worst_of(objective, functions)
        return Worst(terms) if len(terms) > 1 or terms[0][1] not in functions else Goal(objective)
    defined = map(functions.get, objective.variables)
    tests = [test for test in defined if isinstance(test, Compare) and _asks_for_any(test, draft)]
    if len(tests) == len(objective.variables) and set(objective.coefficients) == {abs(objective.coefficients[0])}:
        return InUse(objective.variables, tests, draft, random)
    return Goal(objective)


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
