"""The state of constraint propagation: domains that only shrink, and a worklist of the relations to visit again."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Protocol, TypeVar

from mzn_qubo import limits
from mzn_qubo.errors import Stopped
from mzn_qubo.monitor import Monitor
from mzn_qubo.program.domain import INFINITY, Domain

Var = int
"""A variable is its place in `Program.domains`."""

Result = TypeVar("Result")

Bound = float
"""An exact integer, or else an infinity."""

PATIENCE = 24
"""How often a wide domain may shrink by under an eighth. Otherwise x < y and y < x would remove values one by one."""

NARROW = 64
"""A domain this small is always narrowed as far as it will go."""


class Infeasible(Exception):
    """The program has no solution. That proves the model has none only if nothing was approximated."""

    def __init__(self, approximations: tuple[str, ...] = ()) -> None:
        super().__init__("the model has no solution")
        self.approximations = approximations
        self.source: object = None  # The user's input, if known, in which to look for the constraints that clash.


class OutOfRangeError(Exception):
    """In every solution, a variable would be past `limits.MAGNITUDE`."""

    def __init__(self, variable: Var) -> None:
        super().__init__(variable)
        self.variable = variable


def interval(low: Bound, high: Bound) -> Domain:
    """low..high. An end that is too large to hold becomes unbounded, so the result is never empty."""
    if low > -INFINITY and high < INFINITY:
        return Domain.between(int(low), int(high))
    return Domain.between(int(min(max(low, -INFINITY), INFINITY - 1)), int(max(min(high, INFINITY), 1 - INFINITY)))


class Propagator(Protocol):
    """What a store needs of a `Relation`."""

    @property
    def variables(self) -> tuple[Var, ...]: ...

    def narrow(self, store: Store) -> None: ...


class Store:
    """A relation sits in a *slot*. `uses[v]` holds at least the slots that mention v."""

    def __init__(self, domains: list[Domain], relations: Sequence[Propagator | None], uses: list[list[int]]) -> None:
        self.domains = domains
        self.lows: list[Bound] = [d.low if d.low > -INFINITY else -math.inf for d in domains]
        self.highs: list[Bound] = [d.high if d.high < INFINITY else math.inf for d in domains]
        self.relations = relations
        self.uses = uses
        self.dirty = bytearray(len(relations))
        self.changes = 0  # Rises whenever a domain or a relation changes.
        self.work = 0  # Roughly, the terms visited. Budgets are in this unit, so that runs are repeatable.
        self.narrowings: dict[Var, int] = {}
        self.trail: list[tuple[Var, Domain]] = []
        self.memo: dict[Hashable, Any] = {}
        self.monitor = Monitor()

    @staticmethod
    def of(domains: list[Domain]) -> Store:
        """A store with no relations, in which to ask for images."""
        return Store(domains, [], [[]] * len(domains))

    def trial(self) -> Store:
        """A store for trying things out, with the same relations and its own domains."""
        trial = Store(self.domains.copy(), self.relations, self.uses)
        trial.memo, trial.monitor = self.memo, self.monitor
        return trial

    def check_time(self) -> None:
        if self.monitor.stopped():
            raise Stopped("the run ended while the model was still being simplified. Allow more time.")

    def cached(self, function: Callable[..., Result], *arguments: Hashable) -> Result:
        """Call a pure function once. Tables are interned, so that thousands of relations share the answer."""
        key = (function, *arguments)
        try:
            result: Result = self.memo[key]
        except KeyError:
            result = self.memo[key] = function(*arguments)
        return result

    def assign(self, variable: Var, domain: Domain) -> None:
        """Set a domain, without marking its relations to be visited again."""
        self.domains[variable] = domain
        self.changes += 1
        self.lows[variable] = domain.low if domain.low > -INFINITY else -math.inf
        self.highs[variable] = domain.high if domain.high < INFINITY else math.inf

    def wake(self, variable: Var) -> None:
        dirty, slots = self.dirty, self.uses[variable]
        self.work += len(slots) >> 4
        for slot in slots:
            dirty[slot] = 1

    def restrict(self, variable: Var, allowed: Domain) -> None:
        old = self.domains[variable]
        if allowed is not old:
            self._shrink(variable, old.within(allowed.low, allowed.high) if allowed.contiguous else old & allowed)

    def exclude(self, variable: Var, value: int) -> None:
        if value in self.domains[variable]:
            self._shrink(variable, self.domains[variable].without(value))

    def bound(self, variable: Var, low: Bound, high: Bound) -> None:
        self._shrink(variable, self._between(variable, low, high))

    def tighten(self, variable: Var, low: Bound, high: Bound) -> None:
        """As `bound`, for bounds that some relation implies, and which may therefore be ignored."""
        if low <= self.lows[variable] and self.highs[variable] <= high:
            return
        old = self.domains[variable]
        if -INFINITY < old.low <= low and high <= old.high < INFINITY and len(old.intervals) == 1:
            new = Domain.between(int(low), int(high))
        else:
            new = self._between(variable, low, high)
        count = self.narrowings[variable] = self.narrowings.get(variable, 0) + 1
        if count <= PATIENCE or old.size <= NARROW or 8 * new.size <= 7 * old.size:
            self._shrink(variable, new)

    def narrow_to(self, target: Var, image: Domain) -> bool:
        """Narrow a variable to the image of its function. Says whether the image has values that the variable lacks."""
        if image.contiguous and image.bounded:
            self.tighten(target, image.low, image.high)
            domain = self.domains[target]
            return not (domain.contiguous and domain.low <= image.low and image.high <= domain.high)
        common = self.cached(Domain.__and__, self.domains[target], image)
        if common.size < self.domains[target].size:
            self.restrict(target, common)
        return not image.bounded or common.size < image.size

    def _between(self, variable: Var, low: Bound, high: Bound) -> Domain:
        old = self.domains[variable]
        if (low > limits.MAGNITUDE and old.high >= INFINITY) or (high < -limits.MAGNITUDE and old.low <= -INFINITY):
            raise OutOfRangeError(variable)
        return old.within(int(max(low, old.low)), int(min(high, old.high)))

    def _shrink(self, variable: Var, new: Domain) -> None:
        old = self.domains[variable]
        if new.size == old.size:
            return
        if not new.size:
            raise Infeasible
        self.trail.append((variable, old))
        # As `assign` and `wake`, without the calls: propagation spends its time here.
        self.domains[variable] = new
        self.changes += 1
        if new.low != old.low:
            self.lows[variable] = new.low
        if new.high != old.high:
            self.highs[variable] = new.high
        dirty, slots = self.dirty, self.uses[variable]
        self.work += len(slots) >> 4
        for slot in slots:
            dirty[slot] = 1

    def undo(self, length: int = 0) -> None:
        """Go back to when the trail had this length."""
        while len(self.trail) > length:
            self.assign(*self.trail.pop())
        self.dirty = bytearray(len(self.relations))
        self.narrowings.clear()

    def span(self, coefficients: Sequence[int], variables: Sequence[Var]) -> tuple[Bound, Bound]:
        """The least and greatest value of a linear form with no zero coefficient."""
        lows, highs = self.lows, self.highs
        least: Bound = 0
        most: Bound = 0
        for coefficient, variable in zip(coefficients, variables):  # noqa: B905
            if coefficient > 0:
                least += coefficient * lows[variable]
                most += coefficient * highs[variable]
            else:
                least += coefficient * highs[variable]
                most += coefficient * lows[variable]
        return least, most

    def boolean(self, variable: Var) -> bool:
        return self.lows[variable] == 0 and self.highs[variable] == 1

    def values_of(self, variables: Iterable[Var]) -> Domain:
        return Domain.union(map(self.domains.__getitem__, variables))

    def narrow(self, relation: Propagator) -> None:
        self.work += 8 + len(relation.variables)
        relation.narrow(self)

    def narrow_all(self, budget: int) -> None:
        """Run the dirty relations' propagators until nothing changes or the budget is spent."""

        def visit(slot: int) -> None:
            if (relation := self.relations[slot]) is not None:
                self.narrow(relation)

        self.sweep(visit, self.work + budget)

    def sweep(self, visit: Callable[[int], None], limit: float = math.inf) -> None:
        """Visit dirty slots until there are none, or `work` passes the limit.

        Sweeps alternate in direction, so that bounds cross a chain of precedences in two of them.
        """
        dirty, visits = self.dirty, 0
        slot, forwards = dirty.find(1), True
        while slot >= 0 and self.work <= limit:
            dirty[slot] = 0
            visit(slot)
            visits += 1
            if not visits & 255:
                self.check_time()
            slot = dirty.find(1, slot + 1) if forwards else dirty.rfind(1, 0, slot)
            if slot < 0:
                forwards = not forwards
                slot = dirty.find(1) if forwards else dirty.rfind(1)
