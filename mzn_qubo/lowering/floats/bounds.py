"""Bounds for the free floats from the inequalities that always hold: by propagation, then by linear programs.

They only lay out a grid, on which nothing is proved, so float64 is enough for them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from mzn_qubo.flatzinc.model import FloatSet, Model, Variable
from mzn_qubo.lowering.core.builder import Builder
from mzn_qubo.lowering.floats.rows import Interval, LinearProgram, Row, comparison, declared_equal, row

_PASSES = 6

WORST_OBJECTIVE = 100
"""Where only the objective bounds a float, solutions may be worse than the relaxation by this many times its size."""


def derive_bounds(builder: Builder, model: Model, free: Sequence[Variable]) -> dict[int, Interval]:
    """For each float, by index. Raises `Infeasible` if the rows are. A bound that nothing gives stays infinite."""
    bounds = {x.index: _declared(x) for x in model.variables if x.kind == "float"}
    rows = [each for each in _rows(model) if each.order != "ne" and math.isfinite(each.constant)]
    squares = [(x.index, y.index) for x, y in _squares(model)]
    _propagate(rows, squares, bounds)
    wanted = [(x.index, side) for x in free for side in (0, 1) if math.isinf(bounds[x.index][side])]
    if not wanted or not any(each.terms for each in rows):
        return bounds
    relaxation = LinearProgram(rows, dict(bounds))
    if relaxation.minimise({}) is None:
        builder.approximate("the inequalities on floats were found to conflict in float64")
        raise builder.failure()
    if _tighten(relaxation, wanted, bounds):
        return bounds
    if cut := _objective_cut(model, relaxation):
        builder.approximate("floats that only the objective bounds are searched near the optimum of its relaxation")
        _propagate([*rows, cut], squares, bounds)
        _tighten(LinearProgram([*rows, cut], dict(bounds)), wanted, bounds)
    return bounds


def _declared(x: Variable) -> Interval:
    if isinstance(x.domain, FloatSet) and x.domain.intervals:
        return x.domain.intervals[0][0], x.domain.intervals[-1][1]
    return -math.inf, math.inf


def _squares(model: Model) -> Iterator[tuple[Variable, Variable]]:
    for constraint in model.constraints:
        if constraint.predicate in ("float_times", "float_pow"):
            x, other, y = constraint.arguments
            is_square = other is x if constraint.predicate == "float_times" else other == 2
            if is_square and isinstance(x, Variable) and isinstance(y, Variable):
                yield x, y


def _rows(model: Model) -> Iterator[Row]:
    yield from declared_equal(model)
    yield from (row("le", (-1, square)) for _, square in _squares(model))
    for constraint in model.constraints:
        name = constraint.predicate
        arguments: Any = constraint.arguments
        if found := comparison(name, arguments):
            yield found
        elif name == "int2float":
            whole, x = arguments
            values = whole.domain if isinstance(whole, Variable) else [whole]
            ends = [values[0], values[-1]] if isinstance(values, range) and values else values
            if ends:
                yield from (row("le", (1, min(ends)), (-1, x)), row("le", (1, x), (-1, max(ends))))
        elif name == "float_abs":
            yield from (row("le", (sign, arguments[0]), (-1, arguments[1])) for sign in (1, -1))
        elif name in ("float_max", "float_min", "array_float_maximum", "array_float_minimum"):
            result, items = arguments if name.startswith("array") else (arguments[2], arguments[:2])
            sign = 1 if "max" in name else -1
            yield from (row("le", (sign, item), (-sign, result)) for item in items)


def _propagate(rows: Sequence[Row], squares: Sequence[tuple[int, int]], bounds: dict[int, Interval]) -> None:
    inequalities = [*rows, *(each.flipped("le") for each in rows if each.order == "eq")]

    def narrow(x: int, low: float, high: float) -> None:
        # Bounds that would cross are kept apart: it may be rounding, and the grid will show if it is not.
        least, most = bounds[x]
        bounds[x] = min(max(least, low), most), max(min(most, high), least)

    for _ in range(_PASSES):
        before = dict(bounds)
        for terms, constant, _ in inequalities:
            least = {x: a * bounds[x][a < 0] for x, a in terms.items()}
            unbounded = [x for x, part in least.items() if math.isinf(part)]
            total = constant + sum(part for part in least.values() if math.isfinite(part))
            for x in (unbounded or terms) if len(unbounded) < 2 else ():
                limit = -(total - (0 if unbounded else least[x])) / terms[x]
                narrow(x, *((-math.inf, limit) if terms[x] > 0 else (limit, math.inf)))
        for x, square in squares:
            root = math.sqrt(max(0, bounds[square][1]))
            narrow(x, -root, root)
        if bounds == before:
            break


def _tighten(relaxation: LinearProgram, wanted: Sequence[tuple[int, int]], bounds: dict[int, Interval]) -> bool:
    """Fill in each missing bound. Stops at the first that does not exist, and then returns False."""
    for x, side in wanted:
        if math.isinf(bounds[x][side]):
            if (point := relaxation.minimise({x: -1 if side else 1})) is None:
                return False
            bounds[x] = (bounds[x][0], point[x]) if side else (point[x], bounds[x][1])
    return True


def _objective_cut(model: Model, relaxation: LinearProgram) -> Row | None:
    objective, sign = model.objective, -1 if model.goal == "maximize" else 1
    if not isinstance(objective, Variable) or objective.kind != "float":
        return None
    if (point := relaxation.minimise({objective.index: sign})) is None:
        return None
    best = sign * point[objective.index]
    return row("le", (sign, objective), (-1, best + WORST_OBJECTIVE * max(1, abs(best))))
