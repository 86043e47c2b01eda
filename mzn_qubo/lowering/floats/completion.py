"""Takes the free floats off their grid, once a sampler has set the discrete variables.

If what remains is linear, one linear program gives the best floats. Otherwise a series of them refines the point,
each on the tangents and within a box that shrinks around it (successive linear programming).
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from mzn_qubo.flatzinc.decimals import meant
from mzn_qubo.flatzinc.model import Model, Variable
from mzn_qubo.lowering.floats.definitions import Step, floats_in
from mzn_qubo.lowering.floats.functions import EVERYWHERE
from mzn_qubo.lowering.floats.rows import Interval, LinearProgram, Row
from mzn_qubo.lowering.floats.steps import recompute
from mzn_qubo.lowering.floats.tangents import Tangents

Point = list[Any]

RESIDUAL = 1e-10
"""How far a completed point may miss a row, as a share of its largest term: well within the checker's tolerance."""

STRICT_GAP = 1e-7
"""How far the sides of `<` and `!=` are kept apart, as a share of the largest term: well beyond that tolerance."""

_MOST_DESCENTS, _DESCENT_ROWS = 50, 50_000
_MOST_CORRECTIONS = 8
_REMEMBERED = 256


class Completion:
    """`steps` has the grid's step for each free float, by index."""

    def __init__(self, model: Model, order: Sequence[Step], steps: Mapping[int, float]) -> None:
        self._model, self._order, self._steps = model, order, steps
        self._moving = _moving(model, order, steps)
        self._tangents = Tangents(model, self._moving)
        self._discrete = [x.index for x in model.variables if x.index not in self._moving]
        self._small = min(1.0, 10 * min(steps.values()))  # Rows of smaller terms are judged as if of this size.
        self._costs: dict[int, float] = {}
        if isinstance(model.objective, Variable) and model.objective.index in self._moving:
            self._costs[model.objective.index] = -1 if model.goal == "maximize" else 1
        self._best: dict[tuple[Any, ...], Point] = {}

    def complete(self, point: Point) -> Point | None:
        """The best point found at which the rows hold. Without an objective it is the nearest, and may be the same."""
        key = tuple(point[x] for x in self._discrete)
        known = self._best.get(key)
        if known is not None and self._cost(known) <= self._cost(point):
            return known
        found = [each for each in (known, *self._candidates(point)) if each is not None]
        if not found:
            return None
        # An earlier candidate is kept against one that is better by rounding alone.
        least = min(map(self._cost, found))
        best = next(each for each in found if self._cost(each) <= least + RESIDUAL * abs(least))
        if self._costs:
            if len(self._best) >= _REMEMBERED:
                self._best.clear()
            self._best[key] = best
        return best

    def _cost(self, point: Point) -> float:
        return float(sum(a * point[x] for x, a in self._costs.items()))

    def _candidates(self, point: Point) -> list[Point | None]:
        found: list[Point | None] = []
        try:
            rows = self._tangents.at(point)
            if self._hold(rows, point):
                found.append(point)
            if self._costs and (better := self._descend(point) if self._tangents.curved else self._solve(rows, point)):
                found.append(self._corrected(better))
            if not any(found):
                found.append(self._corrected(point))
        except ArithmeticError:
            pass  # A function is undefined there.
        return found

    def _gap(self, each: Row, point: Point) -> float:
        return STRICT_GAP * max(min(1, 100 * self._small), *map(abs, each.parts(point))) if each.order == "lt" else 0.0

    def _hold(self, rows: Sequence[Row], point: Point) -> bool:
        for each in rows:
            parts = each.parts(point)
            excess = math.fsum(parts)
            if each.order == "lt":
                allowed = -1e-12 * max(self._small, *map(abs, parts))
            else:
                allowed = RESIDUAL * max(self._small, *map(abs, parts))
            if not (abs(excess) if each.order == "eq" else excess) <= allowed:
                return False
        return True

    def _solve(
        self, rows: Sequence[Row], point: Point, box: Mapping[int, Interval] | None = None, nearest: bool = False
    ) -> Point | None:
        """The best point on some rows or, with `nearest`, the one that is fewest steps away."""
        bounds = {x: EVERYWHERE for x in sorted(self._moving)} | dict(box or {})
        # A row against infinity holds anyway, or else nothing can mend it.
        rows = [r._replace(constant=r.constant + self._gap(r, point)) for r in rows if math.isfinite(r.constant)]
        costs = self._costs
        if nearest:
            # The variable ~x is the distance that x moves.
            costs = {~x: min(self._steps.values()) / step for x, step in self._steps.items()}
            bounds |= dict.fromkeys(costs, (0.0, math.inf))
            rows += [Row({x: sign, ~x: -1}, -sign * point[x], "le") for x in self._steps for sign in (1, -1)]
        solved = LinearProgram(rows, bounds, point).minimise(costs)
        if solved is None:
            return None
        moved = list(point)
        for x in self._moving:
            moved[x] = solved[x] + 0.0
        recompute(self._model, self._order, moved)
        return moved

    def _descend(self, point: Point) -> Point:
        """A float's reach doubles while it runs into the box on one side, and shrinks when it turns or stops short."""
        reach = {x: max(2 * step, abs(point[x]) / 20) for x, step in self._steps.items()}
        last, rows = dict.fromkeys(self._steps, 0.0), self._tangents.at(point)
        for _ in range(min(_MOST_DESCENTS, 2 + _DESCENT_ROWS // len(rows))):
            moved = self._solve(rows, point, {x: (point[x] - r, point[x] + r) for x, r in reach.items()})
            # A box may not reach the rows. It may also reach too far, to where a function is undefined.
            moved = moved or self._solve(rows, point, nearest=True)
            if moved is None:
                break
            try:
                rows = self._tangents.at(moved)
            except ArithmeticError:
                reach = {x: r / 4 for x, r in reach.items()}
                continue
            for x in reach:
                move = moved[x] - point[x]
                reach[x] *= 0.35 if move * last[x] < 0 else 1.5 if abs(move) > 0.99 * reach[x] else 0.7
                last[x] = move
            point = moved
            if all(abs(last[x]) <= 1e-7 * max(self._small, abs(point[x])) for x in last):
                break
        return point

    def _corrected(self, start: Point) -> Point | None:
        """Newton's method: move to the nearest point on the tangents until the rows hold."""
        point: Point | None = start
        for _ in range(_MOST_CORRECTIONS):
            if point is None:
                break
            for candidate in (self._tidied(point), point):
                if self._hold(rows := self._tangents.at(candidate), candidate):
                    return candidate
            point = self._solve(rows, point, nearest=True)
        return None

    def _tidied(self, point: Point) -> Point:
        """With 0.3 for the 0.30000000000000004 that a linear program gives."""
        tidy = list(point)
        for x in self._moving:
            tidy[x] = 0.0 if abs(point[x]) < 1e-13 * self._small else float(meant(point[x], False) or point[x])
        recompute(self._model, self._order, tidy)
        return tidy


def _moving(model: Model, order: Sequence[Step], steps: Mapping[int, float]) -> set[int]:
    """The floats on a grid, and those that depend on them."""
    moving = set(steps)
    for variable, index, equation in order:
        arguments = [] if index is None else model.constraints[index].arguments
        inputs = equation or [x for argument in arguments for x in floats_in(argument)]
        if any(x is not None and x.index in moving for x in inputs):
            moving.add(variable.index)
    return moving
