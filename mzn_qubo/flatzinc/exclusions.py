"""The values that `!=` took from a float's domain. Any tolerance would let them back in, so they are listed.

MiniZinc writes `y != 0.5` by moving a bound to the next float. Inside the domain that leaves a gap, which can mean
nothing else. At its end it leaves 0.4999999999999999, and so does `y + 0.2 <= 0.7`. There the value is excluded too,
as that can give no wrong solution, but the exclusion is not `certain`.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from mzn_qubo.flatzinc.decimals import printed, unrounded
from mzn_qubo.flatzinc.inference import Inference
from mzn_qubo.flatzinc.model import FloatSet, Model, Variable

Interval = tuple[float, float]


class Exclusion(NamedTuple):
    value: float
    certain: bool


def exclusions(model: Model) -> dict[Variable, list[Exclusion]]:
    if "exclusions" not in model.cache:
        found: dict[Variable, list[Exclusion]] = defaultdict(list)
        if any(variable.kind == "float" for variable in model.variables):
            for variable, exclusion in itertools.chain(_from_domains(model), _from_comparisons(model)):
                found[variable].append(exclusion)
        model.cache["exclusions"] = dict(found)
    known: dict[Variable, list[Exclusion]] = model.cache["exclusions"]
    return known


def _is_number(item: object) -> bool:
    return (type(item) is float or type(item) is int) and math.isfinite(item)


def _touch(high: float, low: float) -> bool:
    return 0 <= low - high <= max(2e-15 * abs(high), 1e-322)


def _is_beside(bound: float, value: float, side: float) -> bool:
    """Whether the bound is the float next to the value, on the side of -inf or inf."""
    neighbour = math.nextafter(value, side)
    return bound in (neighbour, printed(neighbour))


def _domains(model: Model) -> Iterator[tuple[Variable, Sequence[Interval]]]:
    for variable in model.variables:
        if isinstance(variable.domain, FloatSet):
            yield variable, variable.domain.intervals
    for constraint in model.constraints:
        if constraint.predicate == "float_dom" and len(constraint.arguments) == 2:
            x, listed = constraint.arguments
            ends: list[Any] = listed if isinstance(listed, list) else []
            if isinstance(x, Variable) and x.kind == "float" and all(type(end) in (int, float) for end in ends):
                yield x, list(zip(ends[::2], ends[1::2], strict=False))


def _from_domains(model: Model) -> Iterator[tuple[Variable, Exclusion]]:
    inference = Inference(model)
    for x, intervals in _domains(model):
        for (_, high), (low, _) in itertools.pairwise(intervals):
            if _touch(high, low):
                yield x, Exclusion(unrounded((high + low) / 2), True)
        gaps = {end for (_, a), (b, _) in itertools.pairwise(intervals) if _touch(a, b) for end in (a, b)}
        for low, high in intervals:
            for bound, inside in ((low, math.inf), (high, -math.inf)):
                if math.isinf(bound) or bound in gaps or _touch(low, high):
                    continue
                value = unrounded(bound)
                if value != bound and _is_beside(bound, value, inside) and not inference.explains(x, bound):
                    # No rounding gives the least float above zero.
                    yield x, Exclusion(value, value == 0)


def _from_comparisons(model: Model) -> Iterator[tuple[Variable, Exclusion]]:
    """The standard library spells a gap out, as `y <= 0.4999999999999999 \\/ 0.5000000000000001 <= y`."""
    pairs: list[Any] = [
        c.arguments[:2] for c in model.constraints if c.predicate == "float_le_reif" and len(c.arguments) == 3
    ]
    lows: dict[tuple[Variable, float], set[float]] = defaultdict(set)
    for low, x in pairs:
        if _is_number(low) and isinstance(x, Variable) and _is_beside(low, unrounded(low), math.inf):
            lows[x, unrounded(low)].add(low)
    for x, high in pairs:
        if _is_number(high) and isinstance(x, Variable) and x.kind == "float":
            value = unrounded(high)
            if _is_beside(high, value, -math.inf) and any(low > high for low in lows.get((x, value), ())):
                yield x, Exclusion(value, value == 0)
