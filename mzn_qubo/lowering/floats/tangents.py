"""The float constraints near one assignment, as rows. The discrete variables keep their values.

A truth value says which side of its comparison holds. `abs`, `min`, `max` and a domain with gaps keep to the piece
that the assignment is on. A smooth function becomes its tangent, which is the only step that is not exact.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence, Set
from typing import Any

import numpy as np

from mzn_qubo.flatzinc.exclusions import exclusions
from mzn_qubo.flatzinc.model import FloatSet, Model, Variable
from mzn_qubo.lowering.core.arguments import domain_of
from mzn_qubo.lowering.floats.definitions import floats_in
from mzn_qubo.lowering.floats.functions import FUNCTIONS
from mzn_qubo.lowering.floats.rows import Interval, Row, comparison, declared_equal, row, tidied


class Tangents:
    """`moving` holds the indices of the floats that may change."""

    def __init__(self, model: Model, moving: Set[int]) -> None:
        self._moving = moving
        self._variables = [x for x in model.variables if x.index in moving]
        self._fixed_rows = declared_equal(model)
        self._fixed_rows += [row("ne", (1, x), (-1, e.value)) for x, each in exclusions(model).items() for e in each]
        self._constraints = []
        for name, arguments, *_ in model.constraints:
            if not any(x.index in moving for argument in arguments for x in floats_in(argument)):
                continue
            if found := comparison(name, arguments):
                self._fixed_rows.append(found)
            else:
                self._constraints.append((name, arguments))
        self._values: Sequence[Any] = ()
        self.curved = False  # Whether any row has been a tangent.

    def at(self, values: Sequence[Any]) -> list[Row]:
        """Rows with the orders eq, le and lt. Raises `ArithmeticError` where a function has no tangent."""
        self._values = values
        rows = list(self._fixed_rows)
        for x in self._variables:
            if isinstance(x.domain, FloatSet):
                rows += self._inside(x, x.domain.intervals)
        for name, arguments in self._constraints:
            rows += self._constraint(name, arguments)
        return [self._one_side(each) for each in rows if not self._moving.isdisjoint(each.terms)]

    def _value(self, item: Any) -> Any:
        return self._values[item.index] if isinstance(item, Variable) else item

    def _moves(self, item: Any) -> bool:
        return isinstance(item, Variable) and item.index in self._moving

    def _one_side(self, each: Row) -> Row:
        if each.order != "ne":
            return each
        return each.flipped("lt") if sum(each.parts(self._values)) > 0 else each._replace(order="lt")

    def _constraint(self, name: str, arguments: Sequence[Any]) -> Iterator[Row]:
        truth = True
        if name.endswith(("_reif", "_imp")):
            truth = self._value(arguments[-1])
            if name.endswith("_imp") and not truth:
                return
            name, arguments = name.rpartition("_")[0], arguments[:-1]
        if found := comparison(name, arguments):
            yield found if truth else found.negated()
        elif name in FUNCTIONS:
            inputs = list(arguments)
            yield from self._function(name, inputs.pop(FUNCTIONS[name].output), inputs)
        elif name in ("float_floor", "float_ceil", "float_round"):
            yield from self._rounding(name, arguments[0], self._value(arguments[1]))
        else:
            yield from (self._inside if truth else self._outside)(arguments[0], _intervals(arguments[1:]))

    def _inside(self, x: Variable, intervals: Sequence[Interval]) -> Iterator[Row]:
        value = self._value(x)
        low, high = min(intervals, key=lambda ends: max(ends[0] - value, value - ends[1]), default=(1, 0))
        if math.isfinite(low):
            yield row("le", (1, tidied(low)), (-1, x))
        if math.isfinite(high):
            yield row("le", (1, x), (-1, tidied(high)))

    def _outside(self, x: Variable, intervals: Sequence[Interval]) -> Iterator[Row]:
        for low, high in intervals:
            below = self._value(x) < (low + high) / 2
            yield row("lt", (1, x), (-1, low)) if below else row("lt", (1, high), (-1, x))

    def _rounding(self, name: str, x: Variable, whole: int) -> Iterator[Row]:
        low = whole - {"float_floor": 0, "float_ceil": 1, "float_round": 0.5}[name]
        # Halves go away from zero.
        has_low, has_high = (whole > 0, whole < 0) if name == "float_round" else (low == whole, low != whole)
        yield row("le" if has_low else "lt", (1, low), (-1, x))
        yield row("le" if has_high else "lt", (1, x), (-1, low + 1))

    def _function(self, name: str, result: Any, inputs: list[Any]) -> Iterator[Row]:
        if "element" in name:
            index = self._value(inputs[0])
            if not 1 <= index <= len(inputs[1]):
                raise ArithmeticError
            yield row("eq", (1, inputs[1][index - 1]), (-1, result))
        elif name == "float_abs":
            yield from self._greatest(1, result, [(1, inputs[0]), (-1, inputs[0])])
        elif "max" in name or "min" in name:
            sign, items = 1 if "max" in name else -1, inputs[0] if name.startswith("array") else inputs
            yield from self._greatest(sign, result, [(sign, item) for item in items])
        else:
            yield self._tangent(name, result, inputs)

    def _greatest(self, sign: int, result: Any, terms: list[tuple[int, Any]]) -> Iterator[Row]:
        top = max(terms, key=lambda term: term[0] * self._value(term[1]))
        yield from (row("eq" if term is top else "le", term, (-sign, result)) for term in terms)

    def _tangent(self, name: str, result: Any, inputs: list[Any]) -> Row:
        point, moves = [float(self._value(item)) for item in inputs], [self._moves(item) for item in inputs]
        if name == "float_times":
            slopes, value = point[::-1], point[0] * point[1]
            self.curved |= all(moves)
        elif name == "float_div":
            slopes, value = [1 / point[1], -point[0] / point[1] ** 2], point[0] / point[1]
            self.curved |= moves[1]
        else:
            slopes = [_slope(name, point, place) if moved else 0.0 for place, moved in enumerate(moves)]
            value = _evaluated(name, point)
            self.curved |= any(moves)
        terms = [(slope, item) for slope, item, moved in zip(slopes, inputs, moves, strict=True) if moved]
        constant = value - math.fsum(slope * self._value(item) for slope, item in terms)
        if not math.isfinite(constant):
            raise ArithmeticError
        return row("eq", *terms, (1, constant), (-1, result))


def _evaluated(name: str, point: Sequence[float]) -> float:
    with np.errstate(all="ignore"):
        return float(FUNCTIONS[name].value(*point))


def _slope(name: str, point: list[float], place: int) -> float:
    """By a central difference, or by a one-sided one at the edge of the function's domain."""
    half = 1e-6 * max(abs(point[place]), 1e-3)
    for below, above in ((-half, half), (0, half), (-half, 0)):
        ends = [_evaluated(name, [*point[:place], point[place] + d, *point[place + 1 :]]) for d in (below, above)]
        if all(map(math.isfinite, ends)):
            return (ends[1] - ends[0]) / (above - below)
    raise ArithmeticError


def _intervals(arguments: Sequence[Any]) -> Sequence[Interval]:
    """Those of `float_in`, `float_dom` or `float_set_in`, from the arguments after the float."""
    ends = arguments if len(arguments) == 2 else arguments[0]
    if isinstance(ends, FloatSet):
        return ends.intervals
    if isinstance(ends, range | frozenset):
        return domain_of(ends).intervals
    return list(zip(ends[::2], ends[1::2], strict=True))
